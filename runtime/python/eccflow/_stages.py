"""The stages that there are, and stages written in Python."""

from __future__ import annotations

import inspect
import os
import runpy
import sys
import threading
import traceback
import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar, overload

from . import _engine, _native
from ._errors import InputError
from ._result import Path
from ._table import Table
from ._values import VALUE_TYPES, Curve, Decision, Extrema, Series, Waveform, unpack

Function = TypeVar("Function", bound=Callable[..., Any])

NUMBER, INTEGER, FLAG, CHOICE, TEXT, LIST = range(6)
_OPTION_TYPES = {float: NUMBER, int: INTEGER, bool: FLAG, str: TEXT, list: LIST, tuple: LIST}
# The name of a lone output, and the type of a parameter that has this name and no annotation.
_USUAL_NAMES = {Waveform: "modes", Series: "signal", Extrema: "extrema", Curve: "curve", Decision: "decision"}
_USUAL_TYPES = {name: kind for kind, name in _USUAL_NAMES.items()} | {"counterpart": Series}

_running = threading.local()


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
    outer, _running.file = getattr(_running, "file", None), file
    try:
        runpy.run_path(file, run_name="eccflow_plugin")
    except (Exception, SystemExit) as error:
        _engine.register(stages=dict.fromkeys(_stages_of(file)))
        raise InputError(f"plugin {_explain(error, file, getattr(error, 'lineno', None))}") from error
    finally:
        _running.file = outer
    if not (declared := _stages_of(file)):
        raise InputError(f"plugin {file}: it declares no stage; put @eccflow.stage(family=...) before a function")
    return tuple(declared.values())


def _stages_of(file: str) -> dict[str, Any]:
    return {name: declared for name, declared in _engine.registry().stages.items() if declared[-1].file == file}


def _explain(error: BaseException, file: str | None, line: int | None) -> str:
    """Names the last line of the plugin's file that the traceback passes, or else the `line` given."""
    lines = [number for frame, number in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file]
    line = lines[-1] if lines else line
    place = "" if not file else f"{file}, line {line}: " if line else f"{file}: "
    return f"{place}{type(error).__name__}: {error}"


def flag(name: str, message: str) -> None:
    """Within a stage, adds a warning that travels with its outputs to the result. `name` is in snake_case."""
    if getattr(_running, "warnings", None) is None:
        raise InputError("eccflow.flag only works within a running stage")
    _running.warnings.append((str(name), str(message)))


class _Port(NamedTuple):
    name: str
    kind: Any
    is_optional: bool

    def declared(self) -> tuple[str, int, bool]:
        return self.name, self.kind._KIND, self.is_optional


class _Option(NamedTuple):
    name: str
    kind: int
    default: str | None
    words: str | None


@dataclass
class _Adapter:
    """Calls the function with values, and packs what it returns."""

    function: Callable[..., Any]
    inputs: list[_Port]
    outputs: list[_Port]
    options: list[_Option]
    file: str | None = None
    """The plugin that declared it, if any."""
    line: int | None = None

    def explain(self, error: BaseException) -> str:
        return _explain(error, self.file, self.line)

    def __call__(self, packed: list[Any], chosen: list[Any]) -> tuple[tuple[Any, ...], tuple[tuple[str, str], ...]]:
        arguments = {port.name: unpack(port.kind._KIND, value) for port, value in zip(self.inputs, packed, strict=True)}
        for option, value in zip(self.options, chosen, strict=True):
            arguments[option.name] = option.words.split("|")[value] if option.words else value
        outer, _running.warnings = getattr(_running, "warnings", None), []
        try:
            returned = self.function(**arguments)
            values = [returned] if len(self.outputs) == 1 else returned
            outputs = tuple(_pack(port, value) for port, value in zip(self.outputs, values, strict=True))
            return outputs, tuple(_running.warnings)
        finally:
            _running.warnings = outer


def _pack(port: _Port, value: Any) -> Any:
    if value is None and port.is_optional:
        return None
    if port.kind is Extrema and isinstance(value, (tuple, list)) and len(value) == 2:
        value = Extrema(*value)
    if not isinstance(value, port.kind):
        raise TypeError(f"the output {port.name!r} is {type(value).__name__}; return eccflow.{port.kind.__name__}")
    return value._pack()


def _port(name: str, hint: Any) -> _Port | None:
    choices = typing.get_args(hint) or (hint,)
    kind = next((choice for choice in choices if choice in VALUE_TYPES.values()), None)
    return _Port(name, kind, type(None) in choices) if kind else None


def _option(parameter: inspect.Parameter, hint: Any) -> _Option:
    has_default = parameter.default is not parameter.empty
    default = _engine.as_setting(parameter.default) if has_default else None
    if typing.get_origin(hint) is Literal:
        return _Option(parameter.name, CHOICE, default, "|".join(typing.get_args(hint)))
    kind = _OPTION_TYPES.get(typing.get_origin(hint) or hint or type(parameter.default))
    if kind is None or parameter.default is None or parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
        raise InputError(
            f"cannot tell what the parameter {parameter.name!r} is. Annotate an input as eccflow.Series, Waveform, "
            "Extrema, Curve, Decision or Table; give an option a default that is a number, a bool, text or a tuple"
        )
    return _Option(parameter.name, kind, default, None)


def _outputs(hint: Any) -> list[_Port]:
    """A NamedTuple of values gives several outputs."""
    fields = typing.get_type_hints(hint) if hasattr(hint, "_fields") else {"": hint}
    ports = [port for name, field in fields.items() if (port := _port(name, field))]
    if len(ports) < len(fields):
        raise InputError("annotate what the stage returns: a type such as eccflow.Series, or a NamedTuple of them")
    return [port._replace(name=port.name or _USUAL_NAMES.get(port.kind, "result")) for port in ports]


def _as_envelope(fit: Callable[..., Any], names: list[str]) -> Callable[..., Any]:
    def fit_both(extrema: Extrema, **options: Any) -> list[Curve]:
        curves = []
        for t, omega, _ in (extrema.pericenters, extrema.apocenters):
            if len(t) < 2:
                raise InputError(f"an envelope needs at least 2 extrema of each kind, and there are {len(t)}")
            curve = fit(**dict(zip(names, (t, omega), strict=True)), **options)
            if not callable(curve):
                raise TypeError(f"it returned {type(curve).__name__}; return a function of time")
            curves.append(curve if isinstance(curve, Curve) else Curve(curve, t[0], t[-1]))
            curves[-1](t)  # so that a faulty function fails this stage, and not a later one
        return curves

    return fit_both


def _adapt(function: Callable[..., Any], family: str) -> _Adapter:
    parameters = list(inspect.signature(function).parameters.values())
    known = {"eccflow": sys.modules["eccflow"], "Table": Table} | {kind.__name__: kind for kind in _USUAL_NAMES}
    hints = typing.get_type_hints(function, localns=known)
    inputs, options = [], []
    is_fit = family == "envelope" and parameters and parameters[0].name != "extrema"
    if is_fit:
        if len(parameters) < 2:
            raise InputError("an envelope method takes the times and the frequencies: def method(t, omega)")
        function = _as_envelope(function, [parameter.name for parameter in parameters[:2]])
        inputs, parameters = [_Port("extrema", Extrema, False)], parameters[2:]
    for parameter in parameters:
        if port := _port(parameter.name, hints.get(parameter.name) or _USUAL_TYPES.get(parameter.name)):
            inputs.append(port._replace(is_optional=port.is_optional or parameter.default is None))
        else:
            options.append(_option(parameter, hints.get(parameter.name)))
    if family == "envelope":
        outputs = [_Port("pericenter", Curve, False), _Port("apocenter", Curve, False)]
    else:
        outputs = _outputs(Extrema if family == "extrema" else hints.get("return"))
    return _Adapter(function, inputs, outputs, options)


@overload
def stage(function: Function, /) -> Function: ...
@overload
def stage(*, family: str = ..., name: str | None = ..., citation: str = ...) -> Callable[[Function], Function]: ...
def stage(function: Any = None, /, *, family: str = "python", name: str | None = None, citation: str = "") -> Any:
    """Makes a function a stage of this process, under its own name. Decorating it again replaces it.

    Parameters annotated as Waveform, Series, Extrema, Curve, Decision or Table are inputs, the others are options, and
    the return annotation gives the output. Two families need no annotations, and join every comparison:

        @eccflow.stage(family="extrema")
        def my_peaks(signal, width=5.0):
            return pericenter_times, apocenter_times

        @eccflow.stage(family="envelope")
        def my_envelope(t, omega):
            return function_of_time
    """
    if function is None:
        return lambda function: stage(function, family=family, name=name, citation=citation)  # type: ignore[call-overload]
    adapter = _adapt(function, family)
    name = name or function.__name__
    if file := getattr(_running, "file", None):
        adapter.file, adapter.line = file, getattr(getattr(function, "__code__", None), "co_firstlineno", None)
        earlier = _engine.registry().stages.get(name)
        if earlier and earlier[-1].file not in (None, file):
            raise InputError(f"the name {name!r} is already taken by {earlier[-1].file}; choose a new one")
    summary = (inspect.getdoc(function) or "A stage written in Python").partition("\n")[0]
    ports = (tuple(port.declared() for port in side) for side in (adapter.inputs, adapter.outputs))
    declaration = (name, family, summary, citation, *ports, tuple(adapter.options), file and os.fsencode(file), adapter)
    _engine.register(stages={name: declaration})
    function.eccflow_stage = name
    return function


def remove_stage(name: str) -> None:
    """Forgets a stage that was written in Python."""
    if name not in _engine.registry().stages:
        raise InputError(f"there is no Python stage {name!r}")
    _engine.register(stages={name: None})
