"""The same call, to gw_eccentricity and to eccflow.

The tolerances are those of the shared cases. They hold at a step of 0.1 M, since the reference puts extrema on samples.
"""

import functools
import inspect
import json
import warnings

import eccflow as ef
import numpy as np
import pytest
from numpy.testing import assert_allclose

pytestmark = [pytest.mark.oracle, pytest.mark.shared, pytest.mark.filterwarnings("ignore")]
FINE_STEP = 0.1


def refined(waveform, tag=""):
    from scipy.interpolate import make_interp_spline

    t = np.arange(waveform.t[0], waveform.t[-1], FINE_STEP)
    modes = {mode: make_interp_spline(waveform.t, h, k=5)(t) for mode, h in waveform.modes.items()}
    return {"t" + tag: t, "hlm" + tag: modes}


@functools.cache
def data_of(path):
    waveform = ef.load(path)
    return refined(waveform) | (refined(waveform.zeroecc, "_zeroecc") if waveform.zeroecc else {})


def side_by_side(shared, file, envelope="rational_fit", extra=None, **arguments):
    """Compares the two at the points of the file's shared case for that envelope."""
    import gw_eccentricity

    cases = json.loads((shared / "data/cases/expected.json").read_text())
    axis = arguments.pop("axis", "tref")
    case = next(
        case
        for case in cases
        if case["file"] == file
        and f"--{axis}" in case["arguments"]
        and ("spline" in case["arguments"]) == (envelope == "spline")
    )
    words = case["arguments"]
    arguments[axis + "_in"] = np.array(words[words.index(f"--{axis}") + 1].split(","), float)
    arguments.setdefault("dataDict", data_of(shared / "data/cases" / file))
    extra = {"omega_gw_extrema_interpolation_method": envelope} | (extra or {})
    ours, theirs = (
        package.measure_eccentricity(**arguments, extra_kwargs=dict(extra)) for package in (ef, gw_eccentricity)
    )
    assert ours.keys() == theirs.keys()
    assert_allclose(ours[axis + "_out"], theirs[axis + "_out"], rtol=0)
    assert_allclose(ours["eccentricity"], theirs["eccentricity"], rtol=case["rtol"])
    if "anomaly_atol" in case:
        difference = np.angle(np.exp(1j * (ours["mean_anomaly"] - theirs["mean_anomaly"])))
        assert_allclose(difference, 0, atol=case["anomaly_atol"])
    return ours["gwecc_object"], theirs["gwecc_object"]


def test_the_arguments_and_the_methods_are_the_references():
    import gw_eccentricity

    ours, theirs = (
        {
            name: parameter.default
            for name, parameter in inspect.signature(package.measure_eccentricity).parameters.items()
        }
        for package in (ef, gw_eccentricity)
    )
    assert list((ours | {"precessing": False}).items()) == list(theirs.items())
    assert ef.get_available_methods() == gw_eccentricity.get_available_methods()


@pytest.mark.parametrize("envelope", ["spline", "rational_fit"])
@pytest.mark.parametrize("method", ef.get_available_methods())
def test_every_method_agrees(shared, method, envelope):
    side_by_side(shared, "eob_moderate.h5", envelope, method=method)


def test_a_precessing_binary_agrees(shared):
    side_by_side(shared, "precessing.h5", "spline", precessing=True)


@pytest.mark.parametrize(
    "extra", [{"treat_mid_points_between_pericenters_as_apocenters": True}, {"use_only_these_many_orbits": 20}]
)
def test_options_agree(shared, extra):
    side_by_side(shared, "eob_moderate.h5", "spline", extra)


def test_amplitude_and_phase_agree(shared):
    data = data_of(shared / "data/cases/eob_moderate.h5")
    h = data["hlm"][2, 2]
    polar = {"t": data["t"], "amplm": {(2, 2): abs(h)}, "phaselm": {(2, 2): -np.unwrap(np.angle(h))}}
    side_by_side(shared, "eob_moderate.h5", "spline", dataDict=polar)


def test_frequencies_and_the_objects_agree(shared):
    ours, theirs = side_by_side(shared, "eob_moderate.h5", "spline", axis="fref", method="ResidualAmplitude")
    for name in ("t_pericenters", "t_apocenters", "tmin", "tmax", "t_merger", "t_average_pericenters"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), atol=2 * FINE_STEP, rtol=0, err_msg=name)
    assert_allclose(ours.pericenters_location, theirs.pericenters_location, atol=2, rtol=0)
    assert_allclose(ours.get_fref_bounds(), theirs.get_fref_bounds(), rtol=1e-3)
    t = np.linspace(-10000, -2000, 9)
    for name in ("omega_gw_pericenters_interp", "omega_gw_apocenters_interp", "compute_eccentricity"):
        assert_allclose(getattr(ours, name)(t), getattr(theirs, name)(t), rtol=1e-3, err_msg=name)
    assert_allclose(ours.derivative_of_eccentricity(t), theirs.derivative_of_eccentricity(t), rtol=1e-2)
    assert_allclose(np.interp(t, *ours.get_omega_gw_average()), np.interp(t, *theirs.get_omega_gw_average()), rtol=1e-3)
    for name in ("amp_gw", "omega_gw", "res_amp_gw", "res_omega_gw", "data_for_finding_extrema"):
        mine, other = (np.interp(t, found.t, getattr(found, name)) for found in (ours, theirs))
        assert_allclose(mine, other, atol=1e-3 * abs(other).max(), rtol=0, err_msg=name)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        defaults = theirs.get_default_extra_kwargs()
        ef.measure_eccentricity(-5000, dataDict=data_of(shared / "data/cases/eob_moderate.h5"), extra_kwargs=defaults)


def test_objects_of_sxs_and_scri_give_the_files_answer(shared):
    import scri
    import sxs

    path = shared / "data/nr/SXS_BBH_2325/Lev2/Strain_N2.h5"
    strain, from_file = sxs.load(str(path)), ef.measure(path, fref=0.006)
    assert_allclose(ef.measure(strain, fref=0.006).eccentricity, from_file.eccentricity, rtol=1e-6)
    cleaned = ef.load(path)
    data = np.transpose([cleaned[2, m] for m in range(-2, 3)])
    older = scri.WaveformModes(t=cleaned.t, data=data, ell_min=2, ell_max=2, frameType=scri.Inertial, dataType=scri.h)
    with pytest.warns(ef.EccflowWarning, match="whether it holds memory"):
        result = ef.measure(older, fref=0.006, junk_orbits=2)
    assert_allclose(result.eccentricity, from_file.eccentricity, rtol=1e-4)
