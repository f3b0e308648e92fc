"""The one runtime of the process: compiles graphs, runs jobs, and turns failures into exceptions."""

from __future__ import annotations

import functools
import os
import re
import signal
import threading
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, NoReturn

from . import _native
from ._errors import BY_KIND, InputError, MeasurementError, StageError, warn

Settings = tuple[tuple[str, str], ...]
Supplied = tuple[tuple[str, int, bool], ...]
Supplies = tuple[tuple[str, int, Any], ...]
Raised = list[BaseException]
Spelling = Callable[[str, str], str]

# Below this many complex samples a job is over before threads have started or a key has been pressed.
LONG_INPUT = 200_000


class Graph(NamedTuple):
    native: _native.Graph
    is_sweep: bool
    combinations: int
    has_result: bool
    runs_python: bool


class Registry(NamedTuple):
    """A runtime cannot forget a stage, so a change makes a new one. Running jobs keep the old one alive."""

    runtime: _native.Runtime
    plugins: tuple[bytes, ...]
    stages: Mapping[str, tuple[Any, ...]]


_registry: Registry | None = None
_problems: list[str] = []


def _renew_lock() -> None:
    global _registering
    _registering = threading.RLock()


_registering = threading.RLock()
os.register_at_fork(after_in_child=_renew_lock)  # the thread that holds it does not exist there


def registry() -> Registry:
    return _registry or register()


def register(plugins: tuple[bytes, ...] = (), stages: Mapping[str, tuple[Any, ...] | None] | None = None) -> Registry:
    """Adds plugins, and adds, replaces or with None removes stages."""
    global _registry
    with _registering:
        plugins = (*(_registry.plugins if _registry else ()), *plugins)
        merged = {**(_registry.stages if _registry else {}), **(stages or {})}
        remaining = {name: declaration for name, declaration in merged.items() if declaration}
        _registry = Registry(_native.open(plugins, tuple(remaining.values()), _problems), plugins, remaining)
        cached_graph.cache_clear()
        return _registry


def report_problems() -> None:
    while _problems:
        warn("plugin_left_out", _problems.pop(0))


def compile_graph(
    name: str, text: str | None, settings: Settings, supplied: Supplied = (), kept: tuple[str, ...] = ()
) -> Graph:
    """Of the pipeline `name`, or of the JSON `text`."""
    current = registry()
    try:
        graph = _native.compile(current.runtime, name, text, settings, supplied, kept)
    finally:
        report_problems()
    stages, axes, combinations, has_result = _native.describe(graph)
    return Graph(graph, axes > 0, combinations, has_result, any(stage in current.stages for stage in stages))


# Only for the shipped pipelines: a user's file may change between two calls.
cached_graph = functools.lru_cache(maxsize=128)(compile_graph)


def run_jobs(graph: Graph, jobs: tuple[_native.Job, ...], is_long: bool, threads: int | None = None) -> Raised:
    if threads is None:
        # Python stages would only queue for the GIL, and Ctrl-C and debuggers reach them on the caller's thread alone.
        threads = 0 if is_long and not graph.runs_python else 1
    elif not isinstance(threads, int) or threads < 0:
        raise InputError(f"threads is {threads!r}; give a whole number, or 0 for one a core")
    raised = _native.run(jobs, threads, is_long and _ctrl_c_would_raise())
    for exception in raised:
        if not isinstance(exception, Exception):
            raise exception
    return raised


def _ctrl_c_would_raise() -> bool:
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def keyword(flag: str, value: str) -> str:
    """The flag `--junk-orbits` is junk_orbits, and `--envelope spline` is envelope="spline"."""
    if flag == "set":
        option, _, value = value.partition("=")
        return f'options={{"{option}": {_literal(value)}}}'
    return flag.replace("-", "_") + (f"={_literal(value)}" if value else "")


def _literal(word: str) -> str:
    """Numbers, and placeholders such as FILE, stand without quotes."""
    is_bare = re.fullmatch(r"[-+.\d]+|[A-Z][A-Z-]*", word)
    return word if is_bare else word.title() if word in ("true", "false") else f'"{word}"'


def as_keywords(message: str, spell: Spelling = keyword) -> str:
    """Stages advise in the command line's terms, and mark each flag with backquotes."""
    return re.sub(r"`--([a-z][a-z-]*)(?: ([^`]*))?`", lambda mark: f"`{spell(mark[1], mark[2] or '')}`", message)


def fail(failure: tuple[str, str, str], raised: Raised, spell: Spelling = keyword) -> NoReturn:
    kind, message, node = failure
    # A curve that raises gives NaN, and the stage that evaluates it cannot know why.
    cause = raised[0] if raised and kind in (StageError.kind, MeasurementError.kind) else None
    if cause:
        kind = StageError.kind
        message = f"a Python stage failed: {message}" + ("" if str(cause) in message else f" (after {cause!r})")
    error = BY_KIND.get(kind, MeasurementError)(as_keywords(message, spell))
    error.kind, error.node = kind, node
    raise error from cause


def stage_name(value: Any) -> str | None:
    """A decorated function may stand for its stage's name."""
    return getattr(value, "eccflow_stage", None)


def as_setting(value: Any) -> str:
    """A value as it would be typed on the command line."""
    if type(value) in (int, float, str):
        return str(value)
    if isinstance(value, (str, bytes, os.PathLike)) or stage_name(value):
        return stage_name(value) or os.fsdecode(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (list, tuple, range)):
        return ",".join(map(as_setting, value))
    return "none" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
