"""A target and its match, one over the other."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np

from .._panels import BLUE, VERMILION
from ..posterior._model import Model
from ..posterior._overview import new_figure, save_figure
from .file import FileMatch
from .search import Match

TARGET, MODEL = {"color": BLUE, "linewidth": 1.4}, {"color": VERMILION, "linewidth": 1, "linestyle": "--"}
MERGER_SHOWN = 250  # M


def draw(found: Match, model: Model, file: FileMatch | None, path: Path) -> None:
    figure = new_figure(9, 6 if file else 3.6)
    if file:
        upper, lower = figure.subfigures(2)
        axes = upper.subplot_mosaic("aaab") | lower.subplot_mosaic("pe")
    else:
        axes = figure.subplot_mosaic("e")
    inputs = ", ".join(f"{name} = {found.parameters[name]:.4g}" for name in found.errors)
    figure.suptitle(inputs + ("" if found.mismatch is None else f"; mismatch {found.mismatch:.1e}"), fontsize="medium")
    if file:
        _draw_modes(file, axes["a"], axes["b"], axes["p"])
        _draw_eccentricity(
            axes["e"], file.waveform, file.ruler, file.is_geometric, found, {"label": "target", **TARGET}
        )
    _draw_eccentricity(axes["e"], found.waveform, model, model.geometric, found, {"label": "model", **MODEL})
    if not model.reference.is_time:
        e, _, error, _ = found.target
        axes["e"].errorbar(model.reference.value, e, error, fmt="o", color="black", markersize=4, label="wanted")
    unit = "$Mf$" if model.reference.is_geometric else "$f$ (Hz)"
    axes["e"].set(xlabel=unit, ylabel=r"$e_\mathrm{gw}$")
    axes["e"].locator_params(axis="x", nbins=5)
    axes["e"].legend(frameon=False)
    save_figure(figure, path)


def _draw_modes(file: FileMatch, whole: Any, merger: Any, phases: Any) -> None:
    t, overlap = file.overlap.t, file.overlap
    target, model = (h / abs(overlap.target).max() for h in (overlap.target, overlap.aligned(file.model_mode)))
    for axes in (whole, merger):
        axes.plot(t, target.real, label="target", **TARGET)
        axes.plot(t, model.real, label="model", **MODEL)
        axes.set(xlabel="$t / M$", ylim=(-1.1, 1.1))
    whole.set(ylabel="Re $h_{22}$, in the window", xlabel="$t / M$ from the reference point", xlim=(0, t[-1]))
    whole.legend(frameon=False, loc="upper left", ncol=2)
    merger.set(xlim=(t[-1] - MERGER_SHOWN, t[-1]), yticklabels=[])
    difference = np.unwrap(np.angle(target[1:] * model[1:].conj()))
    phases.plot(t[1:], difference - math.tau * round(np.median(difference) / math.tau), color="0.25", linewidth=1)
    phases.set(xlabel="$t / M$", ylabel="model's lead in phase (rad)", xlim=(0, t[-1]))


def _draw_eccentricity(
    axes: Any, waveform: Any, model: Model, geometric: bool, found: Match, style: dict[str, Any]
) -> None:
    curve = model.curve(waveform)
    scale = model.reference._replace(value=1.0, is_time=False).in_units(geometric, found.parameters)
    f, e, error = curve.average_frequency / scale, curve.eccentricity, curve.eccentricity_error
    axes.plot(f, e, **style)
    axes.fill_between(f, e - error, e + error, color=style["color"], alpha=0.2, linewidth=0)
