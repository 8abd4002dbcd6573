import json
import os

import numpy as np
import pytest

from repro import ARSystem, fit, load

X = np.random.default_rng(0).standard_normal((2, 1500))
Y = np.array([ARSystem([1], [0.5]).simulate(x, rng=k) for k, x in enumerate(X, 1)])


@pytest.mark.parametrize(
    ("x", "y", "options"),
    [
        (X[0], Y[0], {}),
        (X, Y, {"na": 1, "nb": 2, "nk": 0}),
        (X, Y, {"na": 1, "nb": [2, 1], "nk": [0, 1], "trend": True}),
        (X[0], Y[0], {"auto": True, "trend": True}),
        (X[0], Y[0], {"r": 1, "memory": 12}),
        (None, Y, {"r": 2}),
        (None, Y[0], {}),
        (X, Y[0], {"na": 0, "nb": 9, "nk": 1, "intercept": False}),
    ],
)
@pytest.mark.filterwarnings("ignore:this error bound")
def test_it_loads_back_exactly(tmp_path, x, y, options):
    model = fit(x, y, **options)
    model.save(tmp_path / "a.json")
    loaded = load(tmp_path / "a.json")
    loaded.save(tmp_path / "b.json")
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    assert loaded.summary() == model.summary()
    assert np.array_equal(loaded.predict(x, y), model.predict(x, y), equal_nan=True)
    assert np.array_equal(loaded.error_bound().radius, model.error_bound().radius)


def test_a_file_of_version_1_still_opens(root):
    """The file is kept as it was first written. A new format adds a file here, and never replaces this one."""
    loaded = load(root / "tests/arx/model-version-1.json")
    assert (loaded.na, loaded.nb, loaded.nk, loaded.input_names) == (1, 2, 0, ("heat",))
    expected = loaded.offset + 2 * loaded.direct + loaded.g[0] + 3 * loaded.h[0]
    assert loaded.predict([1, 2], [3, 0])[1] == pytest.approx(expected)
    assert (loaded.direct, *loaded.g, *loaded.h, loaded.offset) == pytest.approx((0.3, 1, 0.5, 2), abs=0.1)
    assert 0 < loaded.error_bound().eps1 < 0.3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda c: json.dumps(c)[:80], "damaged"),
        (lambda c: "[]", "not a model file"),
        (lambda c: json.dumps(c | {"version": 3}), "version 3"),
        (lambda c: json.dumps(c | {"h": [1, 2, 3]}), "damaged"),
        (lambda c: json.dumps(c | {"g": [None]}), "damaged"),
        (lambda c: json.dumps(c | {"nb": 10**9}), "past the limits"),
        (lambda c: json.dumps(c | {"nk": [10**400]}), "damaged"),
        (lambda c: json.dumps(c | {"rows": 10**400}), "too large"),
        (lambda c: json.dumps(c | {"sigma": 10**400}), "damaged"),
        (lambda c: json.dumps(c | {"trend": [1, 2]}), "damaged"),
        (lambda c: json.dumps(c | {"triangle": [[0, 0], [0, 0]]}), "damaged"),
        (lambda c: json.dumps({k: v for k, v in c.items() if k != "sigma"}), "lacks 'sigma'"),
    ],
)
def test_bad_files(tmp_path, change, cause):
    path = tmp_path / "model.json"
    fit(X[0], Y[0], 1).save(path)
    path.write_text(change(json.loads(path.read_text())))
    with pytest.raises(ValueError, match=cause):
        load(path)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "model.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(ValueError, match="No space left"):
        fit(X[0], Y[0], 1).save(tmp_path / "model.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_bound_of_version_1_is_labelled_conditional(root):
    loaded = load(root / "tests/arx/model-version-1.json")
    assert loaded.error_bound().conditional
    assert "conditional on the orders" in " ".join(loaded.summary().split())


@pytest.mark.parametrize(
    "change",
    [{"lags": [10**9] * 4}, {"lags": [1]}, {"channels": [0] * 4}, {"root": [0] * 10}, {"root": [1]}, {"noise": [[-1]]}],
)
def test_a_damaged_longer_model_is_refused(tmp_path, change):
    path = tmp_path / "a.json"
    fit(X[0], Y[0], 1, memory=2).save(path)
    content = json.loads(path.read_text())
    path.write_text(json.dumps(content | {"longer_model": content["longer_model"] | change}))
    with pytest.raises(ValueError, match="damaged"):
        load(path)
