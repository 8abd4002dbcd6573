import json
from dataclasses import replace

from repro.claims import chi_square_tail


def test_json(command):
    status, out, _ = command("claims", "lemma-5.3", "footnote-2", "--json", "--seed", 7)
    holds, fails = json.loads(out)
    assert status == 0
    assert (holds["id"], holds["as_printed"], holds["corrected"]) == ("lemma-5.3", "holds", None)
    assert (fails["as_printed"], fails["corrected"]) == ("fails", "holds")
    assert [(check["passed"], check["against"]) for check in fails["checks"]] == [(False, 1), (True, 1)]


def test_a_verdict_is_measured_and_a_surprise_is_status_1(command, monkeypatch):
    wrong = replace(chi_square_tail.CLAIM, measure=lambda run: {"ratios": chi_square_tail.ratios(linear=1.0)})
    monkeypatch.setattr(chi_square_tail, "CLAIM", wrong)
    status, out, _ = command("claims", "lemma-5.3")
    assert status == 1
    assert out.splitlines()[1].split()[:2] == ["lemma-5.3", "fails"]


def test_an_unknown_claim(command):
    status, out, err = command("claims", "lemma-9")
    assert (status, out) == (2, "")
    assert "lemma-5.1" in err
