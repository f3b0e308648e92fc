"""The values that travel on a graph's edges. `_pack` and `_unpack` convert to and from the binding's tuples."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ._arrays import COMPLEX, Complexes, Floats, vector
from ._errors import InputError
from ._table import Table

_PSI4, _TRAJECTORIES = 1, 2  # of ecc_quantity


@dataclass(eq=False, repr=False)
class Waveform:
    """Spherical-harmonic modes on one increasing time axis. Arrays that eccflow made are read-only."""

    _KIND: ClassVar[int] = 1

    t: Floats
    modes: dict[tuple[int, int], Complexes]
    zeroecc: Waveform | None = None
    """A quasicircular counterpart, on its own time axis."""
    is_psi4: bool = False
    is_coprecessing: bool = False
    memory_from: float | None = None
    """If the modes hold memory, the time from which it was integrated."""
    t_merger: float | None = None
    junk_orbits: float = 0.0
    """Orbits at the start that a measurement leaves out, unless it is told otherwise."""
    origin: str = "arrays"
    truth: Table | None = None
    """The true e(t) and l(t), where the source knows them."""
    t_relaxed: float | None = None
    """When the junk radiation has passed, if the source says so."""
    is_orbital: bool = False
    """Whether it is no wave, but the mode exp(-2i phi) / r of two bodies' trajectories."""

    def __getitem__(self, mode: tuple[int, int]) -> Complexes:
        return self.modes[mode]

    def __repr__(self) -> str:
        span = f" from t = {self.t[0]:.10g} to {self.t[-1]:.10g}" if len(self.t) else ""
        names = list(self.modes) if len(self.modes) <= 5 else f"{min(self.modes)} to {max(self.modes)}"
        counterpart = ", with a counterpart" if self.zeroecc else ""
        return f"<Waveform of {self.origin}: {len(self.t)} samples{span}, modes {names}{counterpart}>"

    def _pack(self) -> tuple[Any, ...]:
        t = vector(self.t, "t")
        modes = {mode: vector(h, mode, COMPLEX, len(t)) for mode, h in self.modes.items()}
        return (
            t,
            modes,
            _TRAJECTORIES if self.is_orbital else int(self.is_psi4),
            self.is_coprecessing,
            self.memory_from,
            self.t_merger,
            self.junk_orbits,
            self.origin,
            self.t_relaxed,
        )

    @classmethod
    def _unpack(cls, packed: Any) -> Waveform:
        t, modes, quantity, is_coprecessing, *rest, t_relaxed = packed
        waveform = cls(t, modes, None, quantity == _PSI4, bool(is_coprecessing), *rest)
        waveform.t_relaxed = t_relaxed
        waveform.is_orbital = quantity == _TRAJECTORIES
        return waveform


@dataclass(eq=False)
class Series:
    """amp_gw, phase_gw and omega_gw of an inspiral. The phase grows by 4 pi an orbit."""

    _KIND: ClassVar[int] = 2

    t: Floats
    amplitude: Floats
    phase: Floats
    omega: Floats
    amplitude_asymmetry: Floats | None = None
    omega_asymmetry: Floats | None = None
    t_merger: float | None = None
    filtered: bool = False
    noise: float = 0.0
    is_orbital: bool = False
    """Whether it comes from trajectories, so that omega is twice the orbital frequency."""

    def _pack(self) -> tuple[Any, ...]:
        t = vector(self.t, "t")
        names = ("amplitude", "phase", "omega", "amplitude_asymmetry", "omega_asymmetry")
        columns = (_optional(getattr(self, name), name, len(t)) for name in names)
        return (t, *columns, self.t_merger, self.filtered, self.noise, self.is_orbital)

    @classmethod
    def _unpack(cls, packed: Any) -> Series:
        return cls(*packed[0], *packed[1:])


def _optional(values: Any, name: str, length: int) -> Any:
    return None if values is None else vector(values, name, length=length)


class Passages(NamedTuple):
    """Pericenters or apocenters in time order. A stage may give `t` alone, and the rest is looked up in its signal."""

    t: Floats
    omega: Floats | None = None
    phase: Floats | None = None


def _pack_passages(passages: Any, name: str) -> tuple[Any, ...]:
    t, omega, phase = passages if isinstance(passages, Passages) else Passages(passages)
    t = vector(t, name)
    if not (np.all(np.isfinite(t)) and np.all(np.diff(t) > 0)):
        raise InputError(f"the times of the {name} must be finite and increase")
    return t, _optional(omega, "omega", len(t)), _optional(phase, "phase", len(t))


@dataclass(eq=False)
class Extrema:
    _KIND: ClassVar[int] = 3

    pericenters: Passages
    apocenters: Passages

    def _pack(self) -> tuple[Any, ...]:
        return _pack_passages(self.pericenters, "pericenters"), _pack_passages(self.apocenters, "apocenters")

    @classmethod
    def _unpack(cls, packed: Any) -> Extrema:
        return cls(Passages(*packed[0]), Passages(*packed[1]))


@dataclass(eq=False)
class Curve:
    """A smooth function of time, such as an envelope. Without `derivative`, slopes are finite differences."""

    _KIND: ClassVar[int] = 4

    function: Callable[[Floats], Any] = field(repr=False)
    t_min: float
    t_max: float
    derivative: Callable[[Floats], Any] | None = field(default=None, repr=False)
    residual: float = 0.0

    def __call__(self, t: Any) -> Any:
        """The values at a time or an array of times; NaN outside t_min to t_max."""
        return self._within(self.function, t)

    def slope(self, t: Any) -> Any:
        return self._within(self._slopes, t)

    def _within(self, function: Callable[[Floats], Any], t: Any) -> Any:
        times = np.asarray(t, float)
        inside = (times >= self.t_min) & (times <= self.t_max)
        values = np.full(times.shape, np.nan)
        values[inside] = function(times[inside])
        return values[()]

    def _slopes(self, t: Floats) -> Any:
        if self.derivative:
            return self.derivative(t)
        step = 1e-6 * (self.t_max - self.t_min)
        before = np.clip(t - step, self.t_min, self.t_max - 2 * step)
        after = np.minimum(before + 2 * step, self.t_max)
        return (self.function(after) - self.function(before)) / (after - before)

    def _evaluate(self, t: Floats, wants_slopes: bool) -> tuple[Any, Any]:
        values = vector(self.function(t), "the curve", length=len(t))
        return values, vector(self._slopes(t), "the curve's derivative", length=len(t)) if wants_slopes else None

    def _pack(self) -> tuple[Any, ...]:
        return self._evaluate, self.t_min, self.t_max, self.residual

    @classmethod
    def _unpack(cls, packed: Any) -> Curve:
        evaluate, t_min, t_max, residual = packed
        return cls(lambda t: evaluate(vector(t, "t"))[0], t_min, t_max, lambda t: evaluate(vector(t, "t"))[1], residual)


@dataclass
class Decision:
    _KIND: ClassVar[int] = 5

    yes: bool
    evidence: float = float("nan")
    reason: str = ""

    def __bool__(self) -> bool:
        return bool(self.yes)

    def _pack(self) -> tuple[Any, ...]:
        return self.yes, self.evidence, self.reason

    @classmethod
    def _unpack(cls, packed: Any) -> Decision:
        return cls(*packed)


Value = Waveform | Series | Extrema | Curve | Decision | Table
VALUE_TYPES: dict[int, type[Value]] = {kind._KIND: kind for kind in (Waveform, Series, Extrema, Curve, Decision, Table)}


def unpack(kind: int, packed: Any) -> Any:
    return None if packed is None else VALUE_TYPES[kind]._unpack(packed)
