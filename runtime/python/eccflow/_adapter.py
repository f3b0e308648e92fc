"""From a Python function and its signature to a stage's ports, options and call."""

from __future__ import annotations

import inspect
import sys
import threading
import traceback
import typing
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from . import _engine
from ._arrays import Floats, vector
from ._errors import InputError
from ._table import Table
from ._values import VALUE_TYPES, Curve, Decision, Extrema, Series, Waveform, unpack

NUMBER, INTEGER, FLAG, CHOICE, TEXT, LIST = range(6)
_OPTION_TYPES = {float: NUMBER, int: INTEGER, bool: FLAG, str: TEXT, list: LIST, tuple: LIST}
# The name of a lone output, and the type of a parameter that has this name and no annotation.
_USUAL_NAMES = {Waveform: "modes", Series: "signal", Extrema: "extrema", Curve: "curve", Decision: "decision"}
_USUAL_TYPES = {name: kind for kind, name in _USUAL_NAMES.items()} | {"counterpart": Series}
# The outputs of a family's stages, where the function has no return annotation.
_ENVELOPES = {"pericenter": Curve, "apocenter": Curve}
_FAMILY_OUTPUTS: dict[str, dict[str, Any]] = {
    "signal": {"signal": Series},
    "extrema": {"extrema": Extrema},
    "envelope": _ENVELOPES,
    "estimator": {"extrema": Extrema, **_ENVELOPES, "errors": Table},
    "average": {"average": Curve},
}

running = threading.local()


def explain(error: BaseException, file: str | None, line: int | None) -> str:
    """Names the last line of the plugin's file that the traceback passes, or else the `line` given."""
    lines = [number for frame, number in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file]
    line = lines[-1] if lines else line
    place = "" if not file else f"{file}, line {line}: " if line else f"{file}: "
    return f"{place}{type(error).__name__}: {error}"


def flag(name: str, message: str) -> None:
    """Within a stage, adds a warning that travels with its outputs to the result. `name` is in snake_case."""
    if getattr(running, "warnings", None) is None:
        raise InputError("eccflow.flag only works within a running stage")
    running.warnings.append((str(name), str(message)))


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
class Adapter:
    """Calls the function with values, and packs what it returns."""

    function: Callable[..., Any]
    inputs: list[_Port]
    outputs: list[_Port]
    options: list[_Option]
    is_formula: bool
    """The function gives e(t, omega_p, omega_a), and the binding adds all that definitions share."""
    file: str | None = None
    """The plugin that declared it, if any."""
    line: int | None = None

    def explain(self, error: BaseException) -> str:
        return explain(error, self.file, self.line)

    def __call__(self, packed: list[Any], chosen: list[Any]) -> tuple[tuple[Any, ...], tuple[tuple[str, str], ...]]:
        arguments = {port.name: unpack(port.kind._KIND, value) for port, value in zip(self.inputs, packed, strict=True)}
        for option, value in zip(self.options, chosen, strict=True):
            arguments[option.name] = option.words.split("|")[value] if option.words else value
        outer, running.warnings = getattr(running, "warnings", None), []
        try:
            returned = self.function(**arguments)
            if self.is_formula:
                return (returned,), ()
            values = [returned] if len(self.outputs) == 1 else returned
            outputs = tuple(_pack(port, value) for port, value in zip(self.outputs, values, strict=True))
            return outputs, tuple(running.warnings)
        finally:
            running.warnings = outer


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


def _input(parameter: inspect.Parameter, hint: Any) -> _Port | None:
    usual = _USUAL_TYPES | (_ENVELOPES if parameter.default is parameter.empty else {})
    port = _port(parameter.name, hint or usual.get(parameter.name))
    return port and port._replace(is_optional=port.is_optional or parameter.default is None)


def _outputs(hint: Any, family: str) -> list[_Port]:
    """A NamedTuple of values gives several outputs."""
    fields = typing.get_type_hints(hint) if hasattr(hint, "_fields") else {"": hint}
    ports = [port for name, field in fields.items() if (port := _port(name, field))]
    if len(ports) < len(fields) or family in ("extrema", "envelope"):
        return [_Port(name, kind, False) for name, kind in _FAMILY_OUTPUTS.get(family, {}).items()]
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


def _as_formula(function: Callable[..., Any], names: list[str]) -> Callable[..., Any]:
    """`names` are the function's own for omega_p and omega_a, and then "t" if it takes the times."""

    def with_options(**options: Any) -> Callable[..., Any]:
        def formula(t: Floats, omega_p: Floats, omega_a: Floats) -> Any:
            values = function(**dict(zip(names, (omega_p, omega_a, t), strict=False)), **options)
            return vector(values, "what it returned", length=len(t))

        return formula

    return with_options


def _as_average(function: Callable[..., Any], names: list[str]) -> Callable[..., Any]:
    def average(pericenter: Curve, apocenter: Curve, **options: Any) -> Curve:
        mean = _as_formula(function, names)(**options)
        t_min, t_max = max(pericenter.t_min, apocenter.t_min), min(pericenter.t_max, apocenter.t_max)
        return Curve(lambda t: mean(t, pericenter(t), apocenter(t)), t_min, t_max)

    return average


class _ShortForm(NamedTuple):
    """A family whose methods may be functions of two arrays."""

    wrap: Callable[[Callable[..., Any], list[str]], Callable[..., Any]]
    inputs: dict[str, Any]
    arguments: str


_SHORT_FORMS = {
    "envelope": _ShortForm(_as_envelope, {"extrema": Extrema}, "t, omega"),
    "average": _ShortForm(_as_average, _ENVELOPES, "omega_p, omega_a"),
    "definition": _ShortForm(_as_formula, {}, "omega_p, omega_a"),
}


def adapt(function: Callable[..., Any], family: str) -> Adapter:
    parameters = inspect.signature(function).parameters
    known = {"eccflow": sys.modules["eccflow"], "Table": Table} | {kind.__name__: kind for kind in _USUAL_NAMES}
    hints = typing.get_type_hints(function, localns=known)
    ports = {name: port for name, parameter in parameters.items() if (port := _input(parameter, hints.get(name)))}
    outputs = _outputs(hints.get("return"), family)
    is_short = {
        "envelope": next(iter(parameters), "extrema") != "extrema",
        "average": not ports and not _port("", hints.get("return")),
        "definition": not outputs,
    }.get(family, False)
    arrays: list[str] = []
    inputs: list[_Port] = []
    if is_short:
        form = _SHORT_FORMS[family]
        times = ["t"] if "t" in parameters and family != "envelope" else []
        arrays = [name for name in parameters if name not in times][:2] + times
        if len(arrays) - len(times) < 2 or (family == "definition" and ports.keys() - arrays):
            raise InputError(f"this {family} must take two arrays, and then its options: def method({form.arguments})")
        function = form.wrap(function, arrays)
        inputs = [_Port(name, kind, False) for name, kind in form.inputs.items()]
    inputs += [port for name, port in ports.items() if name not in arrays]
    options = [_option(parameters[name], hints.get(name)) for name in parameters if name not in [*ports, *arrays]]
    if not outputs and not is_short:
        raise InputError("annotate what the stage returns: a type such as eccflow.Series, or a NamedTuple of them")
    return Adapter(function, inputs, outputs, options, is_short and family == "definition")
