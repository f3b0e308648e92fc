"""A table of targets, in the columns e_gw and l_gw, matched as a posterior is converted."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._errors import EccflowError, InputError
from ..posterior._codes import STATUSES
from ..posterior._files import read_samples
from ..posterior._model import Model
from ..posterior._names import ANOMALIES, READ, standard
from ..posterior._parameters import Analysis, Sample, number
from ..posterior._run import Cells, Question, Run
from .search import Search, Target, UnreachableError

BLANK = dict.fromkeys(("match_e_gw", "match_l_gw", "match_waveforms"), math.nan) | {
    "match_status": "failed",
    "match_flags": "",
    "match_failure": "",
}
# These belong to the model that the samples came from. Its frequencies stay, since the spins hold there.
FORMER_MODEL = {
    "eccentricity",
    "log10_eccentricity",
    *ANOMALIES,
    "waveform_approximant",
    "radial_anomaly_type",
    "conditioned",
}
FORMER_SETTINGS = re.compile("|".join([*FORMER_MODEL, r"pn_\w+", "mode_array"]))
HEADER = 1 << 16  # bytes


def holds_targets(path: Path, group: str | None) -> bool:
    """Rather than a waveform. A long text file is told by its header."""
    with suppress(EccflowError, OSError), path.open("rb") as file:
        start = file.read(HEADER).replace(b"\0", b"").lower()
        if b"e_gw" in start or start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith((b"\x89hdf", b"\x1f\x8b", b"{")):
            return b"e_gw" in start.partition(b"\n")[0] or any(map(_has_targets, read_samples(path, group).analyses))
    return False


def _has_targets(analysis: Analysis) -> bool:
    return "e_gw" in map(standard, analysis.columns)


def question(run: Run, model: Model, overrides: Mapping[str, Any], vary: Sequence[str]) -> Question:
    """If the table has the former model's inputs, the new ones get the ending _matched."""
    run.analyses = list(filter(_has_targets, run.analyses))
    if not run.analyses:
        raise InputError(f"{run.source} has no column e_gw; `eccflow posterior` adds it")
    taken = {standard(name) for analysis in run.analyses for name in (*analysis.columns, *analysis.settings)}
    ending = "_matched" if taken & {*FORMER_MODEL, *map(standard, vary)} and not run.suffix else ""
    bare = {analysis.label: _without_model(analysis) for analysis in run.analyses}

    def answer(analysis: Analysis, row: int) -> Cells:
        sample = bare[analysis.label].sample(row, with_mass(overrides, model, taken))
        try:
            found, failure = Search(model, sample, _target(sample), vary).run(), ""
        except UnreachableError as error:
            found, failure = error.nearest, str(error)
        own = bare[analysis.label].sample(row, {})
        new = {
            name: value for name, value in found.parameters.items() if name in found.errors or own.get(name) != value
        }
        inputs = {name + ending: float(value) for name, value in new.items() if isinstance(value, (int, float))}
        inputs |= {f"{name}{ending}_error": error for name, error in found.errors.items()}
        if clash := inputs.keys() & analysis.columns.keys():
            inputs = {name + "_matched" * (name in clash): value for name, value in inputs.items()}
        values = (*found.reached[:2], found.waveforms, found.status, " ".join(found.flags), failure)
        cells = dict(zip(BLANK, (math.nan if value is None else value for value in values), strict=True))
        return cells if failure else cells | inputs

    return Question(answer, BLANK, "match", model.description() | {"parameter": overrides, "input to vary": vary})


def with_mass(overrides: Mapping[str, Any], model: Model, given: set[str]) -> dict[str, Any]:
    """A geometric reference point needs no total mass, but generators do. Any serves."""
    names = given | set(map(standard, overrides))
    has_mass = any(name.startswith(("mass_1", "mass_2", "total_mass", "chirp_mass")) for name in names)
    return dict(overrides) if has_mass or not model.reference.is_geometric else {"total_mass": 50.0, **overrides}


def _without_model(analysis: Analysis) -> Analysis:
    columns = {name: values for name, values in analysis.columns.items() if standard(name) not in FORMER_MODEL}
    kept = {
        name: value
        for name, value in analysis.settings.items()
        if READ.fullmatch(standard(name)) and not FORMER_SETTINGS.fullmatch(standard(name))
    }
    return replace(analysis, columns=columns, settings=kept, source_model="", takes=None)


def _target(sample: Sample) -> Target:
    if sample.get("e_gw_status") == "upper_bound" or sample.get("e_gw_status_code") == STATUSES.index("upper_bound"):
        return Target(0.0, None, number(sample, "e_gw"))
    anomaly = sample.get("l_gw", math.nan)
    is_absent = anomaly == "" or (isinstance(anomaly, float) and math.isnan(anomaly))
    errors = (0.0 if is_absent and name[0] == "l" else number(sample, name, 0) for name in ("e_gw_error", "l_gw_error"))
    return Target(number(sample, "e_gw"), None if is_absent else number(sample, "l_gw"), *errors)
