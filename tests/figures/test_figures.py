import json
import re

import pytest

from repro.figures.plot import all_plots
from repro.questions.question import all_questions


@pytest.mark.claims
def test_a_quick_run_draws_everything_with_its_numbers(command, tmp_path):
    status, _, err = command("figures", "--quick", "--seed", 3, "--out", tmp_path)
    assert status == 0
    assert "cells computed" in err
    for plot in all_plots():
        assert (tmp_path / f"{plot.name}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / f"{plot.name}.pdf").read_bytes().startswith(b"%PDF")
        numbers = json.loads((tmp_path / f"{plot.name}.json").read_text(encoding="utf-8"))
        assert (numbers["effort"], numbers["seed"]) == ("quick", 3)
        assert "numba" in numbers["versions"]
        assert all(series["y"] for series in numbers["series"])
    before = (tmp_path / "rate-in-c.json").read_bytes()
    assert "(0 cells computed)" in command("figures", "rate-in-c", "--quick", "--seed", 3, "--out", tmp_path)[2]
    assert (tmp_path / "rate-in-c.json").read_bytes() == before


def test_every_plot_is_committed_and_every_question_has_one(root):
    names = {plot.name for plot in all_plots()}
    assert {path.stem for path in (root / "figures").glob("*.png")} == names
    assert {path.stem for path in (root / "figures").glob("*.json")} == names
    assert {question.id for question in all_questions()} <= {s.id for plot in all_plots() for s in plot.sources}


def test_listing_and_unknown_names(command, tmp_path):
    assert re.search(r"^interpolation +lemma-5.6$", command("figures", "--list")[1], re.MULTILINE)
    status, _, err = command("figures", "nonsense", "--out", tmp_path / "new")
    assert (status, (tmp_path / "new").exists()) == (2, False)
    assert "there is no figure 'nonsense'" in err
