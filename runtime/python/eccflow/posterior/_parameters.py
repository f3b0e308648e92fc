"""A sample's masses and spins under Bilby's names, whichever of them were sampled."""

from __future__ import annotations

import math
from typing import Any

SOLAR_MASS_IN_SECONDS = 4.925490947641267e-6


def completed(sample: dict[str, Any]) -> dict[str, Any]:
    """With mass_1, mass_2, total_mass and mass_ratio in the detector's frame, where they follow. Given values stay."""
    masses = _component_masses(sample)
    if not masses and "redshift" in sample:
        at_source = {name.removesuffix("_source"): value for name, value in sample.items() if name.endswith("_source")}
        masses = [mass * (1 + sample["redshift"]) for mass in _component_masses(sample | at_source)]
    if not masses:
        return sample
    first, second = masses
    return {"mass_1": first, "mass_2": second, "total_mass": first + second, "mass_ratio": second / first} | sample


def _component_masses(sample: dict[str, Any]) -> list[float]:
    if "mass_1" in sample and "mass_2" in sample:
        return [sample["mass_1"], sample["mass_2"]]
    ratio = sample.get("mass_ratio")
    if ratio is None and "symmetric_mass_ratio" in sample:
        difference = math.sqrt(1 - 4 * sample["symmetric_mass_ratio"])
        ratio = (1 - difference) / (1 + difference)
    if ratio is None:
        return []
    to_first = {"mass_1": 1, "total_mass": 1 / (1 + ratio), "chirp_mass": (1 + ratio) ** 0.2 / ratio**0.6}
    first = next((sample[name] * factor for name, factor in to_first.items() if name in sample), None)
    return [] if first is None else [first, first * ratio]


def required(sample: dict[str, Any], *names: str) -> float:
    """The first of these columns that the sample has."""
    for name in names:
        if name in sample:
            return float(sample[name])
    raise ValueError(f"the samples have no column {' or '.join(names)}")


def eccentricity(sample: dict[str, Any]) -> float:
    if "eccentricity" not in sample and "log10_eccentricity" in sample:
        return float(10 ** sample["log10_eccentricity"])
    return required(sample, "eccentricity", "log10_eccentricity")


def aligned_spin(sample: dict[str, Any], body: int) -> float:
    """Zero if the samples have no spins. A model for aligned spins must not drop the rest of a tilted one."""
    size = sample.get(f"a_{body}", 0)
    cosine = math.cos(sample[f"tilt_{body}"]) if f"tilt_{body}" in sample else sample.get(f"cos_tilt_{body}", 1)
    in_plane = (size * math.sqrt(1 - cosine**2), *(sample.get(f"spin_{body}{axis}", 0) for axis in "xy"))
    if max(map(abs, in_plane)) > 1e-6:
        raise ValueError("the sample has a tilted spin, and this model has no precession; name a generator that has")
    return float(sample.get(f"chi_{body}", sample.get(f"spin_{body}z", size * cosine)))
