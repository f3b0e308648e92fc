"""A generator, and the reference point at which its waveforms are measured."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from .. import _native
from .._call import ARRAY_PORTS
from .._engine import compile_graph
from .._errors import EccflowError, EccflowWarning, InputError, MeasurementError, OutOfRangeError
from .._interface import measure
from .._result import Result
from .._sources import settings_of
from ._generator import Generator, fingerprint, is_shipped
from ._parameters import SOLAR_MASS_IN_SECONDS, Sample, number

EARLIER_STARTS = (16, 64)  # orbits, for a generator that can go back in time, until the reference point is in range


class Reference(NamedTuple):
    value: float
    is_time: bool
    """Counted from the merger."""
    is_geometric: bool

    @classmethod
    def among(cls, fref: float | None, mfref: float | None, tref: float | None, mtref: float | None) -> Reference:
        points = ((fref, False, False), (mfref, False, True), (tref, True, False), (mtref, True, True))
        given = [cls(value, *kind) for value, *kind in points if value is not None]
        if len(given) != 1 or not 0 < given[0].value * (-1 if given[0].is_time else 1) < math.inf:
            raise InputError(
                "give one reference point: a positive frequency (fref in hertz, mfref in cycles per M), or a negative "
                "time from the merger (tref in seconds, mtref in M)"
            )
        return given[0]

    def in_units(self, geometric: bool, sample: Mapping[str, Any]) -> float:
        if geometric == self.is_geometric:
            return self.value
        unit = number(sample, "total_mass") * SOLAR_MASS_IN_SECONDS
        return self.value * unit if geometric != self.is_time else self.value / unit

    def __str__(self) -> str:
        if self.is_time:
            return f"{-self.value:g} {'M' if self.is_geometric else 's'} before the merger"
        return f"Mf = {self.value:g}" if self.is_geometric else f"{self.value:g} Hz"


@dataclass(frozen=True)
class Model:
    generator: Generator
    options: Mapping[str, Any]
    geometric: bool
    """Whether its times are in M."""
    reference: Reference
    parameters: Mapping[str, Any]
    """Of eccflow.measure."""

    def __post_init__(self) -> None:
        if taken := {"tref", "mass", "input"}.intersection(self.parameters):
            raise InputError(f"{taken.pop()} cannot be set here, since it follows from each sample")
        if self.parameters.get("definition", "e_gw") != "e_gw":
            raise InputError("the answer is called e_gw, so it cannot follow another definition; leave that out")
        if self.geometric and is_shipped(self.generator):
            raise InputError("the shipped generators give times in seconds; leave out --geometric")
        compile_graph("measure", None, settings_of(self.parameters), ARRAY_PORTS)

    def description(self) -> dict[str, Any]:
        """Whatever its answers depend on."""
        return {
            "generator": [fingerprint(self.generator), self.options, self.geometric],
            "frequency or time": self.reference,
            "setting": self.parameters,
            "version of eccflow": _native.version,
        }

    def waveform(self, sample: Sample) -> Any:
        if (made := self.generator(sample, **self.options)) is None:
            raise MeasurementError("the generator returned None")
        return made

    def measure(self, waveform: Any, sample: Sample, geometric: bool | None = None) -> Result:
        """`geometric` is for a waveform that the generator did not make."""
        point = self._point(waveform, sample, self.geometric if geometric is None else geometric)
        return self.curve(waveform, **{"tref" if self.reference.is_time else "fref": point})

    def curve(self, waveform: Any, **where: Any) -> Result:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they come back as flags
            result = measure(waveform, **where, threads=1, **self.parameters)
        if result.attributes.get("gauge_dependent"):
            raise InputError("these are trajectories, which have no e_gw; give the waveform")
        return result

    def _point(self, waveform: Any, sample: Sample, geometric: bool) -> float:
        point = self.reference.in_units(geometric, sample)
        if not self.reference.is_time:
            return point
        if (t_merger := self.curve(waveform).details.t_merger) is None:
            raise MeasurementError("the waveform has no merger to count the time from; give a reference frequency")
        return float(point + t_merger)

    def result(self, sample: Sample) -> Result:
        waveform = self.waveform(sample)
        try:
            return self.measure(waveform, sample)
        except OutOfRangeError:
            for orbits in EARLIER_STARTS if self._could_start_earlier(waveform, sample) else ():
                with suppress(EccflowError, ValueError):
                    return self.measure(self.generator(sample, **self.options, orbits_before=orbits), sample)
            raise

    def _could_start_earlier(self, waveform: Any, sample: Sample) -> bool:
        is_free = "orbits_before" in inspect.signature(self.generator).parameters.keys() - self.options.keys()
        if not (is_free and is_shipped(self.generator)):
            return False
        whole = self.curve(waveform)
        return bool(self._point(waveform, sample, self.geometric) < whole["tmin" if self.reference.is_time else "fmin"])


@contextmanager
def noted(notes: dict[str, str]) -> Iterator[None]:
    """Collects eccflow's warnings by their flags. Those of a model's package would come once for each sample."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", EccflowWarning)
        try:
            yield
        finally:
            notes |= {one.message.flag: str(one.message) for one in caught if isinstance(one.message, EccflowWarning)}


def reason_of(error: Exception) -> str:
    reason = str(error) if isinstance(error, EccflowError) else f"{type(error).__name__}: {error}"
    return " ".join(reason.split())
