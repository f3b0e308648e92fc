"""One sample, with Bilby's names and the masses in the detector's frame, whichever of them were sampled."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._errors import InputError
from ._names import is_known, standard

SOLAR_MASS_IN_SECONDS = 4.925490947641267e-6
LIGHT_SPEED = 299792.458  # km/s
PLANCK_15 = (67.74, 0.3089)  # H0 in km/s/Mpc, and Omega of matter and neutrinos: Bilby's default
REDSHIFTS = np.expm1(np.linspace(0, math.log(101), 20001))  # fine enough for 7 digits of 1 + z

Columns = dict[str, Sequence[Any]]


@dataclass
class Analysis:
    """Samples, and what their file says of the waveforms behind them."""

    columns: Columns = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    """Waveform arguments, such as minimum_frequency."""
    label: str = ""
    sampled: Sequence[str] = ()
    source_model: str = ""
    takes: frozenset[str] | None = None
    """The physics that the source model handed on; None if eccflow does not know that function."""
    cosmology: tuple[float, float] = PLANCK_15
    faults: dict[int, str] = field(default_factory=dict)
    """Rows that cannot be samples, and why."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def stated(self, name: str, overrides: Mapping[str, Any]) -> Any:
        """Its value in the first sample, by its standard name; None if there is none."""
        return {standard(given): value for given, value in (self._row(0) | dict(overrides)).items()}.get(name)

    def _row(self, index: int) -> dict[str, Any]:
        """Bilby copies its settings into columns, with other defaults than those that its known sources used."""
        cells = {name: plain(values[index]) for name, values in self.columns.items()}
        return self.settings | cells if self.takes is None else cells | self.settings

    def sample(self, index: int, overrides: Mapping[str, Any]) -> Sample:
        """An override of None takes that column or setting away."""
        if index in self.faults:
            raise InputError(self.faults[index])
        row = self._row(index)
        replaced = set(map(standard, overrides))
        row = {name: value for name, value in row.items() if standard(name) not in replaced}
        sample = Sample(completed(row | {k: v for k, v in overrides.items() if v is not None}, self.cosmology))
        sample.analysis = self
        sample.binding = {name for name in (*self.settings, *self.sampled, *overrides) if not is_known(name)}
        return sample


class Sample(dict[str, Any]):
    """What a generator gets. A shipped one must honour the `binding` names, or refuse."""

    analysis = Analysis()
    binding: frozenset[str] | set[str] = frozenset()

    def changed(self, values: Mapping[str, Any]) -> Sample:
        other = type(self)({**self, **values})
        other.analysis, other.binding = self.analysis, self.binding
        return other


def plain(value: Any) -> Any:
    """Of Python's own types, and not NumPy's."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def completed(given: Mapping[str, Any], cosmology: tuple[float, float] = PLANCK_15) -> dict[str, Any]:
    """With the standard names, and mass_1, mass_2, total_mass and mass_ratio where they follow. Given values stay."""
    sample = {standard(name): value for name, value in given.items()} | dict(given)
    if "log10_eccentricity" in sample:
        sample.setdefault("eccentricity", 10 ** number(sample, "log10_eccentricity"))
    if "q" in sample and "mass_2" not in sample:  # either way up, since body 1 is the heavier
        sample.setdefault("mass_ratio", min(number(sample, "q"), 1 / number(sample, "q")))
    masses = _component_masses(sample)
    at_source = {name.removesuffix("_source"): value for name, value in sample.items() if name.endswith("_source")}
    if not masses and at_source and (redshift := _redshift(sample, cosmology)) is not None:
        masses = [mass * (1 + redshift) for mass in _component_masses(sample | at_source)]
    if not masses:
        return sample
    first, second = masses
    return {"mass_1": first, "mass_2": second, "total_mass": first + second, "mass_ratio": second / first} | sample


def _component_masses(sample: dict[str, Any]) -> list[float]:
    masses = ("mass_1", "mass_2", "total_mass", "chirp_mass", "mass_ratio", "symmetric_mass_ratio")
    known = {name: number(sample, name) for name in masses if name in sample}
    if wrong := [name for name, value in known.items() if value <= 0]:
        raise InputError(f"{wrong[0]} is {known[wrong[0]]:g}, and must be positive")
    if "mass_1" in known and "mass_2" in known:
        return [known["mass_1"], known["mass_2"]]
    ratio = known.get("mass_ratio")
    if ratio is None and "symmetric_mass_ratio" in known:
        if known["symmetric_mass_ratio"] > 0.25:
            raise InputError("symmetric_mass_ratio is above 1/4, which no two masses give")
        difference = math.sqrt(1 - 4 * known["symmetric_mass_ratio"])
        ratio = (1 - difference) / (1 + difference)
    if ratio is None:
        return []
    to_first = {
        "mass_1": 1,
        "mass_2": 1 / ratio,
        "total_mass": 1 / (1 + ratio),
        "chirp_mass": (1 + ratio) ** 0.2 / ratio**0.6,
    }
    first = next((known[name] * factor for name, factor in to_first.items() if name in known), None)
    return [] if first is None else [first, first * ratio]


def _redshift(sample: dict[str, Any], cosmology: tuple[float, float]) -> float | None:
    """From a distance in megaparsecs if need be."""
    if "redshift" in sample:
        return number(sample, "redshift")
    for name, distances in _distances(*cosmology).items():
        if name in sample and math.isfinite(cosmology[0]):
            return float(np.interp(number(sample, name), distances, REDSHIFTS))
    return None


@functools.cache
def _distances(hubble: float, matter: float) -> dict[str, Any]:
    """At REDSHIFTS, in a flat universe of matter and a cosmological constant."""
    slowness = LIGHT_SPEED / hubble / np.sqrt(matter * (1 + REDSHIFTS) ** 3 + 1 - matter)
    comoving = np.append(0, np.cumsum(np.diff(REDSHIFTS) * (slowness[1:] + slowness[:-1]) / 2))
    return {"luminosity_distance": comoving * (1 + REDSHIFTS), "comoving_distance": comoving}


def number(sample: Mapping[str, Any], name: str, default: float | None = None) -> float:
    if name not in sample and default is None:
        raise InputError(f"the samples have no {name}; add that column, or give --parameter {name}=VALUE")
    value: Any = sample.get(name, default)
    with suppress(TypeError, ValueError, OverflowError):
        if math.isfinite(float(value)):
            return float(value)
    raise InputError(f"{name} is {str(value)[:40]!r}, which is not a finite number")
