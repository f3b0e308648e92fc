"""The mismatch of two waveforms' (2,2) modes in flat noise, from the reference point on.

    mismatch = 1 - max |<w a, w b(t + shift)>| / (|w a| |w b(t + shift)|)

over the shift, and through the modulus over the phase. The window w rises over the first orbit. It ends where either
waveform does, and falls there too if that is before its merger. A precessing binary is taken in its coprecessing frame.
Times are in M.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Complexes, Floats
from .._interface import run
from .._values import Waveform

FRAME = {
    "extends": "steps/read",
    "nodes": {"frame": {"stage": "coprecessing", "inputs": {"modes": "units"}}},
    "result": "frame",
}
STEP = 1.0  # a ringdown has 12 of them in a cycle, and modes are interpolated in amplitude and phase
RINGDOWN = 60  # after the merger; by then the mode has faded a hundredfold


class Mode(NamedTuple):
    t: Floats
    """From the reference point."""
    amplitude: Floats
    phase: Floats
    """It grows."""
    merger: float | None

    @classmethod
    def of(cls, waveform: Any, tref: float, t_merger: float | None, unit: float) -> Mode:
        """`unit` is M in the waveform's own time."""
        rotated: Waveform = run(FRAME, waveform, threads=1).outputs["result"]
        h = rotated.modes[max(rotated.modes)]
        is_sound = np.isfinite(h)
        phase = np.unwrap(np.angle(h[is_sound]))
        merger = None if t_merger is None else (t_merger - tref) / unit
        return cls(
            (rotated.t[is_sound] - tref) / unit, np.abs(h[is_sound]), phase * np.sign(phase[-1] - phase[0]), merger
        )

    def at(self, t: Any) -> Complexes:
        amplitude = np.interp(t, self.t, self.amplitude / self.amplitude.max(), 0, 0)
        return np.asarray(amplitude * np.exp(-1j * np.interp(t, self.t, self.phase)))

    def first_orbit(self) -> float:
        phase = np.interp(0, self.t, self.phase) + 2 * math.tau
        return float(np.interp(phase, np.maximum.accumulate(self.phase), self.t))


class Overlap:
    """The window is set by the first model, so that later ones are judged on the same stretch."""

    def __init__(self, target: Mode, model: Mode) -> None:
        self.orbit = target.first_orbit()
        end = target.t[-1] if target.merger is None else min(target.t[-1], target.merger + RINGDOWN)
        end = end if model.merger is not None else min(end, model.t[-1])
        self.is_whole = target.merger is not None and model.merger is not None
        self.t = np.arange(0, end, STEP)
        rise = self.t if self.is_whole else np.minimum(self.t, end - self.t)
        self.window = np.sin(math.pi / 2 * np.clip(rise / self.orbit, 0, 1)) ** 2
        self.target = _normalised(self.window * target.at(self.t))

    def shift(self, model: Mode) -> float:
        """Within an orbit either way."""
        reach = math.ceil(self.orbit / STEP)
        h = model.at(STEP * np.arange(-reach, len(self.t) + reach))
        products = _correlation(h, self.window * self.target)[: 2 * reach + 1]
        norms = _correlation(abs(h) ** 2, self.window**2)[: 2 * reach + 1].real
        overlaps = abs(products) / np.sqrt(np.maximum(norms, 1e-300))
        best = 1 + int(np.argmax(overlaps[1:-1]))
        before, top, after = overlaps[best - 1 : best + 2]
        return float(STEP * (best - reach + np.clip((after - before) / (2 * (2 * top - before - after)), -1, 1)))

    def aligned(self, model: Mode) -> Complexes:
        h = _normalised(self.window * model.at(self.t + self.shift(model)))
        return np.asarray(h * np.exp(1j * np.angle(np.vdot(h, self.target))))

    def residual(self, model: Mode) -> Floats:
        """Half its square is the mismatch."""
        return np.asarray(self.aligned(model) - self.target).view(float)

    def mismatch(self, model: Mode) -> float:
        return float(np.sum(self.residual(model) ** 2) / 2)


def _normalised(h: Complexes) -> Complexes:
    return np.asarray(h / np.linalg.norm(h))


def _correlation(long: Any, short: Any) -> Complexes:
    count = 1 << math.ceil(math.log2(len(long)))
    return np.asarray(np.fft.ifft(np.fft.fft(long, count) * np.fft.fft(short, count).conj()))
