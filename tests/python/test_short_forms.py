"""Definitions, averaging rules, estimators and signals written in Python."""

import eccflow as ef
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sample_waveforms import TIMES, binary, true_e
from test_stages import forget_stages, polynomial, sign_changes  # noqa: F401


def e_omega(omega_p, omega_a):
    return (np.sqrt(omega_p) - np.sqrt(omega_a)) / (np.sqrt(omega_p) + np.sqrt(omega_a))


def paper(node, stage, options=(), **parameters):
    return ef.run("paper", binary(), options={f"{node}.stage": stage, **dict(options)}, **parameters)


@pytest.mark.parametrize("points", [{"tref": TIMES}, {"fref": 0.007, "threads": 2}, {}])
def test_a_formula_has_the_ports_options_and_result_of_a_built_in_definition(points):
    ef.stage(family="definition", name="mine")(e_omega)
    described = {stage.name: stage for stage in ef.stages("definition")}
    assert described["mine"][4:] == described["e_gw"][4:]
    found, expected = paper("eccentricity", "mine", **points), paper("eccentricity", "e_omega", **points)
    assert found.keys() == expected.keys() and found.definition == "mine"
    for name, values in expected.columns.items():
        assert_allclose(found[name], values, rtol=1e-13)


def test_a_formula_may_take_the_times_and_options():
    @ef.stage(family="definition")
    def mine(t, upper, lower, scale=1.0):
        return scale * t * (upper > lower)

    found = paper("eccentricity", mine, {"eccentricity.scale": -1e-5, "eccentricity.points": 7})
    assert len(found) == 7
    assert_array_equal(found.eccentricity, -1e-5 * found.tref)
    with pytest.raises(ef.OutOfRangeError):
        paper("eccentricity", mine, {"eccentricity.scale": -1e-5}, tref=1e6)


def of_values(omega_p, omega_a, weight=0.5):
    return weight * omega_p + (1 - weight) * omega_a


def of_curves(pericenter, apocenter):
    t_min, t_max = max(pericenter.t_min, apocenter.t_min), min(pericenter.t_max, apocenter.t_max)
    return ef.Curve(lambda t: (pericenter(t) + apocenter(t)) / 2, t_min, t_max)


@pytest.mark.parametrize("rule", [of_values, of_curves])
def test_an_averaging_rule_maps_a_frequency_to_a_time(rule):
    ef.stage(family="average")(rule)
    expected = ef.run("paper", binary(), averaging="envelopes", fref=0.008)
    assert_allclose(paper("average", rule, fref=0.008).tref, expected.tref, rtol=1e-10)


def test_a_mean_frequency_that_falls_is_refused_only_where_it_is_needed():
    falling = ef.stage(family="average", name="falling")(lambda omega_p, omega_a: 1 / omega_p)
    assert_allclose(paper("average", falling, tref=TIMES).eccentricity, true_e(TIMES), rtol=3e-3)
    with pytest.raises(ef.MeasurementError, match="does not increase") as caught:
        paper("average", falling, fref=0.008)
    assert caught.value.kind == "unmeasurable"


@pytest.mark.parametrize(("family", "node"), [("definition", "eccentricity"), ("average", "average")])
@pytest.mark.parametrize(
    ("formula", "words"),
    [(lambda p, a: 1 / 0, "ZeroDivision"), (lambda p, a: p[1:], "values"), (lambda p, a: None, "None")],
)
def test_a_faulty_formula_is_a_stage_error(family, node, formula, words):
    ef.stage(family=family, name="wrong")(formula)
    with pytest.raises(ef.StageError, match=words):
        paper(node, "wrong", fref=0.008)


@pytest.mark.parametrize("formula", [lambda omega: omega, lambda t, omega: omega, lambda p, a, signal: p])
def test_a_formula_with_other_parameters_is_refused(formula):
    with pytest.raises(ef.InputError, match=r"def method\(omega_p, omega_a\)"):
        ef.stage(family="definition", name="wrong")(formula)


def test_an_estimator_replaces_the_orbit_fit():
    @ef.stage(family="estimator")
    def mine(signal):
        passages = sign_changes(signal)
        curves = [ef.Curve(polynomial(t, np.interp(t, signal.t, signal.omega)), t[0], t[-1]) for t in passages]
        t = passages[0]
        errors = {"t": t, "eccentricity": true_e(t), "significance": np.full(len(t), np.inf)}
        errors |= dict.fromkeys(("eccentricity_error", "mean_anomaly_error"), np.full(len(t), 0.0123))
        return passages, *curves, ef.Table(errors)

    found = ef.measure(binary(), tref=TIMES, estimator=mine)
    assert_allclose(found.eccentricity, true_e(TIMES), rtol=3e-3)
    assert_allclose(found.eccentricity_error, 0.0123, rtol=0.05)


def test_a_signal_is_made_from_the_modes():
    @ef.stage(family="signal")
    def mine(modes):
        phase = -np.unwrap(np.angle(modes[2, 2]))
        return ef.Series(modes.t, abs(modes[2, 2]), phase, np.gradient(phase, modes.t, edge_order=2))

    found = paper("signal", mine, tref=TIMES, keep="signal")
    assert_allclose(found.eccentricity, true_e(TIMES), rtol=1e-2)
    assert_array_equal(
        found.outputs["signal"].omega[1:-1], np.gradient(found.outputs["signal"].phase, found.outputs["signal"].t)[1:-1]
    )
