"""The elevation tiles of Japan's Geospatial Information Authority: GML files, alone or in archives."""

import re
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.core.arrays import Floats
from microzone.errors import InputError
from microzone.inputs.archives import contents

_MOST_PIXELS = 10_000_000  # a tile has under a million


def _pair(text: str, name: str) -> list[float]:
    found = re.search(rf"<gml:{name}>([^<]*)<", text)
    first, second = map(float, found[1].split() if found else ())
    return [first, second]


class GsiTile:
    """Its list of heights runs from the north-west, and may start late and end early."""

    crs = "EPSG:6668"  # JGD2000, 2011 and 2024 lie within a few metres of one another

    def __init__(self, source: str, text: str) -> None:
        try:
            south, west = _pair(text, "lowerCorner")
            north, east = _pair(text, "upperCorner")
            columns, rows = (int(last) + 1 for last in _pair(text, "high"))
            if "startPoint" in text:
                column, row = map(int, _pair(text, "startPoint"))
            else:
                column = 0
                row = 0
            if not (
                0 < columns * rows <= _MOST_PIXELS and west < east and south < north and min(row, column) >= 0
            ):
                raise ValueError("its grid is not sound")
            if "sequenceRule" in text and 'order="+x-y"' not in text:
                raise ValueError("its heights are in an unusual order")
            listed = text[text.index("<gml:tupleList>") : text.index("</gml:tupleList>")]
            values = np.array(re.findall(r",(\S+)", listed), dtype=np.float32)
            heights_m = np.full(rows * columns, np.nan, np.float32)
            start = row * columns + column
            heights_m[start : start + len(values)] = np.where(values == -9999, np.nan, values)
        except (ValueError, OverflowError) as error:
            raise InputError(
                f"{source}: a damaged elevation tile of GSI ({error}). Download it again."
            ) from error
        self._heights_m = heights_m.reshape(rows, columns)
        self.bounds = west, south, east, north
        self.note = f"GSI's elevation tiles of {columns} by {rows} heights"

    def sample(self, crs: str, easting: Floats, northing: Floats) -> Floats:
        west, south, east, north = self.bounds
        rows, columns = self._heights_m.shape
        low_east, low_north, high_east, high_north = crs_tools.transform_bounds(self.crs, crs, self.bounds)
        near = np.flatnonzero(
            (easting >= low_east)
            & (easting <= high_east)
            & (northing >= low_north)
            & (northing <= high_north)
        )
        lon, lat = crs_tools.transform(crs, self.crs, easting[near], northing[near])
        row = np.floor((north - lat) / (north - south) * rows)
        column = np.floor((lon - west) / (east - west) * columns)
        inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        heights_m = np.full(len(easting), np.nan)
        heights_m[near[inside]] = self._heights_m[row[inside].astype(int), column[inside].astype(int)]
        return heights_m


def read_gsi_tiles(path: Path) -> list[GsiTile]:
    """Read GSI's tiles of heights. Return None for a file of another kind."""
    if path.suffix.lower() not in (".xml", ".gml", ".zip"):
        return []
    files = contents(path, lambda name: name.lower().endswith((".xml", ".gml", ".zip")), limits.TABLE_BYTES)
    return [GsiTile(source, data.decode("latin-1")) for source, data in files if b"<gml:tupleList>" in data]
