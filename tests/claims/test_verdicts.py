"""Every claim and question, measured afresh: its verdict, its power to say no, and its published numbers."""

import re

import pytest

from repro.claims.checks import ALPHA
from repro.claims.claim import Verdict, all_claims
from repro.cli.measuring import measure_all
from repro.figures.agreement import Level, compare
from repro.figures.numbers import PUBLISHED, read_numbers
from repro.figures.plot import all_plots, draw_plot
from repro.questions.question import Question, all_questions
from repro.sweeps.runner import open_runner

pytestmark = pytest.mark.claims
each_claim = pytest.mark.parametrize("claim", all_claims(), ids=lambda claim: claim.id)
each_question = pytest.mark.parametrize("question", all_questions(), ids=lambda question: question.id)
each_plot = pytest.mark.parametrize(
    "plot", all_plots(), ids=lambda plot: "+".join([plot.name, *(source.id for source in plot.sources)])
)
NO_NUMBER = r"\b(nan|inf)\b"


def effort_for(source):
    """Questions have no verdict to earn, so a few trials will do."""
    return "quick" if isinstance(source, Question) else "check"


def sources_of(item):
    if not hasattr(item, "callspec"):
        return all_claims()
    (subject,) = item.callspec.params.values()
    return getattr(subject, "sources", [subject])


@pytest.fixture(scope="module")
def data(request):
    """The measurements that the selected tests need."""
    items = [item for item in request.session.items if item.module is request.module]
    sources = {source.id: source for item in items for source in sources_of(item)}
    measured = {}
    with open_runner() as run:
        for run.effort in ("check", "quick"):
            measured.update(measure_all(run, [each for each in sources.values() if effort_for(each) == run.effort]))
    return measured


@each_claim
def test_the_verdict_is_the_recorded_one(claim, data):
    verdict = Verdict.of(claim, data[claim.id])
    assert verdict.as_expected, verdict.checks
    for prose in filter(None, (claim.evidence, claim.tightness, claim.worst_case)):
        assert not re.search(NO_NUMBER, prose(verdict.data))


@each_claim
def test_every_check_can_say_no(claim, data):
    honest = Verdict.of(claim, data[claim.id]).checks
    passing = {index for index, check in enumerate(honest) if check.passed}
    caught = set()
    for name, planted in claim.planted.items():
        checks = Verdict.of(claim, data[claim.id], **planted).checks
        own = {index for index in passing if not checks[index].passed}
        assert own, f"no check caught {name}"
        caught |= own
    assert claim.planted
    assert caught == passing, [honest[index].name for index in passing - caught]


@each_question
def test_a_question_has_an_answer(question, data):
    assert re.search(r"\d", question.answer(data[question.id]))


@each_plot
def test_a_figure_agrees_with_the_published_numbers(plot, data):
    effort = "quick" if "quick" in map(effort_for, plot.sources) else "check"
    agreement = compare(draw_plot(plot, data, 0, effort, None), read_numbers(PUBLISHED / f"{plot.name}.json"))
    assert agreement.level <= Level.WITHIN_INTERVALS, agreement


def test_false_alarms_total_under_one_in_a_hundred(data):
    checks = [check for claim in all_claims() for check in claim.judge(data[claim.id])]
    assert 0 < ALPHA * sum(check.interval is not None for check in checks) < 0.01
