"""Answers every sample of a file, in parallel and so that it can resume, and writes a copy with the answers added."""

from __future__ import annotations

import hashlib
import math
import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .._errors import FileError, InputError
from ._files import Samples, as_csv, read_samples
from ._hdf5 import Hdf5Samples
from ._journal import Journal
from ._json import JsonSamples
from ._model import noted, reason_of
from ._parameters import Analysis, Columns
from ._system import usable_cores
from ._text import TextSamples
from ._workers import Lost, answers

Cells = dict[str, Any]
Progress = Callable[[int, int], None]


class Failures(NamedTuple):
    """Those of one kind: their reasons differ only in numbers."""

    samples: list[int]
    first_reason: str


class _Counts(NamedTuple):
    output: Path | None
    """None if no sample got a value, so that nothing was written."""
    statuses: Counter[str]
    failures: list[Failures]
    """The commonest first. Samples are counted on through the analyses."""
    resumed: int
    """Samples that an earlier run had finished."""


class Summary(_Counts):
    """Unpacks as (output, statuses, failures, resumed)."""

    columns: dict[str, Columns]
    """The added columns of each analysis, by its label."""
    notes: list[str]
    """What was assumed or passed over."""
    quantiles: dict[str, dict[str, list[float]]]
    """For a posterior: by label and then by quantity, the 5, 50 and 95 % points."""


@dataclass
class Question:
    """What is asked of each sample."""

    answer: Callable[[Analysis, int], Cells]
    blank: Cells
    """The cells of a failure. The first is NaN only in a row without a value."""
    prefix: str
    """Of the cells PREFIX_status and PREFIX_failure."""
    description: dict[str, Any]
    """Whatever the answers depend on."""


class Run:
    def __init__(
        self, source: Path, output: str | os.PathLike[str] | None, tag: str, group: str | None, suffix: str
    ) -> None:
        if not re.fullmatch(r"[\w.]*", suffix):
            raise InputError("the suffix must be one word")
        self.source, self.group, self.suffix = source, group, suffix
        self.samples = read_samples(source, group)
        self.analyses = self.samples.analyses
        stem = Path(source.name.removesuffix(".gz")).stem
        self.target = source.with_name(f"{stem}_{tag}{source.name[len(stem) :]}") if output is None else Path(output)
        self.check_output(self.target)

    def check_output(self, path: Path) -> None:
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"cannot write {path}; name a file in a folder that exists")
        if path.exists() and path.samefile(self.source):
            raise InputError(f"{path} is the input, and would be overwritten; choose another output")

    def _writer(self) -> Samples:
        extension = Path(self.target.name.removesuffix(".gz")).suffix.lower()
        if extension == ".csv" and getattr(self.samples, "delimiter", None) not in (",", ";"):
            if len(self.analyses) > 1:
                labels = ", ".join(analysis.label for analysis in self.analyses)
                raise InputError(f"a CSV file holds one analysis; choose with --group from {labels}")
            return as_csv(self.analyses[0])
        known, own = (*JsonSamples.suffixes, *Hdf5Samples.suffixes, *TextSamples.suffixes), self.samples.suffixes
        if (extension in known and extension not in own) or (self.target.suffix == ".gz" and ".h5" in own):
            raise InputError(f"the output keeps the input's format; end its name in {own[0]}, or in .csv")
        return self.samples

    def finish(
        self, question: Question, processes: int, timeout: float, restart: bool, progress: Progress | None
    ) -> Summary:
        if processes < 0 or not timeout > 0:
            raise InputError("the number of processes and the timeout must be positive")
        writer = self._writer()
        for analysis in self.analyses:
            if clash := [name + self.suffix for name in question.blank if name + self.suffix in analysis.columns]:
                raise InputError(
                    f"{self.source} already has the column {clash[0]}; tell the new ones apart with --suffix"
                )
        description = {"input": [_checksum(self.source), self.group], **question.description}
        try:
            journal = Journal(self.target.with_name(self.target.name + ".progress"), description, restart)
            with journal.file:
                resumed = len(journal.rows)
                rows = self._answer_rest(question, journal, processes, timeout, progress or (lambda done, total: None))
                columns = self._columns([cells for cells, _ in rows])
                has_values = any(not math.isnan(cells[next(iter(question.blank))]) for cells, _ in rows)
                if has_values:
                    _write_whole(writer, self.target, {k: self._suffixed(added) for k, added in columns.items()})
                journal.path.unlink()
        except OSError as error:
            raise FileError(
                f"cannot write {self.target}: {error.strerror or error}; finished samples are kept"
            ) from None
        statuses, reasons = (
            [cells[f"{question.prefix}_{name}"] for cells, _ in rows] for name in ("status", "failure")
        )
        summary = Summary(self.target if has_values else None, Counter(statuses), _grouped(reasons), resumed)
        summary.columns, summary.quantiles = columns, {}
        summary.notes = list({flag: message for _, notes in rows for flag, message in notes.items()}.values())
        return summary

    def _answer_rest(
        self, question: Question, journal: Journal, processes: int, timeout: float, progress: Progress
    ) -> list[tuple[Cells, dict[str, str]]]:
        places = [(analysis, row) for analysis in self.analyses for row in range(len(analysis))]

        def failed(reason: str) -> Cells:
            return question.blank | {f"{question.prefix}_failure": reason}

        def task(index: int) -> tuple[Cells, dict[str, str]]:
            notes: dict[str, str] = {}
            try:
                with noted(notes):
                    return question.blank | question.answer(*places[index]), notes
            except Exception as error:
                return failed(reason_of(error)), notes

        progress(len(journal.rows), len(places))
        rest = (index for index in range(len(places)) if index not in journal.rows)
        with closing(answers(task, rest, processes or usable_cores(), timeout)) as stream:
            for index, answer in stream:
                journal.add(index, (failed(answer.reason), {}) if isinstance(answer, Lost) else answer)
                progress(len(journal.rows), len(places))
        return [journal.rows[index] for index in range(len(places))]

    def _columns(self, rows: list[Cells]) -> dict[str, Columns]:
        """A row that lacks a cell gets NaN there, or no text."""
        columns: dict[str, Columns] = {}
        for analysis in self.analyses:
            own, rows = rows[: len(analysis)], rows[len(analysis) :]
            gaps = {name: "" if isinstance(cell, str) else math.nan for row in own for name, cell in row.items()}
            columns[analysis.label] = {name: [row.get(name, gap) for row in own] for name, gap in gaps.items()}
        return columns

    def _suffixed(self, columns: Columns) -> Columns:
        return {name + self.suffix: values for name, values in columns.items()}


def _checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def _write_whole(samples: Samples, target: Path, added: dict[str, Columns]) -> None:
    draft = target.with_name(f".{target.name}.part")
    try:
        samples.write(draft, added, compress=target.suffix == ".gz")
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _grouped(reasons: Sequence[str]) -> list[Failures]:
    kinds: dict[str, Failures] = {}
    for index, reason in enumerate(reasons):
        if reason:
            kinds.setdefault(re.sub(r"-?\d[\d.e+-]*", "#", reason), Failures([], reason)).samples.append(index)
    return sorted(kinds.values(), key=lambda failures: -len(failures.samples))
