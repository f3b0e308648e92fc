"""gw_eccentricity's load_waveform: a dataDict from LALSuite, or from a catalogue through eccflow's readers."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from ._dropin.absent import absent_from
from ._errors import InputError, MissingInputError, advise
from ._interface import run
from ._sources import load
from .utils import peak_time_via_quadratic_fit

__getattr__ = absent_from("load_data")
DataDict = dict[str, Any]

_MODEL = ("approximant", "q", "chi1", "chi2", "ecc", "mean_ano", "Momega0")
_COMMON = {"deltaTOverM": 0.1, "include_zero_ecc": False}
_NR = _COMMON | {"include_params_dict": False, "zero_ecc_approximant": "IMRPhenomT", "num_orbits_to_remove_as_junk": 2}
_SXS = _NR | {"data_dir": None, "mode_array": [(2, 2)], "extrap_order": 2}
_DEFAULTS: dict[str, dict[str, Any]] = {
    "LAL": dict.fromkeys(_MODEL) | _COMMON | {"physicalUnits": False, "M": None, "D": None},
    "SXSCatalog": _SXS | {"keep_memory": False},
    "SXSCatalog_old": _SXS,
    "LVCNR": _NR | {"filepath": None},
}
_ANY_MASS = 10  # solar masses; LALSuite needs one, and it drops out of a waveform in units of M
_LEAST_ECCENTRICITY = {"EccentricTD": 1e-5}  # it does not return for 0
_LOWER_START = 0.9  # makes an inspiral a third longer


def get_available_waveform_origins() -> list[str]:
    return list(_DEFAULTS)


def get_load_waveform_defaults(origin: str = "LAL") -> dict[str, Any]:
    """The keywords of load_waveform for that origin."""
    if origin not in _DEFAULTS:
        raise InputError(f"there is no origin {origin!r}; {advise(origin, list(_DEFAULTS))}, or call eccflow.load")
    return copy.deepcopy(_DEFAULTS[origin])


def get_load_waveform_docs(origin: str) -> None:
    """Prints what that origin's keywords mean."""
    print(_loader(origin).__doc__, get_load_waveform_defaults(origin), sep="\n")


def load_waveform(origin: str = "LAL", **kwargs: Any) -> DataDict:
    """{"t": ..., "hlm": ...} with the merger at t = 0, and with include_zero_ecc a quasicircular counterpart.

    get_load_waveform_defaults(origin) lists the keywords, and get_load_waveform_docs(origin) explains them.
    """
    defaults = get_load_waveform_defaults(origin)
    for key in kwargs.keys() - defaults.keys():
        raise InputError(f"the origin {origin} has no keyword {key!r}; {advise(key, list(defaults))}")
    return _loader(origin)(defaults | kwargs)


def _loader(origin: str) -> Callable[[dict[str, Any]], DataDict]:
    return _from_model if origin == "LAL" else _from_catalogue


def _require(options: dict[str, Any], *keys: str) -> None:
    if missing := [key for key in keys if options[key] is None]:
        raise MissingInputError(f"give {', '.join(missing)}")


def _from_model(options: dict[str, Any]) -> DataDict:
    """The (2,2) mode of an aligned-spin approximant of LALSuite that has no other, from its face-on strain.

    q is the mass ratio, chi1 and chi2 are vectors, and ecc and mean_ano hold at the orbital frequency Momega0, where it
    starts. With physicalUnits, M is the total mass in solar masses and D the distance in Mpc.
    """
    _require(options, *_MODEL, *(("M", "D") if options["physicalUnits"] else ()))
    if np.hypot(*options["chi1"][:2]) > 1e-5 or np.hypot(*options["chi2"][:2]) > 1e-5:
        raise InputError("the face-on strain is the (2,2) mode only for aligned spins; give chi1 and chi2 along z")
    data = _face_on_mode(options)
    return data | _counterpart(options, data["t"][0]) if options["include_zero_ecc"] else data


def _face_on_mode(options: dict[str, Any]) -> DataDict:
    try:
        import lal
        import lalsimulation
    except ImportError as error:
        raise ImportError("a waveform model needs LALSuite: pip install lalsuite") from error
    mass, megaparsecs = (options["M"], options["D"]) if options["physicalUnits"] else (_ANY_MASS, 1)
    seconds, metres = mass * lal.MTSUN_SI, megaparsecs * 1e6 * lal.PC_SI
    lighter = mass * lal.MSUN_SI / (1 + options["q"])
    start = options["Momega0"] / (np.pi * seconds)
    plus, cross = lalsimulation.SimInspiralChooseTDWaveform(
        *(options["q"] * lighter, lighter),
        *(0, 0, float(options["chi1"][2]), 0, 0, float(options["chi2"][2])),
        *(metres, 0, 0, 0, options["ecc"], options["mean_ano"]),
        *(options["deltaTOverM"] * seconds, start, start, None),
        lalsimulation.GetApproximantFromString(options["approximant"]),
    )
    h22 = (plus.data.data - 1j * cross.data.data) / np.sqrt(5 / (4 * np.pi))  # the harmonic at the pole
    t = options["deltaTOverM"] * np.arange(len(h22))
    t -= peak_time_via_quadratic_fit(t, np.abs(h22))[0]
    if options["physicalUnits"]:
        return {"t": t * seconds, "hlm": {(2, 2): h22}}
    return {"t": t, "hlm": {(2, 2): h22 * metres / (seconds * lal.C_SI)}}


def _counterpart(options: dict[str, Any], t_start: float) -> DataDict:
    """The same binary on a circular orbit, from before t_start."""
    circular = options | {"ecc": _LEAST_ECCENTRICITY.get(options["approximant"], 0)}
    while (data := _face_on_mode(circular))["t"][0] > t_start:
        circular["Momega0"] *= _LOWER_START
    return {"t_zeroecc": data["t"], "hlm_zeroecc": data["hlm"]}


def _from_catalogue(options: dict[str, Any]) -> DataDict:
    """The modes in mode_array of the SXS folder data_dir, or the (2,2) mode of the LVCNR file filepath.

    They are resampled at a step of deltaTOverM, and lose their first num_orbits_to_remove_as_junk orbits of the (2,2)
    phase. The counterpart is zero_ecc_approximant, with the catalogue's mass ratio and aligned spins.
    """
    from scipy.interpolate import CubicSpline

    key = "filepath" if "filepath" in options else "data_dir"
    _require(options, key)
    memory = "keep" if options.get("keep_memory") else "auto"
    waveform = load(options[key], order=options.get("extrap_order"), memory=memory)
    wanted = [tuple(mode) for mode in options.get("mode_array", [(2, 2)])]
    for mode in set(wanted) - waveform.modes.keys():
        raise InputError(f"{options[key]} has no mode {mode}; leave it out of mode_array")
    orbits = np.abs(np.unwrap(np.angle(waveform[2, 2])) - np.angle(waveform[2, 2][0])) / (4 * np.pi)
    is_clean = orbits >= (options["num_orbits_to_remove_as_junk"] or 0)
    if not is_clean.any():
        raise InputError(f"{options[key]} has only {orbits.max():.1f} orbits; lower num_orbits_to_remove_as_junk")
    t = np.arange(waveform.t[np.argmax(is_clean)], waveform.t[-1], options["deltaTOverM"])
    data = {"t": t, "hlm": {mode: CubicSpline(waveform.t, waveform[mode])(t) for mode in wanted}}
    if not options["include_zero_ecc"] and not options["include_params_dict"]:
        return data
    binary = _parameters_of(options[key])
    if options["include_zero_ecc"]:
        data |= _counterpart(_model_for(binary, options, t[0]), t[0])
    return data | {"params_dict": binary} if options["include_params_dict"] else data


def _parameters_of(path: Any) -> dict[str, Any]:
    metadata = run("metadata", path)
    spins = {f"chi{body}": [metadata[f"spin_{body}{axis}"] for axis in "xyz"] for body in "12"}
    return {"q": metadata["q"], **spins}


def _model_for(binary: dict[str, Any], options: dict[str, Any], t_start: float) -> dict[str, Any]:
    if np.isnan([binary["q"], binary["chi1"][2], binary["chi2"][2]]).any():
        raise MissingInputError("include_zero_ecc needs the masses and spins, and the metadata lack them")
    eta = binary["q"] / (1 + binary["q"]) ** 2
    frequency = (5 / (256 * eta * abs(t_start))) ** (3 / 8)  # at that time to merger, at leading order
    start = {"approximant": options["zero_ecc_approximant"], "mean_ano": 0, "Momega0": frequency}
    return _DEFAULTS["LAL"] | binary | start | {"deltaTOverM": options["deltaTOverM"]}
