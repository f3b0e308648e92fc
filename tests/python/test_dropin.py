"""measure_eccentricity and gwecc_object, against the built-in binary's truth."""

import pickle

import eccflow as ef
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_waveforms import TIMES, binary, data_dict, true_e

pytestmark = pytest.mark.filterwarnings("error::eccflow.EccflowWarning")


def measure(**arguments):
    return ef.measure_eccentricity(**{"tref_in": TIMES, "dataDict": data_dict()} | arguments)


@pytest.mark.parametrize("method", [*ef.get_available_methods(), "Auto"])
def test_every_method_finds_the_true_eccentricity(method):
    assert_allclose(measure(method=method)["eccentricity"], true_e(TIMES), rtol=3e-3)


def test_scalars_give_scalars_and_lists_give_arrays():
    scalar, listed = measure(tref_in=-4000), measure(tref_in=[-4000])
    assert set(scalar) == {"tref_out", "eccentricity", "mean_anomaly", "gwecc_object"}
    for key in ("tref_out", "eccentricity", "mean_anomaly"):
        assert type(scalar[key]) is np.float64
        assert_array_equal(listed[key], [scalar[key]], strict=True)
    assert measure(tref_in=np.array(-4000, np.float32))["eccentricity"] == scalar["eccentricity"]


def test_points_out_of_range_are_dropped_and_the_order_is_kept():
    assert_array_equal(measure(tref_in=[-3000, 1e6, -5000, -1e6])["tref_out"], [-3000, -5000])
    with pytest.warns(ef.EccflowWarning, match="1 of 2"):
        measure(tref_in=[-3000, 1e6], debug_level=1)


def test_a_frequency_gives_the_answer_at_its_time():
    low, high = measure()["gwecc_object"].get_fref_bounds()
    result = measure(tref_in=None, fref_in=[0.9 * low, 1.2 * low, 1.1 * high])
    assert set(result) == {"fref_out", "eccentricity", "mean_anomaly", "gwecc_object"}
    assert_array_equal(result["fref_out"], [1.2 * low])
    found = result["gwecc_object"]
    assert_allclose(result["eccentricity"], true_e(found.tref_out), rtol=3e-3)
    assert_allclose(np.interp(found.tref_out, *found.get_omega_gw_average()), 2 * np.pi * 1.2 * low, rtol=1e-6)


def test_amplitude_and_phase_give_the_answer_of_the_complex_modes():
    data = data_dict()
    for tag in ("", "_zeroecc"):
        h = data.pop("hlm" + tag)[2, 2]
        data |= {"amplm" + tag: {(2, 2): abs(h)}, "phaselm" + tag: {(2, 2): -np.unwrap(np.angle(h))}}
    expected = measure(method="ResidualAmplitude")["eccentricity"]
    assert_allclose(measure(dataDict=data, method="ResidualAmplitude")["eccentricity"], expected, rtol=1e-5)


def test_precession_is_undone_on_request_and_auto_asks_the_modes():
    precessing = binary(chi_p=0.8)
    for arguments in ({"precessing": True}, {"method": "Auto"}):
        result = measure(dataDict=data_dict(precessing), **arguments)
        assert result["gwecc_object"].precessing
        assert_allclose(result["eccentricity"], true_e(TIMES, precessing), rtol=3e-3)


@pytest.mark.parametrize(
    "change",
    [
        lambda a: np.repeat(a, 2)[::2],
        lambda a: a.astype(a.dtype.newbyteorder()),
        lambda a: np.frombuffer(b"x" + a.tobytes(), a.dtype, offset=1),
        np.ndarray.tolist,
        np.ma.array,
    ],
    ids=["strided", "swapped", "unaligned", "list", "masked"],
)
def test_any_layout_gives_the_same_answer(change):
    t, h = binary().t, binary()[2, 2]
    expected = measure(dataDict={"t": t, "hlm": {(2, 2): h}})["eccentricity"]
    assert_array_equal(measure(dataDict={"t": change(t), "hlm": {(2, 2): change(h)}})["eccentricity"], expected)


def test_the_arguments_are_not_changed():
    data, extra = data_dict(), {"omega_gw_extrema_interpolation_method": "spline"}
    before = pickle.dumps((data, extra))
    measure(dataDict=data, extra_kwargs=extra, method="ResidualFrequency")
    assert pickle.dumps((data, extra)) == before


def modes(**changes):
    return {"t": binary().t, "hlm": {(2, 2): binary()[2, 2]}} | changes


@pytest.mark.parametrize(
    ("arguments", "kind", "words"),
    [
        ({"tref_in": None}, KeyError, "exactly one"),
        ({"fref_in": 0.01}, ef.InputError, "exactly one"),
        ({"tref_in": []}, ef.InputError, "empty"),
        ({"tref_in": np.nan}, ef.InputError, "tref"),
        ({"tref_in": "early"}, ef.InputError, "give real numbers"),
        ({"tref_in": [[1, 2]]}, ef.InputError, "one dimension"),
        ({"tref_in": 1e6}, ef.OutOfRangeError, "can be measured from"),
        ({"method": "AmplitudeFit"}, ValueError, "did you mean 'AmplitudeFits'"),
        ({"frame": "rotating"}, ef.InputError, "coprecessing"),
        ({"num_orbits_to_exclude_before_merger": -1}, ef.InputError, "from 0 up"),
        ({"num_orbits_to_exclude_before_merger": 99}, ef.MeasurementError, "num_orbits_to_exclude_before_merger"),
        ({"extra_kwargs": {"debug_plot": True}}, ValueError, "did you mean 'debug_plots'"),
        ({"extra_kwargs": {"omega_gw_averaging_method": "mean"}}, ef.InputError, "averaging method"),
        ({"dataDict": None}, ef.InputError, "missing"),
        ({"dataDict": {"t": [1, 2]}}, KeyError, "lack the modes"),
        ({"dataDict": modes(amplm={})}, ef.InputError, "not both"),
        ({"dataDict": modes(t=[1, 2, 3])}, ef.InputError, r"hlm\[2, 2\] has \d+ values"),
        ({"dataDict": modes(hlm={(2, 2): binary().t})}, ef.InputError, "is real"),
        ({"dataDict": modes(hlm={"h": binary()[2, 2]})}, ef.InputError, "no mode"),
        ({"dataDict": modes(hlm={})}, ef.MeasurementError, r"\(2,2\)"),
        ({"dataDict": modes(t=binary().t[::-1])}, ef.MeasurementError, "increas"),
        ({"dataDict": modes(t=np.ma.masked_less(binary().t, -100))}, ef.InputError, "masked"),
        ({"dataDict": modes(t=[], hlm={(2, 2): []})}, ef.MeasurementError, "too short|lacks"),
        ({"dataDict": modes(), "method": "ResidualAmplitude"}, ef.MeasurementError, "hlm_zeroecc"),
        ({"dataDict": modes(), "precessing": True}, ef.MeasurementError, "all five"),
    ],
)
def test_a_fault_raises_its_own_type_and_names_the_cure(arguments, kind, words):
    with pytest.raises(kind, match=words) as caught:
        measure(**arguments)
    assert isinstance(caught.value, ef.EccflowError)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    "arguments",
    [
        {"extra_kwargs": {"debug_plots": True}},
        {"extra_kwargs": {"extrema_finding_kwargs": {"width": 10}}},
        {"extra_kwargs": {"general_interp_kwargs": {"w": np.ones(3)}}},
        {"extra_kwargs": {"kwargs_for_fits_methods": {"num_orbits": 2}}},
        {"dataDict": modes(omegalm={(2, 2): binary().t})},
        {"dataDict": modes(params_dict={})},
    ],
)
def test_what_is_not_honoured_is_warned_about_at_the_callers_line(arguments):
    with pytest.warns(ef.EccflowWarning, match="not used") as caught:
        measure(**arguments, debug_level=-1)
    assert (caught[0].message.flag, caught[0].filename) == ("unused_option", __file__)


@pytest.mark.parametrize(
    "extra",
    [
        {"omega_gw_extrema_interpolation_method": "spline"},
        {"omega_gw_averaging_method": "mean_of_extrema_interpolants"},
        {"omega_gw_averaging_method": "omega_gw_zeroecc"},
        {"treat_mid_points_between_pericenters_as_apocenters": True},
        {"use_only_these_many_orbits": 10},
        {"kwargs_for_fits_methods": {"num_orbits": 2}},
    ],
)
def test_an_honoured_option_changes_the_answer_and_keeps_it_true(extra):
    arguments = {"tref_in": None, "fref_in": 0.006, "method": "AmplitudeFits"}
    result = measure(**arguments, extra_kwargs=extra)
    assert result["eccentricity"] != measure(**arguments)["eccentricity"]
    found = result["gwecc_object"]
    assert_allclose(result["eccentricity"], true_e(found.tref_out), rtol=1e-2)
    assert found.compute_eccentricity(found.tref_out[0]) == result["eccentricity"]


def test_the_filter_follows_its_options():
    wobbling = data_dict(binary(chi_p=0.8, eccentricity=0.004, wobble=1, asymmetry=1))

    def answer(**options):
        extra = {"filter_kwargs": options}
        result = measure(dataDict=wobbling, precessing=True, method="FrequencyFits", debug_level=-1, extra_kwargs=extra)
        return result["eccentricity"][0]

    assert answer(do_not_filter=True) == answer(filter_threshold=1e9) != answer() != answer(segment_size=15, alpha=2)


def test_a_circular_binary_is_zero_only_on_request_and_a_bound_for_auto():
    circular = data_dict(binary(eccentricity=0))
    arguments = {"dataDict": circular, "extra_kwargs": {"return_zero_if_small_ecc_failure": True}}
    with pytest.raises(ef.MeasurementError):
        measure(dataDict=circular)
    with pytest.warns(ef.EccflowWarning, match="set to zero"):
        assert_array_equal(measure(**arguments)["eccentricity"], [0, 0, 0])
    with pytest.raises(ef.MeasurementError, match="debug_level"):
        measure(**arguments, debug_level=2)
    bound = measure(dataDict=circular, method="Auto", tref_in=-4000, debug_level=-1)
    assert bound["status"] == "upper_bound" and "upper_bound" in bound["flags"] and bound["eccentricity"] < 1e-4


@pytest.mark.parametrize("method", ["Amplitude", "Auto"])
def test_the_object_describes_the_measurement(method):
    data = data_dict()
    found = pickle.loads(pickle.dumps(measure(dataDict=data, method=method)["gwecc_object"]))
    assert found.tmin == max(found.t_pericenters[0], found.t_apocenters[0])
    assert_array_equal(found.t, data["t"][: len(found.t)])
    assert_allclose(found.amp_gw, abs(data["hlm"][2, 2][: len(found.t)]), rtol=1e-9)
    assert abs(found.t[found.pericenters_location] - found.t_pericenters).max() <= (found.t[1] - found.t[0]) / 2
    for curve, times in (
        (found.omega_gw_pericenters_interp, found.t_pericenters),
        (found.omega_gw_apocenters_interp, found.t_apocenters),
    ):
        assert_allclose(curve(times), np.interp(times, found.t, found.omega_gw), rtol=2e-3)
    assert_allclose(np.sin(found.compute_mean_anomaly(found.t_pericenters[2:5])), 0, atol=1e-9)
    slope = (true_e(TIMES + 100) - true_e(TIMES - 100)) / 200
    assert_allclose(found.derivative_of_eccentricity(TIMES), slope, rtol=2e-2)
    means = np.interp(found.t_average_pericenters[1:-1], found.t_for_omega_gw_average, found.omega_gw_average)
    assert_allclose(means, found.orbit_averaged_omega_gw_pericenters[1:-1], rtol=1e-5)
    assert found.get_fref_bounds("mean_of_extrema_interpolants")[0] > found.get_fref_bounds()[0]
    with pytest.raises(ef.OutOfRangeError):
        found.compute_eccentricity([found.tmin - 1, -4000])


@pytest.mark.parametrize("method", ["AmplitudeFits", "Auto"])
def test_residuals_swing_about_zero_and_need_a_counterpart(method):
    found = measure(method=method)["gwecc_object"]
    for residual in (found.res_amp_gw, found.res_omega_gw):
        assert all(residual[found.pericenters_location[:10]] > 0) and all(residual[found.apocenters_location[:10]] < 0)
    assert measure(method=method, dataDict=modes())["gwecc_object"].res_amp_gw is None


def test_the_object_refuses_an_input_that_has_changed():
    data = data_dict()
    found = measure(dataDict=data)["gwecc_object"]
    data["t"] += 100
    assert found.tmin == measure()["gwecc_object"].tmin
    with pytest.raises(ef.InputError, match="has changed"):
        found.compute_eccentricity(-4000)


def test_the_diagnostic_plots_show_the_measurement(tmp_path):
    found = measure(tref_in=-4000)["gwecc_object"]
    settings = dict(plt.rcParams)
    figure, axes = found.make_diagnostic_plots()
    figure.savefig(tmp_path / "panels.png", dpi=30)
    t, e = axes[0].lines[0].get_data()
    assert_allclose(e[: len(e) // 2], true_e(t[: len(e) // 2]), rtol=3e-3)
    assert axes.shape == (9,) and all(panel.lines for panel in axes)
    assert found.plot_omega_gw(figure, axes[0], color="red") is axes[0]
    assert dict(plt.rcParams) | {"backend": None} == settings | {"backend": None}
    plt.close(figure)


def test_truncation_keeps_every_frequency_from_flow_on():
    flow = 0.012
    data = modes()
    cut, found = ef.truncate_waveform_by_flow(data, flow)
    assert_allclose(found.omega_gw_pericenters_interp(cut["t"][0]), 2 * np.pi * flow, rtol=1e-3)
    assert_array_equal(cut["hlm"][2, 2], data["hlm"][2, 2][-len(cut["t"]) :])
