"""A waveform as the target: its e_gw and l_gw, how well the matched model overlaps it, and the polish of that."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import Floats
from .._errors import warn
from .._inputs import as_waveform
from .._interface import _READING, _is_path
from .._sources import load
from ..posterior._model import Model
from ..posterior._parameters import SOLAR_MASS_IN_SECONDS, Sample, number
from .overlap import Mode, Overlap
from .search import Match, Search, target_of
from .solver import Point, difference

TARGETS_OWN = (*_READING, "cutoff", "memory", "junk_orbits")  # parameters that say nothing of the model
FASTEST_GEOMETRIC = 2  # M omega, as in the stage to_seconds
POLISH_ROUNDS, POLISH_HALVINGS = 6, 3
LEAST_GAIN = 0.02  # of the mismatch, for another round


class FileMatch:
    def __init__(self, source: Any, model: Model, sample: Sample, reading: dict[str, Any]) -> None:
        self.model, self.sample = model, sample
        junk = {"junk_orbits": reading["junk_orbits"]} if "junk_orbits" in reading else {}
        self.ruler = replace(model, parameters={**model.parameters, **junk})
        self.waveform = load(source, **reading | {"junk_orbits": None}) if _is_path(source) else as_waveform(source)
        self.is_geometric = self._is_geometric()
        self.result = self.ruler.measure(self.waveform, sample, self.is_geometric)
        for flag, message in self.result.warnings:
            warn(flag, f"in the target: {message}")
        self.mode = self._mode(self.waveform, self.result, self.is_geometric, sample)

    def _is_geometric(self) -> bool:
        """In seconds, an inspiral of up to some 10,000 solar masses is faster than any in M."""
        h = self.waveform.modes.get((2, 2), next(iter(self.waveform.modes.values())))
        return bool(np.nanmedian(abs(np.angle(h[1:] * h[:-1].conj())) / np.diff(self.waveform.t)) < FASTEST_GEOMETRIC)

    def _mode(self, waveform: Any, result: Any, is_geometric: bool, sample: Sample) -> Mode:
        unit = 1 if is_geometric else number(sample, "total_mass") * SOLAR_MASS_IN_SECONDS
        return Mode.of(waveform, float(result.tref), result.details.t_merger, unit)

    def _model_mode(self, point: Point) -> Mode:
        sample, waveform, result = point.found
        return self._mode(waveform, result, self.model.geometric, sample)

    def run(self, vary: Sequence[str], polish: bool) -> Match:
        search = Search(self.model, self.sample, target_of(self.result), vary)
        found = search.run()
        if found.status == "circular":
            result = self.model.measure(found.waveform, self.sample)
            self.model_mode = self._mode(found.waveform, result, self.model.geometric, self.sample)
        else:
            self.model_mode = self._model_mode(search.best)
        self.overlap = Overlap(self.mode, self.model_mode)
        if polish and found.status == "matched":
            best = self._polished(search)
            found, self.model_mode = replace(search.outcome(best), status="polished"), self._model_mode(best)
        found.mismatch = self.overlap.mismatch(self.model_mode)
        if self.model_mode.merger is not None and self.mode.merger is not None:
            found.merger_difference = self.model_mode.merger - self.mode.merger
        else:
            warn("inspiral_only", "one of the waveforms has no merger, so the mismatch covers what both have")
        return found

    def _polished(self, search: Search) -> Point:
        """Gauss-Newton steps, since the mismatch is a sum of squares."""
        solver, best = search.solver, search.best
        residual = self.overlap.residual(self.model_mode)

        def tried(step: Floats) -> tuple[Point, Floats]:
            point = solver.attempt(best.x + step)
            return (point, self.overlap.residual(self._model_mode(point))) if point else (best, residual)

        for _ in range(POLISH_ROUNDS):
            sizes = [difference(kind) / 4 for kind in solver.kinds]  # the phase is smoother than l_gw
            slopes = np.transpose([tried(step)[1] - residual for step in np.diag(sizes)]) / sizes
            step, before = -np.linalg.lstsq(slopes, residual, rcond=None)[0], residual @ residual
            if np.sum((slopes @ step) ** 2) < LEAST_GAIN * before:
                break
            for halving in range(POLISH_HALVINGS):
                point, other = tried(step / 2**halving)
                if other @ other < before:
                    best, residual = point, other
                    break
            if residual @ residual > (1 - LEAST_GAIN) * before:
                break
        return best
