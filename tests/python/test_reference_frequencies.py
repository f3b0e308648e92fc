"""e at the frequency of pericenter, of apocenter, and of the loudest harmonic, against Peters' Newtonian inspiral."""

import eccflow as ef
import numpy as np
import pytest
from scipy.integrate import solve_ivp

OMEGA = 0.004  # of the orbit, where it has the eccentricity E
WEN = ({}, lambda e: (1 + e) ** 1.1954 / (1 - e**2) ** 1.5)
HAMERS = (
    {"average.formula": "hamers"},
    lambda e: np.polyval([1.68506, -4.9271, 5.57372, -1.01678, 1], e) / (1 - e**2) ** 1.5,
)
# The frequency that each rule means, over the mean one of the (2,2) mode.
RULES = [
    ("pericenter", {}, lambda e: 2 * (1 + e) ** 2 / (2 + e) / (1 - e**2) ** 1.5),
    ("apocenter", {}, lambda e: 2 * (1 - e) ** 2 / (2 - e) / (1 - e**2) ** 1.5),
    ("peak_harmonic", *WEN),
    ("peak_harmonic", *HAMERS),
]


def newtonian(e0):
    """Equal masses, about t = 0."""

    def rates(_, state):
        p, e, v = state
        decay = (1 - e**2) ** 1.5 / p**4 / 4
        return [
            -64 / 5 * p * decay * (1 + 7 / 8 * e**2),
            -304 / 15 * e * decay * (1 + 121 / 304 * e**2),
            (1 + e * np.cos(v)) ** 2 / p**1.5,
        ]

    start, t = [OMEGA ** (-2 / 3) * (1 - e0**2), e0, 1.0], np.arange(0, 12000.0, 4)
    halves = [solve_ivp(rates, (0, sign * t[-1]), start, t_eval=sign * t, rtol=1e-11, atol=1e-13).y for sign in (-1, 1)]
    p, e, v = np.hstack([halves[0][:, :0:-1], halves[1]])
    u, radial = 1 + e * np.cos(v), e * np.sin(v)
    return np.append(-t[:0:-1], t), (u + u**2 - radial**2 + 2j * u * radial) / p * np.exp(-2j * v)


@pytest.mark.parametrize("e", [0.02, 0.3, 0.5])
@pytest.mark.parametrize(("rule", "options", "ratio"), RULES)
def test_each_rule_finds_the_time_of_its_frequency(e, rule, options, ratio):
    result = ef.measure(newtonian(e), fref=ratio(e) * OMEGA / np.pi, averaging=rule, options=options)
    assert result.eccentricity == pytest.approx(e, rel=1e-3)
    assert abs(result.tref) < 30


@pytest.mark.parametrize("rule", ["pericenter", "apocenter", "peak_harmonic"])
def test_the_bars_cover_what_noise_does_to_the_time(rule):
    binary = {"chi_p": 0, "eccentricity": 0.4, "orbits": 40}
    curve = ef.measure(ef.synthetic(**binary), averaging=rule)
    where = {"fref": curve.average_frequency[80], "averaging": rule}
    for seed in range(6):
        noisy = ef.measure(ef.synthetic(**binary, noise=3e-3, seed=seed), **where)
        assert abs(noisy.eccentricity - curve.eccentricity[80]) < 3 * noisy.eccentricity_error
        assert abs(noisy.tref - curve.tref[80]) < 3 * noisy.tref_error
