"""The inputs of a model that a match varies, and the solver's coordinates for them.

An eccentricity goes by its logit, an anomaly by the mean anomaly, and a mass or a frequency by its logarithm. Near
e = 0 the first two give way to the parts of e exp(i l), over its wanted value.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from ..posterior._generator import is_shipped
from ..posterior._kepler import faster_decay, mean_anomaly, true_anomaly
from ..posterior._model import Model
from ..posterior._names import ANOMALIES, standard
from ..posterior._parameters import SOLAR_MASS_IN_SECONDS, Sample, completed, number
from .solver import logistic, logit


class Habits(NamedTuple):
    """What is known of a generator."""

    anomaly: str | None = None
    """The input that moves l_gw."""
    is_true: bool = False
    """Whether its mean_per_ano is a true or relativistic anomaly."""
    orbits_before: float | None = None
    """How far ahead of the reference point its minimum_frequency should lie; None if it takes none."""


SHIPPED_HABITS = {
    "seobnrv5ehm": Habits("mean_per_ano", True, 0),  # it goes back in time by itself
    "eccentric_td": Habits("minimum_frequency", False, 5),
    "waveform": Habits("mean_per_ano", False, 5),
    "binary": Habits("mean_anomaly"),
}
# A model's own residual eccentricity, some 1e-4, adds to a smaller one than this as a vector.
NEARLY_CIRCULAR = 1e-3
# Varying one of the first names leaves the second stale.
DERIVED = (
    ({"total_mass", "mass_ratio"}, ("mass_1", "mass_2")),
    ({"mass_1", "mass_2"}, ("total_mass", "mass_ratio")),
)


class Inputs:
    def __init__(self, model: Model, sample: Sample, e: float, anomaly: float | None, vary: Sequence[str]) -> None:
        function = getattr(model.generator, "func", model.generator)
        self.habits = SHIPPED_HABITS[function.__name__] if is_shipped(function) else Habits()
        self.sample = sample.changed(self._default_start(model, sample, e))
        self.e, self.anomaly = e, anomaly or 0.0
        given = [name for name in ANOMALIES if name in sample and self.habits.anomaly in (None, *ANOMALIES)]
        self.spellings = [] if vary or given or self.habits.anomaly else list(ANOMALIES)
        """The names under which the anomaly is offered, until the generator has read one."""
        second = (given or [self.habits.anomaly or "mean_per_ano"])[0]
        self.names = list(vary) or ["eccentricity", second][: 1 if anomaly is None else 2]
        if len(set(self.names)) != (1 if anomaly is None else 2):
            raise InputError("--vary takes one input for e_gw, and a second for l_gw if that is wanted too")
        self.kinds = ["anomaly" if standard(name) in ANOMALIES else standard(name) for name in self.names]
        if "anomaly" not in self.kinds and not given and second in ANOMALIES:
            self.sample |= dict.fromkeys(self.spellings or [second], 0.0)
        has_own_start = (
            "minimum_frequency" in self.sample.keys() - sample.keys() and "reference_frequency" not in sample
        )
        self.may_move_start = has_own_start and not vary and "anomaly" in self.kinds
        self.in_plane = self.may_move_start and self.habits.orbits_before == 0 and 0 < e < NEARLY_CIRCULAR

    def from_apocenter(self, model: Model) -> Inputs:
        """The start frequency in place of the anomaly, since at high e a model may start badly near pericenter."""
        sample = self.sample.changed({self.names[1]: math.pi})
        return Inputs(model, sample, self.e, self.anomaly, ("eccentricity", "minimum_frequency"))

    def _default_start(self, model: Model, sample: Sample, e: float) -> dict[str, Any]:
        if self.habits.orbits_before is None:
            return {}
        defaults = {"conditioned": sample.get("conditioned", False)} if self.habits.anomaly not in ANOMALIES else {}
        starts_at_reference = self.habits.orbits_before == 0 and "reference_frequency" in sample
        if "minimum_frequency" in sample or "frequency" in model.options or starts_at_reference:
            return defaults
        nu = number(sample, "mass_ratio") / (1 + number(sample, "mass_ratio")) ** 2
        point = model.reference.in_units(True, sample)
        # A Newtonian inspiral has the time 5 omega^(-8/3) / (256 nu) left, and omega^(-5/3) / (64 pi nu) orbits.
        omega = (256 / 5 * nu * faster_decay(e) * -point) ** (-3 / 8) if model.reference.is_time else math.pi * point
        omega = (omega ** (-5 / 3) + 64 * math.pi * nu * faster_decay(e) * self.habits.orbits_before) ** (-3 / 5)
        start = float(f"{omega / math.pi / (number(sample, 'total_mass') * SOLAR_MASS_IN_SECONDS):.6g}")
        return defaults | {"minimum_frequency": start, "reference_frequency": sample.get("reference_frequency", start)}

    def _is_true(self, name: str) -> bool:
        is_passed_as_mean = self.sample.get("radial_anomaly_type") == "mean_anomaly"
        if standard(name) == "mean_per_ano":
            return self.habits.is_true and not is_passed_as_mean
        return standard(name) != "mean_anomaly"

    def _is_positive(self, name: str) -> bool:
        return any(word in standard(name) for word in ("mass", "frequency"))

    def start(self) -> Floats:
        """The wanted values, unless the sample holds a guess."""
        if self.in_plane:
            return np.array([1.0, 0.0])
        return np.array([self._coordinate(name, kind) for name, kind in zip(self.names, self.kinds, strict=True)])

    def _coordinate(self, name: str, kind: str) -> float:
        if kind == "eccentricity":
            return logit(guess if 0 < (guess := number(self.sample, name, 0)) < 1 else self.e)
        if kind == "anomaly" and name not in self.sample:
            return self.anomaly
        value = number(self.sample, name)
        if kind == "anomaly":
            return mean_anomaly(value, self.e) if self._is_true(name) else value
        if self._is_positive(name) and not value > 0:
            raise InputError(f"{name} must be positive")
        return math.log(value) if self._is_positive(name) else value

    def measured(self, e: float, anomaly: float | None) -> Floats:
        """The solver's y."""
        if self.in_plane and anomaly is not None:
            return np.array([e / self.e * part(anomaly - self.anomaly) for part in (math.cos, math.sin)])
        return np.array([logit(e), anomaly][: len(self.names)], float)

    def values(self, x: Floats) -> dict[str, float]:
        if self.in_plane:
            x = np.array([logit(self.e * math.hypot(*x)), self.anomaly + math.atan2(x[1], x[0])])
        parts = list(zip(self.names, self.kinds, x.tolist(), strict=True))
        e = next((logistic(part) for _, kind, part in parts if kind == "eccentricity"), self.e)
        values = {}
        for name, kind, part in parts:
            if kind == "anomaly":
                for each in self.spellings or [name]:
                    values[each] = true_anomaly(part, e) if self._is_true(each) else part % math.tau
            else:
                values[name] = e if kind == "eccentricity" else math.exp(part) if self._is_positive(name) else part
        return values

    def sample_with(self, values: dict[str, float]) -> Sample:
        values = values | {standard(name): value for name, value in values.items()}
        if "minimum_frequency" in values and self.sample.get("reference_frequency") == self.sample["minimum_frequency"]:
            values["reference_frequency"] = values["minimum_frequency"]
        sample = self.sample.changed(values)
        for name in [name for varied, stale in DERIVED if varied & values.keys() for name in stale]:
            sample.pop(name, None)
        return sample.changed(completed(sample))

    def note_reading(self, sample: Sample, read: set[str]) -> None:
        """Drops the spellings of the anomaly that the generator did not ask for."""
        if used := [name for name in self.spellings if name in read]:
            for name in set(self.spellings) - set(used):
                del sample[name]
                self.sample.pop(name, None)
            self.spellings = used
