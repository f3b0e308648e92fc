"""From what people have in memory to a Waveform, without copying arrays that are already in the right form."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _engine, _native
from ._arrays import COMPLEX, vector
from ._call import Outcome
from ._errors import InputError, MissingInputError, advise, warn
from ._table import Table
from ._values import Waveform

DATA_KEYS = frozenset(key + tag for key in ("t", "hlm", "amplm", "phaselm", "omegalm") for tag in ("", "_zeroecc"))

_FROM_COLUMNS = """{"nodes": {"given": {"stage": "supplied"},
                              "modes": {"stage": "from_columns", "inputs": {"table": "given.table"}}},
                    "result": "modes.modes"}"""


def as_waveform(source: Any, memory_is_decided: bool = False) -> Waveform:
    """A Waveform from a dataDict, a pair (t, modes) as pyseobnr gives, or a waveform or simulation of sxs or scri."""
    if isinstance(source, Waveform):
        return source
    if isinstance(source, Mapping) and "t" in source:
        return from_data_dict(source)
    if isinstance(source, tuple) and len(source) in (2, 3):  # with debug=True, pyseobnr adds its model
        t, modes = source[:2]
        return _from_modes(vector(t, "t"), modes if isinstance(modes, Mapping) else {(2, 2): modes}, "modes")
    if hasattr(source, "LM") or hasattr(type(source), "strain"):
        from ._sxs import from_sxs

        return from_sxs(source, memory_is_decided)
    raise InputError(
        f"cannot take a waveform from this {type(source).__name__}; give a path, a pair (t, modes), "
        "a dict with 't' and 'hlm', an eccflow.Waveform, or a waveform of the sxs package"
    )


def trajectories(t: Any, first: Any, second: Any) -> Waveform:
    """What `measure` and `steer` take for two bodies' positions, each with a row (x, y, z) or (x, y) for each time."""
    columns = {"t": vector(t, "t")}
    for body, name, given in ((1, "first", first), (2, "second", second)):
        positions = np.asarray(given)
        if positions.shape not in ((len(columns["t"]), 2), (len(columns["t"]), 3)):
            raise InputError(f"{name} has the shape {positions.shape}; give ({len(columns['t'])}, 3), a row a time")
        for axis, values in zip("xyz", positions.T, strict=False):
            columns[f"{axis}{body}"] = vector(values, name)
    return _from_columns(Table(columns))


def from_data_dict(data: Mapping[str, Any]) -> Waveform:
    if not DATA_KEYS.issuperset(data):
        for key in data.keys() - DATA_KEYS:
            warn("unused_option", f"the key {key!r} of the data is not used; {advise(key, sorted(DATA_KEYS))}")
    waveform = _from_keys(data, "")
    if any(key.endswith("_zeroecc") for key in DATA_KEYS.intersection(data)):
        waveform.zeroecc = _from_keys(data, "_zeroecc")
    return waveform


def _from_keys(data: Mapping[str, Any], tag: str) -> Waveform:
    if "t" + tag not in data:
        raise MissingInputError(f"the data lack the times; give them as 't{tag}'")
    t = vector(data["t" + tag], "t" + tag)
    has_polar = "amplm" + tag in data or "phaselm" + tag in data
    if "hlm" + tag in data and has_polar:
        raise MissingInputError(f"give either 'hlm{tag}', or 'amplm{tag}' and 'phaselm{tag}', and not both")
    if "omegalm" + tag in data and ("hlm" + tag in data or "phaselm" + tag in data):
        warn("unused_option", f"'omegalm{tag}' is not used: the frequency is taken from the phase")
    if "hlm" + tag in data:
        return _from_modes(t, data["hlm" + tag], "hlm" + tag)
    if "phaselm" + tag not in data and "omegalm" + tag not in data:
        raise MissingInputError(f"the data lack the modes; give 'hlm{tag}', or 'amplm{tag}' and 'phaselm{tag}'")
    columns = {"t": t}
    for part in ("amp", "phase", "omega"):
        name = f"{part}lm{tag}"
        for (ell, m), values in _by_mode(data.get(name, {}), name).items():
            columns[f"{part}_l{ell}_m{m}"] = vector(values, f"{name}[{ell}, {m}]", length=len(t))
    return _from_columns(Table(columns))


def _from_modes(t: Any, given: Any, name: str) -> Waveform:
    modes = _by_mode(given, name)
    for (ell, m), h in modes.items():
        if type(h) is np.ndarray and h.dtype is COMPLEX and h.shape == t.shape:
            continue
        modes[ell, m] = vector(h, f"{name}[{ell}, {m}]", COMPLEX, len(t))
        if m and not np.iscomplexobj(h) and modes[ell, m].any():
            raise InputError(f"{name}[{ell}, {m}] is real; give the complex mode, or its amplitude and phase")
    return Waveform(t, modes)


def _by_mode(given: Any, name: str) -> dict[tuple[int, int], Any]:
    if type(given) is not dict and not isinstance(given, Mapping):
        raise InputError(f"{name} is a {type(given).__name__}; give a dict by mode, such as {{(2, 2): array}}")
    modes = {_mode_of(key, name): values for key, values in given.items()}
    if len(modes) < len(given):
        raise InputError(f"{name} names a mode twice; keep one of each")
    return modes


def _mode_of(key: Any, name: str) -> tuple[int, int]:
    """Of (2, -2), "2,-2" or "h_l2_m-2"."""
    try:
        ell, m = map(int, re.findall(r"-?\d+", key)) if isinstance(key, str) else key
        if abs(m) <= ell < 1000 and ell % 1 == 0 and m % 1 == 0:
            return int(ell), int(m)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} has the key {key!r}, which is no mode; write (l, m), such as (2, 2)")


def _from_columns(table: Table) -> Waveform:
    graph = _engine.cached_graph("arrays", _FROM_COLUMNS, (), (("given.table", Table._KIND, True),))
    job = _native.job(graph.native, (("given.table", Table._KIND, table._pack()),), {})
    _, packed, warnings = Outcome(job, _engine.run_jobs(graph, (job,), len(table) > _engine.LONG_INPUT)).output()
    for flag, message in warnings:
        warn(flag, message)
    return Waveform._unpack(packed)
