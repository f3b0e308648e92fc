"""The next initial data of a simulation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ._errors import InputError
from ._interface import run as run_pipeline
from ._result import Path


def steer(
    run: Any,
    initial: Sequence[float],
    *,
    history: Path | None = None,
    tref: float | None = None,
    eccentricity: float | None = None,
    anomaly: float | None = None,
    frequency: float | None = None,
    **parameters: Any,
) -> dict[str, Any]:
    """Corrects a simulation's initial data towards a circular orbit or a target, as `eccflow steer` does.

    Args:
        run: The last run, as anything that `measure` takes: a file or folder, a waveform, or `trajectories(...)`.
        initial: Its initial separation, orbital frequency and adot = (dr/dt) / r.
        history: A CSV table of this binary's runs, to learn from and to add to. It is created if there is none.
        tref, eccentricity, anomaly, frequency: The target. Without one, a circular orbit at the same separation.
        parameters: The command's other flags, such as tolerance=7e-4, start=100 or junk_orbits=2.

    Returns:
        The next run's "separation", "omega" and "adot"; "stop", "status" and "reason"; and what was measured. The keys
        of SpECTRE's eccentricity control, such as "NewOmega0", hold the same numbers.
    """
    if run is None or isinstance(run, list):
        raise InputError("steer takes one run; for a run in several files, give their folder")
    try:
        separation, omega, adot = map(float, initial)
    except (TypeError, ValueError):
        raise InputError("initial must be three numbers: the separation, the orbital frequency and adot") from None
    parameters |= {"tref": tref, "eccentricity": eccentricity, "anomaly": anomaly, "frequency": frequency}
    result = run_pipeline("steer", run, initial=[separation, omega, adot], history=history, **parameters)
    if "separation" not in result.attributes:
        raise InputError("steer takes one run and one method; leave out the list of either")
    advice = dict(result.attributes) | {"flags": result.flags}
    for ours, theirs, last in (("separation", "D0", separation), ("omega", "Omega0", omega), ("adot", "Adot0", adot)):
        advice |= {theirs: last, f"New{theirs}": advice[ours], f"Delta{theirs}": advice[ours] - last}
    aliases = {
        "Eccentricity": "eccentricity",
        "EccentricityError": "eccentricity_error",
        "Tmin": "tmin",
        "Tmax": "tmax",
    }
    return advice | {theirs: advice[ours] for theirs, ours in aliases.items()}
