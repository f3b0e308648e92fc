"""Stages written in Python."""

import dataclasses
import traceback
from typing import Literal, NamedTuple

import eccflow as ef
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_waveforms import TIMES, binary, true_e


@pytest.fixture(autouse=True)
def forget_stages():
    before = {stage.name for stage in ef.stages()}
    yield
    for name in {stage.name for stage in ef.stages()} - before:
        ef.remove_stage(name)


def sign_changes(signal):
    slope = np.gradient(signal.omega, signal.t)
    at = np.flatnonzero(slope[1:] * slope[:-1] < 0)
    times = signal.t[at] + np.diff(signal.t)[at] * slope[at] / (slope[at] - slope[at + 1])
    return times[slope[at] > 0], times[slope[at] < 0]


def polynomial(t, omega, degree=5):
    fit = np.polynomial.Polynomial.fit(t, omega ** (-8 / 3), degree)
    return lambda times: fit(times) ** (-3 / 8)


def after_signal(stage, **options):
    return {"extends": "paper", "nodes": {"denoise": {"stage": stage, "options": {"mode": None} | options}}}


@pytest.mark.parametrize("threads", [1, 2])
def test_own_methods_measure_the_true_eccentricity(threads):
    ef.stage(family="extrema")(sign_changes)
    ef.stage(family="envelope")(polynomial)
    result = ef.measure(binary(), tref=TIMES, extrema=sign_changes, envelope="polynomial", threads=threads)
    assert_allclose(result.eccentricity, true_e(TIMES), rtol=3e-3)
    dropped_in = ef.measure_eccentricity(TIMES, method="sign_changes", dataDict=binary())
    assert_allclose(dropped_in["eccentricity"], true_e(TIMES), rtol=3e-3)


def test_a_python_curve_has_slopes_so_that_frequencies_can_be_sought_on_it():
    ef.stage(family="envelope")(polynomial)
    arguments = {"fref": 0.007, "averaging": "envelopes"}
    assert_allclose(
        ef.measure(binary(), envelope=polynomial, **arguments).tref, ef.measure(binary(), **arguments).tref, 2e-3
    )
    curve = ef.run("paper", binary(), envelope=polynomial, keep="envelope.apocenter").outputs["envelope.apocenter"]
    assert_allclose(curve.slope(-4000), (curve(-3999) - curve(-4001)) / 2, rtol=1e-5)


def test_they_join_the_comparison_and_one_that_raises_costs_only_its_rows():
    ef.stage(family="extrema")(sign_changes)
    ef.stage(family="envelope")(polynomial)
    ef.stage(family="envelope", name="broken")(lambda t, omega: 1 / 0)
    with pytest.warns(ef.EccflowWarning, match="ZeroDivisionError"):
        result = ef.compare(binary(), tref=-4000)
    frame = result.to_pandas().set_index(["extrema", "envelope"])
    assert_allclose(frame.eccentricity["sign_changes", "polynomial"], true_e(-4000), rtol=3e-3)
    assert frame.failure["amplitude", "broken"] == "ZeroDivisionError: division by zero"
    assert isinstance(result.exceptions[0], ZeroDivisionError)


def test_options_are_typed_and_checked_before_anything_runs():
    seen = []

    @ef.stage
    def typed(signal, gain=1.5, n=2, on=False, tag="a", taps=(1.0, 2.0), mode: Literal["x", "y"] = "x") -> ef.Series:
        seen.append((gain, n, on, tag, list(taps), mode))
        return signal

    ef.run(after_signal(typed), binary())
    ef.run(after_signal(typed, gain=2, n=3, on=True, tag="b", taps=[4], mode="y"), binary())
    with pytest.raises(ef.InputError, match="whole number"):
        ef.run(after_signal(typed, n=0.5), binary())
    assert seen == [(1.5, 2, False, "a", [1, 2], "x"), (2.0, 3, True, "b", [4], "y")]


def test_a_stage_that_changes_nothing_changes_no_answer_even_on_a_gps_axis():
    @ef.stage
    def unchanged(modes: ef.Waveform) -> ef.Waveform:
        return modes

    late = binary(total_mass=20, time_shift=1.4e9)
    pipeline = {
        "extends": "paper",
        "nodes": {"frame": {"stage": unchanged, "options": {"precessing": None, "frame": None}}},
    }
    only_22 = (late.t, late[2, 2])
    assert_array_equal(ef.run(pipeline, only_22).eccentricity, ef.run("paper", only_22).eccentricity)


class Summary(NamedTuple):
    table: ef.Table
    is_long: ef.Decision
    mean: ef.Curve
    nothing: ef.Series | None


def test_several_outputs_flags_and_curves_made_of_curves():
    lent = []

    @ef.stage(family="check")
    def summarise(extrema: ef.Extrema, upper: ef.Curve, lower: ef.Curve, absent: ef.Series | None) -> Summary:
        ef.flag("counted", f"absent is {absent}")
        lent.append(upper)
        t = extrema.pericenters.t
        table = ef.Table({"t": t, "is_late": t > -4000, "name": ["p"] * len(t)}, {"count": len(t)})
        mean = ef.Curve(lambda times: (upper(times) + lower(times)) / 2, -5000, -3000)
        return Summary(table, ef.Decision(len(t) > 5), mean, None)

    inputs = {"extrema": "clean", "upper": "envelope.pericenter", "lower": "envelope.apocenter"}
    pipeline = {"extends": "paper", "nodes": {"mine": {"stage": summarise, "inputs": inputs}}, "result": "mine.table"}
    with pytest.warns(ef.EccflowWarning, match="absent is None"):
        result = ef.run(pipeline, binary(), keep=["mine.is_long", "mine.mean"])
    found = ef.measure(binary(), extrema="amplitude_fits").details
    assert_array_equal(result.t, found.t_pericenters)
    assert_array_equal(result.is_late, result.t > -4000, strict=True)
    assert result.flags == ["counted"] and result.count == len(result) and result.outputs["mine.is_long"]
    expected = (found.omega_gw_pericenters_interp(TIMES) + found.omega_gw_apocenters_interp(TIMES)) / 2
    assert_array_equal(result.outputs["mine.mean"](TIMES), expected)
    with pytest.raises(RuntimeError, match="has returned"):
        lent[0](TIMES)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_comes_back_with_its_traceback_and_its_arrays(threads):
    @ef.stage(family="extrema")
    def faulty(signal):
        raise LookupError(signal)

    with pytest.raises(ef.StageError) as caught:
        ef.measure(binary(), extrema=faulty, threads=threads)
    cause = caught.value.__cause__
    assert "raise LookupError(signal)" in "".join(traceback.format_exception(cause))
    ef.measure(binary(eccentricity=0.1))
    assert_array_equal(cause.args[0].omega, ef.run("paper", binary(), keep="lowpass").outputs["lowpass"].omega)


@pytest.mark.parametrize(
    ("family", "function", "words"),
    [
        ("extrema", lambda signal: None, "return eccflow.Extrema"),
        ("extrema", lambda signal: ([2, 1], [1, 2]), "increase"),
        ("extrema", lambda signal: ([1e7, 2e7], [1e8, 2e8]), "outside"),
        ("envelope", lambda t, omega: omega, "function of time"),
        ("envelope", lambda t, omega: lambda times: times[1:], "values"),
        ("envelope", lambda t, omega: lambda times: {}["key"], "key"),
    ],
)
def test_a_wrong_output_is_refused(family, function, words):
    ef.stage(family=family, name="wrong")(function)
    with pytest.raises(ef.StageError, match=words):
        ef.measure(binary(), **{family: "wrong"})


def test_a_series_with_a_short_array_is_refused():
    @ef.stage
    def shortened(signal) -> ef.Series:
        return dataclasses.replace(signal, omega=signal.omega[1:])

    with pytest.raises(ef.StageError, match="equally long"):
        ef.run(after_signal(shortened), binary())


def test_a_stage_can_be_redefined_but_not_take_a_plugins_name():
    answers = set()
    for degree in (3, 5):
        ef.stage(family="envelope", name="mine")(lambda t, omega, degree=degree: polynomial(t, omega, degree))
        answers.add(ef.measure(binary(), tref=-4000, envelope="mine").eccentricity)
    assert len(answers) == 2
    with pytest.raises(ef.InputError, match="already taken"):
        ef.stage(family="envelope", name="spline")(polynomial)
    with pytest.raises(ef.InputError, match="cannot tell"):
        ef.stage(name="vague")(lambda something: something)
    assert ef.measure(binary(), tref=-4000, envelope="mine").eccentricity in answers


def test_a_stage_may_itself_measure_and_may_stop_the_run():
    @ef.stage(family="extrema")
    def nested(signal):
        found = ef.measure(binary(), threads=2)
        return found.pericenter_times, found.apocenter_times

    @ef.stage(family="extrema")
    def interrupted(signal):
        raise KeyboardInterrupt

    result = ef.run("paper", 4 * [binary()], extrema=nested, tref=-4000, threads=2)
    assert_allclose(result.eccentricity, true_e(-4000), rtol=3e-3)
    with pytest.raises(KeyboardInterrupt):
        ef.compare(binary())
