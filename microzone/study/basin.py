"""What a user must be told about the basin's depths: where they end, and where they are not used."""

import math
from pathlib import Path

import numpy as np

from microzone.amplification.campbell_bozorgnia import basin_weight
from microzone.core.arrays import Bools, Floats
from microzone.core.language import percent
from microzone.core.layers import BASIN
from microzone.core.sampling import spread_cells
from microzone.core.stations import Places
from microzone.errors import EVERY_MAP, Caution, InputError, listing, warn
from microzone.inputs.gis.area import Area
from microzone.inputs.stations import StationFile
from microzone.site.basin_depths import BasinDepths
from microzone.site.model import SiteModel, mapped_measures

_MOST_A_SIDE = 600
_LEAST_ROCK_MPS = 750
_LEAST_DEPTH_KM = 0.01  # with rock of 2.5 km/s nearer than this, the ground cannot be soft


def warn_of_unused_depths(area: Area, stations: StationFile) -> None:
    """Say that a table of Vs30 could serve under [basin] too."""
    found = dict(stations.depth_columns)
    for table in filter(None, (area.geology, area.prior)):
        if header := table.depth_column:
            found[Path(table.source).name] = header
    for name, header in found.items():
        warn(
            f"{name}: its depths in {header!r} are not used."
            " To improve Sa at long periods, give this file under [basin] too."
        )


def believable_depths(source: str, depths: BasinDepths, area: Area, site: SiteModel) -> BasinDepths | None:
    """Drop the depths of about 0 under soil, since files write 0 for a depth that is not known."""

    def is_soil(easting: Floats, northing: Floats) -> Bools:
        if "vs30" not in site.blends:
            return np.ones(len(easting), dtype=bool)
        return site.ground(area.places(easting, northing))("vs30").value < _LEAST_ROCK_MPS

    kept = depths.without_shallow(_LEAST_DEPTH_KM, is_soil)
    if kept.known < depths.known:
        warn(
            f"{source}: {percent(1 - kept.known / depths.known)} of its depths are under"
            f" {_LEAST_DEPTH_KM * 1000:g} m where the ground is not rock. They are taken as unknown."
            " Give the true depths, and check their unit."
        )
    return kept if kept.known else None


def _warn_of_measures_without(site: SiteModel) -> None:
    long_periods = list(filter(basin_weight, mapped_measures(site.settings)))
    without = [measure.name for measure in long_periods if measure not in site.measures_with_basin]
    if not long_periods:
        warn("[basin] changes only Sa at periods over 0.5 s. Add such a period to `periods_s`.")
    elif without:
        warn(
            f"[basin] does not change {listing(without)}."
            " Its term is added only to amplification from a published Vs30 relation,"
            " or from measured T1 and Gp. Site terms and supplied factors hold the basin already."
            " Site response takes it only through its floor."
        )


def _beside(cells: Bools) -> Bools:
    """Tell which cells have one of these on a side."""
    padded = np.pad(cells, 1)
    return padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:]


def _greatest_factor(site: SiteModel, places: Places) -> float:
    """Return the most that the basin term changes any measure at the places, up or down."""
    ground = site.ground(places)
    ln_greatest = 0.0
    for amplifier in filter(None, map(site.amplifier, site.measures_with_basin)):
        ln_term = amplifier.ln_basin(ground, amplifier.without_basin(ground).ln_factor)
        ln_greatest = max(ln_greatest, np.abs(ln_term).max())
    return math.exp(ln_greatest)


def warn_of_basin(source: str, area: Area, site: SiteModel) -> None:
    grid = area.grid
    rows, columns = spread_cells(grid, _MOST_A_SIDE)
    places = area.places(*grid.centres(rows.ravel(), columns.ravel()))
    is_mapped = places.class_index >= 0
    has_depth = is_mapped & ~np.isnan(site.ground(places).z2p5_km())
    if not has_depth.any():
        raise InputError(
            f"{source}: none of its depths lies on the mapped ground. Check its coordinates and `crs`."
        )
    _warn_of_measures_without(site)
    if not site.measures_with_basin:
        return
    if site.region == "japan":
        warn(
            "We have not tested the basin term against records in Japan.",
            on_map=Caution("basin_in_japan", EVERY_MAP, via=(BASIN,)),
        )
    has_none = is_mapped & ~has_depth
    if has_none.any():
        at_edge = has_depth & _beside(has_none.reshape(rows.shape)).ravel()
        factor = f"{_greatest_factor(site, places[at_edge if at_edge.any() else has_depth]):.2f}"
        share = percent(has_none.sum() / is_mapped.sum())
        warn(
            f"{source}: gives no depth for {share} of the mapped ground, which so has no basin term."
            f" At the edge of the data, Sa steps by a factor of up to {factor}."
            " Give depths for the whole map.",
            on_map=Caution("basin_edge", EVERY_MAP, {"share": share, "factor": factor}, (BASIN,)),
        )
