"""What commands write: notes on standard error, and CSV that a spreadsheet cannot mistake for formulas."""

import csv
import io
import math
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal

from repro.arrays import Floats
from repro.files import write_atomically
from repro.text import printable


def note(text: str) -> None:
    print(f"note: {printable(text)}", file=sys.stderr)


def require_writable(targets: Iterable[Path | None], sources: Iterable[Path]) -> None:
    """Refuse, before any work, a target that cannot be written or that would replace a file in use."""
    taken = list(sources)
    for target in filter(None, targets):
        if target.is_dir() or not target.parent.is_dir():
            raise ValueError(
                f"cannot write {target}: " + ("it is a folder" if target.is_dir() else "its folder does not exist")
            )
        for other in taken:
            linked = target.exists() and other.exists() and target.samefile(other)
            if linked or os.path.realpath(target) == os.path.realpath(other):
                raise ValueError(
                    f"writing {target} would replace {other}, which this command also uses; choose another name"
                )
        taken.append(target)


def inert(text: str) -> str:
    """A header cell that spreadsheets show as text."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_csv(path: Path | None, header: Sequence[str], columns: Iterable[Floats | range]) -> None:
    """Numbers in full precision, and an empty cell for NaN."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    # Quoted where a semicolon would start a new cell in a spreadsheet of another locale.
    quoting: Literal[0, 1] = csv.QUOTE_ALL if any(";" in name for name in header) else csv.QUOTE_MINIMAL
    csv.writer(text, lineterminator="\n", quoting=quoting).writerow(map(inert, header))
    cells = (
        column if isinstance(column, range) else ["" if math.isnan(v) else v for v in column.tolist()]
        for column in columns
    )
    writer.writerows(zip(*cells, strict=True))
    if path is None:
        sys.stdout.write(text.getvalue())
    else:
        write_atomically(path, text.getvalue())
