"""Vs30 as a table of grid points. A place takes its nearest point, so any projection will do."""

import re
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.errors import InputError, listing, warn
from microzone.inputs.geology.base import OneClass
from microzone.inputs.tables import columns
from microzone.inputs.tables.points import table_positions
from microzone.inputs.tables.table import Table, read_table_parts
from microzone.project import TableSettings

_SAMPLED_POINTS = 2000
_NEIGHBOURS = 13


def _known(cell: str) -> bool:
    return cell.strip().lower() in ("x", "y") or columns.is_known(cell)


def _points(table: Table, settings: TableSettings) -> tuple[Floats, str]:
    """Return rows of east, north and Vs30."""
    if all(re.fullmatch(r"[-+0-9.eE]+", header) for header in table.headers):
        raise InputError(
            f"{table.source}: has no header. Add a first row that names its columns, such as lon lat vs30."
        )
    found = columns.quantities(table, settings.columns, only=("vs30_mps",))
    if not found:
        raise InputError(
            f"{table.source}: a table serves as geology with the columns lon, lat and vs30,"
            f" or as a J-SHIS mesh with CODE, JCODE and AVS; found {listing(table.headers, 20)}."
            " Give classes as polygons or a raster."
        )
    east, north, crs = table_positions(table, settings, None)
    if crs_tools.x_is_northing(crs) and table.find("x", "x座標") in table.used:
        raise InputError(
            f"{table.source}: in this CRS, surveyors call the northing X, but most software does not."
            " Name the columns easting and northing."
        )
    rows = np.column_stack([east, north, columns.read_values(table, found["vs30_mps"], report=False)])
    if unplaced := int(np.isnan(east + north).sum()):
        warn(f"{table.name}: {unplaced} rows have no position and were left out.")
    return rows[np.isfinite(east + north)], crs


def _spacings(tree: KDTree, source: str) -> tuple[float, float]:
    """Return the distance between points along the grid's two axes."""
    sample = tree.data[:: max(1, tree.n // _SAMPLED_POINTS)]
    if tree.n >= 4:
        distance, index = (part[:, 1:] for part in tree.query(sample, k=min(_NEIGHBOURS, tree.n)))
        steps = tree.data[index] - sample[:, None]
        sideways = np.abs(steps[..., 0] * steps[:, :1, 1] - steps[..., 1] * steps[:, :1, 0])
        across = np.where(sideways > 0.7 * distance * distance[:, :1], distance, np.inf).min(axis=1)
        near = float(np.median(distance[:, 0]))
        far = float(np.median(across))
        if 0 < far < np.inf and np.mean(np.abs(distance[:, 0] - near) < 0.15 * near) > 0.8:
            return near, far
    raise InputError(
        f"{source}: its points are not a regular grid, or some are listed twice."
        " Give measured sites under [stations], which needs no geology if [grid] has bounds_lonlat."
    )


class Vs30Table(OneClass):
    has_vs30 = True

    def __init__(self, path: Path, crs: str | None, encoding: str | None, mapping: dict[str, str]) -> None:
        parts = []
        settings = TableSettings(crs=crs, columns=mapping)
        for table in read_table_parts(path, known=_known, encoding=encoding):
            columns.check_mapping(table, mapping)
            points, self.crs = _points(table, settings)
            parts.append(points)
        table.note_unused()
        self.depth_column = columns.depth_column(table)
        east, north, self._vs30_mps = np.concatenate(parts).T
        if np.isnan(self._vs30_mps).all():
            raise InputError(f"{path}: no row has both a position and a Vs30. Check its cells.")
        self.source = str(path)
        self._east_scale = 1.0
        if crs_tools.is_geographic(self.crs):
            east = crs_tools.in_one_piece(east)
            self._east_scale = float(np.cos(np.radians(north.mean())))
        self._tree = KDTree(np.column_stack([east * self._east_scale, north]))
        near, far = _spacings(self._tree, self.source)
        self._reach = 0.51 * float(np.hypot(near, far))  # to a cell's corner
        unit_m = crs_tools.unit_m(self.crs) or crs_tools.METRES_PER_DEGREE
        self.pixel_m2 = near * far * unit_m**2
        margin = near / 2 / self._east_scale, near / 2
        self.bounds = (
            east.min() - margin[0],
            north.min() - margin[1],
            east.max() + margin[0],
            north.max() + margin[1],
        )
        area = (self.bounds[2] - self.bounds[0]) * self._east_scale * (self.bounds[3] - self.bounds[1])
        self._share = min(len(east) * near * far / area, 1.0)
        missing = int(np.isnan(self._vs30_mps).sum())
        self.notes = [
            *dict.fromkeys(table.notes),
            f"Vs30 grid of {len(east):,} points; {missing:,} have no value",
        ]

    def covered_share(self) -> float:
        return self._share

    def vs30_at(self, easting: Floats, northing: Floats) -> Floats:
        east, north = crs_tools.transform_near(self._map_crs, self.crs, easting, northing, self.bounds)
        places = np.nan_to_num(
            np.column_stack([east * self._east_scale, north]), nan=1e30, posinf=1e30, neginf=1e30
        )
        return np.append(self._vs30_mps, np.nan)[
            self._tree.query(places, distance_upper_bound=self._reach)[1]
        ]
