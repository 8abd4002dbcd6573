import csv
import io
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import repro

X = np.random.default_rng(0).standard_normal(600)
Y = repro.ARSystem([1, 0.5], [0.5, -0.2]).simulate(X, rng=1) + 20
EXPECTED = repro.fit(X, Y, 2)


@pytest.fixture
def write(tmp_path):
    def write(name, header, *columns):
        with (tmp_path / name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([*[header] * bool(header), *np.column_stack(columns).tolist()])
        return tmp_path / name

    return write


def test_two_columns_are_input_then_output_and_it_says_so(command, write):
    status, out, err = command("fit", write("a.csv", ["heat", "level"], X, Y), "--order", 2, "--json")
    found = json.loads(out)
    assert (status, found["g"], found["h"], found["offset"]) == (
        0,
        [*EXPECTED.g],
        [*EXPECTED.h],
        EXPECTED.offset,
    )
    assert found["error_bound"]["eps1"] == EXPECTED.error_bound().eps1
    assert "'heat' as the input and 'level' as the output" in err


def test_later_files_are_matched_by_name(command, write):
    files = (
        write("a.csv", ["heat", "level"], X[:300], Y[:300]),
        write("b.csv", ["LEVEL", "Heat"], Y[300:], X[300:]),
    )
    found = json.loads(command("fit", *files, "--order", 2, "--json")[1])
    assert found["g"] == [*repro.fit([X[:300], X[300:]], [Y[:300], Y[300:]], 2).g]


def test_uneven_time_is_reported(command, write):
    time = np.arange(600.0) + 5 * (np.arange(600) > 99)
    status, _, err = command("fit", write("a.csv", ["Time", "u", "y"], time, X, Y))
    assert status == 0
    assert "uneven" in err


def test_save_then_predict_with_columns_moved(command, write, tmp_path):
    model, record = tmp_path / "model.json", write("a.csv", ["heat", "level"], X, Y)
    assert "One-step fit" in command("fit", record, "--order", 2, "--save", model)[1]
    for other in (write("b.csv", ["level", "fan", "heat"], Y, -X, X), write("c.csv", [], X, Y)):
        rows = list(csv.reader(io.StringIO(command("predict", model, other)[1])))
        assert_allclose([float(row[2] or "nan") for row in rows[1:]], EXPECTED.predict(X, Y), rtol=1e-15)
    status, _, err = command("predict", model, write("d.csv", ["a", "b"], Y, X))
    assert status == 2
    assert "no column 'heat'" in err


def test_users_names_stay_text(command, write, tmp_path):
    record, model, plot = (
        write("a.csv", ["$\\bad{$", "=SUM(A1)"], X, Y),
        tmp_path / "m.json",
        tmp_path / "p.svg",
    )
    assert command("fit", record, "--save", model, "--plot", plot)[0] == 0
    assert "from $\\bad{$" in plot.read_text(encoding="utf-8")
    assert command("predict", model, record)[1].splitlines()[0] == "row,'=SUM(A1),predicted =SUM(A1)"


@pytest.mark.parametrize("flags", [("--output", 2, "--no-input"), ("--input", 1, "--output", 2, 3, "--order", 1)])
def test_plots_and_predictions_of_other_shapes(command, write, tmp_path, flags):
    record, model = write("a.csv", [], X, Y, Y[::-1]), tmp_path / "m.json"
    assert command("fit", record, *flags, "--plot", tmp_path / "p.png", "--save", model)[0] == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert len(command("predict", model, record)[1].splitlines()) == 601


def test_design(command, tmp_path):
    assert command("design", "--length", 200, "--amplitude", 3, "--out", tmp_path / "x.csv")[0] == 0
    assert np.array_equal(np.loadtxt(tmp_path / "x.csv", skiprows=1), repro.multisine(200, 3))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("fit a.csv", "choose columns with --input and --output"),
        ("fit a.csv --input u --output u", "named twice"),
        ("fit a.csv --input u --output w", "no column 'w'"),
        ("fit a.csv --input k --output y", "the input is constant"),
        ("fit a.csv --input u --output y --save a.csv", "would replace"),
        ("fit a.csv --input u --output y --save m.png --plot m.png", "would replace"),
        ("fit a.csv --input u --output y --save none/m.json", "folder does not exist"),
        ("fit a.csv --input u --output y --plot p.doc", "ends in"),
        ("fit absent.csv", "absent.csv"),
        ("predict a.csv a.csv", "not a model file"),
        ("design --length 2", "at least 4"),
        ("design --length 10000000000", "limited"),
        ("design --amplitude nan", "positive"),
    ],
)
def test_errors_are_status_2_and_change_nothing(command, write, tmp_path, monkeypatch, words, cause):
    before = write("a.csv", ["u", "y", "k"], X, Y, 0 * X).read_bytes()
    monkeypatch.chdir(tmp_path)
    status, out, err = command(*words.split())
    assert (status, out) == (2, "")
    assert cause in err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
