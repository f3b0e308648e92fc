"""A sample's spins as vectors whose z is along the orbital angular momentum, at the reference frequency."""

from __future__ import annotations

import math
from typing import Any

from eccflow import InputError
from eccflow.posterior._parameters import number

Vector = tuple[float, float, float]
ROUNDING = 1e-5  # of the numbers in a table, as in a tilt of 3.14159


def read_spins(sample: dict[str, Any]) -> tuple[Vector, Vector]:
    """With what lies in the plane put along x, which is enough for a model without precession. Zero if it has none."""
    (along_1, across_1), (along_2, across_2) = (_along_and_across(sample, body) for body in (1, 2))
    if max(math.hypot(along_1, across_1), math.hypot(along_2, across_2)) > 1 + ROUNDING:
        raise InputError("a spin is larger than 1; spins are in units of the body's mass squared")
    for name, has_spins in (("chi_eff", along_1 or along_2), ("chi_p", across_1 or across_2)):
        if not has_spins and abs(number(sample, name, 0)) > math.sqrt(ROUNDING):
            raise InputError(f"the sample has {name}, and no spins that give it; add each body's spin")
    return (across_1, 0.0, along_1), (across_2, 0.0, along_2)


def _along_and_across(sample: dict[str, Any], body: int) -> tuple[float, float]:
    chi, size = f"chi_{body}", number(sample, f"a_{body}", 0)
    across = math.hypot(*(number(sample, f"spin_{body}{axis}", 0) for axis in "xy"))
    tilt = _angle(sample, f"tilt_{body}")
    if chi in sample and f"{chi}_in_plane" in sample:
        return number(sample, chi), number(sample, f"{chi}_in_plane")
    if tilt is not None and f"a_{body}" in sample:
        sine = math.sin(tilt) if abs(math.sin(tilt)) > ROUNDING else 0
        return number(sample, chi, size * math.cos(tilt)), size * sine or across
    along = number(sample, chi, number(sample, f"spin_{body}z", size))
    excess = size**2 - along**2
    return along, across or (math.sqrt(excess) if excess > 2 * ROUNDING else 0)


def _angle(sample: dict[str, Any], name: str) -> float | None:
    if name in sample:
        return number(sample, name)
    return math.acos(max(-1, min(1, number(sample, f"cos_{name}")))) if f"cos_{name}" in sample else None


def oriented_spins(sample: dict[str, Any], masses: tuple[float, float], frequency: float) -> tuple[Vector, Vector]:
    """In LALSuite's frame. Bilby's angles go before components, since its waveforms came from them."""
    spins = read_spins(sample)
    if not (spins[0][0] or spins[1][0]):
        return spins
    view = _angle(sample, "theta_jn")
    has_components = any(f"spin_{body}{axis}" in sample for body in (1, 2) for axis in "xy")
    has_azimuths = "phi_1" in sample or "phi_2" in sample
    if view is not None and ("phi_12" in sample or "phi_jl" in sample or not (has_components or has_azimuths)):
        return _from_bilby_angles(sample, spins, view, masses, frequency)
    if not (has_components or has_azimuths):
        raise InputError(
            "the tilted spins have no direction; add theta_jn, phi_jl, phi_12 and phase, or spin_1x and so on"
        )
    first, second = (
        (number(sample, f"spin_{body}x", 0), number(sample, f"spin_{body}y", 0), along)
        if has_components
        else (across * math.cos(phi := number(sample, f"phi_{body}", 0)), across * math.sin(phi), along)
        for body, (across, _, along) in enumerate(spins, 1)
    )
    return first, second


def _from_bilby_angles(
    sample: dict[str, Any], spins: tuple[Vector, Vector], view: float, masses: tuple[float, float], frequency: float
) -> tuple[Vector, Vector]:
    import lal
    import lalsimulation

    if "spin_conversion_phase" in sample:  # Dingo's
        phase = number(sample, "spin_conversion_phase")
    elif "delta_phase" in sample:
        phase = number(sample, "delta_phase") - math.copysign(1, math.cos(view)) * number(sample, "psi")
    else:
        phase = number(sample, "phase")
    _, x1, y1, z1, x2, y2, z2 = lalsimulation.SimInspiralTransformPrecessingNewInitialConditions(
        view,
        number(sample, "phi_jl", 0),
        *(math.atan2(across, along) for across, _, along in spins),
        number(sample, "phi_12", 0),
        *(min(1.0, math.hypot(*spin)) for spin in spins),
        *(mass * lal.MSUN_SI for mass in masses),
        frequency,
        phase,
    )
    return (x1, y1, z1), (x2, y2, z2)
