"""Cutting out the inspiral: holes, short runs, windows, and laying a counterpart over it."""

import json

import h5py
import numpy as np
import pytest

EARLY, LATE = "-7000,-5500", "-2500,-1500"


def save(path, t, h, zeroecc=None, **attributes):
    with h5py.File(path, "w") as file:
        file["t"], file["h_l2_m2"] = t, h
        file.attrs.update(attributes)
        if zeroecc:
            file["zeroecc/t"], file["zeroecc/h_l2_m2"] = zeroecc
    return path


def make(eccflow, folder, eccentricity, output="modes"):
    pipeline = json.dumps({"nodes": {"source": {"stage": "synthetic"}}, "result": f"source.{output}"})
    settings = (f"--set=source.{item}" for item in ("step=1", "chi_p=0", f"eccentricity={eccentricity}"))
    eccflow("run", "/dev/stdin", "-o", folder / "made.h5", *settings, input=pipeline)
    with h5py.File(folder / "made.h5") as file:
        return file["t"][:], file["h_l2_m2"][:]


@pytest.fixture(scope="module")
def moderate(eccflow, tmp_path_factory):
    return make(eccflow, tmp_path_factory.mktemp("moderate"), 0.3)


@pytest.fixture(scope="module")
def low(eccflow, tmp_path_factory):
    folder = tmp_path_factory.mktemp("low")
    return make(eccflow, folder, 0.002), make(eccflow, folder, 0.002, "zeroecc")


def until(end, t, h, shift=0):
    return t[t < end] + shift, h[t < end]


def last_orbits(orbits, t, h):
    phase = -np.unwrap(np.angle(h))
    keep = phase > np.interp(0, t, phase) - 4 * np.pi * orbits
    return t[keep], h[keep]


def assert_same_orbit(result, clean, rel=1e-3):
    assert result["eccentricity"] == pytest.approx(clean["eccentricity"], rel=rel)
    assert result["mean_anomaly"] == pytest.approx(clean["mean_anomaly"], abs=0.02)


# x is the time from the fault at t = -4000, in units of 100 M.
BREAKS = {
    "missing times": lambda t, h, x: (t[abs(x) > 1], h[abs(x) > 1]),
    "NaN": lambda t, h, x: (t, np.where(abs(x) > 1, h, np.nan)),
    "zeros": lambda t, h, x: (t, h * (abs(x) > 1)),
    "a gate": lambda t, h, x: (t, h * np.sin(np.pi / 2 * np.clip(abs(x) - 1, 0, 1)) ** 2),
    "a dip": lambda t, h, x: (t, h * (1 - 0.95 * np.exp(-(x**2)))),
    "a change of sign": lambda t, h, x: (t, h * np.tanh(50 * x)),
}


def broken(name, path, t, h):
    return save(path, *BREAKS[name](t, h, (t + 4000) / 100))


@pytest.mark.parametrize("name", BREAKS)
@pytest.mark.parametrize("points", [EARLY, LATE])
def test_either_side_of_a_hole_is_measured(eccflow, moderate, tmp_path, name, points):
    clean = eccflow.json("measure", save(tmp_path / "clean.h5", *moderate), "--tref", points)
    frequencies = ",".join(map(str, clean["average_frequency"]))
    file = broken(name, tmp_path / "broken.h5", *moderate)
    for asked in (["--tref", points], ["--fref", frequencies], ["--fref", frequencies, "--window-orbits=12"]):
        result = eccflow.json("measure", file, *asked)
        assert_same_orbit(result, clean)
        assert "time_gap" in result["flags"]


def test_points_in_other_stretches_get_no_value_and_a_cure(eccflow, moderate, tmp_path):
    file = broken("missing times", tmp_path / "broken.h5", *moderate)
    result = eccflow.json("measure", file, "--tref", f"-7000,{LATE}")
    assert result["status"] == ["out_of_range", "measured", "measured"]
    assert any("ask separately" in warning for warning in result["warnings"])
    assert "lies in a hole" in eccflow("measure", file, "--tref=-4000", status=1).stderr


def test_the_whole_curve_is_that_of_the_longest_stretch(eccflow, moderate, tmp_path):
    t, h = moderate
    keep = abs(t + 6500) > 100
    result = eccflow.json("measure", save(tmp_path / "broken.h5", t[keep], h[keep]))
    assert -6400 <= result["tmin"] < -5600
    assert result["tmax"] > -1000


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_few_lost_samples_are_measured_across(eccflow, moderate, tmp_path, value):
    t, h = moderate
    points = f"--tref={EARLY},-4000,{LATE}"
    clean = eccflow.json("measure", save(tmp_path / "clean.h5", t, h), points)
    result = eccflow.json("measure", save(tmp_path / "lost.h5", t, np.where(abs(t + 4000) < 9, value, h)), points)
    assert_same_orbit(result, clean, rel=1e-4)
    assert "time_gap" in result["flags"]


def test_the_apocenter_of_a_zoom_whirl_orbit_is_no_taper(eccflow, tmp_path):
    t = np.arange(0, 4000, 0.5)
    omega = 0.008 + 0.21 * np.sin(np.pi * t / 1000) ** 8  # 4.5 orbits a whirl
    h = omega ** (2 / 3) * np.exp(-0.5j * np.cumsum(omega))
    pipeline = json.dumps({"extends": "steps/signal", "result": "inspiral"})
    for ramp, is_cut in ((1, False), (np.sin(np.pi / 2 * np.minimum(t / 200, 1)) ** 2, True)):
        file = save(tmp_path / "whirl.h5", t, h * ramp)
        eccflow("run", "/dev/stdin", file, "-o", tmp_path / "cut.h5", input=pipeline)
        with h5py.File(tmp_path / "cut.h5") as kept:
            assert (kept["t"][0] >= 200) if is_cut else (kept["t"][0] == 0)
            assert kept["t"][-1] > 3990


def test_a_short_run_loses_only_the_junk_that_is_there(eccflow, moderate, tmp_path):
    t, h = last_orbits(6.8, *moderate)
    age = t - t[0]
    junky = h * (1 + 0.3 * np.exp(-age / 15 + 0.9j * age))  # under 3e-4 from 104 M on
    file = save(tmp_path / "short.h5", t, junky, junk_orbits=2.0)
    result = eccflow.json("measure", file, f"--tref={t[0] + 250}")
    clean = eccflow.json("measure", save(tmp_path / "clean.h5", *moderate), f"--tref={t[0] + 250}")
    assert result["eccentricity"] == pytest.approx(clean["eccentricity"], rel=0.02)
    start = float(result["warnings"][result["flags"].index("junk_shortened")].split("t = ")[1].split(",")[0])
    assert 70 < start - t[0] < 140
    assert "junk_shortened" not in eccflow.json("measure", file, "--junk-orbits=1")["flags"]
    stated = eccflow("measure", save(file, t, junky, junk_orbits=2.0, t_relaxed=t[0] + 200.5))
    assert f"starts at t = {t[201]:.10g}," in stated.stderr
    assert "junk_shortened" not in eccflow.json("measure", save(file, *moderate, junk_orbits=2.0))["flags"]


@pytest.mark.parametrize(
    ("orbits", "settings", "keeps"),
    [
        (5, ["estimator=auto"], True),
        (5, ["estimator=extrema"], False),
        (5, ["estimator=auto", "exclude_if_short=2"], False),
        (5, ["estimator=auto", "exclude_orbits=1.5"], False),
        (7, ["estimator=auto"], False),
    ],
)
def test_a_short_run_keeps_its_last_orbits_for_the_fit(eccflow, moderate, tmp_path, orbits, settings, keeps):
    file = save(tmp_path / "short.h5", *last_orbits(orbits, *moderate))
    pipeline = json.dumps({"extends": "steps/signal", "result": "inspiral"})
    flags = (f"--set=inspiral.{item}" for item in settings)
    done = eccflow("run", "/dev/stdin", file, "-o", tmp_path / "cut.h5", *flags, input=pipeline)
    with h5py.File(tmp_path / "cut.h5") as kept:
        assert (kept["t"][-1] > -5) == keeps == ("last_orbits_kept" in done.stderr)


@pytest.mark.parametrize("orbits", [6, 8])
def test_a_short_window_follows_the_chirp_at_small_e(eccflow, low, tmp_path, orbits):
    call = ["measure", save(tmp_path / "low.h5", *low[0], low[1]), "--tref=-900", "--extrema=residual_amplitude"]
    assert_same_orbit(eccflow.json(*call, f"--window-orbits={orbits}"), eccflow.json(*call), rel=0.02)


@pytest.mark.parametrize(
    ("end", "counterpart_end", "shift", "flags"),
    [
        (-1000, -800, 0, []),
        (-1000, np.inf, 0, []),
        (-1000, -1000, 5000, []),
        (-1000, -600, 5000, ["counterpart_shifted"]),
        (-1000, np.inf, -300, ["counterpart_shifted"]),
        (np.inf, -1200, 0, ["counterpart_ends_early"]),
    ],
)
def test_a_counterpart_is_aligned_without_mergers(eccflow, low, tmp_path, end, counterpart_end, shift, flags):
    asked = ["--tref=-2600", "--extrema=residual_amplitude"]
    whole = eccflow.json("measure", save(tmp_path / "whole.h5", *low[0], low[1]), *asked)
    file = save(tmp_path / "cut.h5", *until(end, *low[0]), until(counterpart_end, *low[1], shift))
    result = eccflow.json("measure", file, *asked)
    assert_same_orbit(result, whole)
    assert [flag for flag in result["flags"] if flag.startswith("counterpart")] == flags


def test_a_counterpart_of_another_binary_is_named(eccflow, low, tmp_path):
    t, h = low[1]
    asked = ["--tref=-2600", "--extrema=residual_frequency"]
    heavier = eccflow("measure", save(tmp_path / "heavier.h5", *low[0], (1.2 * t, h)), *asked)
    assert "counterpart_mismatch" in heavier.stderr
    faster = save(tmp_path / "faster.h5", *until(-1000, *low[0]), until(-100, t / 10, h))
    assert "no shift in time" in eccflow("measure", faster, *asked, status=1).stderr
