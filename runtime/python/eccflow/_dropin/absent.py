"""What a module says when a script asks it for a part of gw_eccentricity that eccflow lacks."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn

ABSENT = {
    "utils": "check_kwargs_and_set_defaults debug_message get_interpolant get_rational_fit interpolate",
    "load_data": "download_sxs_waveform get_coprecessing_data_dict load_EMRI_waveform load_EOB_waveform",
}


def absent_from(module: str) -> Callable[[str], NoReturn]:
    """A module's __getattr__. `from module import name` would hide the text of an AttributeError."""

    def complain(name: str) -> NoReturn:
        if name in ABSENT[module].split():
            raise ImportError(f"eccflow has no {name}; import it from gw_eccentricity.{module}, which works beside it")
        raise AttributeError(f"module 'eccflow.{module}' has no attribute {name!r}")

    return complain
