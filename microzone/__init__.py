"""Seismic microzonation maps from geology and stations."""

from microzone._version import __version__

__all__ = ["__version__"]
