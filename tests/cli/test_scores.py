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
@pytest.mark.parametrize(("group", "count"), [("paper", 52), ("hard", 10), ("formats", 6)])
def test_known_values(eccflow, shared, monkeypatch, vectors, group, count):
    monkeypatch.setenv("ECCFLOW_VECTORS", vectors)
    assert score(eccflow, shared, "values", group) == ([], count)


def test_a_swapped_definition_and_a_coprecessing_counterpart(eccflow, shared):
    failures, count = score(eccflow, shared, "values", "reports")
    assert count >= 13
    assert [
        file for file, _ in failures if file in ("eob_moderate.h5", "reports/coprecessing_with_counterpart.h5")
    ] == []


def test_random_binaries(eccflow, shared):
    failures, count = score(eccflow, shared, "sweep")
    assert count == 90
    assert len(failures) <= 2, failures
    assert all(why.startswith("wrong") for _, why in failures), failures
