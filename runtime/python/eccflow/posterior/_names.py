"""What a column or a setting means. The standard names are Bilby's."""

from __future__ import annotations

import functools
import re

# Those of RIFT, PyCBC, Dingo, PESummary and gwsignal, in lower case. {} is the body.
_OTHER_NAMES = {
    "mass_{}": "m{} mass{} m_{}",
    "mass_{}_source": "m{}_source srcmass{}",
    "chirp_mass": "mc mchirp",
    "chirp_mass_source": "mc_source srcmchirp",
    "total_mass": "mtotal mtot",
    "total_mass_source": "mtotal_source srcmtotal",
    "symmetric_mass_ratio": "eta",
    "spin_{}x": "a{}x spin{}x s{}x",
    "spin_{}y": "a{}y spin{}y s{}y",
    "spin_{}z": "a{}z spin{}z s{}z chi{}z",
    "chi_{}": "chi{}",
    "a_{}": "a{} spin{}_a",
    "tilt_{}": "tilt{} spin{}_polar",
    "cos_tilt_{}": "costilt{}",
    "phi_{}": "phi{} spin{}_azimuthal",
    "phi_12": "phi12",
    "lambda_{}": "lambda{}",
    "lambda_tilde": "lambdat",
    "delta_lambda_tilde": "dlambdat delta_lambda",
    "eccentricity": "ecc",
    "mean_per_ano": "meanperano",
    "rel_anomaly": "relativistic_anomaly",
    "true_anomaly": "anomaly",
    "luminosity_distance": "distance dist",
    "iota": "inclination incl",
    "phase": "coa_phase phiorb phi_ref",
    "weights": "weight",
    "minimum_frequency": "f_lower f_low f_min fmin f22_start",
    "reference_frequency": "f_ref f22_ref",
    "maximum_frequency": "f_final f_max f_upper",
    "waveform_approximant": "approximant",
    "mode_array": "modearray mode_list",
    "pn_amplitude_order": "amplitude_order",
    "pn_phase_order": "phase_order",
    "pn_spin_order": "spin_order",
    "pn_tidal_order": "tidal_order",
}
_STANDARD = {
    other.format(body): name.format(body)
    for name, others in _OTHER_NAMES.items()
    for other in others.split()
    for body in (1, 2)
}

ANOMALIES = ("rel_anomaly", "mean_per_ano", "true_anomaly", "mean_anomaly")

# What generators/_binary.py reads.
READ = re.compile(
    r"(mass_[12]|chirp_mass|total_mass)(_source)?|(symmetric_|inverted_)?mass_ratio|q|redshift|(luminosity|comoving)_distance"
    r"|spin_[12][xyz]|chi_[12](_in_plane)?|a_[12]|(cos_)?tilt_[12]|phi_([12]|12|jl)|(cos_)?theta_jn|(delta_)?phase|psi"
    r"|(log10_)?eccentricity|(rel|true|mean)_anomaly|mean_per_ano|lambda_[12]|(delta_)?lambda_tilde|chi_(eff|p)"
    r"|(minimum|reference)_frequency|waveform_approximant|radial_anomaly_type|conditioned|spin_conversion_phase"
    r"|mode_array|pn_(amplitude|phase|spin|tidal)_order"
)
# What changes neither the modes nor their frequency: the observer, the sampler, the frequency grid, what is derived.
HARMLESS = re.compile(
    r"ra|dec|(sin|cos)_(dec|iota)|iota|azimuth|zenith|polari[sz]ation\w*|psi_j|beta|viewing_angle|(delta_)?tc|\w*time\w*"
    r"|\w*distance|comoving_volume|recalib_\w+|calib_\w+|\w*snr\w*|(delta_)?log\w*(like|prior|prob|post|evidence)\w*"
    r"|log(l|lr|wt)|lnl|p|ps|neff|npts|weights|(final|radiated|peak|marginalized)_\w+|\w+_infinity\w*|chi_p_2spin"
    r"|[el]_gw\w*|match_\w+|\w+_matched\w*|\w+_error|inde?x|tref|row|id|name|label|notes?|unnamed\W.*|maximum_frequency"
    r"|catch_waveform_errors|lmax\w*|condition|warning_\w+|delta_[ft]|duration|sampling_frequency|sample_rate"
    r"|frequenc(ies|y_bin_edges|y_nodes\w*)|\w+_indices|fiducial|new_interface"
)
# What is known to change a waveform beyond that: deformations, departures from general relativity, a model's switches.
FURTHER_PHYSICS = re.compile(
    r"d_?(chi|xi|sigma|alpha|beta|omega|tau|quad_?mon|kappa|phi)\w*|da6|ddso|dtpeak|\w*ppe\d*|\w*lambda_?(eff|a)|eos\w*"
    r"|tidal(octu|hexa|quadru)\w+|lambda_symmetric|long_?asc_?nodes|t_backwards|secular_bwd_int|eccic"
)


@functools.cache
def standard(name: str) -> str:
    plain = re.sub(r"[\s-]+", "_", name.strip().lower())
    return _STANDARD.get(plain, plain)


def is_known(name: str) -> bool:
    return bool(READ.fullmatch(standard(name)) or HARMLESS.fullmatch(standard(name)))
