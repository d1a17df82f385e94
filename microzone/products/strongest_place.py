"""Where on the map the shaking is strongest, if that is one place at all."""

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Bools, Floats
from microzone.products.publication import Publication

LEAST_RANGE = 0.2  # in intensity
_TIE = 0.01  # in intensity
_TOP_SHARE = 0.05
_MOST = 2 / 3
_NEAR = 0.3  # of half the map's side
_MIDDLE = 0.35  # of half the map's side
_SECTOR_DEG = 67.5  # either side of a direction
_MOST_POINTS = 5000


def strongest_cells(values: Floats) -> Bools:
    """Return the highest twentieth, or less where that stands out, with all that tie with it."""
    known = values[~np.isnan(values)]
    return values >= max(np.quantile(known, 1 - _TOP_SHARE), (known.max() + np.median(known)) / 2) - _TIE


def strongest_place(publication: Publication, values: Floats, is_assumed: Bools) -> str:
    """Return a sentence that says where the shaking is strongest.

    There is none if the strongest cells are scattered, or on ground that is only assumed.
    """
    grid = publication.output.grid
    words = publication.words
    strongest = strongest_cells(values)
    if np.nanmax(values) - np.nanmin(values) < LEAST_RANGE or is_assumed[strongest].mean() > 1 - _MOST:
        return ""
    rows, columns = (part[:: -(-int(strongest.sum()) // _MOST_POINTS)] for part in np.nonzero(strongest))
    easting, northing = grid.centres(
        (rows + 0.5) * grid.rows / len(values) - 0.5, (columns + 0.5) * grid.columns / values.shape[1] - 0.5
    )
    points = easting + 1j * northing
    reach_m = _NEAR * max(grid.rows, grid.columns) * grid.cell_size_m / 2
    towns = {
        one.text: complex(one.point.x, one.point.y)
        for one in publication.backdrop.names
        if one.kind == "town"
    }
    if towns:
        nearest = min(towns, key=lambda name: abs(towns[name] - points.mean()))
        if (np.abs(points - towns[nearest]) < reach_m).mean() >= _MOST:
            return words("finding.near", place=nearest)
    # In degrees, so that north is north in any CRS; and over the map's sides, so that a corner is a diagonal.
    centre = crs_tools.centre_lonlat(grid.crs, grid.bounds)
    lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, easting, northing)
    edge_lon, edge_lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, *crs_tools.outline(grid.bounds))
    east = (crs_tools.wrapped(lon, centre[0]) - centre[0]) / np.ptp(crs_tools.wrapped(edge_lon, centre[0]))
    offsets = 2 * ((lat - centre[1]) / np.ptp(edge_lat) + 1j * east)  # its angle is the azimuth
    if (np.abs(offsets) < _MIDDLE).mean() >= _MOST:
        return words("finding.middle")
    azimuth_deg = 45 * round(float(np.angle(offsets.mean(), deg=True)) / 45)
    turned_deg = np.angle(offsets / np.exp(1j * np.radians(azimuth_deg)), deg=True)
    if ((np.abs(turned_deg) < _SECTOR_DEG) & (np.abs(offsets) >= _MIDDLE)).mean() >= _MOST:
        return words("finding.toward", direction=words.compass(azimuth_deg))
    return ""
