"""Recorded shaking as arrays: one entry for each earthquake at each station."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.measures import Component, Measure
from microzone.core.stations import Places


@dataclass(frozen=True)
class Records:
    """Numbers are NaN, and texts empty, where the file has none."""

    source: str
    event_ids: np.ndarray
    event_types: np.ndarray
    magnitude: Floats
    event_lon: Floats
    event_lat: Floats
    depth_km: Floats
    distance_km: Floats
    station_ids: np.ndarray
    places: Places
    vs30_mps: Floats
    motions: dict[Measure, Floats]  # in our units
    faults: np.ndarray | None = None  # of an event's observations: why a row cannot be right
    component: Component | None = None
    magnitude_type: str = ""
    unstated_units: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.event_ids)

    def __getitem__(self, rows: Any) -> "Records":
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        cut: dict[str, Any] = {
            name: value[rows] for name, value in values.items() if isinstance(value, np.ndarray | Places)
        }
        return replace(
            self, **cut, motions={measure: values[rows] for measure, values in self.motions.items()}
        )
