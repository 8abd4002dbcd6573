"""npy and npz files. Nothing is ever unpickled, because unpickling runs code from the file."""

import io
import math
import zipfile

from numpy.lib import format as npy

from repro.tables import limits
from repro.tables.binary.damage import reporting_damage
from repro.tables.binary.named_arrays import Arrays

_KIND = "a NumPy file"


def npy_arrays(content: bytes, name: str = "") -> Arrays:
    """The array, or its fields if it has any."""
    stream = io.BytesIO(content)
    with reporting_damage(_KIND):
        major, _ = npy.read_magic(stream)
        shape, _, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        return {name: "holds pickled Python objects, which are unsafe to load"}
    # NumPy allocates what the header declares before it finds that the data are not there.
    limits.check_bytes(math.prod(shape) * dtype.itemsize, unpacked=True)
    with reporting_damage(_KIND):
        array = npy.read_array(io.BytesIO(content), allow_pickle=False)
    if array.dtype.names:
        return {f"{name}.{field}" if name else field: array[field] for field in array.dtype.names}
    return {name: array}


def npz_arrays(archive: zipfile.ZipFile) -> Arrays:
    arrays: Arrays = {}
    for member in archive.namelist():
        if member.endswith(".npy"):
            with reporting_damage(_KIND):
                content = archive.read(member)
            arrays = {**arrays, **npy_arrays(content, member.removesuffix(".npy"))}
    return arrays
