"""gw_eccentricity's functions, at the path that they have there."""

from ._dropin.measure import get_available_methods, measure_eccentricity

__all__ = ["get_available_methods", "measure_eccentricity"]
