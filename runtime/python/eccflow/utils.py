"""The helpers of gw_eccentricity.utils with which scripts prepare their data."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Floats
from ._dropin.absent import absent_from
from ._errors import InputError

__getattr__ = absent_from("utils")
STENCIL = 5


def amplitude_using_all_modes(mode_dict: Mapping[Any, Any], data_type: str = "hlm") -> Any:
    """sqrt(sum |h_lm|^2), from complex modes ("hlm") or their amplitudes ("amplm")."""
    if data_type not in ("hlm", "amplm"):
        raise InputError(f"data_type is {data_type!r}; give 'hlm' or 'amplm'")
    return np.linalg.norm(list(mode_dict.values()), axis=0)


def peak_time_via_quadratic_fit(t: Floats, func: Floats) -> tuple[float, float]:
    """The time and height of the parabola that fits the five samples about the highest."""
    first = int(np.clip(np.argmax(func) - STENCIL // 2, 0, len(t) - STENCIL))
    near = slice(first, first + STENCIL)
    parabola = np.polynomial.Polynomial.fit(t[near], func[near], 2)
    (peak,) = parabola.deriv().roots()
    return float(peak), float(parabola(peak))


def time_deriv_4thOrder(y: Any, dt: float) -> Any:
    """The slope of the quartic through the five samples nearest to each, for an even step dt."""
    y = np.asarray(y)
    if len(y) < STENCIL:
        raise InputError(f"y has {len(y)} samples, and a derivative of fourth order needs {STENCIL}")
    at_start = np.array([[-25, 48, -36, 16, -3], [-3, -10, 18, -6, 1]])
    inside = 8 * (y[3:-1] - y[1:-3]) - (y[4:] - y[:-4])
    at_end = -(at_start @ y[: -STENCIL - 1 : -1])[::-1]
    return np.concatenate([at_start @ y[:STENCIL], inside, at_end]) / (12 * dt)
