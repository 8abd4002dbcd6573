"""The flags of the commands that work on records."""

import argparse
from pathlib import Path

from repro.cli.flags.reading import add_reading_flags


def add_fit_flags(fit: argparse.ArgumentParser) -> None:
    """The arguments of `repro fit`."""
    fit.add_argument("files", nargs="+", type=Path, metavar="FILE")
    add_reading_flags(fit)
    fit.add_argument("--no-input", action="store_true", help="predict the outputs from their own past alone")
    fit.add_argument("--order", type=int, metavar="R", help="R lags of input and output (default: chosen by BIC)")
    fit.add_argument("--na", type=int, metavar="N", help="lags of the output")
    fit.add_argument("--nb", type=int, metavar="N", help="lags of the input")
    fit.add_argument("--nk", type=int, default=1, metavar="N", help="the delay of the input (default 1)")
    fit.add_argument("--no-intercept", action="store_true", help="fit no constant offset")
    fit.add_argument("--json", action="store_true", help="print the result as JSON")
    fit.add_argument("--save", type=Path, metavar="MODEL", help="write the model, for `repro predict`")
    fit.add_argument("--plot", type=Path, metavar="FILE", help="draw the fit as .png, .pdf or .svg")


def add_predict_flags(predict: argparse.ArgumentParser) -> None:
    """The arguments of `repro predict`."""
    predict.add_argument("model", type=Path, metavar="MODEL")
    predict.add_argument("file", type=Path, metavar="FILE")
    add_reading_flags(predict)
    predict.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")


def add_design_flags(design: argparse.ArgumentParser) -> None:
    """The arguments of `repro design`."""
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
    design.add_argument("--out", type=Path, metavar="FILE", help="default: standard output")
