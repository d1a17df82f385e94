"""Values given at scattered sites, carried to any place: linearly between them, and held beyond them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import Places


@dataclass(frozen=True)
class RockField:
    sites: np.ndarray  # easting + i northing, each once
    ln_values: Floats  # (measures, sites)

    @cached_property
    def _triangles(self) -> Any:
        """Return the triangles between the sites, or None for sites along one line."""
        from scipy.spatial import Delaunay, QhullError

        if len(self.sites) < 3:
            return None
        try:
            triangles = Delaunay(np.column_stack([self.sites.real, self.sites.imag]))
        except QhullError:
            return None
        _ = triangles.transform  # now, since threads must not race to compute it
        return triangles

    @property
    def _rim(self) -> Any:
        if self._triangles is not None:
            return self._triangles.convex_hull
        end = self.sites[np.abs(self.sites - self.sites[0]).argmax()]
        return pairwise(np.argsort(np.abs(self.sites - end)))

    def _on_rim(self, points: np.ndarray) -> Floats:
        """Return the values at the rim's nearest point, so that the map has no seam there."""
        nearest_m = np.full(len(points), np.inf)
        share = np.zeros(len(points))
        ends = np.zeros((2, len(points)), dtype=int)
        for first, second in self._rim:
            start = self.sites[first]
            edge = self.sites[second] - self.sites[first]
            along = ((points - start) / edge).real.clip(0, 1)
            apart_m = np.abs(points - start - along * edge)
            nearer = apart_m < nearest_m
            nearest_m[nearer], share[nearer] = apart_m[nearer], along[nearer]
            ends[:, nearer] = [[first], [second]]
        return self.ln_values[:, ends[0]] * (1 - share) + self.ln_values[:, ends[1]] * share

    def at(self, places: Places) -> Floats:
        points = places.easting + 1j * places.northing
        values = np.full((len(self.ln_values), len(points)), np.nan)
        if self._triangles is not None:
            from scipy.interpolate import LinearNDInterpolator

            values = LinearNDInterpolator(self._triangles, self.ln_values.T)(points.real, points.imag).T
        beyond = np.isnan(values[0])
        values[:, beyond] = self._on_rim(points[beyond])
        return values
