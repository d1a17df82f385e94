"""Where new measurements would tell most about a study's ground."""

from typing import Any

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.stations import Places
from microzone.errors import InputError, listing, warn
from microzone.inputs.gis.area import Area
from microzone.inputs.tables.points import read_points
from microzone.interpolation.neighbours import evenly
from microzone.interpolation.sample import Sample
from microzone.interpolation.survey_design import choose
from microzone.project import StationSettings
from microzone.site.model import SiteModel
from microzone.site.options import FALLBACK_SIGMAS
from microzone.study.ground import Study

_CELLS = 2500
_MOST_CANDIDATES = 5000
_LARGEST_SHARE = 0.05


def _is_mapped(area: Area, places: Places) -> Bools:
    return (places.class_index >= 0) & shapely.contains_xy(area.outline, places.easting, places.northing)


def _even_cells(area: Area) -> Places:
    """Return the centres of mapped cells, spread evenly.

    The search is made finer where few of them are land.
    """
    grid = area.grid
    tried = _CELLS
    while True:
        step = max(int(np.sqrt(grid.rows * grid.columns / tried)), 1)
        axes = (np.arange(min(step, size) // 2, size, step) for size in (grid.rows, grid.columns))
        places = area.places(*grid.centres(*(axis.ravel() for axis in np.meshgrid(*axes))))
        places = places[_is_mapped(area, places)]
        if step == 1 or len(places) >= 0.8 * _CELLS or tried > 1000 * _CELLS:
            return places[evenly(len(places), _CELLS)]
        tried *= 2


def _weights(cells: Places) -> Floats:
    """Weigh by area, though the hills that fill most of a map must not drown the plains where people live."""
    shares = (np.bincount(cells.class_index) / len(cells))[cells.class_index]
    weights = np.minimum(shares, _LARGEST_SHARE) / shares
    return weights / weights.sum()


def _candidates(settings: StationSettings, area: Area) -> tuple[Places, list[str], Ints]:
    """Return those that are on the map, with their ids and their rows in the table."""
    points = read_points(settings.path, settings, area.region)
    placed = np.flatnonzero(~np.isnan(points.easting))
    places = area.places(points.easting[placed], points.northing[placed])
    ids = np.array(points.ids)[placed]
    mapped = _is_mapped(area, places)
    if not mapped.all():
        warn(
            f"{points.table.name}:"
            f" {listing(ids[~mapped])} lie outside the mapped area, and are not considered."
        )
    if mapped.sum() > _MOST_CANDIDATES:
        raise InputError(f"{points.table.source}: over {_MOST_CANDIDATES:,} candidates. Thin them out.")
    return places[mapped], ids[mapped].tolist(), placed[mapped]


def _quantity(site: SiteModel, wanted: str | None) -> str:
    """Choose by default the one that has the most stations, since that is the survey under way."""
    if wanted is not None and wanted not in site.blends:
        raise InputError(
            f"`quantity` is {wanted!r}, but this project maps {listing(site.blends)}. Choose one of those."
        )
    return wanted or max(site.blends, key=lambda name: len(site.blends[name].stations))


def _with_listed(cells: Places, weights: Floats, listed: Places) -> tuple[Places, Floats]:
    """Candidates also tell which parts of the map matter, so they get half of the weight."""
    targets = Places(
        np.r_[cells.easting, listed.easting],
        np.r_[cells.northing, listed.northing],
        np.r_[cells.class_index, listed.class_index],
    )
    return targets, np.r_[weights, np.full(len(listed), 1 / len(listed))] / 2


def suggestions(
    study: Study, count: int, quantity: str | None, candidates: StationSettings | None
) -> tuple[dict[str, Any], Ints]:
    """Return the columns of the best places, and their rows in the table of candidates."""
    area = study.area
    name = _quantity(study.fit.model, quantity)
    cells = _even_cells(area)
    if candidates:
        places, ids, table_rows = _candidates(candidates, area)
    else:
        places = cells
        ids = []
        table_rows = np.arange(len(cells))
    if not len(cells) or len(places) < count:
        raise InputError(f"Only {len(places)} places in the map can be chosen from. Lower `count`.")
    targets = cells
    weights = _weights(cells)
    if candidates:
        targets, weights = _with_listed(cells, weights, places[evenly(len(places), _CELLS)])
    blend = study.fit.model.blends[name]
    # A class table's values are what a survey is meant to test, so they count as unknown.
    unknown = np.full(blend.class_mean[:, :-1].shape, np.nan)
    sample = Sample(
        blend.stations,
        blend.ln_values,
        unknown,
        FALLBACK_SIGMAS[name],
        surroundings=study.site_data.surroundings,
    )
    choices = choose(sample, blend.class_mean, targets, weights, places, count)
    rows, here, before, after = map(np.array, zip(*choices, strict=True))
    chosen = places[rows]
    lon, lat = crs_tools.transform(area.grid.crs, crs_tools.LONLAT, chosen.easting, chosen.northing)
    columns = {
        "id": [ids[row] if ids else f"new-{rank:0{len(str(count))}}" for rank, row in enumerate(rows, 1)],
        "rank": np.arange(1, count + 1),
        "lon": lon.round(6),
        "lat": lat.round(6),
        "class": [
            study.table.name(key) or key for key in np.array(area.classes)[chosen.class_index].tolist()
        ],
        "quantity": [name] * count,
        "sigma_here": here.round(3),
        "map_sigma_after": after.round(4),
        "gain_percent": (100 * (before - after) / before[0]).round(3),
    }
    return columns, table_rows[rows]
