"""Every claim and question, measured afresh: its verdict, its power to say no, and its published numbers."""

import json
import re

import pytest
from recorded_words import PATH, differences, effort_for, libraries, measured, words_of

from repro.claims.checks import ALPHA
from repro.claims.claim import Verdict, all_claims
from repro.figures.agreement import Level, compare
from repro.figures.numbers import PUBLISHED, read_numbers
from repro.figures.plot import all_plots, draw_plot
from repro.questions.question import all_questions

pytestmark = pytest.mark.claims
each_claim = pytest.mark.parametrize("claim", all_claims(), ids=lambda claim: claim.id)
each_question = pytest.mark.parametrize("question", all_questions(), ids=lambda question: question.id)
each_plot = pytest.mark.parametrize(
    "plot", all_plots(), ids=lambda plot: "+".join([plot.name, *(source.id for source in plot.sources)])
)
NO_NUMBER = r"\b(nan|inf)\b"


def sources_of(item):
    if not hasattr(item, "callspec"):
        return all_claims()
    (subject,) = item.callspec.params.values()
    return getattr(subject, "sources", [subject])


@pytest.fixture(scope="module")
def data(request):
    """The measurements that the selected tests need."""
    items = [item for item in request.session.items if item.path == request.path]
    sources = {source.id: source for item in items for source in sources_of(item)}
    return measured(sources.values())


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


@pytest.mark.parametrize("source", [*all_claims(), *all_questions()], ids=lambda source: source.id)
def test_the_numbers_in_its_words_are_the_recorded_ones(source, data):
    recorded = json.loads(PATH.read_text(encoding="utf-8"))
    if recorded["libraries"] != libraries() or source.id not in recorded["words"]:
        pytest.skip("not recorded with these libraries; run `python tests/recorded_words.py`")
    assert differences(words_of(source, data[source.id]), recorded["words"][source.id]) == []


@each_plot
def test_a_figure_agrees_with_the_published_numbers(plot, data):
    effort = "quick" if "quick" in map(effort_for, plot.sources) else "check"
    agreement = compare(draw_plot(plot, data, 0, effort, None), read_numbers(PUBLISHED / f"{plot.name}.json"))
    assert agreement.level <= Level.WITHIN_INTERVALS, agreement


def test_false_alarms_total_under_one_in_a_hundred(data):
    checks = [check for claim in all_claims() for check in claim.judge(data[claim.id])]
    assert 0 < ALPHA * sum(check.interval is not None for check in checks) < 0.01
