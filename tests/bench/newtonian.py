"""A Newtonian binary that shrinks as Peters (Phys. Rev. 136, B1224) says. Its e_gw is the orbit's e, exactly."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

NU = 0.25
SMALLEST_P = 12  # M; the semi-latus rectum at which it ends early


class Binary(NamedTuple):
    t: np.ndarray
    h22: np.ndarray
    eccentricity: np.ndarray
    t_pericenters: np.ndarray

    def frequency(self, t: np.ndarray) -> Any:
        """As fref is defined: the mode's two cycles over each radial period, at that period's middle."""
        return CubicSpline((self.t_pericenters[1:] + self.t_pericenters[:-1]) / 2, 2 / np.diff(self.t_pericenters))(t)


def rates(_: float, state: np.ndarray) -> list[float]:
    """Of the semi-latus rectum, the eccentricity and the true anomaly."""
    p, e, anomaly = state
    loss = NU * (1 - e**2) ** 1.5 / p**4
    return [
        -1.6 * loss * p * (8 + 7 * e**2),
        -loss * e * (304 + 121 * e**2) / 15,
        (1 + e * np.cos(anomaly)) ** 2 / p**1.5,
    ]


def binary(e: float, period: float, orbits: float, step: float, true_anomaly: float) -> Binary:
    def ends(_: float, state: np.ndarray) -> Any:
        return max(state[2] - true_anomaly - 2 * np.pi * orbits, SMALLEST_P - state[0])

    ends.terminal = True  # type: ignore[attr-defined]
    start = [(1 - e**2) * (period / (2 * np.pi)) ** (2 / 3), e, true_anomaly]
    times = np.arange(0, period * (orbits + 1), step)
    events = [ends, lambda _, state: np.sin(state[2] / 2)]
    orbit = solve_ivp(rates, times[[0, -1]], start, "DOP853", times, events=events, rtol=1e-13, atol=1e-15)
    p, e_t, anomaly = orbit.y
    turn = np.exp(-1j * anomaly)
    h22 = (2 * turn**2 + e_t * (2.5 * turn + 0.5 * turn**3) + e_t**2) / p
    return Binary(orbit.t, h22, e_t, orbit.t_events[1])
