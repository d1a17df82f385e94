"""District names on a map sheet. They are outlined once, since laying out text is most of a sheet's cost."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.core.typeface import INK
from microzone.publish.report.paper import MM_PER_POINT, shortened

_MOST_NAMES, _SIZE, _PAD_MM = 70, 6, 0.35


class Labels:
    """The largest districts' names, as many as fit without touching."""

    def __init__(self, districts: Any, grid: Grid, metres_per_mm: float) -> None:
        self._letters: list[Path] = []
        self._plates: list[Path] = []
        if districts is None:
            return
        shown = districts.assign(geometry=districts.intersection(shapely.box(*grid.bounds)))
        shown = shown.loc[shown.area.sort_values(ascending=False).index[: 4 * _MOST_NAMES]]
        inner, pad_m = shapely.box(*crs_tools.padded(grid.bounds, -metres_per_mm)), _PAD_MM * metres_per_mm
        taken: list[Any] = []
        for name, point in zip(shown["name"], shown.representative_point(), strict=True):
            if point.is_empty or not name.strip() or len(taken) == _MOST_NAMES:
                continue
            letters = TextPath((0, 0), shortened(name, _SIZE, 30).replace("$", r"\$"), size=_SIZE)
            drawn = letters.vertices[letters.codes != Path.CLOSEPOLY]
            low, high = drawn.min(axis=0), drawn.max(axis=0)
            scale = MM_PER_POINT * metres_per_mm
            centre, half = np.array([point.x, point.y]), (high - low) / 2 * scale + pad_m
            plate = shapely.box(*(centre - half), *(centre + half))
            if inner.contains(plate) and not shapely.dwithin(plate, taken, 2 * pad_m).any():
                taken.append(plate)
                placing = Affine2D().translate(*(-(low + high) / 2)).scale(scale).translate(*centre)
                self._letters.append(Path(placing.transform(letters.vertices), letters.codes))
                self._plates.append(Path(shapely.get_coordinates(plate), closed=True))

    def draw(self, axes: Any) -> None:
        for paths, colour in ((self._plates, "#ffffffb8"), (self._letters, INK)):
            axes.add_collection(
                PathCollection(paths, facecolors=colour, linewidths=0, zorder=3), autolim=False
            )
