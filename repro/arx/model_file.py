"""The JSON file of a fitted filter. Every later release must read every earlier version."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from repro.arx.diagnostics import Diagnostics
from repro.arx.fitted import FittedFilter
from repro.arx.regression import Orders
from repro.estimation.bounds import Uncertainty
from repro.files import write_atomically
from repro.json_values import plain
from repro.systems.autoregressive import ARSystem
from repro.validation import real_array, whole_number

FORMAT, VERSION = "repro-model", 1
LARGEST_FILE = 2**29
_COUNTS = ("na", "nb", "nk", "runs", "rows", "dropped")


def describe(fit: FittedFilter) -> dict[str, Any]:
    """The fields that `repro fit --json` and the model file share."""
    arrays = ("g", "h", "direct", "offset", "sigma", "one_step_fit", "free_run_fit", "whiteness", "bic")
    return {
        **{name: plain(getattr(fit, name)) for name in arrays},
        **{name: getattr(fit, name) for name in (*_COUNTS, "intercept", "stable")},
        "independence": fit.diagnostics.independence,
        "inputs": list(fit.input_names),
        "outputs": list(fit.output_names),
        "notes": list(fit.notes),
    }


def save(fit: FittedFilter, path: str | os.PathLike[str]) -> None:
    content = {
        "format": FORMAT,
        "version": VERSION,
        **describe(fit),
        "scalar": fit.system.scalar,
        "correlation": plain(fit.system.correlation),
        "autocorrelation": plain(fit.diagnostics.autocorrelation),
        "triangle": plain(fit.uncertainty.triangle),
        "caveats": list(fit.uncertainty.caveats),
    }
    lines = (f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in content.items())
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _texts(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise ValueError(f"expected a list of texts, not {value!r}")
    return tuple(value)


def _version_1(content: dict[str, Any]) -> FittedFilter:
    counts = {name: whole_number(content[name], name, 0) for name in _COUNTS}
    inputs, outputs = _texts(content["inputs"]), _texts(content["outputs"])
    n, m, orders = len(outputs), len(inputs), Orders(counts["na"], counts["nb"], counts["nk"])

    def array(name: str, *shape: int) -> Any:
        return real_array(content[name], name).reshape(shape)

    g, h = array("g", orders.nk + orders.nb - 1 if orders.nb else 0, n, m), array("h", orders.na, n, n)
    system = ARSystem(
        *((g.ravel(), h.ravel()) if content["scalar"] else (g, h)),
        array("sigma", n),
        direct=array("direct", n, m) if m else 0.0,
        offset=array("offset", n),
        correlation=array("correlation", n, n),
    )
    lags, channels = orders.layout(n, n + m)
    uncertainty = Uncertainty(
        array("triangle", len(lags), len(lags)),
        lags,
        channels,
        shift=np.zeros((len(lags), n)),
        rows=counts["rows"] - bool(content["intercept"]),
        caveats=_texts(content["caveats"]),
    )
    one_step, free_run = (
        np.fmax(np.array(content[name], float), -np.inf).reshape(n) for name in ("one_step_fit", "free_run_fit")
    )
    diagnostics = Diagnostics(
        one_step,
        free_run,
        float(content["whiteness"]),
        float(content["independence"]),
        array("autocorrelation", n, -1),
    )
    return FittedFilter(
        system,
        uncertainty,
        diagnostics,
        intercept=bool(content["intercept"]),
        bic=tuple(array("bic", -1).tolist()),
        input_names=inputs,
        output_names=outputs,
        notes=_texts(content["notes"]),
        **counts,
    )


def load(path: str | os.PathLike[str]) -> FittedFilter:
    """Read a file written by `FittedFilter.save` or `repro fit --save`."""
    try:
        if Path(path).stat().st_size > LARGEST_FILE:
            raise ValueError(f"it is over {LARGEST_FILE // 2**20} MiB")
        content = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not a model file, or is damaged: {error}") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise ValueError(f"{path} is not a model file; write one with `repro fit --save` or fit.save")
    if content.get("version") != VERSION:
        raise ValueError(f"{path} has format version {content.get('version')!r}; this release reads {VERSION}: upgrade")
    try:
        return _version_1(content)
    except KeyError as error:
        raise ValueError(f"{path} is damaged: it lacks {error}") from None
    except (TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
