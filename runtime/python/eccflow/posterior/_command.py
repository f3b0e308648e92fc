"""eccflow posterior."""

from __future__ import annotations

import argparse
import json
import shutil
import sys
import time
from datetime import timedelta
from typing import Any

from .._errors import EccflowError, InputError
from ._convert import Summary, add_eccentricity
from ._generator import SHIPPED

KINDS_SHOWN = 10


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, {"True": True, "False": False}.get(value, value)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "eccflow posterior",
        description="Adds e_gw, l_gw and a status to each sample, in a copy of the file. "
        "After a kill, the same command finishes the rest.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("input", metavar="SAMPLES", help="a Bilby result (JSON or HDF5), or a table with a header")
    add("-o", "--output", metavar="FILE", help="in the input's format, or .csv (default: the input's name with _egw)")
    add("-g", "--generator", required=True, metavar="MODULE:FUNCTION", help=f"or one of {', '.join(SHIPPED)}")
    where = parser.add_mutually_exclusive_group(required=True).add_argument
    where("--fref", type=float, metavar="HERTZ", help="the orbit-averaged (2,2) frequency, in the detector's frame")
    where("--mfref", type=float, metavar="F", help="the same in cycles per M, such as 0.005")
    pairs: dict[str, Any] = {"type": _assignment, "action": "append", "default": [], "metavar": "NAME=VALUE"}
    add("--option", **pairs, help="a keyword argument of the generator")
    add("--geometric", action="store_true", help="the generator gives times in units of M, and not in seconds")
    add("--set", **pairs, help="a parameter of the measurement, such as extrapolate=true")
    add("--group", metavar="NAME", help="where in an HDF5 file the samples are")
    add("--suffix", default="", metavar="TEXT", help="appended to the new columns' names, such as _20Hz")
    add("-j", dest="processes", type=int, default=0, metavar="N", help="processes (default: one a core)")
    add("--timeout", type=float, default=600, metavar="SECONDS", help="the most that a sample may take (default: 600)")
    add("--restart", action="store_true", help="discard what an earlier run has finished")
    return parser


class _Progress:
    """A bar on a terminal, and a line a minute in a log."""

    def __init__(self) -> None:
        self.is_terminal = sys.stderr.isatty()
        self.start = self.shown = 0.0
        self.first = 0

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if not self.start:
            self.start, self.first, self.shown = now, done, 0 if self.is_terminal else now
        if now - self.shown < (0.1 if self.is_terminal else 60) and not (self.is_terminal and done == total):
            return
        self.shown = now
        text = f"{done}/{total} samples"
        if self.first < done < total:
            text += f", {timedelta(seconds=round((now - self.start) * (total - done) / (done - self.first)))} left"
        if self.is_terminal:
            width = max(0, min(40, shutil.get_terminal_size().columns - 45))
            text = f"\r[{'#' * (width * done // total):{width}}] {text}\033[K"
        print(text, end="" if self.is_terminal else "\n", file=sys.stderr, flush=True)

    def end(self) -> None:
        if self.is_terminal and self.start:
            print(file=sys.stderr)


def _report(summary: Summary) -> None:
    counts = ", ".join(f"{count} {status}" for status, count in summary.statuses.most_common())
    earlier = f" ({summary.resumed} from an earlier run)" if summary.resumed else ""
    lines = [f"eccflow: {summary.statuses.total()} samples{earlier}: {counts}"]
    for samples, reason in summary.failures[:KINDS_SHOWN]:
        lines.append(f"  {len(samples)} like sample {samples[0]}: {reason}")
    if rest := sum(len(samples) for samples, _ in summary.failures[KINDS_SHOWN:]):
        lines.append(f"  {rest} for other reasons")
    lines.append(f"eccflow: wrote {summary.output}" if summary.output else "eccflow: no sample has a value; no output")
    print("\n".join(lines), file=sys.stderr)


def main(words: list[str]) -> int:
    """Returns the exit status."""
    parser = _parser()
    arguments = vars(parser.parse_args(words))
    options, parameters = dict(arguments.pop("option")), dict(arguments.pop("set"))
    if clash := arguments.keys() & parameters:
        parser.error(f"{clash.pop()} has a flag of its own; use that in place of --set")
    progress = _Progress()
    try:
        try:
            summary = add_eccentricity(**arguments, generator_options=options, progress=progress, **parameters)
        finally:
            progress.end()
    except EccflowError as error:
        print(f"eccflow: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("eccflow: interrupted; the same command finishes the rest", file=sys.stderr)
        return 130
    _report(summary)
    return 0 if summary.output else 1
