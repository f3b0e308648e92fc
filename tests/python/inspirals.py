"""Inspirals from the equations of motion, which share nothing with the built-in source or with the orbit fit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

STEP = 2.0  # M
CLOSEST = 9.0  # M; the expansion fails soon after


class Inspiral(NamedTuple):
    t: np.ndarray
    h: np.ndarray  # the (2,2) mode


def acceleration(x: complex, v: complex, nu: float) -> complex:
    """In the orbit's plane: Newton's force, its first post-Newtonian correction, and the radiation reaction."""
    r = abs(x)
    n, speed2 = x / r, abs(v) ** 2
    radial = (v / n).real
    conservative = n * ((4 + 2 * nu) / r - (1 + 3 * nu) * speed2 + 1.5 * nu * radial**2) + v * (4 - 2 * nu) * radial
    reaction = 8 * nu / (5 * r) * (n * radial * (3 * speed2 + 17 / (3 * r)) - v * (speed2 + 3 / r))
    return (conservative + reaction - n) / r**2


def inspiral(nu: float, semi_latus: float, eccentricity: float, duration: float = 12000) -> Inspiral:
    """From an apocenter. The orbit's eccentricity is near the one given, and the mode is the Newtonian quadrupole's."""

    def too_close(_: float, state: np.ndarray) -> float:
        return float(abs(state[0])) - CLOSEST

    too_close.terminal = True  # type: ignore[attr-defined]
    r = semi_latus / (1 - eccentricity)
    speed = np.sqrt(semi_latus) / r * (1 - (3 - nu) / (2 * r))
    orbit = solve_ivp(
        lambda _, state: [state[1], acceleration(complex(state[0]), complex(state[1]), nu)],
        (0, duration),
        [r + 0j, 1j * speed],
        "DOP853",
        np.arange(0, duration, STEP),
        events=too_close,
        rtol=1e-10,
        atol=1e-12,
    )
    x, v = orbit.y
    return Inspiral(orbit.t, np.conj(v * v - x * x / abs(x) ** 3))


def precess(wave: Inspiral, tilt: float) -> dict[tuple[int, int], np.ndarray]:
    """The five modes when the orbit's axis circles z at this angle, once in 12 orbits, with minimal rotation."""
    alpha = -np.unwrap(np.angle(wave.h)) / 24
    turn = Rotation.from_euler("ZYZ", np.column_stack([alpha, np.full_like(alpha, tilt), -alpha * np.cos(tilt)]))
    null = turn.apply([1, 0, 0]) + 1j * turn.apply([0, 1, 0])
    moment = np.real(wave.h[:, None, None] * null[:, :, None] * null[:, None, :]) / 2
    up, axis = np.array([1, -1j, 0]), np.array([0, 0, 1])
    sides = {2: (up, up, 0.5), 1: (up, axis, -1), 0: (axis, axis, 1.5**0.5), -1: (up.conj(), axis, 1)}
    sides[-2] = (up.conj(), up.conj(), 0.5)
    return {(2, m): scale * np.einsum("tij,i,j->t", moment, a, b) for m, (a, b, scale) in sides.items()}
