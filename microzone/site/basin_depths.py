"""The depth of the basin at any places: as the user gives it, or as is usual for a Vs30."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from microzone.amplification.campbell_bozorgnia import usual_z2p5_km
from microzone.core.arrays import Bools, Floats
from microzone.core.grid import Grid

_NEIGHBOURS = 6
_REACH_M = 500.0, 20_000.0  # the least and the most that a point speaks for
_LONE_REACH_M = 5000.0
_WIDEST_GAP = 3.0  # among the points, in reaches

# Tells, for eastings and northings, where a depth is to be dropped.
PlaceTest: TypeAlias = Callable[[Floats, Floats], Bools]


def usual_depths(vs30_mps: Floats, *, in_japan: bool) -> tuple[Floats, Floats]:
    """Return Z1.0 in m by Chiou and Youngs (2014), and Z2.5 in km by Campbell and Bozorgnia (2014)."""
    if in_japan:
        z1p0_m = ((vs30_mps**2 + 412.0**2) / (1360.0**2 + 412.0**2)) ** (-5.23 / 2)
    else:
        z1p0_m = ((vs30_mps**4 + 571.0**4) / (1360.0**4 + 571.0**4)) ** (-7.15 / 4)
    return z1p0_m, usual_z2p5_km(vs30_mps, in_japan=in_japan)


@dataclass(frozen=True)
class DepthGrids:
    """A raster's depths on grids: a wide one for the observations around the map, then the map's own."""

    grids: list[Grid]
    z2p5_km: list[Floats]

    def at(self, easting: Floats, northing: Floats) -> Floats:
        """Return Z2.5 in km, and NaN where it is not known."""
        found_km = np.full(len(easting), np.nan)
        for grid, z2p5_km in zip(self.grids, self.z2p5_km, strict=True):
            rows = np.floor((grid.north_m - northing) / grid.cell_size_m)
            columns = np.floor((easting - grid.west_m) / grid.cell_size_m)
            inside = (rows >= 0) & (rows < grid.rows) & (columns >= 0) & (columns < grid.columns)
            found_km[inside] = z2p5_km[rows[inside].astype(int), columns[inside].astype(int)]
        return found_km

    def without_shallow(self, least_km: float, where: PlaceTest) -> "DepthGrids":
        """Return the grids without the depths under `least_km` at the places that pass the test."""
        kept = []
        for grid, z2p5_km in zip(self.grids, self.z2p5_km, strict=True):
            is_dropped = z2p5_km < least_km
            if is_dropped.any():
                is_dropped[is_dropped] = where(*grid.centres(*np.nonzero(is_dropped)))
            kept.append(np.where(is_dropped, np.float32("nan"), z2p5_km))
        return replace(self, z2p5_km=kept)

    @property
    def known(self) -> int:
        """How many places of the map have a depth."""
        return int(np.isfinite(self.z2p5_km[-1]).sum())


@dataclass(frozen=True)
class DepthPoints:
    """Depths at points, each at a place of its own. A point without a depth marks a gap in the data."""

    easting: Floats
    northing: Floats
    z2p5_km: Floats

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(np.column_stack([self.easting, self.northing]))

    @cached_property
    def _reach_m(self) -> Floats:
        """How far each point speaks for: about the spacing of the points around it."""
        if self._tree.n == 1:
            return np.array([_LONE_REACH_M])
        spacing_m = self._tree.query(self._tree.data, k=min(4, self._tree.n))[0][:, -1]
        return spacing_m.clip(*_REACH_M)

    @cached_property
    def _hull(self) -> Any:
        import shapely

        return shapely.MultiPoint(self._tree.data).convex_hull

    def _covers(self, places: Floats, distance_m: Floats, nearest: np.ndarray) -> Bools:
        import shapely

        reach_m = self._reach_m[nearest]
        is_covered = distance_m <= reach_m
        in_a_gap = ~is_covered & (distance_m <= np.minimum(_WIDEST_GAP * reach_m, _REACH_M[1]))
        if in_a_gap.any():
            is_covered[in_a_gap] = shapely.intersects(self._hull, shapely.points(places[in_a_gap]))
        return is_covered & ~np.isnan(self.z2p5_km[nearest])

    def at(self, easting: Floats, northing: Floats) -> Floats:
        """Return Z2.5 in km, and NaN where it is not known."""
        places = np.column_stack([easting, northing])
        distance_m, index = self._tree.query(places, k=_NEIGHBOURS + 1)
        distance_m = np.maximum(distance_m, 1e-3)
        # Franke and Little's weights fall to zero at the next neighbour, so the surface has no steps.
        weights = (1 / distance_m[:, :-1] - 1 / distance_m[:, -1:]) ** 2
        weights[:, 0] += 1e-30  # where all are equally far
        depths_km = np.append(self.z2p5_km, np.nan)[index[:, :-1]]
        weights[np.isnan(depths_km)] = 0
        with np.errstate(invalid="ignore"):
            mean_km = (weights * np.nan_to_num(depths_km)).sum(axis=1) / weights.sum(axis=1)
        return np.where(self._covers(places, distance_m[:, 0], index[:, 0]), mean_km, np.nan)

    def without_shallow(self, least_km: float, where: PlaceTest) -> "DepthPoints":
        """Return the points without the depths under `least_km` at the places that pass the test."""
        is_dropped = self.z2p5_km < least_km
        if is_dropped.any():
            is_dropped[is_dropped] = where(self.easting[is_dropped], self.northing[is_dropped])
        return replace(self, z2p5_km=np.where(is_dropped, np.nan, self.z2p5_km))

    @property
    def known(self) -> int:
        """How many points have a depth."""
        return int(np.isfinite(self.z2p5_km).sum())


BasinDepths: TypeAlias = DepthGrids | DepthPoints
