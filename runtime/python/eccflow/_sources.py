"""Waveforms from files and from the built-in binary."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from . import _engine, _native
from ._call import Outcome
from ._errors import warn
from ._result import Path
from ._values import Waveform, unpack

_LOAD = '{"extends": "convert", "nodes": {"write": null}, "result": "units"}'
_SYNTHETIC = '{"nodes": {"binary": {"stage": "synthetic"}}, "result": "binary.modes"}'
# True and False, where an option has words for them.
_WORDS = {"precessing": ("no", "yes"), "filter": ("off", "on"), "denoise": ("off", "on")}


def settings_of(parameters: Mapping[str, Any]) -> _engine.Settings:
    """None leaves a parameter at its default, except that exclude_orbits=None excludes none."""
    return tuple(
        (name, _WORDS[name][value] if name in _WORDS and isinstance(value, bool) else _engine.as_setting(value))
        for name, value in parameters.items()
        if value is not None or name == "exclude_orbits"
    )


def load(path: Path, **options: Any) -> Waveform:
    """Reads a file or folder of any supported format as the strain, without memory.

    The options are those of `eccflow convert`: columns, group, order, radius, quantity, cutoff, memory, mass, zeroecc.
    """
    settings = (("input", "-"), *settings_of({"memory": "auto"} | options))
    graph = _engine.cached_graph("load", _LOAD, settings, (), ("counterpart_units",))
    return _waveform_from(graph, {"input": os.fsencode(path)}, "counterpart_units", None)


def synthetic(zeroecc: bool = False, **options: Any) -> Waveform:
    """The built-in post-Newtonian binary, with its `truth`, and with its circular counterpart if that is asked for.

    The options are those of the stage: mass_ratio, eccentricity, orbits, chi_p, noise, total_mass and more.
    """
    settings = tuple((f"binary.{name}", _engine.as_setting(value)) for name, value in options.items())
    kept = ("binary.truth", "binary.zeroecc") if zeroecc else ("binary.truth",)
    graph = _engine.compile_graph("synthetic", _SYNTHETIC, settings, (), kept)
    return _waveform_from(graph, {}, "binary.zeroecc" if zeroecc else None, "binary.truth")


def _waveform_from(
    graph: _engine.Graph, parameters: dict[str, Any], counterpart: str | None, truth: str | None
) -> Waveform:
    job = _native.job(graph.native, (), parameters)
    outcome = Outcome(job, _engine.run_jobs(graph, (job,), is_long=True))
    _, packed, warnings = outcome.output()
    waveform = Waveform._unpack(packed)
    if counterpart:
        kind, packed, more, failure = _native.output(job, counterpart)
        if failure and failure[2] in (node for node, _, _ in _native.trace(job)) and failure[2] != "source":
            _engine.fail(failure, outcome.raised)  # it broke, and is not merely absent
        waveform.zeroecc = unpack(kind, packed)
        warnings += [(flag, _engine.as_keywords(message)) for flag, message in more]
    if truth:
        waveform.truth = unpack(*_native.output(job, truth)[:2])
    for flag, message in dict.fromkeys(warnings):
        warn(flag, message)
    return waveform
