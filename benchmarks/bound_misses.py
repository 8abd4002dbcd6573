"""How often the default error bound is given, and how often it misses, at three lengths of record.

Usage: python benchmarks/bound_misses.py [trials]
"""

import sys

from measuring import row

from repro.questions.calibration import calibration, fitted_trial
from repro.studies.hard_records import RIGS
from repro.sweeps.job import job
from repro.sweeps.runner import open_runner

LENGTHS = (500, 5000, 50_000)

if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 100
    row("Rig", *(f"{rows:,} rows" for rows in LENGTHS))
    row(*["---"] * (1 + len(LENGTHS)))
    with open_runner() as run:
        for name, rig in RIGS.items():
            cases = map(calibration, run.sweep([job(fitted_trial, rig, rows, None) for rows in LENGTHS], trials))
            row(name, *(f"{case.given.count} / {case.missed.count} / {case.band_missed.count}" for case in cases))
