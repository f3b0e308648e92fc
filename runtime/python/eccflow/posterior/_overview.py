"""A converted posterior at a glance: quantiles of e_gw beside the model's own eccentricity, and a figure of both."""

from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import FileError, InputError
from .._panels import BLUE, GREEN, VERMILION
from ._names import standard
from ._parameters import Analysis, Columns, completed, number, plain

LEVELS = (0.05, 0.5, 0.95)
FIGURES = (".pdf", ".png", ".svg")


def check_figure(path: Path, other_output: Path | None = None) -> None:
    """Before the work, so that none is lost."""
    if path.suffix.lower() not in FIGURES or not path.parent.is_dir() or path == other_output:
        raise InputError(f"cannot draw {path}; name a new {' or '.join(FIGURES)} file, in a folder that exists")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("--plot needs matplotlib: pip install matplotlib") from None


def new_figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure((width, height), layout="constrained")


def save_figure(figure: Any, path: Path) -> None:
    try:
        figure.savefig(path, dpi=150)
    except OSError as error:
        raise FileError(f"cannot write {path}: {error.strerror}") from None


class Overview:
    def __init__(self, analysis: Analysis, added: Columns) -> None:
        self.label = analysis.label
        self.e_gw, self.status = np.array(added["e_gw"]), np.array(added["e_gw_status"])
        self.own = _numbers(analysis, "eccentricity", math.nan)
        self.weights = np.nan_to_num(_numbers(analysis, "weights", 1.0))
        if "logwt" in analysis.columns:  # a nested sampler's points, from PyCBC
            logarithms = _numbers(analysis, "logwt", math.nan)
            self.weights = np.nan_to_num(np.exp(logarithms - np.nanmax(logarithms)))
        self.has_value = np.isfinite(self.e_gw)

    def quantiles(self) -> dict[str, list[float]]:
        """Upper bounds count as values. The model's e of the samples without one shows what dropping them does."""
        series = {
            "e_gw": self.e_gw,
            "the model's e": np.where(self.has_value, self.own, np.nan),
            "the model's e where e_gw is missing": np.where(self.has_value, np.nan, self.own),
        }
        found = {name: _quantiles(values, self.weights) for name, values in series.items()}
        return {name: points for name, points in found.items() if points}

    @staticmethod
    def draw(overviews: list[Overview], reference: str, path: Path) -> None:
        figure = new_figure(9, 3.6 * len(overviews))
        for overview, (left, right) in zip(overviews, figure.subplots(len(overviews), 2, squeeze=False), strict=True):
            overview._draw_histograms(left)
            overview._draw_samples(right)
            left.set_title(overview.label, loc="left")
            right.set_ylabel(rf"$e_\mathrm{{gw}}$ at {reference}")
        save_figure(figure, path)

    def _draw_histograms(self, axes: Any) -> None:
        top = np.nanmax([*self.e_gw, *self.own, 1e-6])
        low = min(0, np.nanmin([*self.e_gw, 0])) or np.nanmin([*self.e_gw, *self.own, top / 2])
        bins = np.linspace(low, top, min(40, 6 + len(self.own) // 12))
        styles = {"e_gw": (self.e_gw, BLUE, r"$e_\mathrm{gw}$"), "the model's e": (self.own, "0.35", "the model's $e$")}
        for name, points in self.quantiles().items():
            values, colour, label = styles.get(name, (np.where(self.has_value, np.nan, self.own), VERMILION, ""))
            kept = np.isfinite(values)
            if label:
                label += f" = {points[1]:.3g}$^{{+{points[2] - points[1]:.2g}}}_{{-{points[1] - points[0]:.2g}}}$"
                axes.axvline(points[1], ymax=0.72, color=colour, linewidth=0.8)
            shape = {"histtype": "step" if label else "stepfilled", "alpha": 1 if label else 0.5, "linewidth": 1.5}
            weights = self.weights[kept] / self.weights.sum()
            axes.hist(values[kept], bins, weights=weights, color=colour, label=label or "its failures", **shape)
        axes.set(xlabel="eccentricity", ylabel="share of the samples", ylim=(0, 1.45 * axes.get_ylim()[1]))
        axes.legend(loc="upper right", fontsize="small", framealpha=0.9, edgecolor="none")

    def _draw_samples(self, axes: Any) -> None:
        has_own = np.isfinite(self.own).any()
        x = self.own if has_own else np.arange(len(self.own))
        if has_own:
            axes.axline((np.nanmedian(x), np.nanmedian(x)), slope=1, color="0.7", linewidth=0.8, label="equal")
        for status, marker, colour in (
            ("measured", ".", BLUE),
            ("extrapolated", "+", GREEN),
            ("upper_bound", "v", "0.35"),
        ):
            if (rows := self.status == status).any():
                label = f"{status.replace('_', ' ')} ({rows.sum()})"
                axes.plot(x[rows], self.e_gw[rows], marker, color=colour, markersize=4, label=label, rasterized=True)
        if (rows := ~self.has_value).any():
            bottom, label = np.full(rows.sum(), 0.03), f"no value ({rows.sum()})"
            axes.plot(x[rows], bottom, "x", color=VERMILION, transform=axes.get_xaxis_transform(), label=label)
        axes.set_xlabel("the model's $e$" if has_own else "sample")
        axes.margins(y=0.12)
        axes.legend(loc="upper left", fontsize="small", frameon=False)


def _numbers(analysis: Analysis, name: str, default: float) -> Any:
    columns = {given: values for given, values in analysis.columns.items() if standard(given).endswith(name)}
    numbers = np.full(len(analysis), math.nan)
    for row in range(len(analysis)):
        with suppress(InputError, OverflowError):
            numbers[row] = number(completed({k: plain(values[row]) for k, values in columns.items()}), name, default)
    return numbers


def _quantiles(values: Any, weights: Any) -> list[float]:
    kept = np.isfinite(values) & (weights > 0)
    order = np.argsort(values[kept])
    values, weights = values[kept][order], weights[kept][order]
    return np.interp(LEVELS, (np.cumsum(weights) - weights / 2) / weights.sum(), values).tolist() if kept.any() else []
