"""Orbital eccentricity and mean anomaly from gravitational waveforms.

`measure_eccentricity` takes the place of gw_eccentricity's.
"""

from ._dropin.measure import get_available_methods, measure_eccentricity
from ._native import version as __version__

__all__ = ["__version__", "get_available_methods", "measure_eccentricity"]
