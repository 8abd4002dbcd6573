"""A program written against release 0.1.0 keeps working. The JSON file here was recorded from that release."""

import dataclasses
import inspect
import json
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import repro
from repro.claims.claim import all_claims
from repro.cli.main import build_parser
from repro.figures.numbers import PUBLISHED
from repro.figures.plot import all_plots

RELEASE = json.loads((Path(__file__).parent / "interface-0.1.0.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", RELEASE["signatures"])
def test_signatures_only_gain_optional_arguments(name):
    namespace = {}
    exec(f"def released{RELEASE['signatures'][name]}: pass", namespace)
    released = inspect.signature(namespace["released"]).parameters
    current = dict(inspect.signature(reduce(getattr, name.split("."), repro)).parameters)
    assert name.split(".")[0] in repro.__all__
    positions = list(current)
    for position, old in enumerate(released.values()):
        if old.name.startswith("_"):  # private, so only its place counts
            del current[positions[position]]
            continue
        new = current.pop(old.name)
        assert new.default == old.default or old.default is old.empty, old.name
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert (new.kind, positions.index(old.name)) == (old.kind, position), old.name
    assert [new.name for new in current.values() if new.default is new.empty] == []


@pytest.mark.parametrize("name", RELEASE["attributes"])
def test_classes_keep_their_attributes(name):
    kind = getattr(repro, name)
    assert {*dir(kind), *(field.name for field in dataclasses.fields(kind))} >= {*RELEASE["attributes"][name]}


@pytest.mark.parametrize("name", RELEASE["flags"])
def test_commands_keep_their_flags(name):
    (commands,) = (action for action in build_parser()._actions if action.dest == "command")
    actions = commands.choices[name]._actions
    counts = {word: action.nargs for action in actions for word in action.option_strings or [action.dest]}
    for word, count in RELEASE["flags"][name].items():
        assert counts[word] == count or (count, counts[word]) == (None, "+"), word
    assert all(action.dest in RELEASE["flags"][name] for action in actions if action.required)


def test_claims_and_figures_keep_their_names():
    assert {claim.id for claim in all_claims()} >= {*RELEASE["claims"]}
    assert {plot.name for plot in all_plots()} >= {*RELEASE["figures"]}


def kinds(content):
    return {name: type(value).__name__ for name, value in content.items()}


def test_fit_keeps_its_json_and_its_numbers(command, tmp_path):
    x = np.random.default_rng(1).standard_normal(2000)
    y = repro.ARSystem([1, 0.5], [0.5, -0.2]).simulate(x, rng=2)
    np.savetxt(tmp_path / "record.csv", np.c_[x, y], delimiter=",", header="u,y", comments="")
    content = json.loads(command("fit", tmp_path / "record.csv", "--json")[1])
    assert kinds(content).items() >= RELEASE["json"]["fit"].items()
    assert kinds(content["error_bound"]).items() >= RELEASE["json"]["error_bound"].items()
    for name, value in RELEASE["fit"].items():
        assert_allclose(content[name], value, rtol=1e-10, err_msg=name)


def test_claims_keep_their_json(command):
    (content,) = json.loads(command("claims", "footnote-2", "--json")[1])
    assert content.keys() >= {*RELEASE["json"]["claim"]}
    assert content["checks"][0].keys() >= {*RELEASE["json"]["check"]}


def test_figures_keep_their_json():
    content = json.loads((PUBLISHED / "rate-in-c.json").read_text(encoding="utf-8"))
    assert content.keys() >= {*RELEASE["json"]["figure"]}
    assert {name for series in content["series"] for name in series} >= {*RELEASE["json"]["series"]}
