"""`repro claims`, and the exit statuses that all commands share."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from toy_claims import CLAIM, measure

from repro.claims.checks import ALPHA, Check
from repro.claims.claim import all_claims
from repro.cli.claims import check_line
from repro.sweeps.runner import Runner


@pytest.fixture
def only(monkeypatch):
    """Make the toy claim, with these changes, the only one."""
    return lambda **changes: monkeypatch.setattr("repro.cli.claims.all_claims", lambda: [replace(CLAIM, **changes)])


@pytest.mark.parametrize("seed", [0, 7])
def test_the_json_is_the_librarys_at_that_seed(command, only, seed):
    only()
    status, out, _ = command("claims", "--json", "--seed", seed)
    data = measure(Runner(seed))
    check = {"name": "the mean", "measured": data.value, "interval": list(data.interval(ALPHA)), "relation": "<="}
    assert status == 0
    assert json.loads(out) == [
        {
            "id": "Toy-1.1",
            "title": "Lemma 1.1: a toy",
            "as_printed": "fails",
            "corrected": "holds",
            "as_expected": True,
            "checks": [
                check | {"role": "printed", "against": 0.5, "passed": False, "refuted": True},
                check | {"role": "corrected", "against": 2, "passed": True, "refuted": False},
            ],
        }
    ]


def test_the_table_lists_checks_for_named_claims_in_any_case(command, only):
    only()
    _, row = command("claims")[1].splitlines()
    assert row.split() == ["Toy-1.1", "fails", "holds", "misprint", "|half|", "the", "bound"]
    lines = command("claims", "tOY-1.1", "Toy-1.1")[1].splitlines()
    assert [line.split()[:2] for line in lines[2:]] == [["FAIL", "printed"], ["pass", "corrected"]]


def test_an_undecided_check_is_shown_as_open():
    line = check_line(Check("printed", "rate", 0.5, (0.4, 0.7), "in", (0.45, 0.55), False, False))
    assert line == "  open printed    rate: 0.5 [0.4, 0.7], should be in [0.45, 0.55]"


def test_a_surprise_is_status_1(command, only):
    only(expected=("holds", None))
    status, out, err = command("claims")
    assert status == 1
    assert "UNEXPECTED" in out
    assert err.endswith("outcomes differ from those recorded: Toy-1.1\n")


def test_the_list(command):
    status, out, _ = command("claims", "--list")
    assert status == 0
    assert [line.split(maxsplit=1) for line in out.splitlines()] == [[claim.id, claim.title] for claim in all_claims()]


def test_the_store_is_used_only_if_named(command, only, tmp_path):
    stores = []
    only(measure=lambda run: stores.append(run.store) or measure(run))
    command("claims")
    command("claims", "--store", tmp_path)
    assert (stores[0], stores[1].folder) == (None, tmp_path)


def test_an_unknown_claim(command):
    status, out, err = command("claims", "lemma-9")
    assert (status, out) == (2, "")
    assert "lemma-5.1" in err


def test_a_bug_keeps_its_traceback(command, only):
    only(measure=lambda run: float("many"))
    with pytest.raises(RuntimeError, match=r"measuring Toy-1\.1 failed"):
        command("claims")


def test_ctrl_c_is_status_130(command, only):
    def interrupted(data):
        raise KeyboardInterrupt

    only(judge=interrupted)
    status, _, err = command("claims")
    assert status == 130
    assert err.endswith("repro claims: stopped\n")


@pytest.mark.skipif(os.name != "posix", reason="other systems report a closed pipe otherwise")
def test_a_closed_pipe_is_status_141_and_silent():
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([sys.executable, "-m", "repro", "design"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")
