"""gw_eccentricity's arguments as settings of our pipelines. What has no counterpart is refused or warned about."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from .._engine import Settings, as_setting, keyword
from .._errors import InputError, advise, warn

METHODS = {
    "Amplitude": "amplitude",
    "Frequency": "frequency",
    "ResidualAmplitude": "residual_amplitude",
    "ResidualFrequency": "residual_frequency",
    "AmplitudeFits": "amplitude_fits",
    "FrequencyFits": "frequency_fits",
}
AVERAGES = {
    "orbit_averaged_omega_gw": "orbit",
    "mean_of_extrema_interpolants": "envelopes",
    "omega_gw_zeroecc": "zeroecc",
}
# The command line's flags, with a value or whatever their value, as messages should name them here.
_SPELLINGS = {
    "tref": "tref_in",
    "fref": "fref_in",
    "extrema": "method",
    "exclude-orbits": "num_orbits_to_exclude_before_merger",
    "zeroecc": "t_zeroecc` and `hlm_zeroecc",
    "precessing no": "precessing=False",
    "precessing yes": "precessing=True",
    "frame coprecessing": 'frame="coprecessing"',
    **{f"estimator {name}": 'method="Auto"' for name in ("auto", "orbit_fit")},
    **{f"extrema {stage}": f'method="{name}"' for name, stage in METHODS.items()},
    **{
        f"averaging {rule}": f'extra_kwargs={{"omega_gw_averaging_method": "{name}"}}'
        for name, rule in AVERAGES.items()
    },
}

DEFAULT_WINDOW = 7  # the reference's 3 orbits on either side
UNUSED, CIRCULAR = "unused_option", "taken_as_circular"
Setting = tuple[str, str] | None


def argument(flag: str, value: str) -> str:
    """What stands for a flag here. One that has no counterpart takes eccflow's own function."""
    if flag == "envelope":
        return f'extra_kwargs={{"omega_gw_extrema_interpolation_method": "{value or "NAME"}"}}'
    own = f"eccflow.measure({keyword(flag, value or '...')})"
    return _SPELLINGS.get(f"{flag} {value}") or _SPELLINGS.get(flag, own)


def averaging(name: str) -> tuple[str, str]:
    if name not in AVERAGES:
        raise InputError(f"there is no averaging method {name!r}; {advise(name, list(AVERAGES))}")
    return "averaging", AVERAGES[name]


def _number(key: str) -> Callable[[Any], Setting]:
    return lambda value: None if value is None else (key, as_setting(value))


def _switch(key: str, word: str) -> Callable[[Any], Setting]:
    return lambda value: (key, word) if value else None


def _basis(value: Any) -> Setting:
    return None if value is None else ("decision.basis", "amplitude" if value == "amp" else str(value))


# Each key has a function that gives its setting, a dict of further keys, or the reference's defaults in a tuple. Those
# pass; any other value tunes an algorithm that eccflow does not have.
_SPLINE_KEYS = {"w": (None,), "bbox": ([None, None],), "k": (3,), "ext": (2,), "check_finite": (False,)}
EXTRA_KEYS: dict[str, Any] = {
    "omega_gw_extrema_interpolation_method": lambda name: ("envelope", str(name)),
    "omega_gw_averaging_method": averaging,
    "treat_mid_points_between_pericenters_as_apocenters": _switch("apocenters", "midpoints"),
    "return_zero_if_small_ecc_failure": _switch("zero_if_circular", "true"),
    "use_only_these_many_orbits": lambda orbits: _number("window_orbits")(orbits or None),
    "refine_extrema": lambda _: None,  # they always lie between samples
    "debug_plots": (False,),
    "general_interp_kwargs": _SPLINE_KEYS,
    "special_interp_kwargs_for_omega_gw_extrema": {
        **_SPLINE_KEYS,
        "degrees": (None,),
        "max_iterations": (20,),
        "verbose": (0,),
        "tol": (1e-7,),
    },
    "extrema_finding_kwargs": {
        **dict.fromkeys(("height", "threshold", "distance", "prominence", "width", "wlen", "plateau_size"), (None,)),
        "rel_height": (0.5,),
    },
    "kwargs_for_fits_methods": {
        "num_orbits": lambda orbits: ("extrema.window", as_setting(2 * orbits + 1)),
        "nPN": (None, -1 / 4, -3 / 8),  # of AmplitudeFits and of FrequencyFits
        "prominence_factor": (None, 0.025, 0.03),
        "distance_factor": (None, 0.5, 0.75),
        **dict.fromkeys(("fit_bounds_max_amp_factor", "fit_bounds_max_nPN_factor", "num_orbits_for_global_fit"), (10,)),
        "return_diagnostic_data": (False,),
    },
    "filter_kwargs": {
        "do_not_filter": _switch("filter", "off"),
        "filter_threshold": _number("decision.threshold"),
        "data_type_for_filter_requirement_check": _basis,
        "segment_size": _number("lowpass.length"),
        "alpha": _number("lowpass.step"),
        "taper_width": _number("lowpass.softness"),
        "f_spin_lo_frac": _number("lowpass.spin_low"),
        "f_spin_hi_frac": _number("lowpass.spin_high"),
        "fecc_lo_frac": _number("lowpass.ecc_low"),
        "fecc_hi_frac": _number("lowpass.ecc_high"),
        "data_type_for_fspin_estimate": (None,),
        "padding_length": (20000,),
        "debug_level": (0,),
        "debug_plots": (False,),
    },
}


def _items(given: Any, place: str) -> Iterable[tuple[str, Any]]:
    if type(given) is dict or isinstance(given, Mapping):
        return given.items()
    if given is not None:
        raise InputError(f"{place} is a {type(given).__name__}; give a dict")
    return ()


def _translate(given: Iterable[tuple[str, Any]], known: Mapping[str, Any], place: str) -> Iterator[tuple[str, str]]:
    for key, value in given:
        meaning = known.get(key)
        if meaning is None:
            raise InputError(f"{place} has no key {key!r}; {advise(key, list(known))}")
        if callable(meaning):
            if setting := meaning(value):
                yield setting
        elif isinstance(meaning, dict):
            yield from _translate(_items(value, key), meaning, f"{place}[{key!r}]")
        elif (hasattr(value, "__array__") and value.ndim) or value not in meaning:
            cure = "call gwecc_object.make_diagnostic_plots()" if key == "debug_plots" else "leave it out"
            yield UNUSED, f"{place}[{key!r}] has no counterpart in eccflow and is not used; {cure}"


def settings_for(method: str, excluded_orbits: Any, precessing: Any, frame: str, extra_kwargs: Any) -> Settings:
    if not isinstance(method, str):
        method = as_setting(method)
    arguments: tuple[Any, ...] = (method, excluded_orbits, precessing, frame, *_items(extra_kwargs, "extra_kwargs"))
    try:
        settings, complaints = _remembered(*arguments)
    except TypeError:  # a value cannot be hashed
        settings, complaints = _settings(*arguments)
    for complaint in complaints:
        warn(UNUSED, complaint)
    return settings


def _settings(
    method: str, excluded_orbits: Any, precessing: Any, frame: str, *extra: tuple[str, Any]
) -> tuple[Settings, list[str]]:
    settings = [("exclude_orbits", as_setting(excluded_orbits)), ("frame", str(frame))]
    if method != "Auto":
        settings.append(("extrema", METHODS.get(method) or _own_method(method)))
    if precessing is not None or method != "Auto":
        settings.append(("precessing", "yes" if precessing else "no"))
    for key, value in _translate(extra, EXTRA_KEYS, "extra_kwargs"):
        if key != "extrema.window" or method.endswith("Fits"):
            settings.append((key, value))
        elif float(value) != DEFAULT_WINDOW:
            settings.append((UNUSED, f"kwargs_for_fits_methods is not used by {method!r}"))
    return tuple(pair for pair in settings if pair[0] != UNUSED), [text for key, text in settings if key == UNUSED]


_remembered = functools.lru_cache(maxsize=128)(_settings)


def _own_method(name: str) -> str:
    """A plugin or a Python stage goes by its own name."""
    from .._stages import stages

    names = [stage.name for stage in stages("extrema")]
    if name not in names:
        others = [other for other in names if other not in METHODS.values()]
        raise InputError(f"there is no method {name!r}; {advise(name, [*METHODS, 'Auto', *others])}")
    return name
