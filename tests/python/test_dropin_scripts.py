"""What scripts for gw_eccentricity use beside measure_eccentricity: its modules, loaders and further members."""

import json

import eccflow as ef
import matplotlib.pyplot as plt
import numpy as np
import pytest
from eccflow import compare_methods, load_data, plot_settings, utils
from numpy.testing import assert_allclose, assert_array_equal
from sample_waveforms import TIMES, binary, data_dict, python, true_e

pytestmark = pytest.mark.filterwarnings("error::eccflow.EccflowWarning")
ZERO = {"return_zero_if_small_ecc_failure": True}


def measure(**arguments):
    return ef.measure_eccentricity(**{"tref_in": TIMES, "dataDict": data_dict()} | arguments)


def test_the_references_import_paths_lead_to_the_same_functions():
    python("""
        from eccflow.truncate_waveform_by_flow import truncate_waveform_by_flow
        from eccflow.gw_eccentricity import measure_eccentricity
        import eccflow
        assert eccflow.truncate_waveform_by_flow is truncate_waveform_by_flow
        assert eccflow.measure_eccentricity is measure_eccentricity
    """)
    with pytest.raises(ImportError, match=r"import it from gw_eccentricity\.load_data"):
        from eccflow.load_data import get_coprecessing_data_dict  # noqa: F401


@pytest.mark.parametrize(
    ("member", "rule"),
    [
        ("compute_orbit_averaged_omega_gw_between_extrema", "orbit_averaged_omega_gw"),
        ("compute_mean_of_extrema_interpolants", "mean_of_extrema_interpolants"),
        ("compute_omega_gw_zeroecc", "omega_gw_zeroecc"),
    ],
)
def test_each_average_leads_back_to_its_time(member, rule):
    found = measure()["gwecc_object"]
    frequencies = getattr(found, member)(TIMES) / (2 * np.pi)
    again = measure(tref_in=None, fref_in=frequencies, extra_kwargs={"omega_gw_averaging_method": rule})
    assert_allclose(again["gwecc_object"].tref_out, TIMES, atol=1e-3)
    assert np.ndim(getattr(found, member)(TIMES[0])) == 0
    with pytest.raises(ef.OutOfRangeError):
        getattr(found, member)(found.tmax + 1)


def test_the_frequencys_own_eccentricity_and_the_processed_data():
    found = measure()["gwecc_object"]
    e = found.e_omega_gw
    psi = np.arctan2(1 - e**2, 2 * e)
    assert_allclose(np.cos(psi / 3) - np.sqrt(3) * np.sin(psi / 3), found.ecc_for_checks, rtol=1e-9)
    data, count = found.dataDict, len(found.dataDict["t"])
    assert (data["t"][0], data["t"][-1]) == (binary().t[0], found.t[-1])
    assert_allclose(data["amplm"][2, 2] * np.exp(-1j * data["phaselm"][2, 2]), binary()[2, 2][:count], atol=1e-11)
    assert_allclose(np.interp(found.t, data["t"], data["omegalm"][2, 2]), found.omega_gw, rtol=3e-3)
    assert_array_equal(data["t_zeroecc"], binary().zeroecc.t)


def test_the_check_of_monotonicity_warns_only_of_a_rise():
    measure()["gwecc_object"].check_monotonicity_and_convexity()
    extra = {"omega_gw_extrema_interpolation_method": "spline"}
    t = np.arange(0.0, 12000)
    phase = 0.02 * t + 2e-7 * t**2
    h22 = np.exp(-1j * phase - 4j * (0.02 + 2e-6 * t) * np.sin(phase / 2))  # e grows from 0.02 to 0.044
    growing = measure(
        dataDict={"t": t, "hlm": {(2, 2): h22}}, tref_in=6000, method="Frequency", extra_kwargs=extra, debug_level=-1
    )
    with pytest.warns(ef.EccflowWarning, match="rises at"):
        growing["gwecc_object"].check_monotonicity_and_convexity()


@pytest.mark.parametrize(
    "points", [{"tref_in": [-1e6, -4000, 10]}, {"tref_in": 10}, {"tref_in": None, "fref_in": [0.2, 0.3]}]
)
@pytest.mark.parametrize("method", ef.get_available_methods())
def test_zeros_hold_outside_the_measured_range(method, points):
    with pytest.warns(ef.EccflowWarning, match="set to zero"):
        result = measure(dataDict=data_dict(binary(eccentricity=0)), method=method, extra_kwargs=ZERO, **points)
    axis, asked = next((name, value) for name, value in points.items() if value is not None)
    assert_array_equal(result[axis.replace("_in", "_out")], asked)
    for name in ("eccentricity", "mean_anomaly"):
        assert_array_equal(result[name], np.zeros(np.shape(asked)), strict=True)
    assert len(result["gwecc_object"].omega_gw) > 100


@pytest.mark.parametrize(("eccentricity", "method"), [(0.2, "Amplitude"), (2e-4, "ResidualFrequency")])
def test_the_zero_option_leaves_an_eccentric_binary_alone(eccentricity, method):
    arguments = {"dataDict": data_dict(binary(eccentricity=eccentricity)), "method": method, "debug_level": -1}
    plain = measure(**arguments)["eccentricity"]
    assert plain.min() > eccentricity / 10
    assert_array_equal(measure(**arguments, extra_kwargs=ZERO)["eccentricity"], plain)
    with pytest.raises(ef.OutOfRangeError):
        measure(**arguments, tref_in=10, extra_kwargs=ZERO)


@pytest.mark.parametrize("method", ["Amplitude", "AmplitudeFits", "FrequencyFits"])
@pytest.mark.parametrize("fits", [(-0.25, 0.025, 0.5), (-0.375, 0.03, 0.75)])
def test_the_references_defaults_pass_in_silence(method, fits):
    tuning = dict(zip(("nPN", "prominence_factor", "distance_factor"), fits, strict=True)) | {"num_orbits": 3}
    extra = {"use_only_these_many_orbits": 0, "kwargs_for_fits_methods": tuning}
    assert_allclose(measure(method=method, extra_kwargs=extra)["eccentricity"], true_e(TIMES), rtol=3e-3)


def test_advice_names_whole_arguments():
    with pytest.raises(
        ef.MeasurementError, match='`method="AmplitudeFits"`, `method="ResidualAmplitude"` or `method="Auto"`'
    ):
        measure(dataDict=data_dict(binary(eccentricity=1e-4)))


def test_two_methods_are_compared_where_both_have_values():
    first, second = (measure(tref_in=binary().t, method=name)["gwecc_object"] for name in ("Amplitude", "Frequency"))
    t, e_errors, l_errors, e1, e2, _, _ = compare_methods.compute_errors_between_methods(first, second, tmax=-3000)
    assert max(first.tmin, second.tmin) <= t[0] < t[-1] < -3000
    assert_allclose([e1, e2], [first.compute_eccentricity(t), second.compute_eccentricity(t)], rtol=1e-12)
    assert 0 < e_errors.max() < 1e-3
    assert 0 < l_errors.max() < 0.2


def test_the_helpers_are_exact_for_polynomials():
    t = np.arange(-1, 2, 0.25)
    assert_allclose(utils.time_deriv_4thOrder(t**4 - t, 0.25), 4 * t**3 - 1, atol=1e-12)
    assert_allclose(utils.peak_time_via_quadratic_fit(t + 1e6, 3 - (t - 0.3) ** 2), [1e6 + 0.3, 3], rtol=1e-9)
    assert_allclose(utils.amplitude_using_all_modes({(2, 2): np.array([3j]), (2, 1): np.array([4])}), [5])


def test_every_label_can_be_drawn():
    with plt.rc_context():
        plot_settings.use_fancy_plotsettings(usetex=False, style="APS")
        figure = plt.figure()
        texts = [figure.text(0, 0, label) for label in plot_settings.labelsDict.values()]
        figure.canvas.draw()
    assert {text.get_fontsize() for text in texts} == {plot_settings.fontSizeDict["APS"]}
    plt.close(figure)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"origin": "SXS"}, "choose from LAL"), ({"ec": 0.1}, "did you mean 'ecc'"), ({"q": 1}, "give approximant")],
)
def test_a_wrong_call_of_the_loader_is_explained(arguments, message):
    with pytest.raises(ef.InputError, match=message):
        load_data.load_waveform(**arguments)


@pytest.mark.shared
def test_a_catalogue_run_loads_on_an_even_grid_without_its_junk(shared):
    folder = shared / "data/nr/SXS_BBH_2325/Lev2"
    data = load_data.load_waveform("SXSCatalog", data_dir=folder, deltaTOverM=0.5, include_params_dict=True)
    metadata, phase = json.loads((folder / "metadata.json").read_text()), np.unwrap(np.angle(data["hlm"][2, 2]))
    assert_allclose(np.diff(data["t"]), 0.5)
    orbits = (phase[0] - np.interp(0, data["t"], phase)) / (4 * np.pi)
    assert orbits == pytest.approx(metadata["number_of_orbits_from_start"] - 2, abs=0.5)
    assert data["params_dict"]["chi2"] == metadata["reference_dimensionless_spin2"]


@pytest.mark.oracle
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("units", [{}, {"physicalUnits": True, "M": 30, "D": 400}])
def test_a_model_loads_as_in_the_reference(units):
    import gw_eccentricity

    spins = {"chi1": [0, 0, 0], "chi2": [0, 0, 0]}
    model = {"approximant": "EccentricTD", "q": 2, "ecc": 0.1, "mean_ano": 0, "Momega0": 0.015, **spins, **units}
    ours, theirs = (
        load(**model, include_zero_ecc=True) for load in (load_data.load_waveform, gw_eccentricity.load_waveform)
    )
    for tag in ("", "_zeroecc"):
        assert_allclose(ours["t" + tag], theirs["t" + tag], atol=1e-7 * abs(theirs["t"][0]))
        assert_allclose(ours["hlm" + tag][2, 2], theirs["hlm" + tag][2, 2], rtol=1e-6)


@pytest.mark.oracle
@pytest.mark.shared
def test_a_catalogue_run_gets_a_counterpart(shared):
    data = load_data.load_waveform("SXSCatalog", data_dir=shared / "data/nr/SXS_BBH_2325", include_zero_ecc=True)
    assert data["t_zeroecc"][0] < data["t"][0]
    own, model = (np.interp(-4000, data["t" + tag], abs(data["hlm" + tag][2, 2])) for tag in ("", "_zeroecc"))
    assert model == pytest.approx(own, rel=0.01)
