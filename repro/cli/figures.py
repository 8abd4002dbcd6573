"""`python -m repro.figures`."""

import argparse
import sys

from repro.claims.claim import Claim, Verdict, all_claims
from repro.cli.measuring import choose, measure_all
from repro.cli.output import require_writable
from repro.figures.plot import all_plots, write_plot
from repro.files import write_atomically
from repro.questions.question import all_questions
from repro.report.page import render
from repro.sweeps.runner import Data, open_runner


def run(args: argparse.Namespace) -> int:
    plots = choose(args.names, {plot.name: plot for plot in all_plots()}, "figure")
    if args.list:
        print("\n".join(f"{plot.name:20}{', '.join(source.id for source in plot.sources)}" for plot in plots))
        return 0
    sources = {source.id: source for plot in plots for source in plot.sources}
    if args.report:
        if args.names or args.effort == "quick":
            raise ValueError("--report covers every claim and needs enough trials: give no names, and no --quick")
        require_writable([args.report], [])
        sources |= {claim.id: claim for claim in all_claims()} | {question.id: question for question in all_questions()}
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"cannot make the folder {args.out}: {error.strerror}") from None
    data: dict[str, Data] = {}
    with open_runner(
        args.seed, args.effort, scheduler=args.scheduler, store=args.store or args.out / ".cells"
    ) as runner:
        for name, found in measure_all(runner, list(sources.values())):
            data[name] = found
            for plot in plots:
                needs = {source.id for source in plot.sources}
                if name in needs and needs <= data.keys():
                    write_plot(plot, data, args.out, args.seed, args.effort)
    if args.report:
        write_atomically(args.report, render(data, args.seed, args.effort, args.report, args.out))
    print(f"wrote {len(plots)} figure{'s' * (len(plots) > 1)} to {args.out}")
    # Titles state the recorded findings, so say if these measurements disagree. A quick run is too small to judge.
    verdicts = [Verdict.of(claim, data[claim.id]) for claim in sources.values() if isinstance(claim, Claim)]
    unexpected = [verdict.claim.id for verdict in verdicts if not verdict.as_expected and args.effort != "quick"]
    if unexpected:
        print(f"outcomes differ from those recorded: {', '.join(unexpected)}", file=sys.stderr)
    return 1 if unexpected else 0
