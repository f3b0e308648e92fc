"""What each maker of posteriors records of its waveforms. Each function takes the metadata as nested dicts."""

from __future__ import annotations

import ast
import math
import re
from typing import Any

from ._names import standard
from ._parameters import PLANCK_15, Analysis, Columns

SPINS, TIDES = frozenset({"aligned spins", "tilted spins"}), frozenset({"tides"})
ECCENTRICITY = frozenset({"eccentricity"})
# The start of a name in bilby.gw.source: what that function hands on, and its default approximant, minimum_frequency
# and reference_frequency.
BILBY_SOURCES = {
    "lal_eccentric_binary_black_hole_no_spins": (ECCENTRICITY, "EccentricFD", 10.0, 10.0),
    "(lal_)?binary_black_hole": (SPINS, "IMRPhenomPv2", 20.0, 50.0),
    "(lal_)?binary_neutron_star": (SPINS | TIDES, "IMRPhenomPv2_NRTidal", 20.0, 50.0),
    "gwsignal_binary_black_hole": (SPINS, "SEOBNRv5PHM", 20.0, 50.0),
}
GWSIGNAL_SWITCHES = {"spinning": SPINS, "tidal": TIDES, "eccentric": ECCENTRICITY | {"an anomaly"}}
PESUMMARY_FILLER = 20.0  # hertz; it stores this as f_start if it is told none
WORDS = {"none": None, "__none__": None, "true": True, "false": False}


def dig(tree: Any, *path: str) -> Any:
    """None if there is no such entry."""
    for key in path:
        tree = tree.get(key) if isinstance(tree, dict) else None
    return _value(tree)


def _value(value: Any) -> Any:
    """PESummary wraps single values in lists, and HDF5 has words for None."""
    if isinstance(value, list) and len(value) == 1 and not isinstance(value[0], list):
        value = value[0]
    if isinstance(value, dict) and "__array__" in value:
        value = value.get("content")
    return WORDS.get(value.lower(), value) if isinstance(value, str) else value


def _entries(tree: Any, *path: str) -> dict[str, Any]:
    found = dig(tree, *path)
    found = _literal(found) if isinstance(found, str) else found
    values = {str(name): _value(value) for name, value in found.items()} if isinstance(found, dict) else {}
    return {name: value for name, value in values.items() if value is not None}


def _literal(text: str) -> Any:
    """bilby_pipe also allows a dict without quotes."""
    for attempt in (text, re.sub(r"(?<![\w.'\"])(?!True|False|None)([A-Za-z_]\w*)", r"'\1'", text)):
        try:
            return ast.literal_eval(attempt)
        except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
            pass
    raise ValueError(f"its settings cannot be understood: {text[:60]!r}")


def _names(found: Any) -> list[str]:
    return [str(name) for name in found] if isinstance(found, list) else [found] if isinstance(found, str) else []


def _function(found: Any) -> str:
    return f"{found.get('__module__')}.{found.get('__name__')}" if isinstance(found, dict) else str(found or "")


def _read_likelihood(analysis: Analysis, likelihood: Any) -> None:
    """Bilby's record of how it called the model."""
    arguments = _entries(likelihood, "waveform_arguments")
    models = [_function(dig(likelihood, f"{domain}_domain_source_model")) for domain in ("frequency", "time")]
    analysis.source_model = models[0] or models[1]
    keys, defaults = ("waveform_approximant", "minimum_frequency", "reference_frequency"), {}
    for pattern, (takes, *values) in BILBY_SOURCES.items():
        if re.match(rf"bilby\.gw\.source\.?{pattern}", analysis.source_model):
            analysis.takes, defaults = takes, dict(zip(keys, values, strict=True))
    if _function(dig(likelihood, "waveform_generator_class")).endswith("GWSignalWaveformGenerator"):
        switches = _entries(likelihood, "waveform_generator_meta_data")
        analysis.source_model = "GWSignalWaveformGenerator"
        analysis.takes = frozenset().union(*(on for name, on in GWSIGNAL_SWITCHES.items() if switches.get(name, True)))
        defaults = {"minimum_frequency": 20.0, "reference_frequency": 50.0}
    conversion = _function(dig(likelihood, "parameter_conversion"))
    if conversion and not conversion.startswith("bilby."):
        analysis.source_model, analysis.takes = conversion, None
    analysis.settings = defaults | analysis.settings | arguments


def bilby(columns: Columns, result: dict[str, Any]) -> Analysis:
    sampled = [name for kind in ("search", "fixed") for name in _names(dig(result, f"{kind}_parameter_keys"))]
    analysis = Analysis(columns, {"conditioned": True}, sampled=sampled)
    _read_likelihood(analysis, dig(result, "meta_data", "likelihood"))
    universe = dig(result, "meta_data", "global_meta_data", "cosmology")
    if isinstance(universe, dict) and dig(universe, "name") != "Planck15":
        hubble, matter = dig(universe, "H0", "value"), dig(universe, "Om0")
        is_flat = "FlatLambdaCDM" in _function(universe.get("cosmology"))
        is_known = is_flat and isinstance(hubble, float) and isinstance(matter, float)
        analysis.cosmology = (hubble, matter) if is_known else (math.nan, PLANCK_15[1])
    return analysis


def pesummary(columns: Columns, label: str, content: dict[str, Any]) -> Analysis:
    own = _entries(content, "meta_data", "meta_data")
    config = {standard(name): value for name, value in _entries(content, "config_file", "config").items()}
    start, low, reference = (own.get(name) for name in ("f_start", "f_low", "f_ref"))
    is_filled_in = start == PESUMMARY_FILLER and isinstance(low, (int, float)) and (low < start or reference != start)
    stated = {
        "waveform_approximant": own.get("approximant") or dig(content, "approximant") or None,
        "minimum_frequency": low if start is None or is_filled_in else start,
        "reference_frequency": reference,
        "conditioned": dig(content, "meta_data", "sampler", "pe_algorithm") in ("bilby", "dingo") or None,
    }
    flags = _entries(config, "waveform_arguments_dict") | _entries(own, "approximant_flags")
    analysis = Analysis(columns, _entries(stated) | flags, label)
    _read_likelihood(analysis, dig(content, "meta_data", "other", "likelihood") or own)
    return analysis


def dingo(columns: Columns, text: str) -> Analysis:
    settings = _literal(text)
    dataset = dig(settings, "base", "dataset_settings") or dig(settings, "dataset_settings")
    arguments, domain = _entries(dataset, "waveform_generator"), dig(dataset, "domain")
    start = arguments.pop("f_start", None) or dig(domain, "base_domain", "f_min") or dig(domain, "f_min")
    arguments |= _entries({"minimum_frequency": start, "conditioned": True})
    return Analysis(columns, arguments, sampled=list(_entries(dataset, "intrinsic_prior")))


def pycbc(columns: Columns, attributes: dict[str, Any]) -> Analysis:
    """Its attribute static_params names further attributes."""
    fixed = _entries({name: attributes.get(name) for name in _names(attributes.get("static_params"))})
    return Analysis(columns, {"conditioned": False} | fixed, sampled=_names(attributes.get("variable_params")))
