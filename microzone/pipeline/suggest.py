"""`microzone suggest`: where to measure next."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core.arrays import Bools, Floats
from microzone.core.csvfile import write_csv
from microzone.core.progress import silent
from microzone.core.stations import Places
from microzone.errors import InputError, OutputError, listing, warn
from microzone.inputs.area import Area
from microzone.inputs.points import read_points
from microzone.interpolation.neighbours import evenly
from microzone.interpolation.sample import Sample
from microzone.interpolation.survey_design import choose
from microzone.project import Project, Section, StationSettings
from microzone.site.fitting import FALLBACK_SIGMAS
from microzone.site.model import SiteModel
from microzone.study.ground import fit_ground

_CELLS, _MOST_CANDIDATES, _MOST_SUGGESTED = 2500, 5000, 500
_LARGEST_SHARE = 0.05
_LAYER_DRIVERS = {".gpx": "GPX", ".kml": "KML", ".geojson": "GeoJSON"}


def _is_mapped(area: Area, places: Places) -> Bools:
    return (places.class_index >= 0) & shapely.contains_xy(area.outline, places.easting, places.northing)


def _even_cells(area: Area) -> Places:
    """The centres of mapped cells, spread evenly. The search is made finer where few of them are land."""
    grid, tried = area.grid, _CELLS
    while True:
        step = max(int(np.sqrt(grid.rows * grid.columns / tried)), 1)
        axes = (np.arange(min(step, size) // 2, size, step) for size in (grid.rows, grid.columns))
        places = area.places(*grid.centres(*(axis.ravel() for axis in np.meshgrid(*axes))))
        places = places[_is_mapped(area, places)]
        if step == 1 or len(places) >= 0.8 * _CELLS or tried > 1000 * _CELLS:
            return places[evenly(len(places), _CELLS)]
        tried *= 2


def _weights(cells: Places) -> Floats:
    """By area, but the hills that fill most of a map must not drown the plains where people live."""
    shares = (np.bincount(cells.class_index) / len(cells))[cells.class_index]
    weights = np.minimum(shares, _LARGEST_SHARE) / shares
    return weights / weights.sum()


def _candidates(settings: StationSettings, area: Area) -> tuple[Places, list[str]]:
    points = read_points(settings.path, settings, area.region)
    placed = np.flatnonzero(~np.isnan(points.easting))
    places, ids = area.places(points.easting[placed], points.northing[placed]), np.array(points.ids)[placed]
    mapped = _is_mapped(area, places)
    if not mapped.all():
        warn(
            f"{points.table.name}: {listing(ids[~mapped])} lie outside the mapped area, and are not"
            " considered."
        )
    if mapped.sum() > _MOST_CANDIDATES:
        raise InputError(f"{points.table.source}: over {_MOST_CANDIDATES:,} candidates. Thin them out.")
    return places[mapped], ids[mapped].tolist()


def _quantity(site: SiteModel, wanted: str | None) -> str:
    """By default the one that has the most stations, since that is the survey under way."""
    if wanted is not None and wanted not in site.blends:
        raise InputError(
            f"`quantity` is {wanted!r}, but this project maps {listing(site.blends)}. Choose one of those."
        )
    return wanted or max(site.blends, key=lambda name: len(site.blends[name].stations))


def suggestions(
    project: Project, count: int, quantity: str | None, candidates: StationSettings | None
) -> dict[str, Any]:
    if not 1 <= count <= _MOST_SUGGESTED:
        raise InputError(f"`count` is {count}. Ask for 1 to {_MOST_SUGGESTED} places.")
    study = fit_ground(project, silent)
    area, name = study.area, _quantity(study.fit.model, quantity)
    cells = _even_cells(area)
    places, ids = _candidates(candidates, area) if candidates else (cells, None)
    if not len(cells) or len(places) < count:
        raise InputError(f"Only {len(places)} places in the map can be chosen from. Lower `count`.")
    targets, weights = cells, _weights(cells)
    if candidates:  # they also tell which parts of the map matter
        listed = places[evenly(len(places), _CELLS)]
        targets = Places(
            *(
                np.r_[getattr(cells, key), getattr(listed, key)]
                for key in ("easting", "northing", "class_index")
            )
        )
        weights = np.r_[weights, np.full(len(listed), 1 / len(listed))] / 2
    blend = study.fit.model.blends[name]
    # A class table's values are what a survey is meant to test, so they count as unknown.
    unknown = np.full(blend.class_mean[:, :-1].shape, np.nan)
    sample = Sample(
        blend.stations,
        blend.ln_values,
        unknown,
        FALLBACK_SIGMAS[name],
        surroundings=study.evidence.surroundings,
    )
    choices = choose(sample, blend.class_mean, targets, weights, places, count)
    rows, here, before, after = map(np.array, zip(*choices, strict=True))
    chosen = places[rows]
    lon, lat = crs_tools.transform(area.grid.crs, crs_tools.LONLAT, chosen.easting, chosen.northing)
    return {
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


def _named_files(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value.resolve()
    elif isinstance(value, Section | tuple):
        for part in vars(value).values() if isinstance(value, Section) else value:
            yield from _named_files(part)


def free_paths(out: Path, project: Project, candidates: StationSettings | None) -> list[Path]:
    """The table's and the layers'. Only earlier suggestions are overwritten."""
    paths = [out.with_suffix(suffix) for suffix in (".csv", *_LAYER_DRIVERS)]
    is_ours = paths[0].is_file() and b"gain_percent" in paths[0].read_bytes()[:200]
    inputs = set(_named_files((project, candidates)))
    if taken := [path for path in paths if path.exists() and (not is_ours or path.resolve() in inputs)]:
        raise OutputError(f"{listing(taken)}: exists, and would be lost. Choose another name with --out.")
    return paths


def save_suggestions(table: Any, paths: list[Path]) -> None:
    """The table, and beside it points for QGIS, a GPS receiver and Google Earth."""
    import geopandas

    write_csv(paths[0], table.to_dict("records"))
    points = geopandas.GeoDataFrame(
        table, geometry=geopandas.points_from_xy(table["lon"], table["lat"]), crs=4326
    )
    notes = [
        f"{row['quantity']}, {row['class']}, gain {row['gain_percent']:g}%"
        for row in table.to_dict("records")
    ]
    layers = {
        ".geojson": points,
        ".gpx": points[["geometry"]].assign(name=table["id"], desc=notes),
        ".kml": points[["geometry"]].assign(Name=table["id"], Description=notes),
    }
    for path in paths[1:]:
        try:
            path.unlink(missing_ok=True)
            layers[path.suffix].to_file(path, driver=_LAYER_DRIVERS[path.suffix], engine="pyogrio")
        except (OSError, RuntimeError) as error:
            raise OutputError(
                f"{path}: cannot be written ({error}). Choose another name with --out."
            ) from error
