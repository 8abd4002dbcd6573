"""`repro claims`."""

import argparse
import json
import sys
from dataclasses import asdict
from typing import Any

from repro.claims.claim import Verdict, all_claims
from repro.cli.measuring import choose, measure_all
from repro.json_values import plain
from repro.sweeps.runner import open_runner


def as_json(verdict: Verdict) -> dict[str, Any]:
    checks = [
        asdict(check) | {"measured": plain(check.measured), "interval": plain(check.interval)}
        for check in verdict.checks
    ]
    return {
        "id": verdict.claim.id,
        "title": verdict.claim.title,
        "as_printed": verdict.as_printed,
        "corrected": verdict.corrected,
        "as_expected": verdict.as_expected,
        "checks": checks,
    }


def as_text(verdicts: list[Verdict], details: bool) -> str:
    lines = [f"{'claim':23}{'as printed':15}{'corrected':11}{'fault':20}how tight"]
    for verdict in verdicts:
        claim = verdict.claim
        note = claim.tightness(verdict.data) if verdict.as_expected else f"UNEXPECTED: recorded as {claim.expected}"
        lines.append(f"{claim.id:23}{verdict.as_printed:15}{verdict.corrected or '-':11}{claim.fault or '-':20}{note}")
        for check in verdict.checks if details or not verdict.as_expected else ():
            interval = " [{:.4g}, {:.4g}]".format(*check.interval) if check.interval else ""
            against = (
                "[{:.6g}, {:.6g}]".format(*check.against)
                if isinstance(check.against, tuple)
                else f"{check.against:.6g}"
            )
            outcome = "pass" if check.passed else "FAIL"
            lines.append(
                f"  {outcome} {check.role:11}{check.name}: {check.measured:.4g}{interval}, should be {check.relation} "
                f"{against}"
            )
    return "\n".join(lines)


def run(args: argparse.Namespace) -> int:
    claims = choose(args.ids, {claim.id: claim for claim in all_claims()}, "claim")
    if args.list:
        print("\n".join(f"{claim.id:23}{claim.title}" for claim in claims))
        return 0
    with open_runner(args.seed, "check", scheduler=args.scheduler, store=args.store) as runner:
        data = dict(measure_all(runner, claims))
    verdicts = [Verdict.of(claim, data[claim.id]) for claim in claims]
    if args.json:
        print(json.dumps([as_json(verdict) for verdict in verdicts], indent=1, allow_nan=False))
    else:
        print(as_text(verdicts, details=bool(args.ids)))
    if unexpected := [verdict.claim.id for verdict in verdicts if not verdict.as_expected]:
        print(f"outcomes differ from those recorded: {', '.join(unexpected)}", file=sys.stderr)
    return 1 if unexpected else 0
