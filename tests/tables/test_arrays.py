"""npy, npz and MATLAB files."""

import io
from functools import partial

import numpy as np
import pytest
from scipy.io import savemat

from repro.tables import limits

U = np.array([0.5, -1.0, 2.0, 0.0])
Y = np.array([3.0, np.nan, 1.0, 7.0])
MATRIX = np.column_stack([U, Y])


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def npz(**arrays):
    stream = io.BytesIO()
    np.savez_compressed(stream, **arrays)
    return stream.getvalue()


def mat(version="5", **arrays):
    stream = io.BytesIO()
    savemat(stream, arrays, format=version, do_compression=True)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("save", "names"),
    [
        (partial(npy, MATRIX), ("column 1", "column 2")),
        (partial(npy, MATRIX.T.astype(">f4")), ("column 1", "column 2")),
        (partial(npy, np.rec.fromarrays([U, Y], names="u,y")), ("u", "y")),
        (partial(npz, u=U, y=Y[:, None], dt=0.1, label="run"), ("u", "y")),
        (partial(npz, t=np.arange(4).astype("datetime64[s]"), u=U, y=Y), ("t", "u", "y")),
        (partial(mat, u=U, y=Y, Ts=0.1, label="run"), ("u", "y")),
        (partial(mat, "4", u=U, y=Y), ("u", "y")),
        (partial(mat, z=MATRIX), ("z 1", "z 2")),
        (partial(mat, run={"u": U, "y": Y}), ("run.u", "run.y")),
    ],
)
def test_layouts(read, save, names):
    table = read(save(), "record.mat")
    assert table.names == names
    np.testing.assert_array_equal([table.values(i) for i in table.signal_columns()], [U, Y])


@pytest.mark.parametrize("save", [npz, mat])
def test_arrays_of_another_length(read, save):
    content = save(u=U, y=Y, uv=U[:3], yv=Y[:3], z=MATRIX[:2])
    assert read(content).names == ("u", "y")
    assert "'uv' (3), 'yv' (3), 'z' (2)" in read(content).notes[0]
    assert read(content, sheet="UV").names == ("uv", "yv")
    assert read(content, sheet="z").names == ("z 1", "z 2")


@pytest.mark.parametrize("save", [lambda z: npy(z), npz, mat])
@pytest.mark.parametrize(("array", "cause"), [(U + 1j, "complex"), (np.ones((2, 3, 4)), "3 dimensions")])
def test_unusable_arrays(read, save, array, cause):
    with pytest.raises(ValueError, match=cause):
        read(save(z=array))


def test_an_unusable_array_matters_only_if_it_is_asked_for(read):
    table = read(npz(u=U, y=Y, spectrum=U + 1j))
    with pytest.raises(ValueError, match="'spectrum' holds complex numbers"):
        table.find("spectrum")


class PrintsWhenUnpickled:
    def __reduce__(self):
        return print, ("unpickled",)


@pytest.mark.parametrize("save", [lambda z: npy(z), npz])
def test_nothing_is_unpickled(read, save, capsys):
    with pytest.raises(ValueError, match="pickled"):
        read(save(z=np.array([PrintsWhenUnpickled()] * 2)))
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("save", [lambda z: npy(z), npz, mat])
def test_damage(read, save):
    with pytest.raises(ValueError, match="damaged"):
        read(save(z=MATRIX)[:-20])


@pytest.mark.parametrize("save", [npz, mat])
def test_the_limit_applies_to_the_unpacked_size(read, save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(ValueError, match="unpacked contents are larger than the limit"):
        read(save(z=np.zeros(10_000)))


def test_a_damaged_tag_does_not_reach_scipy(read):
    stream = io.BytesIO()
    savemat(stream, {"u": U, "y": Y})
    content = bytearray(stream.getvalue())
    assert read(content).names == ("u", "y")
    content[content.index(U.tobytes()) - 8] = 200
    with pytest.raises(ValueError, match="damaged"):
        read(content)
