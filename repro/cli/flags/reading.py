"""The flags that say how to read a file."""

import argparse
from pathlib import Path


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that `repro fit` and `repro predict` share."""
    for role in ("input", "output"):
        parser.add_argument(
            f"--{role}",
            nargs="+",
            action="extend",
            metavar="COL",
            help=f"{role} columns, by name or by number from 1",
        )
    parser.add_argument(
        "--input-file",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="the file that holds the inputs, if they were saved apart from the outputs; once for each run",
    )
    parser.add_argument(
        "--missing",
        action="append",
        default=[],
        metavar="VALUE",
        help="a number or word that marks a missing sample, such as -9999; may be repeated",
    )
    group = parser.add_argument_group("for files that cannot be read unaided")
    group.add_argument("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    group.add_argument("--delimiter", metavar="CHAR", help="one character, tab or space")
    group.add_argument("--decimal", metavar="MARK", help="a point or a comma")
    group.add_argument("--sheet", metavar="NAME", help="a sheet of a workbook, or an array of an npz or MATLAB file")
