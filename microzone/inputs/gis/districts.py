"""Named districts to summarise the maps by."""

from collections import Counter
from typing import Any

import shapely

from microzone.core.grid import Grid
from microzone.errors import listing, warn
from microzone.inputs.gis.geometry import read_polygons, shapes_on_map
from microzone.project import DistrictSettings

_NAME_HEADERS = ("name", "名称", "N03_004", "S_NAME")
_PARENT_HEADERS = ("N03_001", "N03_003")


def read_districts(settings: DistrictSettings, grid: Grid) -> tuple[dict[str, Any], list[str]]:
    """Return the shape of each district that touches the map, by name, and notes on the reading."""
    parts: dict[tuple[str, str], list[Any]] = {}
    notes = []
    for path in settings.path:
        features = read_polygons(path, settings)
        table = features.table
        header = table.require(
            *([settings.name_column] if settings.name_column else _NAME_HEADERS), remedy="Set `name_column`."
        )
        shapes, touching = shapes_on_map(features, grid)
        names = table.text(header)
        # Japan's administrative files have wards of one name in different cities.
        above = [
            table.text(parent) for parent in _PARENT_HEADERS if parent in table.headers and parent != header
        ]
        for row in touching:
            parts.setdefault((names[row], "".join(column[row] for column in above)), []).append(shapes[row])
        notes += [*table.notes, f"name from {header!r}; {len(touching)} touch the map"]
    uses = Counter(name for name, _ in parts)
    if uses[""]:
        warn("Some district polygons have no name, and were left out.")
    merged = {
        parent * (uses[name] > 1) + name: shapely.union_all(own)
        for (name, parent), own in parts.items()
        if name
    }
    notes.append(f"{len(merged)} districts: {listing(sorted(merged))}")
    return dict(sorted(merged.items())), notes
