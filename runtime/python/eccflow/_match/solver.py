"""Finds the inputs x for which a model's waveform has a wanted y = (logit e_gw, l_gw), by Broyden's method.

    x <- x - J^-1 (y - target),    row i of J += (dy - J dx)_i  S_i^2 dx / (dx . S_i^2 dx)

J starts from what an orbit suggests, and S says how far each entry may be off, so that a surprise is laid to the entry
that is least known. l_gw is known only up to whole turns: a step that may have moved it by an unknown number of them
teaches nothing about it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats

LONGEST_STEP = 1.0  # of an input's logarithm or logit; an angle is free
AMBIGUOUS = 2.0  # radians: if l_gw is foreseen no better, its change may hide a turn
PATIENCE = 4  # steps that fail to halve the miss, before the slopes are measured anew
# For a measured slope. By the first l_gw turns less than pi over some 200 orbits; the second stands above the jitter.
DIFFERENCE, ANOMALY_DIFFERENCE = 2e-3, 0.1
MEASURED_DOUBT = 0.3  # of a measured slope
ANOMALY_SLOPES = (0.3, 4)  # l_gw turns once as any anomaly does; these are a true anomaly's extremes at e = 0.5
NARROWEST = 0.02  # how closely the edge of the model's range is sought


class Point(NamedTuple):
    x: Floats
    y: Floats
    errors: Floats
    """Of y."""
    anomaly_doubt: float
    """How strongly l_gw may depend on the logit of the model's eccentricity."""
    found: Any


class NoValue(Exception):
    """The model has no waveform for these inputs, or none with an e_gw."""

    def __init__(self, reason: str, is_too_circular: bool = False) -> None:
        super().__init__(reason)
        self.is_too_circular = is_too_circular


def difference(kind: str) -> float:
    return ANOMALY_DIFFERENCE if kind == "anomaly" else DIFFERENCE


def logit(e: float) -> float:
    return math.log(e / (1 - e))


def logistic(x: float) -> float:
    return 1 / (1 + math.exp(-x))


@dataclass
class Solver:
    evaluate: Callable[[Floats], Point]
    kinds: Sequence[str]
    """Of each input: "eccentricity", "anomaly", or anything else."""
    target: Floats
    tolerance: Floats
    spent: int = 0
    obstacle: NoValue | None = None
    sense: float = 1
    """Negative if l_gw falls as the model's anomaly grows."""

    def miss(self, point: Point) -> Floats:
        return _wrapped(point.y - self.target)

    def distance(self, point: Point) -> float:
        """In tolerances."""
        return float(np.max(np.abs(self.miss(point)) / self.tolerance))

    def is_within_errors(self, point: Point) -> bool:
        return bool(np.all(np.abs(self.miss(point)) <= np.maximum(self.tolerance, point.errors)))

    def solve(self, x: Floats, most: int) -> Point:
        """The best point that was found. A step that fails is tried shorter, and leaves a wall that is then neared."""
        best = point = self._first_point(x)
        self._guess_slopes(point)
        idle, has_restarted, wall, share = 0, False, LONGEST_STEP, 1.0
        while self.distance(best) > 1 and self.spent < most:
            if idle == PATIENCE:
                if has_restarted and self.is_within_errors(best):  # the measured values have a step here
                    break
                point, idle, has_restarted = best, 0, True
                self._measure_slopes(point, range(len(x)))
            step = self._step(point, wall, share)
            length = self._length(step)
            if (following := self.attempt(point.x + step)) is None:
                if length <= 1.01 * NARROWEST and max(abs(step)) <= ANOMALY_DIFFERENCE:
                    break
                wall, share = max(NARROWEST, length / 2), share / 4
                continue
            wall, share = max(NARROWEST, wall / 2) if wall / 2 < length and wall < LONGEST_STEP else LONGEST_STEP, 1
            self._learn(step, following.y - point.y)
            idle = 0 if self.distance(following) < self.distance(best) / 2 else idle + 1
            point, best = following, min(best, following, key=self.distance)
        return best

    def errors_of_inputs(self, errors: Floats) -> Floats:
        return np.asarray(np.sqrt(np.linalg.pinv(self.slopes) ** 2 @ errors**2))

    def attempt(self, x: Floats) -> Point | None:
        self.spent += 1
        try:
            return self.evaluate(x)
        except NoValue as error:
            self.obstacle = error
            return None

    def _first_point(self, x: Floats) -> Point:
        """If the guess is out of the model's range, it moves towards a moderate eccentricity."""
        is_eccentricity = np.array([kind == "eccentricity" for kind in self.kinds])
        first = None
        for _ in range(6 if is_eccentricity.any() else 1):
            if point := self.attempt(x):
                return point
            assert self.obstacle
            first = first or self.obstacle
            x = x + is_eccentricity * LONGEST_STEP * (2 if self.obstacle.is_too_circular else -1 / 2)
        assert first
        raise first

    def _guess_slopes(self, point: Point) -> None:
        """Each measured value follows its own input. The doubts are those found among the models here."""
        known = {"eccentricity": ([1, 0], [0.2, point.anomaly_doubt]), "anomaly": ([0, 1], [0.01, 0.3])}
        columns = np.array([known.get(kind, ([0, 0], [0, 0])) for kind in self.kinds], float)[..., : len(point.y)]
        self.slopes, self.doubts = columns[:, 0].T, columns[:, 1].T
        self._measure_slopes(point, [i for i, kind in enumerate(self.kinds) if kind not in known])

    def _measure_slopes(self, point: Point, inputs: Sequence[int]) -> None:
        for i in inputs:
            size = difference(self.kinds[i])
            if other := self.attempt(point.x - size * np.eye(len(point.x))[i]):
                self.slopes[:, i] = _wrapped(point.y - other.y) / size
                self.doubts[:, i] = MEASURED_DOUBT * np.abs(self.slopes[:, i]) + 0.01
                if self.kinds[i] == "anomaly":
                    self.sense = self.slopes[-1, i]

    def _length(self, step: Floats) -> float:
        return max((abs(part) for part, kind in zip(step, self.kinds, strict=True) if kind != "anomaly"), default=0)

    def _step(self, point: Point, longest: float, share_of_turn: float) -> Floats:
        step = -np.linalg.pinv(self.slopes) @ self.miss(point)
        shrink = min(1, longest / max(self._length(step), 1e-300))
        return np.asarray(step * [share_of_turn if kind == "anomaly" else shrink for kind in self.kinds])

    def _learn(self, step: Floats, change: Floats) -> None:
        surprise = _wrapped(change - self.slopes @ step)
        for row, doubts in enumerate(self.doubts):
            spread = float(np.linalg.norm(doubts * step))
            if spread > 0 and (row == 0 or spread < AMBIGUOUS):
                self.slopes[row] += surprise[row] * doubts**2 * step / spread**2
        if "anomaly" in self.kinds and len(step) > 1:
            entry = 1, self.kinds.index("anomaly")
            self.slopes[entry] = math.copysign(np.clip(abs(self.slopes[entry]), *ANOMALY_SLOPES), self.sense)


def _wrapped(y: Floats) -> Floats:
    return np.array([y[0], *(math.remainder(angle, math.tau) for angle in y[1:])])
