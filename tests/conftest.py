import os
from pathlib import Path

import pytest
from hypothesis import settings

from repro.cli.main import main
from repro.learning.resources import serial_blas

settings.register_profile("suite", deadline=None, max_examples=40, derandomize=bool(os.environ.get("CI")))
settings.load_profile("suite")


@pytest.fixture(scope="session", autouse=True)
def _one_blas_thread():
    """The matrices here are small, and BLAS threads only slow them down."""
    with serial_blas():
        yield


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def data_dir():
    if not os.environ.get("REPRO_DATA_DIR"):
        pytest.skip("REPRO_DATA_DIR does not name the folder of measured records")
    return Path(os.environ["REPRO_DATA_DIR"])


@pytest.fixture
def command(capsys):
    """Run `repro …` in this process: (status, standard output, standard error)."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
