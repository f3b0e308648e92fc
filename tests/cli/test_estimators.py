"""The automatic choice of estimator, the error bars, and the status of each row."""

import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from waveform_files import save

ROOT = Path(__file__).resolve().parents[2]
SHORT = {"orbits": 2.3, "merger": "false", "eccentricity": 0.2, "mean_anomaly": 0.1}


def binary(**settings):
    return [f"--set=source.{name}={value}" for name, value in ({"chi_p": 0} | settings).items()]


def test_a_clean_waveform_keeps_the_papers_answer_and_skips_the_fit(eccflow):
    done = eccflow("run", "measure", "--trace", "--json")
    result, paper = json.loads(done.stdout), eccflow.json("run", "paper")
    for name in ("tref", "eccentricity", "mean_anomaly", "tmin", "tmax"):
        assert result[name] == paper[name]
    assert (result["estimator"], result["flags"], set(result["status"])) == ("extrema", [], {"measured"})
    assert 0 < np.median(np.divide(result["eccentricity_error"], result["eccentricity"])) < 0.003
    assert re.search(r"orbit_fit .* skipped", done.stderr)


def test_the_fit_answers_where_the_papers_method_fails(eccflow):
    failure = eccflow("run", "paper", *binary(**SHORT), status=1).stderr
    result = eccflow.json("measure", *binary(**SHORT))
    assert result["estimator"] == "orbit_fit"
    assert result["estimator_reason"].removeprefix("the paper's method failed: ") in failure
    assert result["eccentricity"][0] == pytest.approx(0.2, rel=0.01)


@pytest.mark.parametrize("named", [("--extrema", "amplitude_fits"), ("--envelope", "spline"), ("--filter", "off")])
def test_a_named_method_is_never_replaced(eccflow, named):
    assert "--estimator auto" in eccflow("measure", *binary(**SHORT), *named, status=1).stderr
    result = eccflow.json("measure", *binary(**SHORT), *named, "--estimator", "auto")
    assert result["estimator"] == "orbit_fit"


def test_a_named_method_that_is_wrong_is_flagged_and_its_bars_say_so(eccflow):
    wobbling = binary(chi_p=0.8, wobble=1, eccentricity=1e-3)
    result = eccflow.json("measure", *wobbling, "--filter", "off", "--tref", "-5000")
    right = eccflow.json("measure", *wobbling, "--estimator", "orbit_fit", "--tref", "-5000")
    assert result["estimator"] == "extrema"
    assert "estimators_disagree" in result["flags"]
    assert abs(result["eccentricity"][0] - right["eccentricity"][0]) < 2 * result["eccentricity_error"][0]


def test_each_point_gets_the_answer_that_it_would_get_alone(eccflow):
    start = eccflow.json("measure", "--estimator", "orbit_fit")["tmin"]
    points = [start + 1, -5000, 500, -200]
    together = eccflow.json("measure", "--tref", ",".join(map(str, points)))
    assert together["status"] == ["measured", "measured", "out_of_range", "measured"]
    assert together["measured_by"] == ["orbit_fit", "extrema", "", "orbit_fit"]
    assert together["tref"] == points
    assert together["eccentricity"][2] is None
    assert together["flags"] == ["out_of_range"]
    for row in (0, 1, 3):
        alone = eccflow.json("measure", "--tref", points[row])
        for name in ("eccentricity", "eccentricity_error", "mean_anomaly", "mean_anomaly_error", "unwrapped_anomaly"):
            assert alone[name][0] == together[name][row]


def test_the_two_estimators_count_the_same_pericenters(eccflow):
    edge = eccflow.json("measure")["tmin"]
    result = eccflow.json("measure", "--tref", f"{edge - 0.01},{edge + 0.01}")
    assert result["measured_by"] == ["orbit_fit", "extrema"]
    assert np.ptp(result["unwrapped_anomaly"]) < 2 * result["mean_anomaly_error"][0] < 0.2
    gaps = np.diff(result["pericenter_times"])
    assert np.all(abs(np.log(gaps[1:] / gaps[:-1])) < 0.4)


def test_the_fit_reaches_frequencies_below_the_first_extrema(eccflow):
    low = eccflow.json("measure")["fmin"]
    result = eccflow.json("measure", "--fref", f"{0.995 * low},{1.005 * low}")
    assert result["measured_by"] == ["orbit_fit", "extrema"]
    assert 1 < result["eccentricity"][0] / result["eccentricity"][1] < 1.02


def test_noise_gives_an_upper_bound_marked_as_one(eccflow):
    result = eccflow.json("measure", *binary(eccentricity=1e-6, noise=1e-2, orbits=12))
    assert set(result["status"]) == {"upper_bound"}
    assert result["flags"] == ["upper_bound"]
    assert set(result["mean_anomaly"]) == {None}
    assert 1e-6 < result["eccentricity"][0] < 2e-3


def test_extrapolation_is_on_request_and_marked(eccflow):
    longer = eccflow.json("measure", *binary(orbits=60, eccentricity=0.2))
    f, e = longer["average_frequency"][20], longer["eccentricity"][20]
    later = eccflow.json(
        "measure", *binary(orbits=60, eccentricity=0.2), "--junk-orbits", 30, "--fref", f, "--extrapolate"
    )
    assert (later["status"], later["flags"]) == (["extrapolated"], ["extrapolated"])
    assert abs(later["eccentricity"][0] - e) < 2 * later["eccentricity_error"][0] < 0.2 * e
    refusal = eccflow("measure", *binary(orbits=60, eccentricity=0.2), "--junk-orbits", 30, "--fref", f, status=1)
    assert "out of range" in refusal.stderr


def test_another_definition_has_its_own_error_bar(eccflow):
    standard, other = (eccflow.json("measure", "--tref", -5000, "--definition", name) for name in ("e_gw", "e_omega"))
    e, error = standard["eccentricity"][0], standard["eccentricity_error"][0]
    e_omega = np.tan(1.5 * np.arcsin(np.array([e, e + error]) / 2))  # Eqs. (10) and (11), solved for e_omega
    assert other["eccentricity_error"] == pytest.approx(np.diff(e_omega))


@pytest.mark.parametrize("how", ["--extrema=frequency_fits", "--set=extrema.stage=frequency_fits"])
def test_the_second_method_is_never_the_first(eccflow, how):
    nodes = eccflow.json("measure", how, "--tref", -5000)["provenance"]["pipeline"]["nodes"]
    assert nodes["second_method/extrema"]["stage"] == "amplitude_fits"


@pytest.mark.parametrize(
    "nodes",
    [
        {"second_method/extrema": {"stage": "amplitude_fits"}},
        {
            "doubt": {"inputs": {"errors": "other.errors"}},
            "other": {"stage": "orbit_fit", "inputs": {"signal": "signal"}},
        },
    ],
    ids=["the same method twice", "errors that do not say"],
)
def test_an_answer_that_nothing_confirms_is_doubted(eccflow, nodes):
    lenient = [f"--set=doubt.{name}_error=1" for name in ("typical", "worst")]
    pipeline = json.dumps({"extends": "measure", "nodes": nodes, "result": "doubt.doubt"})
    doubt = eccflow.json("run", "/dev/stdin", *binary(), *lenient, input=pipeline)
    assert (doubt["yes"], doubt["reason"]) == (True, "a second method does not find the same extrema")


def test_a_precessing_binary_may_have_an_aligned_counterpart(eccflow, read, tmp_path):
    aligned = read.synthetic(orbits=20).zeroecc
    path = save(tmp_path / "counterpart.h5", aligned.t, {(2, 2): aligned.h22})
    flags = [*binary(chi_p=0.1, orbits=16), "--zeroecc", path, "--extrema=residual_frequency", "--tref", -3000]
    told, asked = (eccflow.json("measure", *flags, "--precessing", word)["eccentricity"] for word in ("yes", "auto"))
    assert told == asked


def test_the_kind_of_a_failure_survives_the_choice(eccflow):
    assert "[too_short]" in eccflow("measure", *binary(**SHORT | {"orbits": 1.2}), status=1).stderr
    assert "[out_of_range]" in eccflow("measure", *binary(), "--tref", 1e6, status=1).stderr


def test_the_flags_of_reading_reach_the_counterpart(eccflow):
    flags = ["--frame=coprecessing", "--precessing=no", "--memory=keep", "--cutoff=0.01", "--omega=boyle"]
    result = eccflow.json("measure", *binary(), *flags, "--extrema=residual_frequency", "--tref", -5000)
    nodes = result["provenance"]["pipeline"]["nodes"]
    for node, option in [("frame", "frame"), ("frame", "precessing"), ("memory", "mode"), ("strain", "cutoff")]:
        assert nodes[f"counterpart/{node}"]["options"][option] == nodes[node]["options"][option]
    assert nodes["counterpart/signal"]["stage"] == "boyle_signal"


def test_smoothing_leaves_a_start_just_before_a_burst_intact(eccflow):
    burst = binary(eccentricity=0.94, orbits=6, mean_anomaly=6.04, noise=1e-5, grid="uneven")
    pipeline = '{"extends": "paper", "result": "denoise"}'
    assert min(eccflow.json("run", "/dev/stdin", *burst, input=pipeline)["omega"]) > 0


def test_under_two_radial_periods_are_refused(eccflow):
    message = eccflow("measure", *binary(**SHORT | {"orbits": 1.5}), status=1).stderr
    assert re.search(r"1\.5 usable orbits", message)
    assert "2 radial periods" in message


def test_the_manual_lists_every_flag():
    sources = [path for folder in ("plugins", "stages", "runtime") for path in (ROOT / folder).rglob("*.c")]
    raised = {
        flag
        for path in sources
        if "templates" not in path.parts
        for flag in re.findall(r'(?:ecc_warn|add_warning)\([^,;]+,\s*"(\w+)"', path.read_text())
    }
    assert len(raised) > 20
    listed = "".join((ROOT / "docs" / page).read_text() for page in ("reference/accuracy.md", "trajectories.md"))
    assert raised - set(re.findall(r"`(\w+)`", listed)) == set()


def score(eccflow, shared, *arguments):
    command = [sys.executable, shared / "score.py", *arguments, "--program", eccflow.path]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


@pytest.mark.shared
def test_hard_cases(eccflow, shared):
    assert score(eccflow, shared, "values", "hard").endswith(" passed, 0 failed\n")


@pytest.mark.shared
def test_no_random_binary_is_refused_and_at_most_two_are_wrong(eccflow, shared):
    report = score(eccflow, shared, "sweep")
    assert "refused" not in report
    assert re.search(r"^(88|89|90) passed", report, re.MULTILINE), report


# Every run of 6 orbits or more, with its catalogue's eccentricity.
RUNS = {
    "SXS_BBH_2305_22.h5": 0.3059,
    "SXS_BBH_1355.npz": 0.0953,
    "SXS_BBH_2325/Lev2": 2.0e-4,
    "SXS_BBH_0180_circular_partner.npz": 5.1e-5,
    "SXS_RPDMB_sample_CCE.h5": None,
    "BAM_q1.2_dc1dc2_lvcnr.h5": 0.00768,
    "BAM_q1.2_base_96_lvcnr.h5": 0.00373,
    "GT_RO3_D10_q4.00_a0.60_oth.045": None,
    "GT_RO3_D10_q4.00_a0.60_oth.090": None,
    "GT0901_lvcnr_old.h5": None,
    "MAYA_D11_q5_psi4": None,
    "NCSA_J0040_N40/extrapolated_strain_l2_m2.dat": None,
    "NCSA_J0040_N40/mp_psi4_l2_stitched.h5": None,
    "ET_mp_Psi4_l2_m2_r110.69.asc": None,
    "CoRe_BAM_BNS_Rh_l2_m2_r00800.txt": None,
}


@pytest.mark.shared
def test_every_real_run_of_six_orbits_gets_a_value_or_a_bound(eccflow, shared):
    for path, catalogue in RUNS.items():
        result = eccflow.json("measure", shared / "data/nr" / path)
        e, status = result["eccentricity"][0], result["status"][0]
        assert status in ("measured", "upper_bound"), path
        if catalogue and status == "upper_bound":
            assert catalogue < e < 3 * catalogue, path
        elif catalogue:  # which has another definition, and another time
            assert e == pytest.approx(catalogue, rel=0.3), path
        if path.startswith("CoRe"):  # the neutron stars' noise offers a false period
            assert status == "upper_bound"


@pytest.mark.parametrize("estimator", ["auto", "orbit_fit"])
def test_the_bar_of_e_xi_holds_the_noise_of_the_amplitude(eccflow, estimator):
    flags = ["--definition=e_xi", "--estimator", estimator, "--tref=-9000,-7000,-5000,-3000"]
    clean, noisy = (eccflow.json("measure", *binary(eccentricity=0.003, noise=level), *flags) for level in (0, 3e-4))
    miss = np.subtract(noisy["eccentricity"], clean["eccentricity"])
    assert 0.1 < np.abs(miss / noisy["eccentricity_error"]).max() < 4


@pytest.mark.shared
def test_a_fit_that_ends_in_a_plunge_has_a_mean_frequency(eccflow, shared, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(shared)
    rng = np.random.default_rng([101, 28])
    simulation = runpy.run_path(str(shared / "control_loop.py"))["Simulation"](rng, False, tmp_path)
    e, _, axis = rng.uniform(0.1, 0.45), rng.uniform(), rng.uniform(22, 26)
    simulation.run(axis * (1 + e), 0.98 * np.sqrt((1 - e) / (axis * (1 + e)) ** 3), 0.0, 3800)
    result = eccflow.json("measure", tmp_path / "strain.h5", "--tref", 1100)
    assert result["estimator"] == "orbit_fit" and result["average_frequency"][0] > 0
    assert np.all(np.diff(result["pericenter_times"], 2) < 0)
