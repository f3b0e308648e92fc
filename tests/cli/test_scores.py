"""The known answers that come with the real waveforms, checked by their own scoring script."""

import json
import subprocess
import sys

import h5py
import numpy as np
import pytest

pytestmark = pytest.mark.shared

# Their expected values are on the time axis of the model that made them, where the amplitude peaks at -4.2 M. An SXS
# reader puts that peak at 0, and so does the loader of gw_eccentricity, which misses the mean anomalies as we do.
ON_THE_MODELS_AXIS = {"precessing_memory_rpdmb", "precessing_memory_rpxmb"}


def score(eccflow, shared, *arguments):
    """The failures, as (file, why), and how many cases there were."""
    command = [sys.executable, shared / "score.py", *arguments, "--program", eccflow.path]
    *lines, summary = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    passed, failed = (int(part.split()[0]) for part in summary.split(", "))
    return [(line.split()[0], line.split(" :: ")[1]) for line in lines if " :: " in line], passed + failed


@pytest.mark.parametrize("vectors", ["best", "avx2", "portable"])
@pytest.mark.parametrize(("group", "count"), [("paper", 52), ("hard", 10)])
def test_known_values(eccflow, shared, monkeypatch, vectors, group, count):
    monkeypatch.setenv("ECCFLOW_VECTORS", vectors)
    assert score(eccflow, shared, "values", group) == ([], count)


def test_known_values_of_the_formats(eccflow, shared):
    failures, count = score(eccflow, shared, "values", "formats")
    assert count == 6
    assert [case for case in failures if case[0] not in ON_THE_MODELS_AXIS or "mean anomaly" not in case[1]] == []


@pytest.mark.parametrize("name", sorted(ON_THE_MODELS_AXIS))
def test_values_on_the_models_axis_hold_at_the_same_instants(eccflow, shared, name):
    cases = shared / "data/cases"
    with h5py.File(cases / "precessing_memory.h5") as same_waveform:
        t = same_waveform["t"][:]
        amplitude = np.sqrt(sum(abs(same_waveform[f"h_l2_m{m}"][:]) ** 2 for m in range(-2, 3)))
    top = slice(amplitude.argmax() - 1, amplitude.argmax() + 2)
    bend, slope, _ = np.polyfit(t[top], amplitude[top], 2)
    (row,) = (row for row in json.loads((cases / "expected.json").read_text()) if row["file"] == name)
    flag, times, *others = row["arguments"]
    shifted = ",".join(str(float(time) + slope / (2 * bend)) for time in times.split(","))
    result = eccflow.json("measure", cases / name, flag, shifted, *others)
    assert result["eccentricity"] == pytest.approx(row["eccentricity"], rel=row["rtol"])
    assert result["mean_anomaly"] == pytest.approx(row["mean_anomaly"], abs=row["anomaly_atol"] / 10)


def test_random_binaries(eccflow, shared):
    failures, count = score(eccflow, shared, "sweep")
    assert count == 90
    assert len(failures) <= 2, failures
    assert all(why.startswith("wrong") for _, why in failures), failures
