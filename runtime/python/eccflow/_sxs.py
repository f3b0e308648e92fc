"""Waveform objects of the sxs and scri packages, read through their attributes so that neither is imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._errors import InputError, warn
from ._values import Waveform

CATALOGUE_JUNK_ORBITS = 2.0


def from_sxs(source: Any, memory_is_decided: bool) -> Waveform:
    given = source if hasattr(source, "LM") else source.strain
    frame, quantity = _describe(given)
    if quantity not in ("h", "psi4", "unknown", "unknowndatatype"):
        raise InputError(f"this waveform holds {quantity}; give the strain h, or psi4")
    if frame in ("corotating", "coorbital"):
        given = given.copy().to_inertial_frame()  # scri turns it in place
    data = np.asarray(given.data)
    data = data.T if getattr(given, "time_axis", 0) == 0 else data
    modes = {
        (int(ell), int(m)): np.ascontiguousarray(h) for (ell, m), h in zip(given.LM, data, strict=True) if ell >= 2
    }
    waveform = Waveform(
        np.asarray(given.t, float),
        modes,
        is_psi4=quantity == "psi4",
        is_coprecessing=frame == "coprecessing",
        origin=type(given).__module__.partition(".")[0],
    )
    record = getattr(source if hasattr(source, "LM") else given, "json_data", None)
    if record:
        waveform.junk_orbits = CATALOGUE_JUNK_ORBITS
        waveform.memory_from = _memory_start(record, waveform)
    elif not memory_is_decided and not waveform.is_psi4:
        warn(
            "memory_unknown",
            "this waveform object does not say whether it holds memory, so none is removed; "
            "pass it as it was loaded, or say memory='remove' or memory='keep'",
        )
    return waveform


def _describe(given: Any) -> tuple[str, str]:
    if hasattr(given, "frame_type"):
        return str(given.frame_type).lower(), str(given.data_type).lower()
    return given.frame_type_string.lower(), given.data_type_string.lower()


def _memory_start(record: dict[str, Any], waveform: Waveform) -> float | None:
    changes = record.get("modifications", {})
    if "add_memory" not in changes or "remove_memory" in changes:
        return None
    start, t = changes["add_memory"].get("integration_start_time"), waveform.t
    if start is not None and t[0] <= start < (t[0] + t[-1]) / 2:
        return float(start)
    warn(
        "memory_start_assumed",
        f"the memory's start, t = {start}, is not early in this waveform, whose times may have been shifted; "
        "it is taken to start with the first sample",
    )
    return float(t[0])
