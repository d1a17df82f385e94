"""The parts of the world that have defaults of their own."""

from functools import cache
from typing import Literal, TypeAlias

from microzone.core.crs import Bounds, centre_lonlat
from microzone.core.grid import Grid

WorldRegion: TypeAlias = Literal["japan", "europe", "elsewhere"]

# West, south, east, north. Japan's boxes leave out Korea, Taiwan and the Russian mainland.
_BOXES: dict[WorldRegion, tuple[tuple[float, float, float, float], ...]] = {
    "japan": (
        (122.8, 20, 154, 32),
        (128.5, 32, 146, 34.75),
        (130.5, 34.75, 146, 37),
        (136, 37, 146, 41),
        (139, 41, 149, 45.6),
    ),
    "europe": ((-32, 25, 63, 72),),  # with the Mediterranean and the Middle East
}
_ITALY = (
    (6.9, 43.8, 13.85, 45.95),
    (9.2, 45.95, 13.6, 46.6),
    (10.4, 46.6, 12.5, 47.0),
    (9.7, 42.4, 14.3, 43.8),
    (11.2, 36.6, 18.6, 42.4),
    (8.1, 38.8, 9.9, 41.3),
)
TITLES = {"japan": "in Japan", "europe": "in Europe and the Middle East", "elsewhere": "outside Japan"}


def _is_within(boxes: tuple[Bounds, ...], lon: float, lat: float) -> bool:
    return any(west <= lon <= east and south <= lat <= north for west, south, east, north in boxes)


def region_at(lon: float, lat: float) -> WorldRegion:
    """Return the region that a place is in.

    >>> region_at(139.7, 35.7), region_at(127.7, 26.2), region_at(129.0, 35.2), region_at(51.4, 35.7)
    ('japan', 'japan', 'elsewhere', 'europe')
    """
    for name, boxes in _BOXES.items():
        if _is_within(boxes, lon, lat):
            return name
    return "elsewhere"


@cache
def region_of(grid: Grid) -> WorldRegion:
    return region_at(*centre_lonlat(grid.crs, grid.bounds))


def is_in_italy(grid: Grid) -> bool:
    """Tell roughly whether the map's centre is in Italy, whose guidelines ask for FA."""
    lon, lat = centre_lonlat(grid.crs, grid.bounds)
    return _is_within(_ITALY, lon, lat)
