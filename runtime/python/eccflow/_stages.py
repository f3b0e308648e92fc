"""The stages that there are, and stages written in Python."""

from __future__ import annotations

import inspect
import os
import runpy
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, overload

from . import _engine, _native
from ._adapter import adapt, explain, running
from ._errors import InputError
from ._result import Path

Function = TypeVar("Function", bound=Callable[..., Any])


class StageInfo(NamedTuple):
    name: str
    family: str
    summary: str
    citation: str
    inputs: list[tuple[str, str]]
    outputs: list[tuple[str, str]]
    options: list[tuple[str, str | None, str, str]]
    """The name, default, help, and what it accepts."""


def stages(family: str | None = None) -> list[StageInfo]:
    """The stages of a family, such as "extrema" or "envelope", or all of them."""
    rows = _native.stages(_engine.registry().runtime, family)
    _engine.report_problems()
    return [StageInfo(*row) for row in rows]


def add_plugins(path: Path) -> None:
    """Adds a compiled plugin, a folder of them, or the stages that a Python file declares."""
    whole = os.fsencode(os.path.abspath(path))
    if whole.endswith(b".py"):
        declarations_in(whole)
    else:
        _engine.register(plugins=(whole,))


def declarations_in(path: bytes) -> tuple[Any, ...]:
    """Runs a Python file, and returns the stages that it has declared. They replace all that it declared before."""
    file = os.path.realpath(os.fsdecode(path))
    if (folder := os.path.dirname(file)) not in sys.path:
        sys.path.append(folder)  # for modules beside it
    _engine.register(stages=dict.fromkeys(_stages_of(file)))
    outer, running.file = getattr(running, "file", None), file
    try:
        runpy.run_path(file, run_name="eccflow_plugin")
    except (Exception, SystemExit) as error:
        _engine.register(stages=dict.fromkeys(_stages_of(file)))
        raise InputError(f"plugin {explain(error, file, getattr(error, 'lineno', None))}") from error
    finally:
        running.file = outer
    if not (declared := _stages_of(file)):
        raise InputError(f"plugin {file}: it declares no stage; put @eccflow.stage(family=...) before a function")
    return tuple(declared.values())


def _stages_of(file: str) -> dict[str, Any]:
    return {name: declared for name, declared in _engine.registry().stages.items() if declared[-1].file == file}


@overload
def stage(function: Function, /) -> Function: ...
@overload
def stage(*, family: str = ..., name: str | None = ..., citation: str = ...) -> Callable[[Function], Function]: ...
def stage(function: Any = None, /, *, family: str = "python", name: str | None = None, citation: str = "") -> Any:
    """Makes a function a stage of this process, under its own name. Decorating it again replaces it.

    Parameters annotated as Waveform, Series, Extrema, Curve, Decision or Table are inputs, the others are options, and
    the return annotation gives the output. The steps of a measurement need no annotations:

        @eccflow.stage(family="extrema")
        def my_peaks(signal, width=5.0):
            return pericenter_times, apocenter_times

        @eccflow.stage(family="envelope")
        def my_envelope(t, omega):
            return function_of_time

        @eccflow.stage(family="definition")
        def my_eccentricity(omega_p, omega_a):
            return (omega_p - omega_a) / (omega_p + omega_a)

    docs/reference/python.md has the families average, estimator and signal too.
    """
    if function is None:
        return lambda function: stage(function, family=family, name=name, citation=citation)  # type: ignore[call-overload]
    adapter = adapt(function, family)
    name = name or function.__name__
    if file := getattr(running, "file", None):
        adapter.file, adapter.line = file, getattr(getattr(function, "__code__", None), "co_firstlineno", None)
        earlier = _engine.registry().stages.get(name)
        if earlier and earlier[-1].file not in (None, file):
            raise InputError(f"the name {name!r} is already taken by {earlier[-1].file}; choose a new one")
    summary = (inspect.getdoc(function) or "A stage written in Python").partition("\n")[0]
    ports = (tuple(port.declared() for port in side) for side in (adapter.inputs, adapter.outputs))
    declaration = (
        name,
        family,
        summary,
        citation,
        *ports,
        tuple(adapter.options),
        adapter.is_formula,
        file and os.fsencode(file),
        adapter,
    )
    _engine.register(stages={name: declaration})
    function.eccflow_stage = name
    return function


def remove_stage(name: str) -> None:
    """Forgets a stage that was written in Python."""
    if name not in _engine.registry().stages:
        raise InputError(f"there is no Python stage {name!r}")
    _engine.register(stages={name: None})
