"""eccflow match."""

from __future__ import annotations

import contextlib
import ctypes
import json
import math
import os
import sys
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any

from ..posterior._terminal import Parser, Progress, exit_status, report
from . import Match, UnreachableError, match
from .search import Target


def main(words: list[str]) -> int:
    """Returns the exit status."""
    parser = Parser("match", "Finds the inputs for which a waveform model has a given e_gw and l_gw.")
    add = parser.add_argument
    add("target", nargs="?", metavar="FILE", help="a waveform, or samples with the columns e_gw and l_gw")
    add("--eccentricity", type=float, metavar="E", help="the wanted e_gw, in place of a file")
    add("--anomaly", type=float, metavar="L", help="the wanted l_gw, in radians; without it, only e_gw is met")
    for name in ("eccentricity", "anomaly"):
        add(f"--{name}-error", type=float, default=0.0, metavar="ERROR", help="its error bar")
    add("--vary", default=(), metavar="NAME,NAME", help="the inputs to vary (default: eccentricity and the anomaly)")
    add("--polish", action="store_true", help="go on to the least mismatch with the waveform")
    add("--json", action="store_true", help="print one JSON object")
    keywords = parser.keywords(words)
    return exit_status(lambda: _run(keywords.pop("json"), keywords))


def _run(as_json: bool, keywords: dict[str, Any]) -> int:
    warnings.showwarning = lambda message, *_: print(f"eccflow: warning: {message}", file=sys.stderr)
    try:
        with _output_to_stderr(), contextlib.closing(Progress()) as progress:
            found = match(**keywords, progress=progress)
    except UnreachableError as error:
        if as_json:
            print(json.dumps({"status": "unreachable", "failure": str(error), "nearest": _as_object(error.nearest)}))
        raise
    if not isinstance(found, Match):
        return report(found)
    print(json.dumps(_as_object(found), indent=2) if as_json else "\n".join(_lines(found)))
    return 0


@contextlib.contextmanager
def _output_to_stderr() -> Iterator[None]:
    """What a model prints, in Python or in C, must not spoil the result."""
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)


def _as_object(found: Match) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, (dict, Target)):
            return {
                name: plain(item) for name, item in (value._asdict() if isinstance(value, Target) else value).items()
            }
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return {name: plain(value) for name, value in vars(found).items() if name != "waveform" and value is not None}


def _with_error(value: float, error: float) -> str:
    """One digit more than the bar, since the inputs are to be used."""
    if not error > 0:
        return f"{value:.6g}"
    digits = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{digits + 1}f} ± {error:.{digits}f}"


def _lines(found: Match) -> Iterator[str]:
    for name, error in found.errors.items():
        yield f"{name} = {_with_error(found.parameters[name], error)}"
    others = {name: value for name, value in found.parameters.items() if name not in found.errors}
    rest = " ".join(
        f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value}" for name, value in others.items()
    )
    yield ""
    yield textwrap.fill(rest, 80, initial_indent=f"{'with':11}", subsequent_indent=11 * " ")
    for label, (e, anomaly, e_error, anomaly_error) in (("target", found.target), ("model", found.reached)):
        angle = "" if anomaly is None else f", l_gw = {_with_error(anomaly, anomaly_error)} rad"
        yield f"{label:11}e_gw = {_with_error(e, e_error)}{angle}"
    if found.mismatch is not None:
        yield f"{'mismatch':11}{found.mismatch:.2g}"
    if (difference := found.merger_difference) is not None:
        yield f"{'merger':11}the model's is {abs(difference):.1f} M {'later' if difference > 0 else 'earlier'}"
    yield f"{'waveforms':11}{found.waveforms}"
    if found.flags:
        yield f"{'flags':11}{' '.join(found.flags)}"
