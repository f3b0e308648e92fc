"""From a file of samples to the same file with e_gw and l_gw."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._errors import InputError, OutOfRangeError, warn
from ._generator import FORMS, Generator, find_generator, is_shipped, same_model
from ._model import Model, Reference, noted, reason_of
from ._names import FURTHER_PHYSICS, is_known, standard
from ._overview import Overview, check_figure
from ._parameters import Analysis
from ._run import Cells, Progress, Question, Run, Summary

VALUES = {
    "e_gw": "eccentricity",
    "l_gw": "mean_anomaly",
    "e_gw_error": "eccentricity_error",
    "l_gw_error": "mean_anomaly_error",
}
BLANK = dict.fromkeys(VALUES, math.nan) | {"e_gw_status": "failed", "e_gw_flags": "", "e_gw_failure": ""}
NAMES_SHOWN = 8


def add_eccentricity(
    input: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    generator: str | Generator | None = None,
    fref: float | None = None,
    mfref: float | None = None,
    tref: float | None = None,
    mtref: float | None = None,
    sample: Mapping[str, Any] | None = None,
    generator_options: Mapping[str, Any] | None = None,
    geometric: bool = False,
    group: str | None = None,
    suffix: str = "",
    plot: str | os.PathLike[str] | None = None,
    processes: int = 0,
    timeout: float = 600,
    restart: bool = False,
    progress: Progress | None = None,
    **parameters: Any,
) -> Summary:
    """Writes a copy of a file of posterior samples, with e_gw, l_gw, their errors and a status added.

    The arguments are the flags of `eccflow posterior`, with `sample` for --parameter; `parameters` go to
    eccflow.measure. `progress` is called with the numbers of finished samples and of all.
    """
    reference, overrides, options = Reference.among(fref, mfref, tref, mtref), sample or {}, generator_options or {}
    run = Run(Path(input), output, "egw", group, suffix)
    if plot is not None:
        run.check_output(Path(plot))
        check_figure(Path(plot), run.target)
    generators, notes = _choose_generators(run.analyses, generator, options, overrides)
    run.analyses = [analysis for analysis in run.analyses if analysis.label in generators]
    models = {label: Model(found, options, geometric, reference, parameters) for label, found in generators.items()}

    def answer(analysis: Analysis, row: int) -> Cells:
        assumed: dict[str, str] = {}
        try:
            with noted(assumed):
                result = models[analysis.label].result(analysis.sample(row, overrides))
        except OutOfRangeError as error:
            return {"e_gw_status": "out_of_range", "e_gw_failure": reason_of(error)}
        for flag, message in assumed.items():
            warn(flag, message)
        values: Cells = {name: float(result[column]) for name, column in VALUES.items()}
        return values | {"e_gw_status": str(result.status), "e_gw_flags": " ".join([*result.flags, *assumed])}

    described = [model.description() for model in models.values()]
    description = {key: [each[key] for each in described] for key in described[0]} | {"parameter": overrides}
    summary = run.finish(Question(answer, BLANK, "e_gw", description), processes, timeout, restart, progress)
    summary.notes[:0] = notes
    overviews = [Overview(analysis, summary.columns[analysis.label]) for analysis in run.analyses]
    summary.quantiles = {overview.label: overview.quantiles() for overview in overviews}
    if plot is not None and summary.output:
        Overview.draw(overviews, str(reference), Path(plot))
    return summary


def _choose_generators(
    analyses: list[Analysis], named: str | Generator | None, options: Mapping[str, Any], overrides: Mapping[str, Any]
) -> tuple[dict[str, Generator], list[str]]:
    """By label. Among several analyses, one that cannot be converted is passed over, with a note."""
    generators, notes = {}, []
    for analysis in analyses:
        try:
            generators[analysis.label] = _generator_for(analysis, named, options, overrides, len(analyses) > 1)
        except InputError as error:
            if len(analyses) == 1:
                raise
            notes.append(f"{analysis.label} is left as it was: {error}")
            continue
        unknown = [
            name
            for name in analysis.columns
            if name and not (is_known(name) or FURTHER_PHYSICS.fullmatch(standard(name)) or name in analysis.sampled)
        ]
        if unknown and is_shipped(generators[analysis.label]):
            shown = ", ".join(unknown[:NAMES_SHOWN]) + ", ..." * (len(unknown) > NAMES_SHOWN)
            notes.append(f"columns that eccflow does not know are taken to leave the waveform as it is: {shown}")
    if not generators:
        raise InputError("; ".join(notes))
    return generators, list(dict.fromkeys(notes))


def _generator_for(
    analysis: Analysis,
    named: str | Generator | None,
    options: Mapping[str, Any],
    overrides: Mapping[str, Any],
    is_one_of_many: bool,
) -> Generator:
    stated = analysis.stated("waveform_approximant", overrides)
    if named is None or named == "gwsignal":
        if not isinstance(stated, str):
            raise InputError(f"the samples do not name their approximant; give --generator, as {FORMS}")
        if named is None and analysis.source_model and analysis.takes is None:
            raise InputError(
                f"the analysis called {stated} through its own function, {analysis.source_model}; write a generator "
                f"that does the same, or give --generator {stated} if it is the usual call"
            )
        named = stated
    if is_one_of_many and isinstance(named, str) and ":" not in named:
        if isinstance(stated, str) and not same_model(stated, named):
            raise InputError(f"it is of {stated}")
        if all(analysis.stated(name, overrides) is None for name in ("eccentricity", "log10_eccentricity")):
            raise InputError("it has no eccentricity")
    return find_generator(named, options)
