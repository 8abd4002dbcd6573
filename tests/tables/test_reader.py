"""`repro.read`, and its columns as `repro.fit` takes them."""

import numpy as np
import pytest

import repro

X = np.random.default_rng(0).standard_normal((2, 200))
Y = repro.ARSystem([1.0], [0.5]).simulate(X[0] - 2 * X[1], rng=1)


@pytest.fixture
def table(tmp_path):
    columns = np.column_stack([np.arange(200) / 4, *X, Y])
    np.savetxt(tmp_path / "a.csv", columns, delimiter=",", header="Time,heat,fan,Level (m)")
    return repro.read(str(tmp_path / "a.csv"))


def test_columns_keep_their_names_in_a_fit(table):
    model = repro.fit(table[["heat", "fan"]], table["level"], 1)
    assert (model.input_names, model.output_names) == (("heat", "fan"), ("Level (m)",))
    np.testing.assert_allclose(np.ravel(model.g), np.ravel(repro.fit(X, Y, 1).g), rtol=1e-12)
    assert repro.fit(table["heat"][:150], table["level"][:150], 1).input_names == ("heat",)


def test_a_label_stays_only_where_it_is_true(table):
    heat = table["heat"]
    assert (heat[10:].name, heat[10:].period) == ("heat", 0.25)
    assert type(heat[::2]) is type(2 * heat) is type(table[["heat", "fan"]][:, 0]) is np.ndarray
    assert isinstance(heat.mean(), float)
    heat[:] = 0
    assert table["heat"].tolist() == X[0].tolist()


def test_a_table_lists_its_columns(table):
    assert list(table) == ["Time", "heat", "fan", "Level (m)"]
    assert "200 samples of 1 'Time', 2 'heat'" in repr(table)
    with pytest.raises(ValueError, match="by its name"):
        table[0]


@pytest.mark.parametrize("missing", [[-9999, "bad"], ("-9999,0", "Bad")])
def test_declared_markers(tmp_path, missing):
    (tmp_path / "a.csv").write_text("Time,u,y\n-9999,Bad,BAD\n1,-9999.00,2\n2,3,-9999.5\n4,5,6\n")
    table = repro.read(tmp_path / "a.csv", missing=missing)
    expected = [[-9999, np.nan, np.nan], [1, np.nan, 2], [2, 3, -9999.5], [4, 5, 6]]
    np.testing.assert_array_equal(table[["Time", "u", "y"]], expected)
    assert "1 of the values of 'u'" in table.notes[0]
    assert "uneven" in table.notes[1]


def test_a_marker_in_single_precision(tmp_path):
    np.save(tmp_path / "a.npy", np.array([1, 9.9e37, 3], dtype=np.float32))
    np.testing.assert_array_equal(repro.read(tmp_path / "a.npy", missing=9.9e37)["1"], [1, np.nan, 3])


def test_each_keyword_reaches_the_reader(tmp_path):
    (tmp_path / "a.txt").write_text("вход:y\n1.234:2\n5:6\n", encoding="cp1251")
    assert repro.read(tmp_path / "a.txt", encoding="cp1251", delimiter=":", decimal=",")["вход"].tolist() == [1234, 5]
    np.savez(tmp_path / "a.npz", long=np.ones(5), short=np.ones(3))
    assert repro.read(tmp_path / "a.npz", sheet="short").names == ("short",)
