"""At a reference frequency the bars include the error of the time, and e and l are continuous between estimators."""

import eccflow as ef
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::eccflow.EccflowWarning")


def slow_inspiral(e0, period, orbits):
    """The quadrupole wave of a Kepler orbit that decays at Peters' rates; with e, l and the frequency at each time."""
    t = np.arange(0, orbits * period, period / 160)
    a, e = np.full_like(t, (period / (2 * np.pi)) ** (2 / 3)), np.full_like(t, e0)

    def integral(rate):
        return np.concatenate([[0], np.cumsum(np.diff(t) * (rate[1:] + rate[:-1]) / 2)])

    for _ in range(8):  # Picard's iteration
        a, e = (
            a[0] - integral(16 / 5 * (1 + 73 / 24 * e**2 + 37 / 96 * e**4) / (a**3 * (1 - e**2) ** 3.5)),
            e0 - integral(76 / 15 * e * (1 + 121 / 304 * e**2) / (a**4 * (1 - e**2) ** 2.5)),
        )
    anomaly = 1 + integral(a**-1.5)
    u = anomaly
    for _ in range(60):
        u = anomaly + e * np.sin(u)
    position = a * (np.cos(u) - e + 1j * np.sqrt(1 - e**2) * np.sin(u))
    velocity = (-np.sin(u) + 1j * np.sqrt(1 - e**2) * np.cos(u)) / (np.sqrt(a) * (1 - e * np.cos(u)))
    return t, np.conj(velocity**2 - position**2 / abs(position) ** 3), e, anomaly, a**-1.5 / np.pi


def noisy(h, level, rng):
    return {(2, 2): h * (1 + level * (rng.normal(size=len(h)) + 1j * rng.normal(size=len(h))))}


@pytest.mark.parametrize("estimator", ["auto", "orbit_fit"])
def test_the_bars_cover_the_truth_on_slow_noisy_inspirals(estimator):
    rng, misses, bars = np.random.default_rng(5), [], []
    for _ in range(25):
        t, h, e, anomaly, frequency = slow_inspiral(rng.uniform(0.03, 0.5), rng.uniform(2000, 6000), 30)
        at = rng.integers(len(t) // 8, 7 * len(t) // 8, 3)
        found = ef.measure((t, noisy(h, 10 ** rng.uniform(-5, -3), rng)), fref=frequency[at], estimator=estimator)
        anomaly_miss = np.angle(np.exp(1j * (found.mean_anomaly - anomaly[at])))
        misses += [
            anomaly_miss / found["mean_anomaly_error"],
            (found.eccentricity - e[at]) / found["eccentricity_error"],
        ]
        assert all(abs(found["tref"] - t[at]) < 4 * found["tref_error"] + 2)
        bars.append(found["mean_anomaly_error"])
    assert np.abs(misses).max() < 4
    assert np.median(bars) < 0.1


def test_the_fit_finds_the_anomaly_at_a_frequency_where_the_periastron_stands_still():
    """A wobble then has the frequency of the second harmonic, and a slow chirp magnifies what it takes from that."""
    rng = np.random.default_rng(6)
    for _ in range(40):
        t, h, _, anomaly, frequency = slow_inspiral(rng.uniform(0.1, 0.3), 5000, rng.uniform(10, 40))
        at = rng.integers(len(t) // 4, 3 * len(t) // 4, 3)
        found = ef.measure((t, {(2, 2): h}), fref=frequency[at], estimator="orbit_fit")
        assert all(abs(np.angle(np.exp(1j * (found.mean_anomaly - anomaly[at])))) < 2 * found["mean_anomaly_error"])


def test_smoothing_tightens_noisy_data_and_leaves_clean_data_alone():
    t, h, _, _, frequency = slow_inspiral(0.3, 4000, 40)
    points = frequency[1000:-1000:400]

    def times(modes, smooth):
        return ef.measure((t, modes), fref=points, options={"average.smooth": smooth})["tref"]

    standard, spoiled = times({(2, 2): h}, False), noisy(h, 1e-4, np.random.default_rng(0))
    assert list(times({(2, 2): h}, True)) == list(standard)
    assert np.std(times(spoiled, True) - standard) < np.std(times(spoiled, False) - standard) / 5


def test_a_time_that_the_data_do_not_fix_is_flagged():
    t, h, _, _, frequency = slow_inspiral(0.3, 60000, 10)
    found = ef.measure((t, noisy(h, 1e-3, np.random.default_rng(0))), fref=frequency[800])
    assert "uncertain_time" in [flag for flag, _ in found.warnings]
    assert found["mean_anomaly_error"] > 0.5


@pytest.mark.parametrize("definition", ["e_gw", "e_omega"])
@pytest.mark.parametrize("axis", ["tref", "fref"])
@pytest.mark.parametrize("eccentricity", [0.05, 0.3, 0.6])
def test_e_and_l_are_continuous_where_the_estimators_hand_over(axis, eccentricity, definition):
    binary = ef.synthetic(eccentricity=eccentricity, orbits=20, noise=1e-5)
    low, high = (ef.measure(binary, estimator="orbit_fit").attributes[axis[0] + end] for end in ("min", "max"))
    found = ef.measure(binary, definition=definition, **{axis: np.linspace(low, high, 20001)[1:-1]})
    by = np.array(found["measured_by"])
    seams = np.flatnonzero(by[1:] != by[:-1])
    assert len(seams) > 0 and set(found["status"]) == {"measured"}
    assert np.diff(found["unwrapped_anomaly"]).min() > 0
    for name in ("tref", "eccentricity", "unwrapped_anomaly"):
        steps = np.abs(np.diff(found[name]))
        assert all(steps[seams] < 1.5 * np.maximum(steps[seams - 1], steps[seams + 1])), name
    assert np.exp(1j * found.mean_anomaly) == pytest.approx(np.exp(1j * found["unwrapped_anomaly"]))


def test_an_early_point_says_that_it_could_be_extrapolated():
    binary = ef.synthetic(orbits=16)
    start = binary.t[0]
    with pytest.raises(ef.OutOfRangeError, match="extrapolate"):
        ef.measure(binary, tref=start - 100)
    with pytest.raises(ef.OutOfRangeError) as late:
        ef.measure(binary, tref=1000)
    assert "extrapolate" not in str(late.value)
    assert "extrapolate" in dict(ef.measure(binary, tref=[start - 100, start / 2]).warnings)["out_of_range"]


def test_an_end_that_rings_is_left_out():
    t, h, e, _, _ = slow_inspiral(0.2, 2000, 8)
    ringing = 0.3 * abs(h[-1]) * np.exp((t - t[-1]) / 1000 - 0.5j * np.pi * t / 2000)
    found = ef.measure((t, {(2, 2): h + ringing}), tref=t[500])
    assert "spoiled_end" in dict(found.warnings)
    assert abs(found.eccentricity - e[500]) < 4 * found["eccentricity_error"] < 0.02
