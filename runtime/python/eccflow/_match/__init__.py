"""eccflow.match: from e_gw and l_gw back to the inputs of a waveform model."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .._errors import InputError, warn
from .._interface import _is_path
from ..posterior._generator import Generator, find_generator
from ..posterior._model import Model, Reference, noted
from ..posterior._names import standard
from ..posterior._overview import check_figure
from ..posterior._parameters import Analysis, Sample
from ..posterior._run import Progress, Run, Summary
from . import table
from .catalogue import binary_of
from .file import TARGETS_OWN, FileMatch
from .plot import draw
from .search import Match, Search, Target, UnreachableError

__all__ = ["Match", "UnreachableError", "match"]


def match(
    target: Any = None,
    *,
    generator: str | Generator,
    eccentricity: float | None = None,
    anomaly: float | None = None,
    eccentricity_error: float = 0.0,
    anomaly_error: float = 0.0,
    fref: float | None = None,
    mfref: float | None = None,
    tref: float | None = None,
    mtref: float | None = None,
    sample: Mapping[str, Any] | None = None,
    vary: str | Sequence[str] = (),
    polish: bool = False,
    plot: str | os.PathLike[str] | None = None,
    generator_options: Mapping[str, Any] | None = None,
    geometric: bool = False,
    output: str | os.PathLike[str] | None = None,
    group: str | None = None,
    suffix: str = "",
    processes: int = 0,
    timeout: float = 600,
    restart: bool = False,
    progress: Progress | None = None,
    **parameters: Any,
) -> Any:
    """Finds the inputs for which a generator's waveform has a given e_gw and l_gw, as `eccflow match` does.

    The arguments are that command's flags, with `sample` for --parameter; `parameters` go to eccflow.measure.

    Args:
        target: Any waveform that eccflow.measure takes, or a file of samples with the columns e_gw and l_gw. Without
            one, `eccentricity` and `anomaly` are the wanted values.

    Returns:
        A Match, or for a file of samples the Summary of the copy that was written.

    Raises:
        UnreachableError: The model has no such waveform. Its `nearest` is the best Match.
    """
    if (target is None) == (eccentricity is None) or (target is not None and anomaly is not None):
        raise InputError("give one target: a waveform, a table with the columns e_gw and l_gw, or an eccentricity")
    options, overrides = generator_options or {}, sample or {}
    names = vary.split(",") if isinstance(vary, str) else list(vary)
    reading = {name: parameters.pop(name) for name in TARGETS_OWN if name in parameters} | {"group": group}
    reference = Reference.among(fref, mfref, tref, mtref)
    model = Model(find_generator(generator, options), options, geometric, reference, parameters)
    path = Path(os.fsdecode(target)) if _is_path(target) else None
    is_table = path is not None and table.holds_targets(path, group)
    if polish and (target is None or is_table):
        raise InputError("--polish lowers the mismatch with a waveform, so it needs one as the target")
    if path and is_table:
        if plot is not None:
            raise InputError("--plot draws one match; for a table, leave it out")
        run = Run(path, output, "matched", group, suffix)
        summary: Summary = run.finish(
            table.question(run, model, overrides, names), processes, timeout, restart, progress
        )
        return summary
    if output is not None:
        raise InputError("-o is for a table of targets, which has a column e_gw; use --json to keep one match")
    if plot is not None:
        check_figure(Path(plot), path)
    notes: dict[str, str] = {}
    try:
        with noted(notes):
            binary = _sample(binary_of(target, reading, overrides) if path else {}, overrides, model)
            file = None if target is None else FileMatch(target, model, binary, reading)
            wanted = Target(eccentricity or 0.0, anomaly, eccentricity_error, anomaly_error)
            found = file.run(names, polish) if file else Search(model, binary, wanted, names).run()
    finally:
        for flag, message in notes.items():
            warn(flag, message)
    if plot is not None:
        draw(found, model, file, Path(plot))
    return found


def _sample(metadata: dict[str, Any], overrides: Mapping[str, Any], model: Model) -> Sample:
    sample = Analysis().sample(0, table.with_mass(metadata | dict(overrides), model, set()))
    if "mass_ratio" in map(standard, overrides) and sample["mass_ratio"] > 1:
        warn("light_body_first", "mass_ratio is mass_2 / mass_1, as in Bilby, so body 1 and its spin are the lighter")
    return sample
