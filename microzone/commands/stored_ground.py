"""The ground that an output folder holds, on which `shake` and `publish` fit events."""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from microzone.commands.renewal import Renewal
from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.layers import PRIOR
from microzone.core.regions import region_of
from microzone.core.stations import Places
from microzone.errors import collect_warnings
from microzone.inputs.exposure.buildings import used_curves
from microzone.inputs.exposure.fragility import read_fragility
from microzone.inputs.tables.points import Region
from microzone.project import Project
from microzone.store.geology_rasters import GeologyRasters
from microzone.store.stored_buildings import load_stock
from microzone.store.stored_model import StoredModel, load_model
from microzone.study.damage import Exposure
from microzone.study.earthquakes import Locator
from microzone.study.events import FittedEvent, fit_events
from microzone.study.options import amplification_options


def stored_exposure(renewal: Renewal) -> Exposure | None:
    settings = renewal.project.buildings
    if settings is None:
        return None
    stock = load_stock(renewal.stage.out)
    return Exposure(stock, used_curves(stock.names, settings, read_fragility(settings)), settings)


class StoredGround(NamedTuple):
    project: Project  # with the periods that the build mapped, which its buildings' curves add to
    model: StoredModel
    geology: GeologyRasters

    @classmethod
    def of(cls, renewal: Renewal) -> "StoredGround":
        run = renewal.before
        folder = renewal.stage.out
        project = renewal.project.with_periods(run.settings["amplification"]["periods_s"])
        model = load_model(folder)
        site = replace(
            model.site, settings=amplification_options(project.amplification), region=region_of(run.grid)
        )
        has_prior = any(layer.name == PRIOR for layer in run.layers)
        geology = GeologyRasters(folder, run.grid, model.codes, model.blocks, has_prior)
        return cls(project, replace(model, site=site), geology)

    def fit(self, names: list[str], threads: int, *, with_liquefaction: bool = True) -> list[FittedEvent]:
        holes = self.model.liquefiable if with_liquefaction else None
        locate = self.geology.locator(self._beyond_the_map())
        return fit_events(self.project, self.model.site, self.geology.grid, locate, holes, names, threads)

    def _beyond_the_map(self) -> Locator:
        """Place stations that are off the grid.

        Reading the geology takes time, so it waits until one needs it.
        """
        project, model, geology = self

        @cache
        def area() -> Any:
            from microzone.inputs.geology.class_table import class_table_of
            from microzone.inputs.gis.area import read_area
            from microzone.study.vs30_from_t1 import with_vs30_from_t1

            with collect_warnings():  # the build has reported them
                found = read_area(project)
                if project.amplification.vs30_from_t1:
                    return with_vs30_from_t1(found, class_table_of(project), model.site.blends)
                return found

        def locate(easting: Floats, northing: Floats) -> Places:
            x, y = crs_tools.transform_near(
                geology.grid.crs, model.geology_crs, easting, northing, model.geology_bounds
            )
            is_on_geology = Region(model.geology_crs, model.geology_bounds).holds(x, y)
            if np.any(is_on_geology) or geology.has_prior or project.geology is None:
                return area().places(easting, northing)
            return Places.unclassified(easting, northing)

        return locate
