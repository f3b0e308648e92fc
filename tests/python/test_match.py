"""eccflow match and eccflow.match."""

import json
import math
import sys
from pathlib import Path

import eccflow as ef
import models
import numpy as np
import pandas as pd
import pytest
from eccflow.generators.synthetic import binary
from numpy.testing import assert_allclose

SUN = 4.925490947641267e-6
MODELS = Path(__file__).with_name("models.py")
BINARY = {"total_mass": 50.0, "mass_ratio": 0.5}
MF = 0.007


@pytest.fixture(autouse=True)
def this_python(monkeypatch):
    monkeypatch.setenv("ECCFLOW_PYTHON", sys.executable)


def match(target=None, **arguments):
    return ef.match(target, **{"generator": "synthetic", "mfref": MF, "sample": BINARY} | arguments)


def assert_met(waveform, e, anomaly, unit=50 * SUN):
    result = ef.measure(waveform, fref=MF / unit)
    assert result.eccentricity == pytest.approx(e, rel=1e-3)
    assert abs(math.remainder(result.mean_anomaly - anomaly, math.tau)) < 0.01


def test_seeded_targets_are_met_in_a_few_waveforms():
    rng, spent = np.random.default_rng(13), []
    for _ in range(12):
        e, anomaly = 10 ** rng.uniform(-3, -0.7), rng.uniform(0, math.tau)
        sample = {"total_mass": 50.0, "mass_ratio": rng.uniform(0.2, 1), "chi_1": rng.uniform(-0.7, 0.7)}
        found = match(eccentricity=e, anomaly=anomaly, sample=sample)
        assert_met(binary(found.parameters), e, anomaly)
        spent.append(found.waveforms)
    assert np.median(spent) <= 4 and max(spent) <= 8


def test_the_command_prints_a_sample_that_is_ready_for_the_generator(eccflow, tmp_path):
    words = ["match", "--eccentricity", 0.15, "--anomaly", "-1e0", "-g", f"{MODELS}:by_true_anomaly", "--mfref", MF]
    words += ["--parameter", "total_mass=50", "mass_ratio=0.5"]
    found = eccflow.json(*words)
    assert_met(models.by_true_anomaly(found["parameters"]), 0.15, -1)
    assert "mismatch" not in found and "mean_per_ano" not in found["parameters"] and found["waveforms"] <= 6
    text = eccflow(*words, "--plot", tmp_path / "a.svg").stdout
    assert text.startswith(f"eccentricity = {found['parameters']['eccentricity']:.3f}"[:-1]) and "prints" not in text
    assert "wanted" in (tmp_path / "a.svg").read_text()


def test_waveforms_are_counted_as_the_generator_makes_them():
    calls = []
    found = match(
        eccentricity=0.1, anomaly=2, generator=lambda sample: calls.append(1) or models.by_true_anomaly(sample)
    )
    assert found.waveforms == len(calls)


@pytest.mark.parametrize("anomaly", [0.0, 2.0, 5.0])
def test_the_start_frequency_stands_in_for_an_anomaly(anomaly):
    arguments = {"generator": models.without_anomaly, "geometric": True, "sample": {"minimum_frequency": 9.0}}
    found = match(eccentricity=0.1, anomaly=anomaly, vary="eccentricity,minimum_frequency", **arguments)
    assert_met(models.without_anomaly(found.parameters), 0.1, anomaly, unit=1)
    with pytest.raises(ef.UnreachableError, match="--vary"):
        match(eccentricity=0.1, anomaly=anomaly, **arguments)


def test_the_error_of_the_target_is_carried_through():
    found = match(eccentricity=0.05, anomaly=1, eccentricity_error=0.002, anomaly_error=0.3)
    e, anomaly = found.parameters["eccentricity"], found.parameters["mean_anomaly"]
    wider = match(eccentricity=0.052, anomaly=1).parameters
    assert found.errors["eccentricity"] == pytest.approx(wider["eccentricity"] - e, rel=0.15)
    assert found.errors["mean_anomaly"] == pytest.approx(math.hypot(0.3, wider["mean_anomaly"] - anomaly), rel=0.15)


def test_without_an_anomaly_only_e_is_met_and_a_time_may_be_the_reference():
    found = match(eccentricity=0.1, mfref=None, mtref=-3000)
    assert list(found.errors) == ["eccentricity"]
    assert ef.measure(found.waveform, tref=-3000 * 50 * SUN).eccentricity == pytest.approx(0.1, rel=1e-3)


def test_a_target_out_of_reach_comes_with_the_nearest_miss(eccflow):
    words = ["--eccentricity", 0.8, "--anomaly", 1, "-g", "synthetic", "--mfref", MF, "--parameter", "mass_ratio=1"]
    done = eccflow("match", *words, "--json", status=1)
    said = json.loads(done.stdout)
    assert "parameters" not in said and "does not reach e_gw = 0.8" in done.stderr
    nearest = said["nearest"]["parameters"]
    reached = ef.measure(binary(nearest), fref=MF / 50 / SUN).eccentricity
    assert said["nearest"]["reached"]["eccentricity"] == pytest.approx(reached)
    with pytest.raises(ef.EccflowError):
        ef.measure(binary(nearest | {"eccentricity": nearest["eccentricity"] + 0.02}), fref=MF / 50 / SUN)


@pytest.mark.parametrize("units", [{}, {"total_mass": 50}, {"chi_p": 0.3, "rotation": (1, 0.5, 0)}])
def test_a_file_gives_back_the_inputs_that_made_it(eccflow, tmp_path, units):
    ef.save(ef.synthetic(**{"eccentricity": 0.25, "mean_anomaly": 2, "chi_p": 0} | units), tmp_path / "a.h5")
    words = ["-g", "synthetic", "--fref", MF / 50 / SUN, "--parameter", "total_mass=50", "--parameter", "q=2"]
    found = eccflow.json("match", tmp_path / "a.h5", *words, "--plot", tmp_path / "a.svg")
    assert_allclose([found["parameters"][name] for name in ("eccentricity", "mean_anomaly")], [0.25, 2], rtol=0.02)
    assert found["mismatch"] < 1e-4 and abs(found["merger_difference"]) < 2
    assert "mismatch" in (tmp_path / "a.svg").read_text()


def test_the_mismatch_is_that_of_a_direct_sum_and_polish_lowers_it():
    target = ef.synthetic(eccentricity=0.25, chi_p=0, mass_ratio=2.05, step=0.25)
    found, polished = match(target), match(target, polish=True)
    assert polished.mismatch < 0.7 * found.mismatch and polished.waveforms > found.waveforms
    result = ef.measure(target, fref=MF)
    own = ef.measure(found.waveform, fref=MF / 50 / SUN).tref / (50 * SUN)
    assert found.merger_difference == pytest.approx(result.tref - own, abs=0.1)
    kept = (target.t > result.tref) & (target.t < 60)
    t, h = target.t[kept], target[2, 2][kept]
    orbit = np.interp(2 * math.tau, np.unwrap(-np.angle(h / h[0])), t) - t[0]
    window = np.sin(np.pi / 2 * np.clip((t - t[0]) / orbit, 0, 1)) ** 2
    model = binary(found.parameters)
    amplitude, phase = abs(model[2, 2]), np.unwrap(np.angle(model[2, 2]))
    overlaps = []
    for times in (model.t / (50 * SUN) + shift for shift in np.arange(-30, 30, 0.1)):
        a, b = window * h, window * np.interp(t, times, amplitude) * np.exp(1j * np.interp(t, times, phase))
        overlaps.append(abs(np.vdot(a, b)) / np.linalg.norm(a) / np.linalg.norm(b))
    assert found.mismatch == pytest.approx(1 - max(overlaps), rel=0.02)


def test_junk_is_left_out_of_the_target_alone(tmp_path):
    ef.save(ef.synthetic(eccentricity=0.25, chi_p=0, orbits=45), tmp_path / "a.h5")
    assert match(tmp_path / "a.h5", junk_orbits=25).mismatch < 1e-4
    with pytest.raises(ef.OutOfRangeError):
        match(tmp_path / "a.h5", junk_orbits=36)


def test_trajectories_are_no_target():
    t = np.arange(0, 6000.0, 2)
    phi, r = 0.02 * t + 0.1 * np.sin(0.016 * t), 14 * (1 - 0.05 * np.cos(0.016 * t))
    x = np.transpose([r * np.cos(phi), r * np.sin(phi)])
    with pytest.raises(ef.InputError, match="trajectories"):
        match(ef.trajectories(t, x / 2, -x / 2), mfref=None, mtref=-1000)


def test_a_circular_file_is_matched_by_a_circular_binary():
    with pytest.warns(ef.EccflowWarning, match="upper bound"):
        found = match(ef.synthetic(eccentricity=0, chi_p=0))
    assert (found.status, found.parameters["eccentricity"], found.waveforms) == ("circular", 0, 1)
    assert found.mismatch < 1e-6


def test_a_table_of_targets_draws_injections(eccflow, tmp_path):
    targets = pd.DataFrame({"mass_ratio": 0.5, "e_gw": [0.05, 0.1, 0.9, np.nan, 0], "l_gw": [1, 5, 1, 1, 1]})
    targets.to_csv(tmp_path / "a.csv", index=False)
    said = eccflow("match", tmp_path / "a.csv", "-g", "synthetic", "--mfref", MF).stderr
    frame = pd.read_csv(tmp_path / "a_matched.csv")
    assert list(frame.match_status) == ["matched", "matched", "unreachable", "failed", "circular"]
    assert "2 matched" in said and frame.eccentricity[2:4].isna().all() and frame.eccentricity[4] == 0
    for row in frame[:2].to_dict("records"):
        assert_met(binary(row), row["e_gw"], row["l_gw"])


def test_samples_are_translated_from_one_model_to_another(tmp_path):
    from eccflow.posterior import add_eccentricity

    samples = pd.DataFrame({"eccentricity": [0.1, 0.2], "rel_anomaly": [1.0, 4.0], "approximant": "Mine", **BINARY})
    samples.to_csv(tmp_path / "a.csv", index=False)
    converted = add_eccentricity(tmp_path / "a.csv", generator=models.by_true_anomaly, mfref=MF).output
    frame = pd.read_csv(match(converted, sample={}, generator_options={"orbits": 20}).output)
    assert_allclose(frame.eccentricity_matched, samples.eccentricity**1.1, rtol=2e-3)
    assert_allclose(frame.eccentricity, samples.eccentricity)
    assert all(frame.eccentricity_matched_error > 0) and "mean_anomaly_matched" in frame


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "give one target"),
        ({"eccentricity": 1.0}, "from 0 to 1"),
        ({"eccentricity": 0.1, "anomaly": math.nan}, "finite"),
        ({"eccentricity": 0.1, "polish": True}, "needs one as the target"),
        ({"eccentricity": 0.1, "sample": {}}, "--parameter mass"),
        ({"eccentricity": 0.1, "sample": BINARY | {"chi_l": 0.1}}, "chi_l"),
        ({"eccentricity": 0.1, "anomaly": 1, "vary": "eccentricity"}, "a second for l_gw"),
        ({"eccentricity": 0.1, "generator": models.without_anomaly}, "needs 'minimum_frequency'"),
        ({"eccentricity": 0.1, "output": "a.csv"}, "table of targets"),
    ],
)
def test_a_wrong_call_names_its_cure(arguments, words):
    with pytest.raises(ef.InputError, match=words):
        match(**arguments)


@pytest.mark.shared
def test_masses_and_spins_come_from_the_catalogue(shared):
    run = shared / "data/nr/SXS_BBH_2325/Lev2"
    stated = json.loads((run / "metadata.json").read_text())
    found = match(run, sample={"chi_2": 0.1}).parameters
    assert found["mass_ratio"] == pytest.approx(1, abs=1e-6) and "spin_2z" not in found
    assert found["spin_1z"] in [stated[f"reference_dimensionless_spin{body}"][2] for body in (1, 2)]


@pytest.mark.shared
@pytest.mark.oracle
@pytest.mark.parametrize(("name", "mfref"), [("SXS_BBH_1355.npz", 0.0075), ("SXS_BBH_2305_22.h5", 0.005)])
def test_seobnrv5ehm_matches_simulations(shared, name, mfref):
    found = match(shared / "data/nr" / name, generator="SEOBNRv5EHM", mfref=mfref, sample={"mass_ratio": 1})
    assert found.mismatch < 1e-3 and found.waveforms <= 6


@pytest.mark.oracle
@pytest.mark.parametrize("anomaly", [0.0, 2.0, 4.0])
def test_a_target_as_small_as_the_models_own_residual_eccentricity(anomaly):
    found = match(eccentricity=1.5e-4, anomaly=anomaly, generator="SEOBNRv5EHM", sample={"mass_ratio": 1})
    assert_met(found.waveform, 1.5e-4, anomaly)
    assert found.waveforms <= 6


@pytest.mark.oracle
def test_an_anomaly_that_seobnrv5ehm_skips_is_reached_from_another_start():
    sample = {"total_mass": 50, "mass_ratio": 0.2, "chi_1": 0.5, "chi_2": -0.5}
    wanted = {"eccentricity": 0.475, "anomaly": 0.9, "generator": "SEOBNRv5EHM", "mfref": 0.005}
    assert list(match(**wanted, sample=sample).errors) == ["eccentricity", "minimum_frequency"]
    with pytest.raises(ef.UnreachableError, match="--vary"):
        match(**wanted, sample=sample | {"minimum_frequency": 0.005 / 50 / SUN})
