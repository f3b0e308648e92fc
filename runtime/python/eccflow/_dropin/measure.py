"""The functions of gw_eccentricity."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._arrays import reference_points
from .._call import Call, borrowed_supplies, supplies_of
from .._details import Details
from .._engine import Supplies
from .._errors import InputError, MeasurementError, MissingInputError, OutOfRangeError, warn
from .._inputs import as_waveform, from_data_dict
from .._sources import settings_of
from .options import CIRCULAR, METHODS, argument, settings_for

# Extrema are noise if e stays below the first, which the stage `circular` allows too, and dips below zero by this share
# of its highest value. A real but small e whose envelopes cross at one end dips less.
LARGEST_NOISE, LEAST_DIP = 3e-3, 0.25


def get_available_methods(return_dict: bool = False) -> Any:
    """The six named methods; with `return_dict`, a dict from each to its stage. "Auto" chooses among them and more."""
    return dict(METHODS) if return_dict else list(METHODS)


def measure_eccentricity(
    tref_in: Any = None,
    fref_in: Any = None,
    method: str = "Amplitude",
    dataDict: Any = None,
    num_orbits_to_exclude_before_merger: float | None = 2,
    precessing: bool | None = None,
    frame: str = "inertial",
    debug_level: int = 0,
    extra_kwargs: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Measures e_gw and l_gw, with the arguments and the keys of gw_eccentricity.measure_eccentricity.

    Args:
        tref_in, fref_in: Reference times, or frequencies of the (2,2) mode, in the units of the data. Give one of the
            two, as a number or an array. Points out of range are dropped.
        method: One of get_available_methods(), the name of an extrema stage of your own, or "Auto", which falls back
            on the orbit fit and adds error bars.
        dataDict: {"t": times, "hlm": {(l, m): mode}}, or "amplm" and "phaselm" in place of "hlm". The residual
            methods need the same keys with "_zeroecc" appended, for a quasicircular counterpart.
        num_orbits_to_exclude_before_merger: None keeps all.
        precessing: Whether to work in the coprecessing frame. Left out, it is False for a named method, and "Auto"
            asks the modes.
        frame: "inertial" or "coprecessing", the frame that the modes are in.
        debug_level: -1 hides the measurement's warnings, 1 also tells of dropped points, 2 raises them.
        extra_kwargs: The reference's further options. One that has no counterpart here gives a warning.

    Returns:
        "tref_out" or "fref_out", "eccentricity" and "mean_anomaly", as scalars for a scalar, and "gwecc_object".
        "Auto" adds the other columns of its result, "estimator" and "flags".
    """
    if (tref_in is None) == (fref_in is None):
        raise MissingInputError("give exactly one of tref_in and fref_in")
    if debug_level not in (-1, 0, 1, 2):
        raise InputError(f"debug_level is {debug_level!r}; give -1, 0, 1 or 2")
    axis = "tref" if fref_in is None else "fref"
    points = reference_points(tref_in if fref_in is None else fref_in, axis + "_in")
    settings = settings_for(method, num_orbits_to_exclude_before_merger, precessing, frame, extra_kwargs)
    is_automatic = method == "Auto"
    call = Call("measure" if is_automatic else "paper", settings, _supplies_of(dataDict), {axis: points})
    if not is_automatic and ("zero_if_circular", "true") in settings:
        call, columns, attributes, warnings = _zero_everywhere_if_circular(call, axis, points)
    else:
        _, (columns, attributes), warnings = call.run().output(argument)
    if warnings:
        _report(warnings, debug_level)

    # A point out of range always comes with a warning.
    rows: Any = 0 if type(points) is float else ~np.isnan(columns["eccentricity"]) if warnings else slice(None)
    result = {axis + "_out": columns[axis][rows], "gwecc_object": Details(call, columns, attributes, rows, method)}
    for name in columns if is_automatic else ("eccentricity", "mean_anomaly"):
        if name not in ("tref", "fref"):
            result[name] = columns[name][0] if type(rows) is int else np.asarray(columns[name])[rows]
    if is_automatic:
        result["estimator"] = attributes["estimator"]
        result["flags"] = [flag for flag, _ in warnings]
    return result


def _zero_everywhere_if_circular(call: Call, axis: str, points: Any) -> tuple[Call, Any, Any, list[tuple[str, str]]]:
    """A circular orbit stays circular, so the zeros hold outside the measured range too."""
    missed = None
    try:
        _, (columns, attributes), warnings = call.run().output(argument)
        if not {CIRCULAR, "negative_eccentricity"} & dict(warnings).keys():
            return call, columns, attributes, warnings
    except OutOfRangeError as error:
        missed = error
    whole = call._replace(parameters={})
    _, (curve, about), remarks = whole.run().output(argument)
    if _is_noise(curve["eccentricity"]):
        remarks = [(CIRCULAR, "the extrema are noise, about e = 0, so e and l are set to zero, as asked")]
    if CIRCULAR not in dict(remarks):
        if missed:
            raise missed
        return call, columns, attributes, warnings
    count = np.size(points)
    zeros = {"tref": np.full(count, np.nan), "eccentricity": np.zeros(count), "mean_anomaly": np.zeros(count)}
    return whole, zeros | {axis: np.array(points, ndmin=1)}, about | {CIRCULAR: True}, remarks


def _is_noise(e: Any) -> bool:
    return bool(e.max() < LARGEST_NOISE and e.min() < -LEAST_DIP * abs(e.max()))


def _supplies_of(data: Any) -> Supplies:
    if type(data) is dict and (supplies := borrowed_supplies(data)):
        return supplies
    if data is None:
        raise MissingInputError("dataDict is missing; give {'t': times, 'hlm': {(2, 2): mode}}")
    return supplies_of(from_data_dict(data) if isinstance(data, dict) else as_waveform(data))


def _report(warnings: list[tuple[str, str]], debug_level: int) -> None:
    for flag, message in warnings:
        if debug_level == 2 and flag != "out_of_range":
            raise MeasurementError(f"{message} (a warning, raised since debug_level is 2)")
        if debug_level >= (1 if flag == "out_of_range" else 0):
            warn(flag, message)


def truncate_waveform_by_flow(
    dataDict: Any = None,
    flow: float | None = None,
    m_max: int | None = None,
    method: str = "Amplitude",
    extra_kwargs: Mapping[str, Any] | None = None,
) -> tuple[dict[str, Any], Details]:
    """Cuts off the start of a waveform, and keeps every frequency from `flow` on in the modes up to `m_max`.

    Returns {"t": ..., "hlm": ...} in new arrays, and the gwecc_object of the measurement behind the cut.
    """
    if flow is None or method == "Auto":
        raise MissingInputError("give flow, the lowest frequency to keep, and a named method")
    measurement = Call("paper", settings_for(method, 2, False, "inertial", extra_kwargs), _supplies_of(dataDict), {})
    cut = measurement._replace(pipeline="truncate").with_settings(dict(settings_of({"flow": flow, "m_max": m_max})))
    _, (t, modes, *_), warnings = cut.run().output(argument)
    _report(warnings, 0)
    _, (columns, attributes), _ = measurement.run().output(argument)
    truncated = {"t": t.copy(), "hlm": {mode: h.copy() for mode, h in modes.items()}}
    return truncated, Details(measurement, columns, attributes, slice(None), method)


# The reference has this function in a module of the same name. A file of that name would hide the function.
sys.modules["eccflow.truncate_waveform_by_flow"] = sys.modules[__name__]
