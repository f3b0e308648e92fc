"""Arrays in the form that the runtime borrows."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._errors import InputError

Floats = np.ndarray[Any, np.dtype[np.float64]]
Complexes = np.ndarray[Any, np.dtype[np.complex128]]

FLOAT = np.dtype(np.float64)
COMPLEX = np.dtype(np.complex128)


def vector(values: Any, name: object, dtype: np.dtype[Any] = FLOAT, length: int | None = None) -> Any:
    """`values` itself if the runtime can read it in place, else a converted copy."""
    if not (type(values) is np.ndarray and values.dtype is dtype and values.ndim == 1):
        values = _convert(values, name, dtype)
    if length is not None and len(values) != length:
        raise InputError(f"{name} has {len(values)} values, and its time axis has {length}; make them equally long")
    flags = values.flags
    return values if flags.c_contiguous and flags.aligned else values.copy()


def _convert(values: Any, name: object, dtype: np.dtype[Any]) -> Any:
    if hasattr(values, "_mask") and np.any(values._mask):
        raise InputError(f"{name} has masked values; fill them in or cut them off")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in ("iufc" if dtype is COMPLEX else "iuf"):
        wanted = "numbers" if dtype is COMPLEX else "real numbers"
        raise InputError(f"{name} holds {array.dtype if array.ndim else type(values).__name__}; give {wanted}")
    if array.ndim != 1:
        raise InputError(f"{name} has the shape {array.shape}; give an array with one dimension")
    return array.astype(dtype, copy=False)


def reference_points(points: Any, name: str) -> float | Floats:
    """A float for a scalar, else an array of our own, which a later change to the caller's does not reach."""
    if type(points) is np.ndarray and points.dtype is FLOAT and points.ndim == 1 and len(points):
        return points.copy()
    if isinstance(points, (float, int)) and not isinstance(points, bool):
        return float(points)
    if getattr(points, "ndim", None) == 0 or not hasattr(points, "__len__"):
        return float(vector(np.reshape(points, 1), name)[0])
    array: Floats = vector(points, name).copy()
    if not len(array):
        raise InputError(f"{name} is empty; give at least one point")
    return array
