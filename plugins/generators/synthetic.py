"""The built-in binary (docs/reference/synthetic.md) as a generator, to try the commands without a waveform model.

Its eccentricity and mean anomaly hold at its first sample, a fixed number of orbits before the merger.
"""

from __future__ import annotations

from typing import Any

import eccflow

from ._binary import read_binary


def binary(sample: dict[str, Any], orbits: float = 30) -> eccflow.Waveform:
    """The (2,2) modes of a binary with aligned spins, in seconds."""
    source = read_binary(sample, "synthetic")
    source.has_only("eccentricity", "an anomaly", "aligned spins")
    (heavy, heavy_spin), (light, light_spin) = sorted(
        zip(source.masses, source.spins, strict=True), key=lambda body: -body[0]
    )
    return eccflow.synthetic(
        total_mass=heavy + light,
        mass_ratio=heavy / light,
        chi1=heavy_spin[2],
        chi2=light_spin[2],
        chi_p=0,
        eccentricity=source.eccentricity,
        mean_anomaly=source.anomaly,
        orbits=orbits,
    )
