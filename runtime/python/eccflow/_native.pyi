from collections.abc import Callable
from typing import Any, NewType

Runtime = NewType("Runtime", object)
Graph = NewType("Graph", object)
Job = NewType("Job", object)

# The type, the packed value, the warnings as (flag, message), and the failure as (kind, message, node).
Output = tuple[int, Any, list[tuple[str, str]], tuple[str, str, str] | None]

version: str

def command(words: tuple[bytes, ...], declarations_in: Callable[[bytes], tuple[Any, ...]], /) -> int: ...
def open(plugins: tuple[bytes, ...], stages: tuple[Any, ...], problems: list[str], /) -> Runtime: ...
def stages(runtime: Runtime, family: str | None, /) -> list[tuple[Any, ...]]: ...
def compile(
    runtime: Runtime,
    name: str,
    json: str | None,
    settings: tuple[tuple[str, str], ...],
    supplied: tuple[tuple[str, int, bool], ...],
    kept: tuple[str, ...],
    /,
) -> Graph: ...
def describe(graph: Graph, /) -> tuple[list[str], int, int, bool]:
    """The live stages, the numbers of axes and of combinations, and whether there is a result."""

def save(
    runtime: Runtime,
    kind: int,
    value: Any,
    warnings: tuple[tuple[str, str], ...],
    provenance: str | None,
    path: bytes,
    format: str | None,
    /,
) -> None: ...
def can_borrow(t: object, modes: object, /) -> bool: ...
def job(
    graph: Graph,
    supplies: tuple[tuple[str, int, Any], ...],
    parameters: dict[str, Any],
    wants_diagnostics: bool = False,
    label: str | None = None,
    /,
) -> Job: ...
def run(jobs: tuple[Job, ...], threads: int, hears_ctrl_c: bool, /) -> list[BaseException]:
    """Returns what Python stages and their curves raised."""

def output(job: Job, name: str | None = None, combination: int = 0, /) -> Output: ...
def sinks(job: Job, /) -> Output: ...
def diagnostic(job: Job, output: str, name: str, /) -> Any: ...
def provenance(job: Job, /) -> str: ...
def trace(job: Job, /) -> list[tuple[str, str, float]]: ...
def gather(jobs: tuple[Job, ...], /) -> tuple[Any, str]: ...
