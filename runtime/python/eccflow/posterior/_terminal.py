"""What the commands posterior and match share: their flags, the progress bar, and the report on a file of samples."""

from __future__ import annotations

import argparse
import json
import re
import shutil
import sys
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from .._errors import EccflowError, InputError
from ._generator import FORMS
from ._run import Summary

KINDS_SHOWN = 10


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, {"True": True, "False": False}.get(value, value)


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str) -> None:
        super().__init__(f"eccflow {command}", description=description, allow_abbrev=False)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -2e3 is a value
        add = self.add_argument
        add("-g", "--generator", metavar="GENERATOR", required=command == "match", help=FORMS)
        where = self.add_mutually_exclusive_group(required=True).add_argument
        where("--fref", type=float, metavar="HERTZ", help="the orbit-averaged (2,2) frequency, in the detector's frame")
        where("--mfref", type=float, metavar="F", help="the same in cycles per M, such as 0.005")
        where("--tref", type=float, metavar="SECONDS", help="a time from the merger, such as -0.5")
        where("--mtref", type=float, metavar="T", help="the same in M, such as -3000")
        add("--averaging", metavar="RULE", help="another frequency: pericenter, apocenter, peak_harmonic or envelopes")
        pairs: dict[str, Any] = {"type": _assignment, "action": "append", "default": [], "metavar": "NAME=VALUE"}
        add("--parameter", **pairs, help="part of every sample, such as mass_ratio=0.5; null removes one")
        add("--option", **pairs, help="a keyword argument of the generator")
        add("--geometric", action="store_true", help="the generator gives times in units of M, and not in seconds")
        add("--set", **pairs, help="a parameter of the measurement, such as extrapolate=true")
        add("--plot", metavar="FILE", help="a figure, as .pdf, .png or .svg")
        add = self.add_argument_group("for a file of samples").add_argument
        add("-o", "--output", metavar="FILE", help="in the input's format, or .csv (default: beside the input)")
        add("--group", metavar="NAME", help="one of PESummary's labels, or where in an HDF5 file the samples are")
        add("--suffix", default="", metavar="TEXT", help="appended to the new columns' names, such as _20Hz")
        add("-j", dest="processes", type=int, default=0, metavar="N", help="processes (default: one a core)")
        add("--timeout", type=float, default=600, metavar="SECONDS", help="the most for a sample (default: 600)")
        add("--restart", action="store_true", help="discard what an earlier run has finished")

    def keywords(self, words: list[str]) -> dict[str, Any]:
        """As the functions behind the commands take them."""
        spelled: list[str] = []
        for word in words:  # one --parameter may have many assignments after it
            spelled += ["--parameter"] * bool(spelled[-2:-1] == ["--parameter"] and re.match(r"\w+=", word)) + [word]
        arguments = vars(self.parse_args(spelled))
        parameters, averaging = dict(arguments.pop("set")), arguments.pop("averaging")
        arguments["sample"], arguments["generator_options"] = (dict(arguments.pop(k)) for k in ("parameter", "option"))
        if clash := arguments.keys() & parameters:
            self.error(f"{clash.pop()} has a flag of its own; use that in place of --set")
        return arguments | parameters | ({"averaging": averaging} if averaging else {})


class Progress:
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

    def close(self) -> None:
        if self.is_terminal and self.start:
            print(file=sys.stderr)


def report(summary: Summary) -> int:
    """Returns the exit status."""
    counts = ", ".join(f"{count} {status}" for status, count in summary.statuses.most_common())
    earlier = f" ({summary.resumed} from an earlier run)" if summary.resumed else ""
    lines = [f"eccflow: note: {note}" for note in summary.notes]
    lines.append(f"eccflow: {summary.statuses.total()} samples{earlier}: {counts}")
    for samples, reason in summary.failures[:KINDS_SHOWN]:
        lines.append(f"  {len(samples)} like sample {samples[0]}: {reason}")
    if rest := sum(len(samples) for samples, _ in summary.failures[KINDS_SHOWN:]):
        lines.append(f"  {rest} for other reasons")
    for label, quantiles in summary.quantiles.items() if summary.output else ():
        lines.append(f"{label:37}{'5 %':>10}{'median':>10}{'95 %':>10}")
        lines += [f"  {name:35}" + "".join(f"{x:#10.3g}" for x in points) for name, points in quantiles.items()]
    lines.append(f"eccflow: wrote {summary.output}" if summary.output else "eccflow: no sample has a value; no output")
    print("\n".join(lines), file=sys.stderr)
    return 0 if summary.output else 1


def exit_status(command: Callable[[], int]) -> int:
    try:
        return command()
    except EccflowError as error:
        print(f"eccflow: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("eccflow: interrupted; for a file of samples, the same command finishes the rest", file=sys.stderr)
        return 130
