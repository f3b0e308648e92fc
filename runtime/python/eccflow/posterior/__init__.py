"""Adds e_gw and l_gw to posterior samples. `eccflow posterior` is the command for it."""

from ._convert import add_eccentricity
from ._run import Summary

__all__ = ["Summary", "add_eccentricity"]
