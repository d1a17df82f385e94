"""Towns of 1,000 people or more, from GeoNames. hatch_build.py packs the list when microzone is installed."""

import gzip
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from microzone.core import crs as crs_tools
from microzone.core.crs import LONLAT, Bounds
from microzone.errors import warn

_MOST_PLACES = 400
_TOWNS = Path(__file__).with_name("towns.tsv.gz")


class Town(NamedTuple):
    name: str
    easting: float
    northing: float


def _entries_in(box: Bounds, language: str) -> Iterator[tuple[str, float, float]]:
    """Read the towns. Each line has lat, lon, name and Japanese name; the last is "=" outside Japan."""
    west, south, east, north = box
    if not _TOWNS.is_file():
        warn("The maps name no towns, since this copy of microzone was not installed with pip. Install it.")
        return
    for line in gzip.decompress(_TOWNS.read_bytes()).splitlines():
        if south < float(line[: line.index(b"\t")]) < north:
            lat, lon, name, japanese = line.decode().split("\t")
            if (float(lon) - west) % 360 < east - west:
                yield japanese if language == "ja" and japanese != "=" else name, float(lon), float(lat)


def towns_within(crs: str, frame: Bounds, language: str) -> list[Town]:
    """Return the towns within the bounds, the largest first."""
    box = crs_tools.transform_bounds(crs, LONLAT, frame)
    if not all(map(math.isfinite, box)):
        return []
    towns: dict[str, Town] = {}
    for name, lon, lat in _entries_in(box, language):
        easting, northing = map(float, crs_tools.transform(LONLAT, crs, lon, lat))
        if name and frame[0] < easting < frame[2] and frame[1] < northing < frame[3]:
            towns.setdefault(name, Town(name, easting, northing))
        if len(towns) == _MOST_PLACES:
            break
    return list(towns.values())
