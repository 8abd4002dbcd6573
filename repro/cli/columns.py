"""Which columns of a user's file are the inputs, and which the outputs."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from repro.arrays import Floats
from repro.cli.output import note
from repro.tables import ReadOptions, Table, read_table


@dataclass(frozen=True, eq=False)
class Run:
    """One file's signals, as (channels, T)."""

    x: Floats
    y: Floats
    input_names: tuple[str, ...]
    output_names: tuple[str, ...]


def open_table(path: Path, args: argparse.Namespace) -> Table:
    """Read a file, and tell the user what was assumed and whether time is uneven."""
    options = ReadOptions(encoding=args.encoding, delimiter=args.delimiter, decimal=args.decimal, sheet=args.sheet)
    table = read_table(path, options)
    for text in filter(None, (*table.notes, table.time_report())):
        note(f"{path}: {text}")
    return table


def select(table: Table, inputs: Sequence[str] | None, outputs: Sequence[str] | None) -> Run:
    """The named columns. A role given as None is filled in, and announced, only if one column is left for it."""
    x, y = ([table.find(spec) for spec in specs or ()] for specs in (inputs, outputs))
    if len({*x, *y}) < len(x) + len(y):
        raise ValueError(f"{table.source}: a column is named twice among --input and --output")
    spare = [index for index in table.signal_columns() if index not in x + y]
    if inputs is None and not spare[outputs is None :]:
        inputs = ()
    roles = [(name, chosen) for name, chosen, given in (("input", x, inputs), ("output", y, outputs)) if given is None]
    if roles and len(spare) != len(roles):
        listing = ", ".join(f"{number} {name!r}" for number, name in enumerate(table.names, 1))
        flags = " and ".join(f"--{name}" for name, _ in roles)
        alone = " (or --no-input)" if inputs is None else ""
        raise ValueError(f"{table.source}: choose columns with {flags}{alone}. The columns are {listing}.")
    if roles:
        for (_, chosen), index in zip(roles, spare, strict=True):
            chosen.append(index)
        taken = " and ".join(f"{table.names[chosen[0]]!r} as the {name}" for name, chosen in roles)
        note(f"{table.source}: taking {taken}; --input and --output choose otherwise")
    signals = [np.array([table.values(i) for i in chosen]).reshape(len(chosen), len(table.lines)) for chosen in (x, y)]
    return Run(signals[0], signals[1], tuple(table.names[i] for i in x), tuple(table.names[i] for i in y))


def has_names(names: Sequence[str]) -> bool:
    """Whether these came from a header, and are not stand-ins such as 'column 2'."""
    return not all(name.removeprefix("column ").isdecimal() for name in names)
