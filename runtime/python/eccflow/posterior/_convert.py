"""From a file of samples to the same file with e_gw and l_gw."""

from __future__ import annotations

import hashlib
import math
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .. import _native
from .._call import ARRAY_PORTS
from .._engine import compile_graph
from .._errors import EccflowError, FileError, InputError, OutOfRangeError
from .._interface import measure
from .._sources import settings_of
from ._files import Columns, Hdf5Samples, JsonSamples, Samples, as_csv, read_samples
from ._generator import Generator, find_generator, fingerprint
from ._journal import Journal
from ._parameters import SOLAR_MASS_IN_SECONDS, completed, required
from ._text import TextSamples
from ._workers import Lost, answers


class Row(NamedTuple):
    """The added columns."""

    e_gw: float = math.nan
    l_gw: float = math.nan
    e_gw_error: float = math.nan
    l_gw_error: float = math.nan
    e_gw_status: str = "failed"
    e_gw_flags: str = ""
    e_gw_failure: str = ""


class Failures(NamedTuple):
    """Those of one kind: their reasons differ only in numbers."""

    samples: list[int]
    first_reason: str


class Summary(NamedTuple):
    output: Path | None
    """None if no sample got a value, so that nothing was written."""
    statuses: Counter[str]
    failures: list[Failures]
    """The commonest first."""
    resumed: int
    """Samples that an earlier run had finished."""


@dataclass
class _Task:
    samples: Samples
    generator: Generator
    generator_options: Mapping[str, Any]
    frequency: float
    frequency_is_geometric: bool
    waveform_is_geometric: bool
    parameters: Mapping[str, Any]

    def sample(self, index: int) -> dict[str, Any]:
        return completed(self.samples.settings | {name: values[index] for name, values in self.samples.columns.items()})

    def fref(self, sample: dict[str, Any]) -> float:
        """In the waveform's units."""
        if self.frequency_is_geometric == self.waveform_is_geometric:
            return self.frequency
        unit = required(sample, "total_mass") * SOLAR_MASS_IN_SECONDS
        return self.frequency * unit if self.waveform_is_geometric else self.frequency / unit

    def __call__(self, index: int) -> Row:
        try:
            sample = self.sample(index)
            fref = self.fref(sample)
            waveform = self.generator(sample, **self.generator_options)
            if waveform is None:
                return Row(e_gw_failure="the generator returned None")
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # they come back as flags
                result = measure(waveform, fref=fref, threads=1, **self.parameters)
        except Exception as error:
            reason = str(error) if isinstance(error, EccflowError) else f"{type(error).__name__}: {error}"
            status = "out_of_range" if isinstance(error, OutOfRangeError) else "failed"
            return Row(e_gw_status=status, e_gw_failure=" ".join(reason.split()))
        e, anomaly, e_error, anomaly_error = (
            float(result[name + part]) for part in ("", "_error") for name in ("eccentricity", "mean_anomaly")
        )
        return Row(e, anomaly, e_error, anomaly_error, str(result.status), " ".join(result.flags))


def add_eccentricity(
    input: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    generator: str | Generator,
    fref: float | None = None,
    mfref: float | None = None,
    generator_options: Mapping[str, Any] | None = None,
    geometric: bool = False,
    group: str | None = None,
    suffix: str = "",
    processes: int = 0,
    timeout: float = 600,
    restart: bool = False,
    progress: Callable[[int, int], None] | None = None,
    **parameters: Any,
) -> Summary:
    """Writes a copy of a Bilby result or a table of samples, with e_gw, l_gw, their errors and a status added.

    The arguments are the flags of `eccflow posterior`; `parameters` go to eccflow.measure. `progress` is called with
    the numbers of finished samples and of all.
    """
    frequency = mfref if fref is None else fref
    if frequency is None or (fref is not None and mfref is not None) or not 0 < frequency < math.inf:
        raise InputError("give one positive reference frequency: fref in hertz, or mfref in cycles per M")
    if processes < 0 or not timeout > 0 or not re.fullmatch(r"[\w.]*", suffix):
        raise InputError("the number of processes and the timeout must be positive, and the suffix one word")
    if taken := {"tref", "mass", "input"}.intersection(parameters):
        raise InputError(f"{taken.pop()} cannot be set here, since it follows from each sample")
    compile_graph("measure", None, settings_of(parameters), ARRAY_PORTS)
    source = Path(input)
    samples = read_samples(source, group)
    target, writer = _plan_output(source, output, samples)
    names = [name + suffix for name in Row._fields]
    if clash := [name for name in names if name in samples.columns]:
        raise InputError(f"{source} already has the column {clash[0]}; tell the new ones apart with --suffix")
    options = dict(generator_options or {})
    task = _Task(samples, find_generator(generator, options), options, frequency, fref is None, geometric, parameters)
    description = {
        "input": [_checksum(source), group],
        "generator": [fingerprint(task.generator), options, geometric],
        "frequency": [fref, mfref],
        "setting": parameters,
        "version of eccflow": _native.version,
    }
    try:
        journal = Journal(target.with_name(target.name + ".progress"), description, restart)
        with journal.file:
            resumed = len(journal.rows)
            rows = _measure_rest(task, journal, processes or len(os.sched_getaffinity(0)), timeout, progress)
            has_values = not all(math.isnan(row.e_gw) for row in rows)
            if has_values:
                _write_whole(writer, target, dict(zip(names, zip(*rows, strict=True), strict=True)))
            journal.path.unlink()
    except OSError as error:
        raise FileError(f"cannot write {target}: {error.strerror or error}; finished samples are kept") from None
    return Summary(target if has_values else None, Counter(row.e_gw_status for row in rows), _grouped(rows), resumed)


def _checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def _plan_output(source: Path, output: str | os.PathLike[str] | None, samples: Samples) -> tuple[Path, Samples]:
    stem = Path(source.name.removesuffix(".gz")).stem
    target = source.with_name(f"{stem}_egw{source.name[len(stem) :]}") if output is None else Path(output)
    if target.is_dir() or not target.parent.is_dir():
        raise InputError(f"cannot write {target}; name a file in a folder that exists")
    if target.exists() and target.samefile(source):
        raise InputError(f"{target} is the input, and would be overwritten; choose another output")
    extension = Path(target.name.removesuffix(".gz")).suffix.lower()
    known = (*JsonSamples.suffixes, *Hdf5Samples.suffixes, *TextSamples.suffixes)
    if extension == ".csv" and getattr(samples, "delimiter", None) not in (",", ";"):
        return target, as_csv(samples)
    is_other_kind = extension in known and extension not in samples.suffixes
    if is_other_kind or (target.suffix == ".gz" and isinstance(samples, Hdf5Samples)):
        raise InputError(f"the output keeps the input's format; end its name in {samples.suffixes[0]}, or in .csv")
    return target, samples


def _measure_rest(
    task: _Task, journal: Journal, processes: int, timeout: float, progress: Callable[[int, int], None] | None
) -> list[Row]:
    count = len(next(iter(task.samples.columns.values())))
    report = progress or (lambda done, total: None)
    report(len(journal.rows), count)
    with closing(answers(task, (i for i in range(count) if i not in journal.rows), processes, timeout)) as stream:
        for index, answer in stream:
            journal.add(index, list(Row(e_gw_failure=answer.reason) if isinstance(answer, Lost) else answer))
            report(len(journal.rows), count)
    return [Row(*journal.rows[index]) for index in range(count)]


def _write_whole(samples: Samples, target: Path, added: Columns) -> None:
    draft = target.with_name(f".{target.name}.part")
    try:
        samples.write(draft, added, compress=target.suffix == ".gz")
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _grouped(rows: list[Row]) -> list[Failures]:
    kinds: dict[str, Failures] = {}
    for index, row in enumerate(rows):
        if row.e_gw_failure:
            kind = re.sub(r"-?\d[\d.e+-]*", "#", row.e_gw_failure)
            kinds.setdefault(kind, Failures([], row.e_gw_failure)).samples.append(index)
    return sorted(kinds.values(), key=lambda failures: -len(failures.samples))
