"""Every claim, measured afresh."""

import re

import pytest

from repro.claims.checks import ALPHA
from repro.claims.claim import Verdict, all_claims
from repro.cli.measuring import measure_all
from repro.sweeps.runner import open_runner

pytestmark = pytest.mark.claims
each_claim = pytest.mark.parametrize("claim", all_claims(), ids=lambda claim: claim.id)


@pytest.fixture(scope="module")
def verdicts(request):
    """Only the claims that the selected tests need."""
    items = [item for item in request.session.items if item.module is request.module]
    wanted = {item.callspec.params["claim"].id if hasattr(item, "callspec") else None for item in items}
    claims = {claim.id: claim for claim in all_claims() if None in wanted or claim.id in wanted}
    with open_runner() as run:
        return {name: Verdict.of(claims[name], data) for name, data in measure_all(run, list(claims.values()))}


@each_claim
def test_the_verdict_is_the_recorded_one(claim, verdicts):
    verdict = verdicts[claim.id]
    assert verdict.as_expected, verdict.checks
    assert not re.search(r"\b(nan|inf)\b", claim.evidence(verdict.data) + claim.tightness(verdict.data))


@each_claim
def test_every_check_can_say_no(claim, verdicts):
    verdict, caught = verdicts[claim.id], set()
    passing = {index for index, check in enumerate(verdict.checks) if check.passed}
    for name, planted in claim.planted.items():
        checks = Verdict.of(claim, verdict.data, **planted).checks
        own = {index for index in passing if not checks[index].passed}
        assert own, f"no check caught {name}"
        caught |= own
    assert claim.planted
    assert caught == passing, [verdict.checks[index].name for index in passing - caught]


def test_false_alarms_total_under_one_in_a_hundred(verdicts):
    statistical = [check for verdict in verdicts.values() for check in verdict.checks if check.interval]
    assert 0 < len(statistical) * ALPHA < 0.01


def test_the_published_verdicts_are_not_stale(verdicts, root):
    text = (root / "paper_claims.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \[([\w.-]+)\]\(#\S+\) \| (\S+) \| (\S*) \|", text, re.MULTILINE)
    assert sorted(rows) == sorted((name, v.as_printed, v.corrected or "") for name, v in verdicts.items())
