"""Fixtures for the tests of the program and the Python package.

ECCFLOW_PROGRAM names the program under test, and ECCFLOW_SHARED the folder of real waveforms.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from workshop import Workshop

ROOT = Path(__file__).resolve().parent.parent
os.environ.setdefault("LSAN_OPTIONS", f"suppressions='{ROOT}/tests/support/leaks.supp':print_suppressions=0")
PROGRAM = Path(os.environ.get("ECCFLOW_PROGRAM", ROOT / "build/bin/eccflow")).resolve()
sys.path.insert(0, str(PROGRAM.parents[1] / "lib/eccflow/python"))  # the package that was built with it


class Program:
    def __init__(self, path):
        self.path = path

    def __call__(self, *arguments, status=0, **options):
        """Runs the program and checks its exit status."""
        done = subprocess.run([self.path, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)
        assert done.returncode == status, done.stderr or done.stdout
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)


@pytest.fixture(scope="session")
def eccflow():
    return Program(PROGRAM)


@pytest.fixture(scope="session")
def shared():
    """For tests marked `shared`."""
    folder = Path(os.environ.get("ECCFLOW_SHARED", ROOT.parent / "shared"))
    assert (folder / "data").is_dir(), f"{folder} holds no data; set ECCFLOW_SHARED"
    return folder


@pytest.fixture
def workshop(eccflow, tmp_path):
    return Workshop(eccflow.path, tmp_path)


@pytest.fixture
def read(eccflow, tmp_path_factory):
    """For the tests in cli/: the waveform that a reader makes of a file."""
    from waveform_files import Reader

    return Reader(eccflow, tmp_path_factory.mktemp("reader"))
