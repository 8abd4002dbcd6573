"""The `repro` command: its arguments, and how errors reach the user."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from repro.version import __version__


def _sweep_flags(parser: argparse.ArgumentParser, store: str) -> None:
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the seed of all sweeps (default 0)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, not on local cores")
    parser.add_argument(
        "--store", type=Path, metavar="DIR", help=f"keep finished cells here, and resume from them ({store})"
    )


def _reading_flags(parser: argparse.ArgumentParser) -> None:
    for role in ("input", "output"):
        parser.add_argument(
            f"--{role}",
            nargs="+",
            action="extend",
            metavar="COL",
            help=f"{role} columns, by name or by number from 1",
        )
    group = parser.add_argument_group("for files that cannot be read unaided")
    group.add_argument("--encoding", metavar="NAME", help="the text encoding, such as cp1251")
    group.add_argument("--delimiter", metavar="CHAR", help="one character, tab or space")
    group.add_argument("--decimal", metavar="MARK", help="a point or a comma")
    group.add_argument("--sheet", metavar="NAME", help="a sheet of a workbook, or an array of an npz or MATLAB file")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="repro", description="Check Lee and Zhang's paper on autoregressive filters, or fit one."
    )
    parser.add_argument("--version", action="version", version=f"repro {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, words: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=words, description=words, allow_abbrev=False)

    claims = command("claims", "Measure the paper's claims and print their verdicts.")
    claims.add_argument("ids", nargs="*", metavar="ID", help="such as lemma-5.1 (default: all)")
    claims.add_argument("--json", action="store_true", help="print every check as JSON")
    claims.add_argument("--list", action="store_true", help="list the claims and stop")
    _sweep_flags(claims, "default: measure everything afresh")

    figures = command("figures", "Redraw the figures, each as PNG and PDF with its numbers as JSON.")
    figures.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    effort = figures.add_mutually_exclusive_group()
    effort.add_argument(
        "--quick",
        dest="effort",
        action="store_const",
        const="quick",
        default="default",
        help="few trials and small sizes",
    )
    effort.add_argument(
        "--full",
        dest="effort",
        action="store_const",
        const="full",
        help="three times the trials, and r up to 128",
    )
    figures.add_argument("--out", type=Path, default=Path("figures"), metavar="DIR", help="default: figures")
    figures.add_argument("--list", action="store_true", help="list the figures and stop")
    figures.add_argument(
        "--report",
        type=Path,
        metavar="FILE",
        help="also write the verdicts for a reader, as in paper_claims.md",
    )
    _sweep_flags(figures, "default: .cells in the output folder")

    fit = command("fit", "Fit a filter to records. Each file is a separate run.")
    fit.add_argument("files", nargs="+", type=Path, metavar="FILE")
    _reading_flags(fit)
    fit.add_argument("--no-input", action="store_true", help="predict the outputs from their own past alone")
    fit.add_argument("--order", type=int, metavar="R", help="R lags of input and output (default: chosen by BIC)")
    fit.add_argument("--na", type=int, metavar="N", help="lags of the output")
    fit.add_argument("--nb", type=int, metavar="N", help="lags of the input")
    fit.add_argument("--nk", type=int, default=1, metavar="N", help="the delay of the input (default 1)")
    fit.add_argument("--no-intercept", action="store_true", help="fit no constant offset")
    fit.add_argument("--json", action="store_true", help="print the result as JSON")
    fit.add_argument("--save", type=Path, metavar="MODEL", help="write the model, for `repro predict`")
    fit.add_argument("--plot", type=Path, metavar="FILE", help="draw the fit as .png, .pdf or .svg")

    predict = command("predict", "Predict a record one step ahead with a saved model, as CSV.")
    predict.add_argument("model", type=Path, metavar="MODEL")
    predict.add_argument("file", type=Path, metavar="FILE")
    _reading_flags(predict)

    design = command("design", "Write a low-crest multisine to play into a rig, as CSV.")
    design.add_argument("--length", type=int, default=1024, metavar="N", help="samples in a period (default 1024)")
    design.add_argument("--amplitude", type=float, default=1.0, metavar="A", help="the peak value (default 1)")
    design.add_argument(
        "--band",
        type=float,
        nargs=2,
        default=(0.0, 0.5),
        metavar=("LOW", "HIGH"),
        help="in cycles a sample (default 0 0.5)",
    )
    for writer in (predict, design):
        writer.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0, or 1 for an unexpected verdict, 2 for bad input, 130 after Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    try:
        # Each command loads only what it needs.
        status: int = importlib.import_module(f"repro.cli.{args.command}").run(args)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, MemoryError) as error:
        print(f"repro {args.command}: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"\nrepro {args.command}: stopped", file=sys.stderr)
        return 130
