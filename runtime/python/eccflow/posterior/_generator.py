"""Finds the waveform generator that the user named."""

from __future__ import annotations

import functools
import hashlib
import importlib
import inspect
import os
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .._errors import InputError

Generator = Callable[..., Any]

SHIPPED = {
    "EccentricTD": "eccflow.generators.lalsuite:eccentric_td",
    "SEOBNRv5EHM": "eccflow.generators.seobnr:seobnrv5ehm",
    "synthetic": "eccflow.generators.synthetic:binary",
}
ANY_APPROXIMANT = "eccflow.generators.gwsignal"
PACKAGES = {"lal": "lalsuite", "lalsimulation": "lalsuite", "pyseobnr": "pyseobnr"}
FORMS = f"MODULE:FUNCTION, an approximant of LALSuite's gwsignal, or one of {', '.join(SHIPPED)}"


def same_model(first: str, second: str) -> bool:
    return re.sub(r"[\W_]", "", first).lower() == re.sub(r"[\W_]", "", second).lower()


def is_shipped(generator: Generator) -> bool:
    return str(getattr(getattr(generator, "func", generator), "__module__", "")).startswith("eccflow.generators.")


def find_generator(name: str | Generator, options: Mapping[str, Any]) -> Generator:
    generator = _named(name) if isinstance(name, str) else name
    try:
        inspect.signature(generator).bind({}, **options)
    except TypeError as error:
        raise InputError(f"the generator cannot be called with a sample and these options: {error}") from None
    return generator


def _named(name: str) -> Generator:
    name = next((place for model, place in SHIPPED.items() if same_model(model, name)), name)
    if ":" in name:
        return _import(name)
    try:
        approximant = _import(f"{ANY_APPROXIMANT}:find_approximant")(name)
    except InputError as error:
        raise InputError(f"{name!r} names no generator ({error}); write {FORMS}") from None
    return functools.partial(_import(f"{ANY_APPROXIMANT}:waveform"), approximant=approximant)


def _import(name: str) -> Generator:
    """MODULE is sought on Python's path and then in the working directory. FILE.py may stand for it."""
    place, _, function = name.rpartition(":")
    if not place or not function:
        raise InputError(f"{name!r} names no generator; write {FORMS}")
    if place.endswith(".py"):
        sys.path.insert(0, str(Path(place).resolve().parent))
        place = Path(place).stem
    elif os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        module = importlib.import_module(place)
    except Exception as error:
        package = PACKAGES.get(getattr(error, "name", ""))
        cure = f"; pip install {package}" if package else ""
        raise InputError(f"cannot import {place}: {type(error).__name__}: {error}{cure}") from error
    if not callable(found := getattr(module, function, None)):
        raise InputError(f"{module.__file__} has no function {function!r}")
    return found  # type: ignore[no-any-return]


def fingerprint(generator: Generator) -> str:
    """Changes when the generator's file is edited."""
    function = getattr(generator, "func", generator)
    try:
        source = Path(inspect.getfile(function)).read_bytes()
    except (TypeError, OSError):
        source = repr(getattr(getattr(function, "__code__", None), "co_code", "")).encode()
    bound = (getattr(generator, "args", ()), getattr(generator, "keywords", {}))
    return f"{getattr(function, '__qualname__', type(function))} {bound} {hashlib.sha256(source).hexdigest()}"
