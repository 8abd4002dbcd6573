"""Finished cells on disk, so that a killed run resumes."""

import hashlib
import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from repro.files import write_atomically
from repro.sweeps.cells import Samples


@dataclass(frozen=True)
class Store:
    """One file a cell: a SHA-256 of the key and the content, then an npz archive.

    The digest covers the key, so a file that is cut short, altered or renamed is simply a miss.
    """

    folder: Path

    def __post_init__(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ValueError(f"cannot keep cells in {self.folder}: {error.strerror}") from None

    def get(self, key: str) -> Samples | None:
        try:
            data = (self.folder / f"{key}.cell").read_bytes()
        except OSError:
            return None
        if data[:32] != hashlib.sha256(key.encode() + data[32:]).digest():
            return None
        with np.load(io.BytesIO(data[32:])) as archive:
            return dict(archive)

    def put(self, key: str, samples: Samples) -> None:
        content = io.BytesIO()
        np.savez(content, **samples)
        data = content.getvalue()
        write_atomically(self.folder / f"{key}.cell", hashlib.sha256(key.encode() + data).digest() + data)
