"""Orbital eccentricity and mean anomaly from gravitational waveforms.

`measure_eccentricity` takes the place of gw_eccentricity's. `load`, `measure`, `run` and `compare` are the command
line's abilities, and `stage` makes a Python function a node of the graph.
"""

from typing import TYPE_CHECKING

from ._adapter import flag
from ._details import Details
from ._dropin.measure import get_available_methods, measure_eccentricity, truncate_waveform_by_flow
from ._errors import (
    EccflowError,
    EccflowWarning,
    FileError,
    InputError,
    MeasurementError,
    MissingInputError,
    OutOfRangeError,
    StageError,
)
from ._inputs import as_waveform, trajectories
from ._interface import compare, measure, run, save
from ._native import version as __version__
from ._result import Result
from ._sources import load, synthetic
from ._stages import StageInfo, add_plugins, remove_stage, stage, stages
from ._steer import steer
from ._table import Table
from ._values import Curve, Decision, Extrema, Passages, Series, Waveform
from .load_data import load_waveform

if TYPE_CHECKING:
    from ._match import Match, UnreachableError, match


def __getattr__(name: str) -> object:
    """`match` brings in the readers of posteriors, which would slow every import."""
    if name not in ("Match", "UnreachableError", "match"):
        raise AttributeError(f"module 'eccflow' has no attribute {name!r}")
    from . import _match

    return getattr(_match, name)


__all__ = [
    "Curve",
    "Decision",
    "Details",
    "EccflowError",
    "EccflowWarning",
    "Extrema",
    "FileError",
    "InputError",
    "Match",
    "MeasurementError",
    "MissingInputError",
    "OutOfRangeError",
    "Passages",
    "Result",
    "Series",
    "StageError",
    "StageInfo",
    "Table",
    "UnreachableError",
    "Waveform",
    "__version__",
    "add_plugins",
    "as_waveform",
    "compare",
    "flag",
    "get_available_methods",
    "load",
    "load_waveform",
    "match",
    "measure",
    "measure_eccentricity",
    "remove_stage",
    "run",
    "save",
    "stage",
    "stages",
    "steer",
    "synthetic",
    "trajectories",
    "truncate_waveform_by_flow",
]
