"""Equatorial orbits about a Kerr black hole, whose strong periastron advance no model of eccflow's own has.

With r = p / (1 + e cos v), dt/dv and dphi/dv are those of a geodesic. The (2,2) mode is the quadrupole formula,
d^2/dt^2 [r^2 exp(-2 i phi)], in Boyer-Lindquist coordinates with M = 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_simpson
from scipy.interpolate import make_interp_spline

Array = NDArray[np.float64]
STEPS_PER_PERIOD = 2000


@dataclass
class Orbit:
    t: Array
    h22: NDArray[np.complex128]
    pericenters: Array  # their times, from one before the data to one after them
    e_gw: Array  # at those
    turns: float  # of the azimuth, in a radial period

    def truth(self, t: Array) -> tuple[Array, Array]:
        """e_gw and l_gw."""
        anomaly = np.interp(t, self.pericenters, 2 * np.pi * np.arange(len(self.pericenters)))
        return np.interp(t, self.pericenters, self.e_gw), anomaly


def rates(a: float, p: Array, e: Array, v: Array) -> tuple[Array, Array]:
    """dt/dv and dphi/dv, in terms of x = L - a E."""
    k = 3 + e**2
    f = 1 - 2 * k / p + k**2 / p**2 - 4 * a**2 * (1 - e**2) ** 2 / p**3
    n = 2 * (k - a**2 - p - a**2 * (1 + 3 * e**2) / p)
    x = np.sqrt((-n - np.sign(a) * np.sqrt(np.maximum(0, n**2 - 4 * f * (a**2 - p) ** 2))) / (2 * f))
    energy = np.sqrt(1 - (1 - e**2) / p * (1 - x**2 * (1 - e**2) / p**2))
    u = (1 + e * np.cos(v)) / p
    radial = x**2 + a**2 + 2 * a * x * energy - 2 * x**2 * (3 + e * np.cos(v)) / p
    divisor = (1 - 2 * u + a**2 * u**2) * np.sqrt(radial)
    return (a**2 * energy - 2 * a * x * u + energy / u**2) / divisor, (x + a * energy - 2 * x * u) / divisor


def separatrix(a: float, e: float) -> float:
    """The p below which the radial potential has no pericenter."""
    p = np.arange(14, 1, -1e-4)
    with np.errstate(invalid="ignore", divide="ignore"):
        is_bound = rates(a, p, np.array(e), np.array(0.0))[0] > 0
    return float(p[np.argmin(is_bound) - 1])


def quadrupole(a: float, p: Array, e: Array, v: Array) -> tuple[Array, Array, NDArray[np.complex128]]:
    """t, phi and h22 at each v."""
    t, phi = (cumulative_simpson(rate, x=v, initial=0) for rate in rates(a, p, e, v))
    moment = (p / (1 + e * np.cos(v))) ** 2 * np.exp(-2j * phi)
    return t, phi, make_interp_spline(t[::2], moment[::2], k=5)(t, 2)


def e_gw_of(a: float, p: float, e: float) -> float:
    """Eqs. (9) to (11) of the paper, from omega_22 at the turning points of one geodesic."""
    v = np.linspace(-np.pi, 3 * np.pi, 2 * STEPS_PER_PERIOD + 1)
    t, _, h22 = quadrupole(a, np.array(p), np.array(e), v)
    omega = -np.gradient(np.unwrap(np.angle(h22)), t)
    root_p, root_a = np.sqrt(omega[[STEPS_PER_PERIOD // 2, STEPS_PER_PERIOD]])
    e_omega = (root_p - root_a) / (root_p + root_a)
    psi = np.arctan2(1 - e_omega**2, 2 * e_omega)
    return float(np.cos(psi / 3) - np.sqrt(3) * np.sin(psi / 3))


def zoom_whirl(a: float, e: float, gap: float, periods: float, start: float = 0.3, shrink: float = 0) -> Orbit:
    """`gap` is p less the separatrix's. `start` is in periods after a pericenter.
    Over the data the gap falls by the share `shrink`, and e by a tenth of that, as in a slow inspiral."""
    count = int(np.ceil(start + periods)) + 1
    cycles = np.arange(count * STEPS_PER_PERIOD + 1) / STEPS_PER_PERIOD
    progress = cycles / count
    e_now = e * (1 - shrink * progress / 10)
    first, last = separatrix(a, e_now[0]), separatrix(a, e_now[-1])
    p_now = first + (last - first) * progress + gap * (1 - shrink * progress)
    t, phi, h22 = quadrupole(a, p_now, e_now, 2 * np.pi * cycles)
    step = 0.1 / np.max(np.gradient(phi, t))
    even = np.arange(*np.interp([start, start + periods], cycles, t), step)
    passages = slice(None, None, STEPS_PER_PERIOD)
    e_gw = np.array([e_gw_of(a, *elements) for elements in zip(p_now[passages], e_now[passages], strict=True)])
    return Orbit(even, make_interp_spline(t, h22, k=5)(even), t[passages], e_gw, phi[-1] / (2 * np.pi * count))
