"""The shipped generators against Bilby's own, on results that Bilby wrote."""

import sys
import types

import eccflow as ef
import numpy as np
import pandas as pd
import pytest
from eccflow.posterior import add_eccentricity
from eccflow.posterior._files import read_samples
from eccflow.posterior._generator import find_generator
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

pytestmark = pytest.mark.oracle
RATE, DURATION = 4096, 16
OBSERVER = {"luminosity_distance": 100.0, "theta_jn": 0.0, "phase": 0.0}
BINARY = {"chirp_mass": 20.0, "mass_ratio": 0.6, "eccentricity": 0.2}
TILTED = {"a_1": 0.7, "tilt_1": 1.1, "a_2": 0.4, "tilt_2": 2.0, "phi_12": 1.0, "phi_jl": 2.5, "theta_jn": 0.9}


def analysis(folder, approximant, parameters, gwsignal=None, source="lal_eccentric_binary_black_hole_no_spins", **more):
    """Bilby's spectra of one sample, and the result that holds it."""
    import bilby

    arguments = {"waveform_approximant": approximant, "minimum_frequency": 15.0, "reference_frequency": 15.0} | more
    common = {"duration": DURATION, "sampling_frequency": RATE, "waveform_arguments": arguments}
    if gwsignal is None:
        generator = bilby.gw.WaveformGenerator(frequency_domain_source_model=getattr(bilby.gw.source, source), **common)
    else:
        generator = bilby.gw.waveform_generator.GWSignalWaveformGenerator(**gwsignal, **common)
    detectors = bilby.gw.detector.InterferometerList(["H1"])
    detectors.set_strain_data_from_zero_noise(RATE, DURATION)
    meta_data = {"likelihood": bilby.gw.GravitationalWaveTransient(detectors, generator).meta_data}
    posterior = pd.DataFrame([OBSERVER | parameters])
    result = bilby.core.result.Result(
        "run", str(folder), search_parameter_keys=[], priors={}, posterior=posterior, meta_data=meta_data
    )
    result.save_to_file(extension="json")
    return generator.frequency_domain_strain(OBSERVER | parameters), folder / "run_result.json"


def ours(path, **overrides):
    sample = read_samples(path, None).analyses[0].sample(0, overrides)
    return ef.as_waveform(find_generator(sample["waveform_approximant"], {})(sample))


def mismatch(spectra, t, strain):
    """Of h+ - i hx over time and phase, in the last seconds, which neither start nor taper reaches."""
    times = (np.arange(RATE * DURATION) + 1) / RATE - DURATION
    window = np.sin(np.pi * np.clip((times + 1.3) / 1.2, 0, 1)) ** 2
    above = np.sin(np.pi / 2 * np.clip(np.fft.rfftfreq(len(times), 1 / RATE) / 12 - 1.5, 0, 1)) ** 2  # Bilby's cut
    h = np.nan_to_num(CubicSpline(t - t[-1], strain, extrapolate=False)(times))
    real, imaginary = (np.fft.irfft(above * np.fft.rfft(part)) for part in (h.real, h.imag))
    plus, cross = (np.fft.irfft(above * spectra[name], 4 * len(times)) for name in ("plus", "cross"))
    own, theirs = window * (real + 1j * imaginary), plus - 1j * cross  # the second is four times as fine

    def at_each_shift(weights, series):
        spread = np.zeros(len(series), complex)
        spread[::4] = weights
        return abs(np.fft.ifft(np.fft.fft(series) * np.fft.fft(spread).conj()))

    overlaps = at_each_shift(window * own, theirs) / np.sqrt(at_each_shift(window**2, abs(theirs) ** 2))
    return 1 - overlaps.max() / np.linalg.norm(own)


def face_on_mismatch(spectra, waveform):
    return mismatch(spectra, waveform.t, waveform[2, 2])


@pytest.mark.makers
@pytest.mark.parametrize(
    "call",
    [{}, {"reference_frequency": 20.0, "pn_phase_order": 2}, {"gwsignal": {"eccentric": True, "spinning": False}}],
)
def test_eccentric_td_is_bilbys(tmp_path, call):
    anomaly = {"mean_per_ano": 0.0} if "gwsignal" in call else {}
    spectra, path = analysis(tmp_path, "EccentricTD", BINARY | {"chirp_mass": 12.0} | anomaly, **call)
    assert face_on_mismatch(spectra, ours(path)) < 1e-6
    assert face_on_mismatch(spectra, ours(path, conditioned=False)) > 1e-2


@pytest.mark.parametrize("kind", [{}, {"radial_anomaly_type": "mean_anomaly"}])
def test_seobnrv5ehm_is_bilbys(tmp_path, kind):
    parameters = BINARY | {"mean_per_ano": 1.5, "chi_1": 0.4, "chi_2": -0.2}
    spectra, path = analysis(tmp_path, "SEOBNRv5EHM", parameters, {"eccentric": True}, mode_array=[(2, 2)], **kind)
    other = {"radial_anomaly_type": "rel_anomaly" if kind else "mean_anomaly"}
    assert face_on_mismatch(spectra, ours(path)) < 1e-6 < 1e-3 < face_on_mismatch(spectra, ours(path, **other))
    for fref, near in ((15, 0.2), (10, 0.29)):  # the second lies far before the analysis' start
        assert add_eccentricity(path, fref=fref).columns[""]["e_gw"] == pytest.approx([near], rel=0.03)


@pytest.mark.parametrize(
    ("approximant", "call"),
    [
        pytest.param(
            "IMRPhenomTPHM",
            {"source": "lal_binary_black_hole", "mode_array": [(2, 2), (2, 1), (2, -2), (2, -1)]},
            marks=pytest.mark.makers,
        ),
        ("SEOBNRv5PHM", {"gwsignal": {}, "mode_array": [(2, 2), (2, 1)]}),
    ],
)
def test_precessing_spins_in_bilbys_angles(tmp_path, approximant, call):
    import bilby
    import lal

    parameters = {"mass_1": 30.0, "mass_2": 15.0, "phase": 0.7} | TILTED
    spectra, path = analysis(tmp_path, approximant, parameters, reference_frequency=20.0, **call)
    masses = {name: parameters[name] * lal.MSUN_SI for name in ("mass_1", "mass_2")}
    iota = bilby.gw.conversion.bilby_to_lalsimulation_spins(**parameters | masses, reference_frequency=20.0)[0]

    def seen(waveform):
        harmonics = {m: lal.SpinWeightedSphericalHarmonic(iota, np.pi / 2 - 0.7, -2, 2, m) for m in range(-2, 3)}
        return mismatch(spectra, waveform.t, sum(waveform[2, m] * y for m, y in harmonics.items()))

    assert seen(ours(path)) < 1e-6 < 1e-2 < seen(ours(path, phi_jl=0.5))
    added = add_eccentricity(path, fref=20).columns[""]
    assert added["e_gw_status"] == ["upper_bound"] or added["e_gw"][0] < 2e-3


@pytest.mark.makers
@pytest.mark.parametrize(
    ("approximant", "columns", "words"),
    [
        ("EccentricFD", {}, "no pericenters"),
        ("TaylorF2Ecc", {}, "no pericenters"),
        ("EccentricTD", {"mean_per_ano": 1.0}, "an anomaly"),
        ("EccentricTD", {"chi_1": 0.1}, "aligned spins"),
        ("IMRPhenomT", {}, "eccentricity, which IMRPhenomT cannot honour"),
    ],
)
def test_a_model_that_would_pass_over_an_input_is_refused(approximant, columns, words):
    with pytest.raises(ef.InputError, match=words):
        find_generator(approximant, {})(BINARY | columns | {"minimum_frequency": 20.0, "conditioned": False})


@pytest.mark.makers
@pytest.mark.parametrize("approximant", ["EccentricTD", "TaylorF2", "IMRPhenomXAS"])
def test_a_circular_sample_gets_next_to_no_eccentricity(tmp_path, approximant):
    (tmp_path / "a.csv").write_text(f"m1,m2,eccentricity,f_low,approximant\n12,10,0,20,{approximant}\n")
    added = add_eccentricity(tmp_path / "a.csv", fref=30, timeout=60).columns[""]
    assert 0 < added["e_gw"][0] < 1e-3
    assert ("start_assumed" in added["e_gw_flags"][0]) == (approximant == "EccentricTD")


@pytest.mark.makers
def test_gwsignals_dali_on_a_stand_in_for_its_library(monkeypatch):
    calls = []

    def run(given):
        calls.append(given)
        tilt = np.hypot(given["chi1x"], given["chi1y"])
        options = {"eccentricity": given["ecc"], "mean_anomaly": given["anomaly"], "chi1": given["chi1z"]}
        made = ef.synthetic(total_mass=given["M"], chi_p=tilt * (tilt > 1e-4), **options)
        keys = {(2, 2): "1", (2, -2): "-1", (2, 1): "0", (2, -1): "-0", (2, 0): "20"}
        return made.t, None, None, {keys[mode]: (abs(h), -np.angle(h)) for mode, h in made.modes.items()}, None

    monkeypatch.setitem(sys.modules, "EOBRun_module", types.SimpleNamespace(EOBRunPy=run))
    generator = find_generator("TEOBResumS-Dali", {})
    sample = BINARY | {"minimum_frequency": 12.0, "conditioned": True, "true_anomaly": 1.0, "spin_1z": 0.2}
    for tilt, modes in ((5e-5, 1), (0.5, 5)):
        assert len(generator(sample | {"spin_1x": tilt})[1]) == modes
    assert_allclose([calls[0]["initial_frequency"], calls[0]["anomaly"]], [12, 1], rtol=1e-6)
    with pytest.raises(ef.InputError, match="tides"):
        generator(sample | {"lambda_1": 100.0})


@pytest.mark.makers
def test_a_model_of_the_frequency_domain_is_measured_where_it_has_all_harmonics(monkeypatch):
    from gwpy.frequencyseries import FrequencySeries
    from lalsimulation import gwsignal

    def in_time(e):
        return ef.synthetic(total_mass=4, mass_ratio=1, chi_p=0, eccentricity=e, mean_anomaly=0, orbits=260, step=4)

    def spectra(eccentricity, deltaF, f_max, f22_start, **_):
        made = in_time(eccentricity.value)
        count = round(1 / deltaF.value / (made.t[1] - made.t[0]))
        h = np.roll(np.pad(made[2, 2], (count - len(made.t), 0)), np.sum(made.t > 0))
        f = deltaF.value * np.arange(f_max / deltaF)
        return [FrequencySeries(np.fft.rfft(part)[: len(f)] * (f >= f22_start.value)) for part in (h.real, -h.imag)]

    model = types.SimpleNamespace(metadata={"implemented_domain": "freq"}, generate_fd_waveform=spectra)
    monkeypatch.setattr(gwsignal, "gwsignal_get_waveform_generator", lambda name: model)
    monkeypatch.setitem(gwsignal.models.GWSIGNAL_APPROXIMANTS, "InFrequency", None)
    sample = {"total_mass": 4.0, "mass_ratio": 1.0, "eccentricity": 0.3, "minimum_frequency": 65.0}
    result = ef.measure(find_generator("InFrequency", {})(sample), fref=[130, 210, 250])
    assert list(result.status) == ["out_of_range", "measured", "measured"]
    assert_allclose(result.eccentricity[1:], ef.measure(in_time(0.3), fref=[210, 250]).eccentricity, rtol=0.01)
