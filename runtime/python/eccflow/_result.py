"""What measuring, or running a pipeline or a study, gives back."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from . import _engine, _native
from ._details import Details
from ._errors import InputError
from ._panels import COLOURS, pyplot
from ._table import Table

Path = str | os.PathLike[str]


class Result(Table):
    """A table with a row for each reference point; in a study, for each input and combination as well.

    After a scalar `tref` or `fref`, `result.eccentricity` is a scalar too. `result.columns` always holds arrays.
    """

    def __init__(self, packed: Any, provenance: Callable[[], str], warnings: list[tuple[str, str]]) -> None:
        super().__init__(*packed)
        self.warnings = warnings
        """Pairs of a flag and a message. A study has the column "flags" instead."""
        self.outputs: dict[str, Any] = {}
        """The values named by `keep`. In a study each is a list, by input and then by combination."""
        self.exceptions: list[BaseException] = []
        """What stages written in Python raised, where the run went on without them."""
        self.seconds: dict[str, float] = {}
        """The time of each node that ran."""
        self._make_provenance = provenance
        self._details: Details | None = None
        self._is_scalar = False

    def __getitem__(self, name: str) -> Any:
        return self.columns[name][0] if self._is_scalar and name in self.columns else super().__getitem__(name)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_provenance": self._provenance, "_make_provenance": None}

    @cached_property
    def _provenance(self) -> str:
        return self._make_provenance()

    @property
    def provenance(self) -> dict[str, Any]:
        """Versions, the files read with their checksums, and the resolved pipeline."""
        return dict(json.loads(self._provenance))

    @property
    def flags(self) -> Any:
        """The warnings' stable names."""
        return self.columns.get("flags", list(dict.fromkeys(flag for flag, _ in self.warnings)))

    @property
    def details(self) -> Details:
        """Extrema, envelopes, series and diagnostic plots: gw_eccentricity's gwecc_object."""
        if not self._details:
            raise InputError("only eccflow.measure gives details; with eccflow.run, name the nodes to keep")
        return self._details

    def _notes(self) -> list[str]:
        return super()._notes() + [f"{flag}: {message}" for flag, message in self.warnings]

    def save(self, path: Path, format: str | None = None) -> None:
        """Writes it, whole or not at all, as .json, .csv, .h5 or text; a comparison also as .html or a figure."""
        write(self, path, format, tuple(self.warnings), self._provenance)

    def plot(self, ax: Any = None) -> Any:
        """Draws e_gw against the reference points, with its error band, a line for each input and combination."""
        if "eccentricity" not in self.columns:
            raise InputError("this result has no column 'eccentricity' to plot")
        ax = ax or pyplot().figure(figsize=(8, 4), layout="constrained").gca()
        axis = "fref" if "fref" in self.columns else "tref"
        x, e, error = (
            self.columns.get(name, np.zeros(len(self))) for name in (axis, "eccentricity", "eccentricity_error")
        )
        is_bound = self.columns.get("status", np.full(len(self), "")) == "upper_bound"
        for index, (label, rows) in enumerate(self._lines().items()):
            colour, dashes = COLOURS[index % len(COLOURS)], ("-", "--", ":", "-.")[index // len(COLOURS) % 4]
            values = np.where(is_bound[rows], np.nan, e[rows])
            ax.plot(x[rows], values, dashes, color=colour, label=label, marker="o" if len(rows) < 20 else None)
            ax.fill_between(x[rows], values - error[rows], values + error[rows], color=colour, alpha=0.25, linewidth=0)
            if is_bound[rows].any():
                ax.plot(
                    x[rows],
                    np.where(is_bound[rows], e[rows], np.nan),
                    "v:",
                    color=colour,
                    label="upper bound",
                    markevery=1 + len(rows) // 20,
                )
        is_orbital = np.any(self.columns.get("gauge_dependent", self.attributes.get("gauge_dependent")) == 1)
        ax.set_xlabel(r"$f_\mathrm{ref}$" if axis == "fref" else "$t$")
        ax.set_ylabel(r"$e_\Omega$" if is_orbital else r"$e_\mathrm{gw}$")
        if count := len(ax.get_legend_handles_labels()[0]):
            ax.legend(fontsize="x-small", frameon=False, loc="upper left", bbox_to_anchor=(1, 1), ncol=1 + count // 21)
        return ax

    def _lines(self) -> dict[str, list[int]]:
        """The rows that have a value, by the labels that vary. Those come before the first column of numbers."""
        labels = []
        for column in self.columns.values():
            if column.dtype.kind != "U":
                break
            labels += [column] if len(set(column)) > 1 else []
        lines: dict[str, list[int]] = {}
        for row in np.flatnonzero(~np.isnan(self.columns["eccentricity"])):
            lines.setdefault(", ".join(column[row] for column in labels if column[row]), []).append(int(row))
        return lines


def write(
    value: Any, path: Path, format: str | None, warnings: tuple[tuple[str, str], ...], provenance: str | None
) -> None:
    read = json.loads(provenance or "{}").get("inputs", [])
    if os.path.exists(path) and any(
        os.path.exists(file["name"]) and os.path.samefile(file["name"], path) for file in read
    ):
        raise InputError(f"{os.fsdecode(path)} is an input, and would be overwritten; choose another name")
    _native.save(
        _engine.registry().runtime, value._KIND, value._pack(), warnings, provenance, os.fsencode(path), format
    )
