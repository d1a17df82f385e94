"""Rupture files: ShakeMap's rupture.json, its older text form and its event.xml, and OpenQuake's XML."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from microzone.core import limits
from microzone.core.arrays import Floats
from microzone.core.crs import wrapped
from microzone.errors import InputError
from microzone.inputs.earthquakes.rupture_xml import is_openquake_rupture, openquake_rupture
from microzone.inputs.earthquakes.shakemap import read_event_xml, stated_origin
from microzone.inputs.known_formats import refuse_known_format
from microzone.inputs.tables.text import decode
from microzone.inputs.xml_files import is_xml, parse_xml

_STATED_ORDER = re.compile(r"\b(?:(lon)\w*\W+lat|lat\w*\W+lon)\w*\W+(?:dep|z\b)", re.IGNORECASE)
_NEAR_HYPOCENTRE_KM = 20.0
_NEAR_MAP_KM = 1000.0


@dataclass
class RuptureFile:
    # (quadrilaterals, 4, 3) as lon, lat and depth in km; none for a point source
    quads: Floats = field(default_factory=lambda: np.empty((0, 4, 3)))
    stated: dict[str, float] = field(default_factory=dict)  # what the file says of the event


def _quads(ring: Any) -> list[Floats]:
    """A ring runs along the top edge and back along the bottom one."""
    points = np.array(ring, dtype=float)
    if points.ndim != 2 or points.shape[1] != 3:
        raise ValueError("each corner needs a longitude, a latitude and a depth")
    if len(points) % 2 and (points[0] == points[-1]).all():
        points = points[:-1]
    if len(points) < 4 or len(points) % 2:
        raise ValueError("each plane needs as many corners along its bottom edge as along its top")
    return [points[[index, index + 1, -index - 2, -index - 1]] for index in range(len(points) // 2 - 1)]


def _from_json(text: str) -> tuple[list[Any], dict[str, float]]:
    content = json.loads(text)
    metadata = content.get("metadata", {})
    rings = []
    stated = {}
    for geometry in (feature["geometry"] for feature in content["features"]):
        if geometry["type"] == "Point":
            stated = dict(zip(("lon", "lat", "depth_km"), map(float, geometry["coordinates"]), strict=False))
        else:
            if geometry["type"] == "Polygon":
                polygons = [geometry["coordinates"]]
            else:
                polygons = geometry["coordinates"]
            rings += [ring for polygon in polygons for ring in polygon]
    return rings, stated | stated_origin(metadata)


def _away_km(lon: Floats, lat: Floats, place: tuple[float, float]) -> float:
    """Return the rough distance from a place to the outline of some corners."""
    east = wrapped(lon - place[0]) * np.cos(np.radians(place[1]))
    outline = shapely.multipoints(np.column_stack([east, lat - place[1]])).convex_hull
    return 111.2 * outline.distance(shapely.Point(0, 0))


def _lon_is_first(
    text: str, corners: Floats, epicentre: tuple[float, float] | None, map_centre: tuple[float, float] | None
) -> bool | None:
    """ShakeMap 3 puts the latitude first and ShakeMap 4 the longitude. None where nothing tells which."""
    first = corners[:, 0]
    second = corners[:, 1]
    if np.abs(corners[:, :2]).max() > 90:
        return bool(np.abs(first).max() > 90)
    if stated := _STATED_ORDER.search(" ".join(re.findall(r"#.*", text))):
        return bool(stated[1])
    for place, near_km in ((epicentre, _NEAR_HYPOCENTRE_KM), (map_centre, _NEAR_MAP_KM)):
        if place:
            as_written = _away_km(first, second, place)
            swapped = _away_km(second, first, place)
            if max(as_written, swapped) > near_km + 3 * min(as_written, swapped):
                return as_written < swapped
    if epicentre or map_centre:
        return None
    return True


def _from_text(text: str, path: Path, *places: tuple[float, float] | None) -> list[Any]:
    lines = [
        line.replace(",", " ").split()
        for line in text.splitlines()
        if line.strip() and not line.lstrip().startswith("#")
    ]
    rings: list[list[list[float]]] = [[]]
    for words in lines:
        if words[0].startswith(">"):
            rings.append([])
        else:
            rings[-1].append([float(word) for word in words])
    rings = [ring for ring in rings if ring]
    corners = np.array([corner for ring in rings for corner in ring])
    if corners.ndim != 2 or corners.shape[1] != 3 or not np.isfinite(corners).all():
        raise ValueError("each corner needs a longitude, a latitude and a depth")
    lon_is_first = _lon_is_first(text, corners, *places)
    if lon_is_first is None:
        raise InputError(
            f"{path}: the order of longitude and latitude is unclear."
            " Both orders put the fault near the earthquake."
            " Add the first line `# lon lat depth` or `# lat lon depth`."
        )
    if lon_is_first:
        return rings
    return [[[lon, lat, depth] for lat, lon, depth in ring] for ring in rings]


def _from_shakemap(
    text: str, path: Path, *places: tuple[float, float] | None
) -> tuple[list[Floats], dict[str, float]]:
    if text.lstrip().startswith("{"):
        rings, stated = _from_json(text)
    else:
        rings = _from_text(text, path, *places)
        stated = {}
    return [quad for ring in rings for quad in _quads(ring)], stated


def read_rupture(
    path: Path, epicentre: tuple[float, float] | None = None, map_centre: tuple[float, float] | None = None
) -> RuptureFile:
    """Read a rupture's file. The two places, as lon and lat, tell the order of a text file's columns."""
    data = limits.read_bytes(path, 16 << 20)
    root = parse_xml(data, path) if is_xml(data) else None
    if root is not None and not is_openquake_rupture(root):
        if stated := read_event_xml(path):
            return RuptureFile(stated=stated)
        refuse_known_format(data, path)
        raise InputError(
            f"{path}: XML without ShakeMap's <earthquake> or OpenQuake's rupture. Give one of those."
        )
    try:
        if root is not None:
            found, stated = openquake_rupture(root)
        else:
            found, stated = _from_shakemap(decode(data, path)[0], path, epicentre, map_centre)
        quads = np.array(found).reshape(-1, 4, 3)
        if not ((np.abs(quads) <= [360, 90, 800]).all() and (quads[..., 2] >= -10).all()):
            raise ValueError("its corners are not longitude, latitude and depth in km, positive downward")
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        raise InputError(
            f"{path}: not a rupture file that we read ({error}). Correct it, or give strike, dip and size."
        ) from error
    return RuptureFile(quads, stated)


def origin_files(*sources: Any) -> list[Path]:
    """Return the other files that describe the earthquake: an XML station list, and event.xml beside it."""
    paths = [source for source in sources if isinstance(source, Path) and source.is_file()]
    beside = [
        path.with_name("event.xml") for path in paths if path.suffix.lower() in (".xml", ".json", ".txt")
    ]
    beside += [path.with_name("event.xml") for path in paths if path.name == "observations.csv"]
    beside += [source / "event.xml" for source in sources if isinstance(source, Path) and source.is_dir()]
    within = [path for path in paths if path.suffix.lower() == ".xml"]
    return [path for path in dict.fromkeys(within + beside) if path.is_file()]
