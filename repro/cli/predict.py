"""`repro predict`."""

import argparse
from collections.abc import Sequence

import numpy as np

from repro.arx.model_file import load
from repro.cli.columns import has_names, open_table, select
from repro.cli.output import note, require_writable, write_csv


def run(args: argparse.Namespace) -> int:
    require_writable([args.out], [args.model, args.file])
    model, table = load(args.model), open_table(args.file, args)

    def columns(given: Sequence[str] | None, fitted: Sequence[str]) -> Sequence[str] | None:
        """The columns given, or else those that the model was fitted to."""
        if given or not fitted:
            return given or ()
        if table.has_header == has_names(fitted):
            try:
                return [f"column {table.find(name) + 1}" for name in fitted]
            except ValueError as error:
                # A model fitted to bare arrays has only stand-in names, so any two columns may be meant.
                if (model.input_names, model.output_names) not in ((("x",), ("y",)), ((), ("y",))):
                    raise ValueError(f"{error} Say with --input and --output which to use.") from None
        return None

    record = select(table, columns(args.input, model.input_names), columns(args.output, model.output_names))
    if not args.output and not has_names(model.output_names):
        note(
            f"{args.file}: using {', '.join(record.input_names + record.output_names)}; the last {len(record.y)} as "
            "output"
        )
    if record.y.shape[1] <= max(model.memory, len(record.x), len(record.y)):
        raise ValueError(
            f"{args.file} has too few rows ({record.y.shape[1]}): a prediction needs the {model.memory} before it"
        )
    predicted = np.atleast_2d(model.predict(record.x if len(record.x) else None, record.y))
    if gaps := int(np.isnan(predicted[:, model.memory :]).any(axis=0).sum()):
        note(f"{args.file}: {gaps} rows have no prediction, because a value that they need is missing")
    header = ["row", *(text for name in record.output_names for text in (name, f"predicted {name}"))]
    pairs = [column for pair in zip(record.y, predicted, strict=True) for column in pair]
    write_csv(args.out, header, [range(1, predicted.shape[1] + 1), *pairs])
    return 0
