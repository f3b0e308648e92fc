"""A shipped generator honours every physical column and setting, or refuses. The built-in binary stands for all."""

import json

import eccflow as ef
import numpy as np
import pytest
from eccflow.generators.synthetic import binary
from eccflow.posterior import add_eccentricity
from eccflow.posterior._files import read_samples
from numpy.testing import assert_allclose

BASE = {"mass_1": 40.0, "mass_2": 20.0, "eccentricity": 0.1}


@pytest.mark.parametrize(
    "spin",
    [
        {"chi_1": -0.3, "chi_1_in_plane": 0.0},
        {"a_1": 0.3, "tilt_1": 3.14159},
        {"a_1": 0.3, "cos_tilt_1": -1},
        {"a_1": 0.3, "chi_1": -0.3},
        {"a1x": 0, "a1y": 0, "a1z": -0.3},
        {"spin1_a": 0.3, "spin1_polar": np.pi, "lambda1": 0.0, "dchi2": 0.0},
        {"mass_1": 20.0, "mass_2": 40.0, "chi_2": -0.3},
    ],
)
def test_every_way_to_write_a_spin_gives_the_same_binary(spin):
    wanted = ef.synthetic(total_mass=60, chi1=-0.3, chi_p=0, eccentricity=0.1, mean_anomaly=0)
    assert_allclose(binary(BASE | spin)[2, 2], wanted[2, 2], atol=1e-7)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"chi_1": 0.1, "chi_1_in_plane": 0.2}, "tilted spins"),
        ({"chi_2": 0.1, "a_2": 0.5}, "tilted spins"),
        ({"a_1": 0.5, "tilt_1": 0.01}, "tilted spins"),
        ({"a2y": 0.1}, "tilted spins"),
        ({"chi_eff": 0.2}, "no spins that give it"),
        ({"chi_1": 1.2}, "larger than 1"),
        ({"lambda_2": 300.0}, "tides"),
        ({"Lambda_Tilde": 300.0}, "tides"),
        ({"dchi2": 0.1}, "dchi2"),
        ({"dQuadMon1": 2.0}, "dQuadMon1"),
        ({"pn_phase_order": 4}, "pn_phase_order"),
        ({"approximant": "TEOBResumSDALI"}, "samples are of TEOBResumSDALI"),
        ({"radial_anomaly_type": "eccentric"}, "radial_anomaly_type"),
        ({"eccentricity": 1.0}, "bound orbit"),
        ({"eccentricity": float("nan")}, "not a finite number"),
        ({"mass_2": -1}, "positive"),
    ],
)
def test_what_a_model_lacks_is_refused(columns, words):
    with pytest.raises(ef.InputError, match=words):
        binary(BASE | columns)


def bilby_result(path, columns=None, sampled=(), source=None, **arguments):
    likelihood = {"waveform_arguments": {"waveform_approximant": "synthetic", **arguments}}
    if source:
        module, _, name = source.rpartition(".")
        likelihood["frequency_domain_source_model"] = {"__module__": module, "__name__": name}
    content = {name: [value] for name, value in (BASE | (columns or {})).items()}
    meta = {"search_parameter_keys": list(sampled), "meta_data": {"likelihood": likelihood}}
    (path / "a.json").write_text(json.dumps({"posterior": {"content": content}, **meta}))
    return path / "a.json"


@pytest.mark.parametrize(
    ("result", "words"),
    [
        ({"new_switch": 0}, "new_switch"),
        ({"columns": {"charge": 0.1}, "sampled": ["charge"]}, "charge"),
        ({"source": "bilby.gw.source.lal_binary_black_hole"}, "never passed"),
    ],
)
def test_what_an_analysis_did_and_the_generator_cannot_do_is_refused(tmp_path, result, words):
    summary = add_eccentricity(bilby_result(tmp_path, **result), fref=25)
    assert summary.output is None and words in summary.failures[0].first_reason


def test_the_defaults_of_bilbys_source_go_before_those_that_it_writes_into_columns(tmp_path):
    source = "bilby.gw.source.lal_eccentric_binary_black_hole_no_spins"
    path = bilby_result(tmp_path, {"minimum_frequency": 20.0, "waveform_approximant": "IMRPhenomPv2"}, source=source)
    sample = read_samples(path, None).analyses[0].sample(0, {})
    assert (sample["minimum_frequency"], sample["waveform_approximant"]) == (10, "synthetic")


def test_the_user_can_take_a_setting_away(tmp_path):
    path = bilby_result(tmp_path, new_switch=True, catch_waveform_errors=True, maximum_frequency=512)
    assert add_eccentricity(path, fref=25, sample={"new_switch": None}).statuses == {"measured": 1}


def test_what_cannot_be_judged_is_named(tmp_path):
    path = bilby_result(tmp_path, {"charge": 0.1, "H1_optimal_snr": 9.0}, source="mine.source")
    with pytest.raises(ef.InputError, match=r"its own function, mine\.source"):
        add_eccentricity(path, fref=25)
    summary = add_eccentricity(path, fref=25, generator="synthetic")
    assert summary.notes[0].endswith(": charge") and "mine.source" in summary.notes[1]
    assert summary.columns[""]["e_gw_flags"] == ["own_source_model"]
