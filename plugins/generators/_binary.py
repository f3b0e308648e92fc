"""A sample as a binary. Each physical column and setting is read here, or left in `further` for a model to honour."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from eccflow import InputError
from eccflow._errors import warn
from eccflow.posterior._generator import same_model
from eccflow.posterior._names import ANOMALIES, FURTHER_PHYSICS, standard
from eccflow.posterior._parameters import SOLAR_MASS_IN_SECONDS, Sample, completed, number

from ._spins import Vector, read_spins

NEGLIGIBLE = 1e-6  # of a spin, an eccentricity or an angle; sin(pi) leaves less, also in single precision
PN_ORDERS = {"pn_amplitude_order": 0, "pn_phase_order": -1, "pn_spin_order": -1, "pn_tidal_order": -1}  # the defaults
HIGHEST_AMPLITUDE_ORDER = 6  # what LALSuite means by -1


@dataclass(frozen=True)
class Binary:
    """Masses are in solar masses, in the detector's frame, and frequencies in hertz."""

    sample: Sample
    model: str
    masses: tuple[float, float]
    spins: tuple[Vector, Vector]
    tides: tuple[float, float]
    eccentricity: float
    anomaly: float
    anomaly_kind: str | None
    """"mean_anomaly", "rel_anomaly", or None for whatever the model means by meanPerAno."""
    further: dict[str, Any]

    @property
    def unit(self) -> float:
        """M in seconds."""
        return sum(self.masses) * SOLAR_MASS_IN_SECONDS

    def without(self) -> dict[str, Binary]:
        """For each piece of physics that it has, the binary with half of that. At e = 0 some models never return."""
        (x1, y1, z1), (x2, y2, z2) = self.spins
        pieces: dict[str, tuple[tuple[float, ...], dict[str, Any]]] = {
            "eccentricity": ((self.eccentricity,), {"eccentricity": self.eccentricity / 2}),
            "an anomaly": ((self.anomaly * (self.eccentricity > NEGLIGIBLE),), {"anomaly": self.anomaly / 2}),
            "aligned spins": ((z1, z2), {"spins": ((x1, y1, z1 / 2), (x2, y2, z2 / 2))}),
            "tilted spins": ((x1, y1, x2, y2), {"spins": ((x1 / 2, y1 / 2, z1), (x2 / 2, y2 / 2, z2))}),
            "tides": (self.tides, {"tides": (self.tides[0] / 2, self.tides[1] / 2)}),
        }
        for name, value in self.further.items():
            if isinstance(value, float) and name not in self.sample.analysis.settings:
                pieces[name] = ((value,), {"further": self.further | {name: value / 2}})
        return {
            name: replace(self, **half) for name, (sizes, half) in pieces.items() if max(map(abs, sizes)) > NEGLIGIBLE
        }

    def has_only(self, *physics: str) -> None:
        """Refuses whatever else the sample holds."""
        for name in (*self.without(), *self.further):
            if name not in physics:
                raise self.lacks(name)

    def lacks(self, name: str) -> InputError:
        cure = f"; if the analysis ignored it too, give --parameter {name}=null" if name in self.further else ""
        return InputError(f"the sample has {name}, which {self.model} cannot honour; name a generator that can{cure}")

    def frequencies(self, frequency: float | None) -> tuple[float, float]:
        """Where the model starts, and where its spins hold. Bilby starts lower for higher orders of the amplitude."""
        reference = number(self.sample, "reference_frequency", 0)
        if frequency is not None:
            return frequency, reference or frequency
        if "minimum_frequency" not in self.sample:
            raise InputError(
                "the samples do not say where their eccentricity is defined; give --option frequency=HERTZ"
            )
        order = number(self.sample, "pn_amplitude_order", 0) if self.sample.get("conditioned") else 0
        highest = 3 if self.model.startswith("SpinTaylor") else HIGHEST_AMPLITUDE_ORDER
        start = number(self.sample, "minimum_frequency") * 2 / (2 + (highest if order == -1 else order))
        if not start > 0:
            raise InputError("minimum_frequency must be positive")
        return start, reference or start


def read_binary(given: dict[str, Any], model: str) -> Binary:
    sample = (given if isinstance(given, Sample) else Sample()).changed(completed(given))
    stated = str(sample.get("waveform_approximant", model))
    if not same_model(stated, model):
        raise InputError(
            f"the samples are of {stated}, and {model} means another binary by the same numbers; leave out "
            "--generator, and use `eccflow match` to translate them"
        )
    masses = (number(sample, "mass_1"), number(sample, "mass_2"))
    eccentricity = number(sample, "eccentricity", None if sample.analysis.takes is None else 0)
    if not 0 <= eccentricity < 1:
        raise InputError(f"the eccentricity is {eccentricity:g}, and a bound orbit has one from 0 to 1")
    spins, tides = read_spins(sample), _tides(sample)
    binary = Binary(sample, model, masses, spins, tides, eccentricity, *_anomaly(sample, model), _further(sample))
    _check_source_model(binary)
    return binary


def _tides(sample: Sample) -> tuple[float, float]:
    has_own = "lambda_1" in sample or "lambda_2" in sample
    if not has_own and number(sample, "lambda_tilde", 0):
        raise InputError("the sample has tides, as lambda_tilde alone; add the columns lambda_1 and lambda_2")
    return number(sample, "lambda_1", 0), number(sample, "lambda_2", 0)


def _anomaly(sample: Sample, model: str) -> tuple[float, str | None]:
    """radial_anomaly_type says what was passed as meanPerAno, which Dingo calls mean_anomaly whatever it is."""
    kind = sample.get("radial_anomaly_type")
    if kind not in (None, "mean_anomaly", "rel_anomaly"):
        raise InputError(f"radial_anomaly_type is {kind!r}; it must be mean_anomaly or rel_anomaly")
    passed = ("mean_per_ano",) if sample.analysis.takes is not None or kind else ()
    name = next((name for name in (*passed, kind, *ANOMALIES) if name in sample), None)
    if name is None:
        return 0.0, kind
    if name in ("rel_anomaly", "true_anomaly"):
        return number(sample, name), "rel_anomaly"
    if name == "mean_anomaly" and kind is None and model == "SEOBNRv5EHM" and sample.analysis.columns:
        warn(
            "anomaly_assumed",
            "the column mean_anomaly is taken at its word; if the analysis passed it to SEOBNRv5EHM as meanPerAno, "
            "give --parameter radial_anomaly_type=rel_anomaly",
        )
    return number(sample, name), kind or (name if name == "mean_anomaly" else None)


def _further(sample: Sample) -> dict[str, Any]:
    """In the spelling that was given. A column of zeros holds no physics, but a setting of zero may."""
    further: dict[str, Any] = {}
    for name, value in reversed(sample.items()):  # given names come last
        is_physical = name in sample.binding or FURTHER_PHYSICS.fullmatch(standard(name))
        is_idle = value is None or (value == 0 and name not in sample.analysis.settings and value is not False)
        if is_physical and not is_idle and standard(name) not in map(standard, further):
            further[name] = value
    orders = {name: int(number(sample, name, usual)) for name, usual in PN_ORDERS.items()}
    del orders["pn_amplitude_order"]  # it moves the start, and `frequencies` honours that
    return further | {name: order for name, order in orders.items() if order != PN_ORDERS[name]}


def _check_source_model(binary: Binary) -> None:
    analysis = binary.sample.analysis
    source, takes = analysis.source_model, analysis.takes
    if takes is None and source:
        warn(
            "own_source_model", f"the analysis called the model through {source}; check that it did so as eccflow does"
        )
    for name in binary.without() if takes is not None else ():
        if name not in (takes or ()) and (name not in binary.further or name in analysis.columns):
            raise InputError(
                f"the sample has {name}, which the analysis never passed to its model, since {source} takes none; "
                "set those columns to 0 with --parameter"
            )
