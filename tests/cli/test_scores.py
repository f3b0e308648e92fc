"""The known answers that come with the real waveforms, checked by their own scoring script."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.shared


def score(eccflow, shared, *arguments):
    """The failures, as (file, why), and how many cases there were."""
    command = [sys.executable, shared / "score.py", *arguments, "--program", eccflow.path]
    *lines, summary = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    passed, failed = (int(part.split()[0]) for part in summary.split(", "))
    return [(line.split()[0], line.split(" :: ")[1]) for line in lines if " :: " in line], passed + failed


@pytest.mark.parametrize("vectors", ["best", "avx2", "portable"])
@pytest.mark.parametrize(
    ("group", "count"), [("paper", 52), ("hard", 10), ("formats", 6), ("reports", 13), ("trajectories", 5)]
)
def test_known_values(eccflow, shared, monkeypatch, vectors, group, count):
    monkeypatch.setenv("ECCFLOW_VECTORS", vectors)
    assert score(eccflow, shared, "values", group) == ([], count)


@pytest.mark.parametrize("seed", [0, 1])
def test_spoiled_waveforms(eccflow, shared, seed):
    command = [sys.executable, shared / "hazards.py", "--program", eccflow.path, "--seed", str(seed)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.endswith("108 passed, 0 failed\n"), done.stdout + done.stderr


@pytest.mark.parametrize("target", ["circular", "eccentric"])
def test_steering_in_a_closed_loop(eccflow, shared, target):
    command = [sys.executable, shared / "control_loop.py", target, "--program", eccflow.path, "--count", "2"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.endswith("2 passed, 0 failed\n"), done.stdout + done.stderr


def test_random_binaries(eccflow, shared):
    failures, count = score(eccflow, shared, "sweep")
    assert count == 90
    assert len(failures) <= 2, failures
    assert all(why.startswith("wrong") for _, why in failures), failures
