"""One event's liquefaction, from its shaking and the project's boreholes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.components import ln_component_change
from microzone.core.csvfile import as_rows
from microzone.core.grid import Grid
from microzone.core.layers import PL_MAPS
from microzone.core.measures import PGA
from microzone.core.rasters import Rasters, values_at
from microzone.core.scales import PL_LIMITS
from microzone.core.stations import Places
from microzone.errors import Caution, listing, warn
from microzone.interpolation.options import BlendOptions
from microzone.liquefaction.mapping import AssessedHoles, PlMap, Potential, potential_at_holes
from microzone.liquefaction.potential import COMPONENTS, Shock
from microzone.liquefaction.reach import HoleCells, is_out_of_reach
from microzone.project import EventSettings
from microzone.shaking.event import Shaking
from microzone.shaking.motion import Motion
from microzone.shaking.rock_motion import RockShaking
from microzone.site.model import SiteModel


@dataclass(frozen=True)
class EventLiquefaction:
    ground: AssessedHoles
    shock: Shock
    model: PlMap
    ln_to_component: float  # from the event's PGA to the method's
    pga_gal: Floats  # at the holes
    pl: Floats
    hole_cells: HoleCells

    def at(self, places: Places, pga: Motion, mapped_vs30_mps: Floats | None) -> Potential:
        found = self.model.at(places, pga.mean + self.ln_to_component, pga.variance)
        rows, of_holes = self.hole_cells.find(places)
        in_their_cells = Potential.highest([found.take(rows), of_holes])
        is_unknown = is_out_of_reach(self.ground, places, mapped_vs30_mps)
        is_unknown &= ~self.model.is_none[places.class_index]
        for part, of_cells in zip(found, in_their_cells, strict=True):
            part[..., is_unknown] = np.nan
            part[..., rows] = of_cells
        return found

    def at_holes(self) -> dict[str, Floats]:
        columns = {"pga_gal": self.pga_gal, "pl": self.pl}
        if self.ground.is_cone is not None and self.ground.cones:
            critical_gal = self.ground.slices.critical_gal(self.ground.method, self.shock)
            for name, values in self.ground.slices.settlement(critical_gal, self.pga_gal).items():
                columns[name] = np.where(self.ground.is_cone, values, np.nan)
        return columns


def hole_rows(events: list[EventLiquefaction], rasters: Rasters, folder: str) -> list[dict[str, Any]]:
    """Return the rows of boreholes.csv: of one event, or the highest values of a maximum's members."""
    ground = events[0].ground
    position = ground.places.easting, ground.places.northing
    lon, lat = crs_tools.transform(rasters.grid.crs, crs_tools.LONLAT, *position)
    by_event = [event.at_holes() for event in events]
    highest = {name: np.max([own[name] for own in by_event], axis=0) for name in by_event[0]}
    inert = ground.inert or ["build again to see the rest"] * len(ground.ids)
    reasons = np.where(highest["pl"] == 0, ground.slices.why_none(ground.method, inert), "")
    mapped = values_at(rasters, f"{folder}/pl", *position)
    return as_rows(
        {"id": ground.ids, "lon": lon, "lat": lat, **highest, "why_pl_0": reasons, "pl_mapped": mapped}
    )


def why_no_liquefaction(event: EventSettings, ground: AssessedHoles, shaking: Shaking | RockShaking) -> str:
    """Return an empty text for an event whose liquefaction can be mapped."""
    if PGA not in shaking.measures:
        return "it needs PGA"
    if event.magnitude is None and (ground.cones or ground.method == "boulanger-idriss-2014"):
        return (
            "its method needs a `magnitude`. Give the event's, or that which contributes most to the hazard"
        )
    return ""


def fit_liquefaction(
    event: EventSettings,
    ground: AssessedHoles,
    shaking: Shaking | RockShaking,
    site: SiteModel,
    settings: BlendOptions,
    grid: Grid,
) -> EventLiquefaction:
    # FL needs no magnitude. Of its two motions, that of a plate boundary liquefies the more.
    shock = Shock(event.magnitude or math.nan, event.type or "interface")
    places = ground.places
    change = ln_component_change(PGA, shaking.component, COMPONENTS[ground.method])
    pga = Motion(np.empty(0), np.empty(0))
    if len(places):
        pga = shaking.predict(places, site.ground(places))[PGA]
    pga_gal = np.exp(pga.mean + change)
    pl = ground.pl(shock, pga_gal[None])[0]
    if (belied := ground.cannot_liquefy[places.class_index] & (pl > PL_LIMITS[0])).any():
        warn(
            f"Event {event.name!r}: {belied.sum()} holes have a PL over {PL_LIMITS[0]} in classes"
            f" that are mapped as unable to liquefy ({listing(np.array(ground.ids)[belied], 4)})."
            " Only their own cells show it. Check the geology there, or set `cannot_liquefy`.",
            on_map=Caution("belied", PL_MAPS),
        )
    hole_cells = HoleCells.of(
        grid, places, potential_at_holes(ground, shock, pga.mean + change, pga.variance)
    )
    return EventLiquefaction(
        ground, shock, PlMap.fit(ground, shock, settings), change, pga_gal, pl, hole_cells
    )
