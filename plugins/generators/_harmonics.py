"""A sum of orbital harmonics in the frequency domain, as a mode in time.

Such a model starts every harmonic at one frequency, and so each at another time. The first harmonic comes last, when
f_22 is twice that frequency, and without it e_gw is a quarter too low. Only the stretch that has them all is kept.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from eccflow import InputError

from ._binary import Binary

HARMONICS = 10  # the highest that is loud enough to matter at the start
NEEDED = 6  # at the end of the stretch; the rest change e_gw by a share of order e^4
EDGE = 0.2  # the share of either limit of the band over which it is tapered
SETTLED = 2.8  # f_22 over the lowest frequency, when the first harmonic has left that taper
WIDEST_BAND = 40  # times the lowest frequency; by then e has fallen twentyfold
MOST_BINS = 1 << 23  # a minute's work
CYCLES_AVERAGED = 4


def in_time(binary: Binary, low: float, spectra: Callable[[float, float], tuple[Any, Any]]) -> tuple[Any, Any]:
    """`spectra(df, high)` gives h+ and hx face on, from 0 Hz, and ends at t = 0."""
    high = min(WIDEST_BAND * low, 6**-1.5 / math.pi / binary.unit)  # an inspiral may be cut at the last stable orbit
    first, last = SETTLED * low, (1 - EDGE) * high * 2 / NEEDED
    duration = _time_left(binary, 2 * low / HARMONICS)  # or the highest harmonics would wrap around
    if not first < last or duration * high > MOST_BINS:
        cause = "long" if first < last else "short"
        raise InputError(
            f"from {low:g} Hz this binary is too {cause} to take {binary.model} to the time domain; "
            "if its eccentricity holds at reference_frequency, move the start with --option frequency=HERTZ"
        )
    plus, cross = spectra(1 / duration, high)
    f = np.arange(len(plus)) / duration
    taper = _ramp((f / low - 1) / EDGE) * _ramp((1 - f / high) / EDGE)
    count = 1 << math.ceil(math.log2(4 * len(f)))
    h = np.fft.irfft(plus * taper, count) - 1j * np.fft.irfft(cross * taper, count)
    t = (np.arange(count) / count - 1) * duration
    late = t > -_time_left(binary, 1.5 * low)  # the loudest harmonic has begun
    t, h = t[late], h[late]
    cycles = np.maximum.accumulate(np.abs(np.unwrap(np.angle(h)) - np.angle(h[0]))) / math.tau
    marks = np.interp(np.arange(0, cycles[-1], CYCLES_AVERAGED), cycles, t)
    mean = np.maximum.accumulate(CYCLES_AVERAGED / np.diff(marks))
    start, end = np.interp([first, last], mean, (marks[1:] + marks[:-1]) / 2)
    kept = (t >= start) & (t <= end)
    is_reversed = np.angle(np.vdot(h[kept][:-1], h[kept][1:])) > 0  # models differ in the sign of the transform
    return t[kept], h[kept].conj() if is_reversed else h[kept]


def _time_left(binary: Binary, f22: float) -> float:
    """Of a circular Newtonian inspiral."""
    nu = math.prod(binary.masses) / sum(binary.masses) ** 2
    return float(5 / 256 / nu * (math.pi * f22 * binary.unit) ** (-8 / 3) * binary.unit)


def _ramp(x: Any) -> Any:
    return np.sin(math.pi / 2 * np.clip(x, 0, 1)) ** 2
