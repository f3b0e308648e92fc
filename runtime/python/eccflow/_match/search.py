"""Matches one target: makes and measures the waveforms that the solver asks for, and says what came out."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats
from .._errors import InputError, MeasurementError, warn
from ..posterior._kepler import faster_decay
from ..posterior._model import Model, reason_of
from ..posterior._parameters import Sample
from .inputs import Inputs
from .solver import NoValue, Point, Solver

TOLERANCE = (0.95e-3, 0.0095)  # relative for e_gw, and radians: just inside 1e-3 and 0.01
MOST_WAVEFORMS, FIRST_TRY = 40, 8  # in all, and before the start frequency is moved
SMALL_STEP = 1e-3  # of an error, to carry it from the solver's coordinates to the inputs


class Target(NamedTuple):
    eccentricity: float
    anomaly: float | None = None
    eccentricity_error: float = 0.0
    anomaly_error: float = 0.0

    def __str__(self) -> str:
        anomaly = "" if self.anomaly is None else f" and l_gw = {self.anomaly % math.tau:.4g}"
        return f"e_gw = {self.eccentricity:.5g}{anomaly}"


@dataclass
class Match:
    parameters: dict[str, Any]
    """The whole sample, ready for the generator."""
    errors: dict[str, float]
    """Of the inputs that were varied: the bars of the target and of the model's own e_gw and l_gw, carried through."""
    target: Target
    reached: Target
    waveforms: int
    """How many the generator was asked for."""
    waveform: Any = field(repr=False)
    status: str = "matched"
    """Or "circular", "polished" or "unreachable"."""
    flags: list[str] = field(default_factory=list)
    mismatch: float | None = None
    merger_difference: float | None = None
    """The model's time from the reference point to the merger, less the file's, in M."""


class UnreachableError(MeasurementError):
    """The model has no waveform with the wanted e_gw and l_gw. `nearest` is the best Match that was found."""

    kind = "unreachable"
    nearest: Match


class _Watched(Sample):
    """Notes the names that a generator reads."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self.read: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        self.read.add(name)
        return super().__getitem__(name)

    def get(self, name: str, default: Any = None) -> Any:
        self.read.add(name)
        return super().get(name, default)


class Search:
    def __init__(self, model: Model, sample: Sample, target: Target, vary: Sequence[str]) -> None:
        if not (0 <= target.eccentricity < 1 and all(math.isfinite(x or 0) for x in target) and min(target[2:]) >= 0):
            raise InputError("the wanted e_gw must lie from 0 to 1, l_gw must be finite, and error bars not negative")
        self.model, self.target = model, target
        self.inputs = Inputs(model, sample, target.eccentricity, target.anomaly, vary)
        self.has_worked = False

    def _coordinates(self, point: Target) -> tuple[Floats, Floats]:
        """The solver's y, and its errors."""
        e, count = point.eccentricity, len(self.inputs.names)
        errors = [point.eccentricity_error / (e * (1 - e)), point.anomaly_error]
        return self.inputs.measured(e, point.anomaly), np.array(errors[:count])

    def _make(self, values: dict[str, float]) -> tuple[Sample, Any]:
        sample = self.inputs.sample_with(values)
        watched = _Watched(sample)
        watched.analysis, watched.binding = sample.analysis, sample.binding
        try:
            waveform = self.model.waveform(watched)
        except KeyError as error:
            raise InputError(f"the generator needs {error}; give it with --parameter") from error
        self.inputs.note_reading(sample, watched.read)
        return sample, waveform

    def _evaluate(self, x: Floats) -> Point:
        try:
            sample, waveform = self._make(self.inputs.values(x))
            result = self.model.measure(waveform, sample)
        except Exception as error:
            if isinstance(error, InputError) and not self.has_worked and error.node is None:
                raise  # no other eccentricity would mend the call
            raise NoValue(reason_of(error)) from error
        self.has_worked = True
        reached = target_of(result)
        if not 0 < reached.eccentricity < 1:
            raise NoValue("no eccentricity stands out in its waveform", is_too_circular=True)
        y, errors = self._coordinates(reached)
        if not np.isfinite(y).all():
            raise NoValue("its waveform has no l_gw at the reference point")
        # A quicker decay leaves fewer orbits before the reference point.
        doubt = 1 + np.nan_to_num(result.unwrapped_anomaly) * math.log(faster_decay(reached.eccentricity))
        return Point(x, y, errors, doubt, (sample, waveform, result))

    def run(self) -> Match:
        if self.target.eccentricity == 0:
            self.inputs.e = 0.5  # any that has a logit; the anomaly is then 0
            values = self.inputs.values(self.inputs.start()) | {"eccentricity": 0.0}
            sample, waveform = self._make(values)
            return Match(dict(sample), {"eccentricity": math.nan}, self.target, Target(0.0), 1, waveform, "circular")
        self._solve()
        found = self.outcome(self.best)
        if not self.solver.is_within_errors(self.best):
            raise self._unreachable(found)
        if self.solver.distance(self.best) > 1:
            found.flags.append("within_error_bars")
            warn("within_error_bars", "the target is met only within the error bars of the model's e_gw and l_gw")
        return found

    def _solve(self) -> None:
        """Leaves the inputs, the solver and the best point of the attempt that came nearest."""
        e_tolerance = TOLERANCE[0] * self.target.eccentricity
        aim = self.target._replace(eccentricity_error=e_tolerance, anomaly_error=TOLERANCE[1])
        plans = [self.inputs, *([self.inputs.from_apocenter(self.model)] if self.inputs.may_move_start else [])]
        attempts, spent, failure = [], 0, None
        for inputs in plans:
            self.inputs = inputs
            solver = Solver(self._evaluate, self.inputs.kinds, *self._coordinates(aim), spent)
            try:
                best = solver.solve(self.inputs.start(), MOST_WAVEFORMS if self.inputs is plans[-1] else FIRST_TRY)
                attempts.append((solver.distance(best), self.inputs, solver, best))
            except NoValue as error:
                failure = failure or error
            spent = solver.spent
            if attempts and attempts[-1][0] <= 1:
                break
        if not attempts:
            raise MeasurementError(f"the model gave no waveform that could be measured: {failure}") from failure
        _, self.inputs, self.solver, self.best = min(attempts, key=lambda attempt: attempt[0])
        self.solver.spent = spent

    def _unreachable(self, nearest: Match) -> UnreachableError:
        inputs = " and ".join(f"{name} = {nearest.parameters[name]:.5g}" for name in nearest.errors)
        beyond = f" Further on: {self.solver.obstacle}" if self.solver.obstacle else ""
        error = UnreachableError(
            f"the model does not reach {self.target}. The nearest of {nearest.waveforms} waveforms has "
            f"{nearest.reached}, for {inputs}. A lower reference frequency may reach it, or other inputs, as in "
            f"--vary eccentricity,minimum_frequency.{beyond}"
        )
        error.nearest, nearest.status = nearest, "unreachable"
        return error

    def outcome(self, point: Point) -> Match:
        sample, waveform, result = point.found
        spread = self.solver.errors_of_inputs(np.hypot(self._coordinates(self.target)[1], point.errors))
        values = self.inputs.values(point.x)
        moved = [self.inputs.values(point.x + SMALL_STEP * step) for step in np.diag(spread)]
        errors = {
            name: math.hypot(*(math.remainder(other[name] - value, math.tau) for other in moved)) / SMALL_STEP
            for name, value in values.items()
        }
        flags = list(result.flags)
        return Match(dict(sample), errors, self.target, target_of(result), self.solver.spent, waveform, flags=flags)


def target_of(result: Any) -> Target:
    """An upper bound counts as a circular orbit, with that error."""
    e, anomaly, *errors = (
        float(result[name + part]) for part in ("", "_error") for name in ("eccentricity", "mean_anomaly")
    )
    if result.status == "upper_bound" or e <= 0:
        return Target(0.0, None, abs(e))
    return Target(e, None, errors[0]) if math.isnan(anomaly) else Target(e, anomaly, *errors)
