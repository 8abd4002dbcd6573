"""`repro fit`."""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from repro.arx.fitted import FittedFilter
from repro.arx.fitting import fit
from repro.arx.holdout import HeldOut, hold_out
from repro.arx.model_file import describe
from repro.arx.summary import bound_or_reason
from repro.cli.columns import Run, has_names, open_table, select
from repro.cli.output import note, require_writable
from repro.files import write_atomically

CONFIDENCE, PLOT_FORMATS, MOST_PLOTTED_OUTPUTS = 0.95, (".png", ".pdf", ".svg"), 8


def _read_runs(args: argparse.Namespace) -> list[Run]:
    if args.no_input and args.input:
        raise ValueError("give --input or --no-input, not both")
    runs: list[Run] = []
    for path in args.files:
        table, inputs, outputs = open_table(path, args), () if args.no_input else args.input, args.output
        if runs and table.has_header and has_names(runs[0].output_names):
            # Later files follow the first one's names, wherever their columns stand.
            inputs = runs[0].input_names if inputs is None else inputs
            outputs = outputs or runs[0].output_names
        run = select(table, inputs, outputs)
        names, first = ([name.casefold() for name in (*r.input_names, *r.output_names)] for r in (run, (*runs, run)[0]))
        if names != first and has_names(names) and has_names(first):
            note(f"{path}: its columns {names} are taken for the first file's {first}")
        runs.append(run)
    return runs


def _as_json(model: FittedFilter) -> dict[str, Any]:
    bound = bound_or_reason(model, CONFIDENCE)
    if isinstance(bound, str) or not bound.reliable:
        reason = bound if isinstance(bound, str) else "; ".join(bound.caveats)
        return describe(model) | {"error_bound": None, "no_bound_because": reason}
    found = {"eps1": bound.eps1, "eps2": bound.eps2, "confidence": CONFIDENCE}
    return describe(model) | {"error_bound": found, "no_bound_because": None}


def _plot(model: FittedFilter, x: Any, y: Any, path: Path) -> None:
    from repro.figures.fit_report import draw_fit

    try:
        held: HeldOut | str = hold_out(model, x, y)
    except ValueError as error:
        held = f"The first part of the record cannot be fitted alone: {error}"
    write_atomically(path, draw_fit(model, bound_or_reason(model, CONFIDENCE), held, path.suffix[1:].lower()))


def run(args: argparse.Namespace) -> int:
    require_writable([args.save, args.plot], args.files)
    if args.plot and args.plot.suffix.lower() not in PLOT_FORMATS:
        raise ValueError(f"--plot takes a name that ends in {', '.join(PLOT_FORMATS)}, not {args.plot.name!r}")
    runs = _read_runs(args)
    inputs, outputs = runs[0].input_names, runs[0].output_names
    if args.plot and len(outputs) > MOST_PLOTTED_OUTPUTS:
        raise ValueError(f"--plot draws at most {MOST_PLOTTED_OUTPUTS} outputs, not {len(outputs)}")
    for path, each in zip(args.files, runs, strict=True):
        if len(each.x) != len(inputs):
            raise ValueError(f"{path} has {len(each.x)} input columns, but {args.files[0]} has {len(inputs)}")
        if each.y.shape[1] < max(len(inputs), len(outputs), 2):
            raise ValueError(f"{path} has too few rows ({each.y.shape[1]}); each sample goes on a row of its own")
    part = 0 if len(outputs) == 1 and len(inputs) <= 1 else slice(None)
    x, y = [each.x[part] for each in runs] if inputs else None, [each.y[part] for each in runs]
    try:
        model = fit(x, y, args.order, na=args.na, nb=args.nb, nk=args.nk, intercept=not args.no_intercept)
    except ValueError as error:
        hint = " (--no-input fits the output alone)" if str(error).startswith("the input is constant") else ""
        raise ValueError(f"fitting {list(outputs)} from {list(inputs)}: {error}{hint}") from None
    model = replace(model, input_names=inputs, output_names=outputs)
    if args.save:
        model.save(args.save)
    if args.plot:
        _plot(model, x, y, args.plot)
    print(json.dumps(_as_json(model), indent=1, allow_nan=False) if args.json else model.summary(CONFIDENCE))
    return 0
