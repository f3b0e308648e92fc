"""Exceptions and warnings."""

from __future__ import annotations

import sys
import warnings


class EccflowError(Exception):
    """The base of all that eccflow raises."""

    kind = "unmeasurable"
    """A stable name for programs, such as "too_short"."""
    node: str | None = None
    """The node of the graph that failed, if one did."""


class InputError(EccflowError, ValueError):
    """The call is wrong: an argument, an option, an array's shape, or the pipeline."""

    kind = "invalid"


class MissingInputError(InputError, KeyError):
    """Something that is needed was not given. It is a KeyError, as in gw_eccentricity."""

    __str__ = Exception.__str__


class FileError(EccflowError, OSError):
    """A file could not be read or written."""

    kind = "file"


class MeasurementError(EccflowError):
    """The waveform could not be measured in the way that was asked for."""


class OutOfRangeError(MeasurementError):
    """No reference point lies where the waveform can be measured."""

    kind = "out_of_range"


class StageError(MeasurementError):
    """A stage is at fault. If it is written in Python, what it raised is the `__cause__`."""

    kind = "faulty_stage"


# Any other kind is a MeasurementError.
BY_KIND = {error.kind: error for error in (InputError, FileError, OutOfRangeError, StageError)}


class EccflowWarning(UserWarning):
    """`flag` is the warning's stable name, such as "eccentricity_rises"."""

    def __init__(self, message: str, flag: str = "warning") -> None:
        super().__init__(message)
        self.flag = flag


def warn(flag: str, message: str) -> None:
    """Points at the first caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "eccflow":
        frame, level = frame.f_back, level + 1
    warnings.warn(EccflowWarning(message, flag), stacklevel=level)


def advise(wrong: object, names: list[str]) -> str:
    """The cure for a wrong name."""
    import difflib

    near = difflib.get_close_matches(str(wrong), names, n=1)
    return f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(names)}"
