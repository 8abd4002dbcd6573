"""`repro design`."""

import argparse

from repro.arx.multisine import crest_factor, multisine
from repro.cli.output import note, require_writable, write_csv


def run(args: argparse.Namespace) -> int:
    require_writable([args.out], [])
    signal = multisine(args.length, args.amplitude, tuple(args.band))
    write_csv(args.out, ["x"], [signal])
    note(f"{len(signal)} samples with crest factor {crest_factor(signal / args.amplitude):.2f}; they repeat seamlessly")
    return 0
