"""Any approximant of LALSuite's gwsignal: those in C through lalsuite.py, and those in Python, such as TEOBResumS-Dali.

A model may pass over an input in silence. So the first time that a sample has spins, tides or any other piece of
physics, the waveform is made again with half of it, and must come out different.
"""

from __future__ import annotations

import functools
import math
import warnings
from dataclasses import replace
from typing import Any

import lalsimulation
import numpy as np
from eccflow import InputError, as_waveform
from eccflow.posterior._generator import same_model
from eccflow.posterior._kepler import mean_anomaly

from . import lalsuite
from ._binary import Binary, read_binary
from ._harmonics import in_time
from ._spins import oriented_spins

# With less spin in the plane a model may give no other modes than (2,2), and they would change e_gw by nothing.
SLIGHT_TILT = 1e-3
_honoured: set[tuple[str, str]] = set()


@functools.cache
def _in_c() -> list[str]:
    domains = (lalsimulation.SimInspiralImplementedTDApproximants, lalsimulation.SimInspiralImplementedFDApproximants)
    made = (index for index in range(lalsimulation.NumApproximants) if any(has(index) for has in domains))
    return list(map(lalsimulation.GetStringFromApproximant, made))


def find_approximant(name: str) -> str:
    """As LALSuite spells it."""
    found = [model for model in _in_c() if same_model(model, name)] or [
        model for model in getattr(_gwsignal().models, "GWSIGNAL_APPROXIMANTS", [name]) if same_model(model, name)
    ]
    if not found:
        raise InputError("LALSuite has no such approximant")
    return str(found[0])


def waveform(sample: dict[str, Any], approximant: str, frequency: float | None = None) -> tuple[Any, Any]:
    """The l = 2 modes in seconds. `frequency` takes the place of the analysis' minimum_frequency."""
    if approximant == "SEOBNRv5EHM":
        from .seobnr import seobnrv5ehm

        return seobnrv5ehm(sample, frequency)
    binary = read_binary(sample, approximant)
    binary = replace(binary, spins=oriented_spins(binary.sample, binary.masses, binary.frequencies(frequency)[1]))
    make = lalsuite.waveform if approximant in _in_c() else _from_python
    made = make(binary, frequency)
    for name, other in binary.without().items() if approximant != "EccentricTD" else ():
        if (approximant, name) not in _honoured and (name != "tilted spins" or _is_tilted(binary)):
            if np.array_equal(as_waveform(made)[2, 2], as_waveform(make(other, frequency))[2, 2]):
                raise binary.lacks(name)
            _honoured.add((approximant, name))
    return made


def _is_tilted(binary: Binary) -> bool:
    return max(math.hypot(*spin[:2]) for spin in binary.spins) > SLIGHT_TILT


def _gwsignal() -> Any:
    try:
        import lalsimulation.gwsignal
    except ImportError as error:
        raise InputError(f"gwsignal cannot be imported: {error}; pip install astropy gwpy") from None
    return lalsimulation.gwsignal


def _from_python(binary: Binary, frequency: float | None) -> tuple[Any, Any]:
    gwsignal = _gwsignal()
    is_tilted = _is_tilted(binary)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            generator = gwsignal.gwsignal_get_waveform_generator(binary.model)
        parameters = _parameters(binary, generator.metadata, *binary.frequencies(frequency))
        is_in_time = generator.metadata.get("implemented_domain") == "time"
        if is_in_time and generator.metadata.get("modes"):
            modes = generator.generate_td_modes(**parameters)
        elif is_tilted:
            raise InputError(f"{binary.model} gives no modes in time, and a precessing binary needs all five of l = 2")
        elif is_in_time:
            plus, cross = generator.generate_td_waveform(**parameters)
            return plus.times.value, plus.value - 1j * cross.value
        else:
            return in_time(binary, parameters["f22_start"].value, functools.partial(_spectra, generator, parameters))
    except NameError as error:  # gwsignal only warns when a model's own package is absent
        raise InputError(f"{binary.model} needs its own package, which is not installed ({error})") from None
    wanted = [(2, m) for m in (range(-2, 3) if is_tilted else [2])]
    if any(key not in modes for key in wanted):
        raise InputError(f"{binary.model} gave only some modes, and a precessing binary needs all five of l = 2")
    return modes[2, 2].times.value, {key: modes[key].value for key in wanted}


def _spectra(generator: Any, parameters: dict[str, Any], step: float, highest: float) -> tuple[Any, Any]:
    hertz = parameters["f22_start"].unit
    plus, cross = generator.generate_fd_waveform(**parameters, deltaF=step * hertz, f_max=highest * hertz)
    return plus.value, cross.value


def _parameters(binary: Binary, metadata: dict[str, Any], start: float, reference: float) -> dict[str, Any]:
    from astropy import units

    # Starting earlier makes another binary, unless its spins and eccentricity hold at the reference frequency.
    is_anchored = metadata.get("f_ref_spin") is not False and metadata.get("f_ref_ecc") is not False
    if binary.sample.get("conditioned") and is_anchored and metadata.get("implemented_domain") == "time":
        start = lalsuite.conditioned_start(binary, start)
    anomaly = binary.anomaly
    if binary.anomaly_kind == "rel_anomaly":
        anomaly = mean_anomaly(anomaly, binary.eccentricity)
    if binary.anomaly_kind and binary.anomaly and binary.model != "TEOBResumSDALI":  # which takes the mean anomaly
        raise InputError(f"eccflow does not know which anomaly {binary.model} takes; call the column mean_per_ano")
    numbers = {
        f"spin{body}{axis}": part for body in (1, 2) for axis, part in zip("xyz", binary.spins[body - 1], strict=True)
    }
    numbers |= {f"lambda{body}": size for body, size in enumerate(binary.tides, 1) if size}
    parameters = {name: value * units.dimensionless_unscaled for name, value in numbers.items()} | {
        "mass1": binary.masses[0] * units.solMass,
        "mass2": binary.masses[1] * units.solMass,
        "eccentricity": binary.eccentricity * units.dimensionless_unscaled,
        "meanPerAno": anomaly * units.rad,
        "f22_start": start * units.Hz,
        "f22_ref": reference * units.Hz,
        "deltaT": lalsuite.STEP * binary.unit * units.s,
        "distance": 1 * units.Mpc,
        "inclination": 0 * units.rad,
        "phi_ref": 0 * units.rad,
        "condition": 0,
    }
    return parameters | binary.further
