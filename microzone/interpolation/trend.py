"""The part of a class value that is linear in the surroundings and the terrain."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.stations import Places
from microzone.interpolation.surroundings import TERRAIN_FEATURES, Key, Surroundings, interpolated

_FIELDS_KEPT = 64  # each is a block's nodes for one band, 260 kB


@dataclass(frozen=True, eq=False)
class Trend:
    """What is added to the class mean, in ln. Arrays have a row for each band, and the last class is none."""

    coefficients: Floats
    offsets: Floats  # by class
    gates: Floats  # by class: 0 where a class keeps its given value
    without_dem: Floats  # by class: what the terrain usually adds, for where the DEM has no value
    lowest: Floats  # by class, so that the class value stays within the stations' range
    highest: Floats
    surroundings: Surroundings = field(default_factory=lambda: Surroundings(0, has_terrain=False))
    on_lattice: bool = False  # quick for many places; the other way is quick for the stations

    def __reduce__(self) -> tuple[Any, ...]:
        return Trend, tuple(getattr(self, one.name) for one in fields(self))

    @property
    def uses_terrain(self) -> bool:
        return bool(self.coefficients[:, -TERRAIN_FEATURES:].any())

    @cached_property
    def _with_cover(self) -> Floats:
        return np.vstack([self.coefficients, np.eye(self.coefficients.shape[1])[-1:]])

    @cached_property
    def _fields(self) -> Callable[[Key], Floats]:
        blocks = max(_FIELDS_KEPT // len(self._with_cover), 8)
        return lru_cache(maxsize=blocks)(partial(self.surroundings.weighted, coefficients=self._with_cover))

    def at(self, places: Places) -> Floats:
        if self.on_lattice:
            sums = interpolated(places, self._fields, len(self._with_cover))
        else:
            sums = self._with_cover @ self.surroundings.features(places).T

        def by_class(table: Floats) -> Floats:
            return table.astype(np.float32)[:, places.class_index]

        if self.uses_terrain:
            added = sums[:-1] + (1 - sums[-1]) * by_class(self.without_dem)
        else:
            added = sums[:-1]
        return (added * by_class(self.gates) + by_class(self.offsets)).clip(
            by_class(self.lowest), by_class(self.highest)
        )
