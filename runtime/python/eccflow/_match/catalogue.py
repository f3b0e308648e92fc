"""A simulation's mass ratio and spins, from its catalogue's metadata."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Mapping
from typing import Any

from .._errors import warn
from .._interface import run
from ..posterior._names import standard

UNTILTED = 0.01  # less spin in the plane is a simulation's numerical error, and moves e_gw by its square


def binary_of(path: Any, reading: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, float]:
    """Whatever the user has not given in any spelling. Body 1 is the heavier."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # they come again when the waveform is read
        metadata = run(
            "metadata", path, **{name: value for name, value in reading.items() if name != "junk_orbits"}
        ).attributes
    given, binary = " ".join(map(standard, overrides)), {}
    bodies = (2, 1) if metadata["q"] < 1 else (1, 2)
    if math.isfinite(metadata["q"]) and not re.search(r"mass_ratio|mass_2|\bq\b", given):
        binary["mass_ratio"] = min(metadata["q"], 1 / metadata["q"])
    for body, theirs in enumerate(bodies, 1):
        x, y, z = (metadata[f"spin_{theirs}{axis}"] for axis in "xyz")
        if not math.isfinite(z) or re.search(rf"\b(chi|a|spin|tilt)_{body}", given):
            continue
        binary[f"spin_{body}z"] = z
        if math.hypot(x, y) > UNTILTED:
            binary |= {f"spin_{body}x": x, f"spin_{body}y": y}
            warn(
                "catalogue_spins",
                "the tilted spins are the catalogue's, in its frame and at its reference time; a model takes them at "
                "its reference_frequency, so give that, or the spins there, with --parameter",
            )
    return binary
