"""Our own interface: measure, run, compare and save."""

from __future__ import annotations

import dataclasses
import json
import os
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from . import _engine, _native
from ._arrays import reference_points
from ._call import ARRAY_PORTS, Call, Outcome, supplies_of
from ._details import Details
from ._errors import InputError, warn
from ._inputs import as_waveform
from ._result import Path, Result, write
from ._sources import load, settings_of
from ._table import Table
from ._values import Curve, Value, Waveform, unpack

CURVE_POINTS = 1000
_READING = ("source", "columns", "group", "order", "radius", "quantity")


def measure(
    waveform: Any = None,
    *,
    tref: Any = None,
    fref: Any = None,
    options: Mapping[str, Any] | None = None,
    threads: int | None = None,
    **parameters: Any,
) -> Result:
    """Measures e_gw and l_gw with error bars, as `eccflow measure` does.

    Args:
        waveform: A file or folder, a Waveform, a pair (t, modes), a dataDict, or an object of sxs or scri. Without
            one, the built-in binary.
        tref, fref: Reference times or frequencies. Without either, the whole curve. A point out of range gives NaN.
        options: Options of single nodes, such as {"envelope.highest_degree": 4}.
        threads: 0 is one a core. By default short arrays get one, and all else gets every core.
        parameters: The command's flags, such as extrema="frequency", envelope="spline", mass=60 or zeroecc=other.
    """
    if tref is not None and fref is not None:
        raise InputError("both tref and fref are given; choose one")
    per_job: dict[str, Any] = {
        name: reference_points(value, name)
        for name, value in (("tref", tref), ("fref", fref), ("mass", parameters.get("mass")))
        if value is not None
    }
    parameters.pop("mass", None)
    (source,), parameters = _prepare([waveform], parameters)
    settings = settings_of({**parameters, **(options or {})})
    if isinstance(source, bytes):
        settings, per_job = (("input", "-"), *settings), per_job | {"input": source}
    call = Call("measure", settings, supplies_of(source) if isinstance(source, Waveform) else (), per_job)
    result = _single_result(call.run(threads=threads), has_files=isinstance(source, bytes))
    result._is_scalar = isinstance(per_job.get("tref", per_job.get("fref")), float)
    method = dict(settings).get("extrema", "Auto")
    result._details = Details(call, result.columns, result.attributes, slice(None), method)
    return result


def run(
    pipeline: Path | Mapping[str, Any],
    waveforms: Any = None,
    *,
    keep: str | Iterable[str] = (),
    options: Mapping[str, Any] | None = None,
    threads: int | None = None,
    **parameters: Any,
) -> Result:
    """Runs a pipeline or a study, as `eccflow run` does.

    Args:
        pipeline: A shipped pipeline's name, a JSON file, or the same as a dict.
        waveforms: One of what `measure` takes, a list of them, or a dict of them by label. Arrays take the place of
            the node "source".
        keep: Outputs to return in `result.outputs`, as "NODE" or "NODE.PORT".
        options, threads, parameters: As for `measure`.

    Returns:
        The pipeline's result; one that is no table is `result.outputs["result"]`. A sweep or a list of waveforms
        gives one tidy table, in which a failure is a row with the status "failed".
    """
    labelled = _labelled(waveforms)
    sources, parameters = _prepare([waveforms] if labelled is None else [item for _, item in labelled], parameters)
    has_files, kept = isinstance(sources[0], bytes), (keep,) if isinstance(keep, str) else tuple(keep)
    settings = settings_of({**({"input": sources[0]} if has_files else {}), **parameters, **(options or {})})
    supplied = ARRAY_PORTS if isinstance(sources[0], Waveform) else ()
    graph = _engine.compile_graph(*_name_and_text(pipeline), settings, supplied, kept)
    labels = [None] if labelled is None else [label for label, _ in labelled]
    jobs = tuple(_job_for(graph, source, label) for source, label in zip(sources, labels, strict=True))
    raised = _engine.run_jobs(graph, jobs, is_long=True, threads=threads)
    is_study = graph.has_result and (graph.is_sweep or labelled is not None)
    if is_study:
        result = _study_result(jobs, raised, graph.combinations if labelled is None else 0)
    elif graph.has_result:
        result = _single_result(Outcome(jobs[0], raised), has_files)
    else:
        result = Result(({}, {}), partial(_native.provenance, jobs[0]), [])
    for job in jobs:
        _, _, warnings, failure = _native.sinks(job)
        if failure and not is_study:
            _engine.fail(failure, raised)
        _issue([("sink_failed", failure[1])] if failure else [] if graph.has_result else warnings)
    for name in kept:
        values = [unpack(*_native.output(job, name, c)[:2]) for job in jobs for c in range(graph.combinations)]
        result.outputs[name] = values if graph.is_sweep or labelled is not None else values[0]
    return result


def compare(waveforms: Any = None, output: Path | None = None, **parameters: Any) -> Result:
    """Runs every extrema method against every envelope, and the estimators, as `eccflow compare` does.

    Your own stages take part. `output` names a report (.html), a figure or a table to write.
    """
    result = run("compare", waveforms, **parameters)
    if output is not None:
        result.save(output)
    return result


def save(value: Value, path: Path, format: str | None = None) -> None:
    """Writes a result, a waveform or any kept output, in the format that the extension or `format` names."""
    if isinstance(value, Result):
        value.save(path, format)
    elif isinstance(value, Waveform) and value.zeroecc and not format:
        run("convert", value, output=path)
    elif isinstance(value, Curve):
        t = np.linspace(value.t_min, value.t_max, CURVE_POINTS)
        write(Table({"t": t, "value": value(t), "slope": value.slope(t)}), path, format, (), None)
    else:
        write(value, path, format, (), None)


def _is_path(source: Any) -> bool:
    return isinstance(source, (str, bytes, os.PathLike))


def _labelled(waveforms: Any) -> list[tuple[str, Any]] | None:
    """None for a single waveform."""
    if isinstance(waveforms, Mapping) and "t" not in waveforms:
        labelled = [(str(label), item) for label, item in waveforms.items()]
    elif isinstance(waveforms, list):
        labelled = [(os.fsdecode(item) if _is_path(item) else str(i), item) for i, item in enumerate(waveforms)]
    else:
        return None
    if not labelled:
        raise InputError("there are no waveforms; give at least one")
    return labelled


def _prepare(sources: list[Any], parameters: dict[str, Any]) -> tuple[list[Any], dict[str, Any]]:
    """The sources as paths, or else all as Waveforms, since one graph either reads or is supplied."""
    counterpart: Any = parameters.get("zeroecc")
    if counterpart is None or _is_path(counterpart):
        if all(map(_is_path, sources)):
            return list(map(os.fsencode, sources)), parameters
        if len(sources) == 1 and sources[0] is None:
            return sources, parameters
    reading = {name: parameters.pop(name) for name in _READING if name in parameters}
    if reading and not any(map(_is_path, sources)):
        raise InputError(f"{', '.join(reading)} only applies to a file, and the waveform is in memory; leave it out")
    waveforms = [
        load(source, **reading, memory="keep", cutoff=parameters.get("cutoff"))
        if _is_path(source)
        else as_waveform(source, "memory" in parameters)
        for source in sources
    ]
    if parameters.pop("zeroecc", None) is not None:
        columns = parameters.pop("zeroecc_columns", None)
        other = load(counterpart, columns=columns) if _is_path(counterpart) else as_waveform(counterpart, True)
        waveforms = [dataclasses.replace(waveform, zeroecc=other) for waveform in waveforms]
    return waveforms, parameters


def _name_and_text(pipeline: Path | Mapping[str, Any]) -> tuple[str, str | None]:
    def plain(value: Any) -> Any:
        if hasattr(value, "tolist"):
            return value.tolist()
        return list(value) if isinstance(value, range) else _engine.stage_name(value) or os.fsdecode(value)

    if not isinstance(pipeline, Mapping):
        return os.fsdecode(pipeline), None
    try:
        return "pipeline", json.dumps(dict(pipeline), default=plain, allow_nan=False, indent=1)
    except (TypeError, ValueError) as error:
        raise InputError(f"the pipeline holds something that JSON cannot: {error}") from None


def _job_for(graph: _engine.Graph, source: Any, label: str | None) -> _native.Job:
    supplies = supplies_of(source) if isinstance(source, Waveform) else ()
    return _native.job(graph.native, supplies, {"input": source} if isinstance(source, bytes) else {}, False, label)


def _issue(warnings: list[tuple[str, str]]) -> None:
    for flag, message in warnings:
        warn(flag, _engine.as_keywords(message))


def _finish(result: Result, jobs: tuple[_native.Job, ...], raised: _engine.Raised) -> Result:
    for job in jobs:
        for node, _, seconds in _native.trace(job):
            result.seconds[node] = result.seconds.get(node, 0) + seconds
    result.exceptions = raised
    _issue(result.warnings)
    if raised:
        warn("stage_raised", f"a stage raised {raised[0]!r}; `result.exceptions` has each, with its traceback")
    return result


def _single_result(outcome: Outcome, has_files: bool) -> Result:
    kind, packed, warnings = outcome.output()
    is_table = kind == Result._KIND
    result = Result(packed if is_table else ({}, {}), partial(_native.provenance, outcome.job), warnings)
    if not is_table:
        result.outputs["result"] = unpack(kind, packed)
    if has_files:
        result._provenance = _native.provenance(outcome.job)  # the checksums, before the files can change
    return _finish(result, (outcome.job,), outcome.raised)


def _study_result(jobs: tuple[_native.Job, ...], raised: _engine.Raised, lone_combinations: int) -> Result:
    """A lone waveform for which every combination fails is an error, as on the command line."""
    packed, provenance = _native.gather(jobs)
    if lone_combinations and all(status == "failed" for status in packed[0]["status"]):
        Outcome(jobs[0], raised).output()
    packed[0]["failure"] = list(map(_engine.as_keywords, packed[0]["failure"]))
    return _finish(Result(packed, partial(str, provenance), []), jobs, raised)
