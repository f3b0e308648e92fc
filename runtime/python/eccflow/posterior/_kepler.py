"""A Newtonian orbit: its anomalies, and its decay."""

from __future__ import annotations

import math


def true_anomaly(mean: float, eccentricity: float) -> float:
    """Kepler's equation, by Newton's method from apocenter, which always converges."""
    mean %= math.tau
    u = math.pi
    for _ in range(30):
        u -= (u - eccentricity * math.sin(u) - mean) / (1 - eccentricity * math.cos(u))
    half = math.atan2(math.sqrt(1 + eccentricity) * math.sin(u / 2), math.sqrt(1 - eccentricity) * math.cos(u / 2))
    return 2 * half


def mean_anomaly(true: float, eccentricity: float) -> float:
    u = 2 * math.atan2(
        math.sqrt(1 - eccentricity) * math.sin(true / 2), math.sqrt(1 + eccentricity) * math.cos(true / 2)
    )
    return u - eccentricity * math.sin(u)


def faster_decay(e: float) -> float:
    """Peters and Mathews' factor, by which an eccentric orbit radiates more than a circular one of its frequency."""
    return float((1 + 73 / 24 * e**2 + 37 / 96 * e**4) / (1 - e**2) ** 3.5)
