"""What a plot is, and how it is written out with its numbers."""

import io
import json
import math
import platform
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import repro.figures
from repro.claims.claim import Claim
from repro.discovery import discover
from repro.figures.sheet import Sheet
from repro.figures.style import house_style
from repro.files import write_atomically
from repro.questions.question import Question
from repro.sweeps.cells import library_versions
from repro.sweeps.runner import Data
from repro.version import __version__


@dataclass(frozen=True, eq=False)
class Plot:
    """`draw` gets a sheet and the data of each source, and returns the title: the finding."""

    name: str
    sources: tuple[Claim[Any] | Question[Any], ...]
    draw: Callable[..., str]
    shape: tuple[int, int] = (1, 2)


def all_plots() -> list[Plot]:
    return sorted(discover(repro.figures, "PLOT"), key=lambda plot: plot.name)


def _strict(value: Any) -> Any:
    """With null for what JSON cannot hold."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    return (value if math.isfinite(value) else None) if isinstance(value, float) else value


def write_plot(plot: Plot, data: Mapping[str, Data], folder: Path, seed: int, effort: str) -> None:
    """NAME.png, NAME.pdf, and NAME.json with every plotted number."""
    with house_style():
        sheet = Sheet(*plot.shape)
        title = plot.draw(sheet, *(data[source.id] for source in plot.sources))
        sheet.finish(title, f"effort: {effort}; seed {seed}; bars are 95% intervals")
        for form, stamp in (("png", {"Software": None}), ("pdf", {"CreationDate": None})):
            image = io.BytesIO()
            sheet.figure.savefig(image, format=form, metadata=stamp)
            write_atomically(folder / f"{plot.name}.{form}", image.getvalue())
    versions = {
        "repro": __version__,
        "python": platform.python_version(),
        "matplotlib": metadata.version("matplotlib"),
    }
    head = {"title": title, "effort": effort, "seed": seed, "versions": versions | library_versions()}
    lines = [f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in head.items()]
    series = ",\n".join(
        f"  {json.dumps(_strict({k: v for k, v in vars(entry).items() if v is not None}), ensure_ascii=False)}"
        for entry in sheet.series
    )
    write_atomically(folder / f"{plot.name}.json", "{\n" + ",\n".join(lines) + f',\n "series": [\n{series}\n ]\n}}\n')
