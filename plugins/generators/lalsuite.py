"""The models that LALSuite holds in C. One has an e_gw: EccentricTD, of Tanay, Haney and Gopakumar, arXiv:1602.03081.

That post-Newtonian inspiral assumes point masses without spins, and has no merger and no anomaly. Its eccentricity is
the model's own parameter at the starting frequency, and is not e_gw.

Departures: without precession the binary is seen face on, so that h+ - i hx stands for the (2,2) mode, up to a constant
factor that e_gw does not depend on. A conditioned waveform starts as early as in LALSuite, and is not tapered.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import lal
import lalsimulation
import numpy as np
from eccflow import InputError
from eccflow._errors import warn

from ._binary import Binary, read_binary

STEP, INSPIRAL_STEP = 1.0, 2.0  # in M, with a ringdown and for the models that stop at the last stable orbit
LEAST_ECCENTRICITY = 1e-8  # EccentricTD never returns at 0
# How XLALSimInspiralTD makes room for its taper: this share of the inspiral and these cycles more, from 9 M at least.
EXTRA_SHARE, EXTRA_CYCLES, CLOSEST_START = 0.1, 3, 9
WITHOUT_PERICENTERS = {
    "TaylorF2Ecc": "its eccentricity enters only the mean phase",
    "EccentricFD": "each harmonic has the given eccentricity at the lowest frequency, and so belongs to another orbit",
}
PN_NAMES = {f"pn_{part}_order": f"PN{part.title()}Order" for part in ("amplitude", "phase", "spin", "tidal")}


def eccentric_td(sample: dict[str, Any], frequency: float | None = None) -> tuple[Any, Any]:
    """The inspiral of a binary without spins, in seconds.

    It has the sample's eccentricity where it starts: at `frequency`, in hertz, whose default is the minimum_frequency
    of the analysis, or earlier if the analysis conditioned its waveforms.
    """
    return waveform(read_binary(sample, "EccentricTD"), frequency)


def waveform(binary: Binary, frequency: float | None) -> tuple[Any, Any]:
    if binary.model in WITHOUT_PERICENTERS:
        raise InputError(
            f"{binary.model} has no pericenters, and so no e_gw: {WITHOUT_PERICENTERS[binary.model]}. Its own "
            "eccentricity is close to the Newtonian one; quote that, with its frequency"
        )
    approximant = lalsimulation.GetApproximantFromString(binary.model)
    start, reference = binary.frequencies(frequency)
    if binary.model == "EccentricTD":
        binary.has_only("eccentricity", "pn_phase_order")
        binary = replace(binary, eccentricity=max(binary.eccentricity, LEAST_ECCENTRICITY))
    if _starts_early(binary, approximant):
        start = conditioned_start(binary, start)
    try:
        return _series(binary, approximant, start, reference)
    except RuntimeError as error:
        physics = ", ".join(binary.without()) or "masses alone"
        hint = "; tilted spins need a model that gives modes" * ("tilted spins" in physics)
        raise ValueError(f"{binary.model} failed on a sample with {physics}, and printed why: {error}{hint}") from None


def _starts_early(binary: Binary, approximant: int) -> bool:
    """A model whose spins hold at its start is only tapered."""
    if binary.model == "EccentricTD" and "conditioned" not in binary.sample:
        warn(
            "start_assumed",
            f"{binary.model} has its eccentricity where it starts, and Bilby starts it early; if the samples are "
            "Bilby's give --parameter conditioned=true, and otherwise false",
        )
    at_start = (lalsimulation.SIM_INSPIRAL_SPINS_FLOW, lalsimulation.SIM_INSPIRAL_SPINS_CASEBYCASE)
    is_fixed = lalsimulation.SimInspiralGetSpinFreqFromApproximant(approximant) in at_start
    return bool(binary.sample.get("conditioned")) and not is_fixed


def conditioned_start(binary: Binary, start: float) -> float:
    masses, spins = [mass * lal.MSUN_SI for mass in binary.masses], [spin[2] for spin in binary.spins]
    start = min(start, CLOSEST_START**-1.5 / np.pi / binary.unit)
    inspiral = lalsimulation.SimInspiralChirpTimeBound(start, *masses, *spins)
    merger = lalsimulation.SimInspiralMergeTimeBound(*masses)
    final_spin = lalsimulation.SimInspiralFinalBlackHoleSpinBound(*spins)
    ringdown = lalsimulation.SimInspiralRingdownTimeBound(sum(masses), final_spin)
    duration = (1 + EXTRA_SHARE) * inspiral + merger + ringdown + EXTRA_CYCLES / start
    return float(lalsimulation.SimInspiralChirpStartFrequencyBound(duration, *masses))


def _flags(binary: Binary) -> Any:
    """Settings go by the names of LALSuite's XLALSimInspiralWaveformParamsInsert functions, as in Bilby."""
    flags = lal.CreateDict()
    order = int(binary.sample.get("pn_amplitude_order", 0))
    tides = {"TidalLambda1": binary.tides[0], "TidalLambda2": binary.tides[1]}
    for name, value in ({"pn_amplitude_order": order} | tides | binary.further).items():
        insert = getattr(lalsimulation, f"SimInspiralWaveformParamsInsert{PN_NAMES.get(name, name)}", None)
        if not insert:
            raise binary.lacks(name)
        insert(flags, value)
    return flags


def _series(binary: Binary, approximant: int, start: float, reference: float) -> tuple[Any, Any]:
    """The arguments go by position, since releases of LALSuite spell them differently."""
    step = (INSPIRAL_STEP if binary.model == "EccentricTD" else STEP) * binary.unit
    bodies = [*(mass * lal.MSUN_SI for mass in binary.masses), *binary.spins[0], *binary.spins[1]]
    distance, flags = 1e6 * lal.PC_SI, _flags(binary)
    if "tilted spins" in binary.without():
        series = lalsimulation.SimInspiralChooseTDModes(
            0.0, step, *bodies, start, reference, distance, flags, 2, approximant
        )
        modes = {(2, m): lalsimulation.SphHarmTimeSeriesGetMode(series, 2, m) for m in range(-2, 3)}
        return _times(modes[2, 2]), {key: np.array(mode.data.data) for key, mode in modes.items() if mode}
    is_in_time = lalsimulation.SimInspiralImplementedTDApproximants(approximant)
    make = lalsimulation.SimInspiralChooseTDWaveform if is_in_time else lalsimulation.SimInspiralTD
    orbit = [*3 * [0.0], binary.eccentricity, binary.anomaly]  # face on, the polarisations hold m = 2 alone
    plus, cross = make(*bodies, distance, *orbit, step, start, reference, flags, approximant)
    return _times(plus), plus.data.data - 1j * cross.data.data


def _times(series: Any) -> Any:
    return float(series.epoch) + series.deltaT * np.arange(series.data.length)
