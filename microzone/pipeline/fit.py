"""A project's models, which predict at the very points and not at the centres of their cells."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from microzone.core.progress import silent
from microzone.inputs.area import Area
from microzone.pipeline.sample import located, warn_of_unmapped
from microzone.project import Project, StationSettings
from microzone.study.events import fit_events
from microzone.study.ground import fit_ground
from microzone.study.maps import Maps


@dataclass(frozen=True)
class PointModel:
    area: Area
    maps: Maps

    def predict(self, settings: StationSettings) -> dict[str, Any]:
        """The columns that `sample` gives."""
        points, columns = located(settings, self.area.grid)
        placed = np.flatnonzero(~np.isnan(points.easting))
        places = self.area.places(points.easting[placed], points.northing[placed])
        mapped = places.class_index >= 0
        values = np.full((len(self.maps.layers), len(points.ids)), np.nan)
        values[:, placed[mapped]] = self.maps.predict(places[mapped]).by_layer
        columns["class"] = np.full(len(points.ids), None, dtype=object)
        columns["class"][placed[mapped]] = np.array(self.area.classes, dtype=object)[
            places.class_index[mapped]
        ]
        warn_of_unmapped(columns)
        return columns | {layer.name: row for layer, row in zip(self.maps.layers, values, strict=True)}


def fit_project(project: Project) -> PointModel:
    study = fit_ground(project, silent)
    site, area = study.fit.model, study.area
    events = fit_events(study.project, site, area.grid, area.places, study.liquefiable)
    return PointModel(area, Maps(site, events, origins=study.origins))
