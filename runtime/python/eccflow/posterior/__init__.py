"""Adds e_gw and l_gw to posterior samples. `eccflow posterior` is the command for it."""

from ._convert import Summary, add_eccentricity

__all__ = ["Summary", "add_eccentricity"]
