"""An event that gives its motion on rock, and what that motion does not cover."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from microzone.amplification.relations import ROCK_VS30_MPS
from microzone.core import crs as crs_tools
from microzone.core.grid import Grid
from microzone.core.measures import PGA, Measure
from microzone.errors import Caution, InputError, RangeWarning, listing, warn
from microzone.inputs.earthquakes.hazard import RockMotion, read_rock_motion
from microzone.inputs.tables.points import Region
from microzone.project import EventSettings, Project
from microzone.shaking.rock_motion import RockShaking
from microzone.site.model import SiteModel, mapped_measures
from microzone.study.event_checks import lattice

_COVERED_M = 5_000.0  # from a site, unless the sites lie further apart than that
_FARTHEST_M = 50_000.0
_WIDE_GAP = 3.0  # the ratio of two given periods


def _near_sites(name: str, motion: RockMotion, grid: Grid) -> np.ndarray:
    """Tell which sites can bear on the map. Refuse if none does, and warn if they cover only a part."""
    from scipy.spatial import KDTree

    assert motion.sites is not None
    positions = np.column_stack([motion.sites.real, motion.sites.imag])
    tree = KDTree(positions)
    outside_m = grid.distance_outside_m(*positions.T)
    nearest = positions[np.argsort(outside_m)[:50]]
    if len(positions) > 1:
        spacing_m = float(np.median(tree.query(nearest, k=2)[0][:, 1]))
    else:
        spacing_m = 0
    if outside_m.min() > np.clip(spacing_m, _FARTHEST_M, 2 * _FARTHEST_M):
        raise InputError(
            f"{motion.source}: its nearest site is {outside_m.min() / 1000:,.0f} km from the map,"
            f" which covers {crs_tools.describe_extent(grid.crs, grid.bounds)}."
            " Export the hazard for this area."
        )
    places = lattice(grid)
    apart_m = tree.query(np.column_stack([places.easting, places.northing]))[0]
    if (share := np.mean(apart_m > np.clip(spacing_m, _COVERED_M, _FARTHEST_M))) > 0:
        warn(
            f"Event {name!r}:"
            f" the sites of {Path(motion.source).name} do not cover {max(share, 0.01):.0%} of the map,"
            f" which lies up to {apart_m.max() / 1000:.0f} km from them and takes the nearest values."
            " Export the hazard for the whole area.",
            RangeWarning,
            on_map=Caution("hazard_places", ("event",), {"km": round(apart_m.max() / 1000)}),
        )
    return outside_m <= 2 * max(apart_m.max(), spacing_m, _COVERED_M)


def _warn_of_periods(name: str, motion: RockMotion, wanted_s: tuple[float, ...]) -> None:
    given_s = [measure.period_s for measure in motion.ln_values if measure.kind == "sa"]
    if beyond := [one for one in wanted_s if not (given_s and given_s[0] <= one <= given_s[-1])]:
        warn(
            f"Event {name!r}: `bedrock` does not cover Sa at {listing((f'{one:g}' for one in beyond), 20)} s,"
            " so those maps are left out. Add the periods there, or change `periods_s`.",
            RangeWarning,
        )
    for low, high in pairwise(given_s):
        between = tuple(Measure("sa", one).name for one in wanted_s if low < one < high)
        if high / low > _WIDE_GAP and between:
            warn(
                f"Event {name!r}: `bedrock` has no period between {low:g} and {high:g} s,"
                " so Sa is interpolated there, and any peak is missed. Add periods to it.",
                RangeWarning,
                on_map=Caution("hazard_periods", ("event",), {"low": low, "high": high}, between),
            )


def read_hazard(settings: EventSettings, project: Project, grid: Grid) -> tuple[EventSettings, RockMotion]:
    """Return the completed settings, and the motion at the sites near the map."""
    motion = read_rock_motion(settings, Region(grid.crs, grid.bounds), project.amplification.periods_s)
    if PGA not in motion.ln_values and project.amplification.nonlinear:
        raise InputError(
            f"{motion.source}: has no PGA, which sets how much the ground softens."
            " Add it, or set `nonlinear = false` under [amplification]."
        )
    if motion.vs30_mps and settings.bedrock_vs30_mps not in (None, motion.vs30_mps):
        warn(
            f"Event {settings.name!r}: {Path(motion.source).name} is for ground of {motion.vs30_mps:g} m/s,"
            " but `bedrock_vs30_mps` is used. Remove it if the file is right."
        )
    if settings.bedrock_vs30_mps is None and motion.vs30_mps is None:
        warn(
            f"Event {settings.name!r}: `bedrock` is taken as the motion on Vs30 {ROCK_VS30_MPS:g} m/s."
            " Set `bedrock_vs30_mps` to the hazard study's own.",
            on_map=Caution("assumed_rock", ("event",), {"vs30": ROCK_VS30_MPS}),
        )
    _warn_of_periods(settings.name, motion, project.amplification.periods_s)
    if motion.sites is not None:
        near = _near_sites(settings.name, motion, grid)
        ln_values = {measure: values[near] for measure, values in motion.ln_values.items()}
        motion = replace(motion, sites=motion.sites[near], ln_values=ln_values)
    filled = {
        "bedrock_vs30_mps": settings.bedrock_vs30_mps or motion.vs30_mps or ROCK_VS30_MPS,
        "return_period_years": motion.return_period_years,
        "component": settings.component or motion.component or "geometric-mean",
    }
    return settings.model_copy(update=filled), motion


def describe_hazard(settings: EventSettings, motion: RockMotion) -> list[str]:
    if settings.return_period_years:
        years = f", for {settings.return_period_years:g} years"
    else:
        years = ""
    ranges = (
        f"{measure.name} {np.exp(values.min()):.3g}"
        + (f" to {np.exp(values.max()):.3g}" if len(values) > 1 else "")
        + f" {measure.unit}"
        for measure, values in motion.ln_values.items()
    )
    return [
        *motion.notes,
        f"{settings.component} motion on Vs30 {settings.bedrock_vs30_mps:g} m/s{years}:"
        f" {listing(ranges, 12)}",
    ]


def fit_hazard(settings: EventSettings, motion: RockMotion, site: SiteModel) -> RockShaking:
    vs30_mps = settings.bedrock_vs30_mps
    sites = np.zeros(1, complex) if motion.sites is None else motion.sites
    assert vs30_mps and settings.component
    shaking = RockShaking.fit(
        sites, motion.ln_values, vs30_mps, settings.component, site, mapped_measures(site.settings)
    )
    for amplifier in shaking.amplifiers.values():
        if amplifier.reference_vs30_mps is None:
            warn(
                f"Event {settings.name!r}: the amplification's reference ground has no known Vs30,"
                " so it is taken as the rock of `bedrock`."
                " Set `reference_vs30_mps`, under [records] or as a column beside the factors.",
                RangeWarning,
                on_map=Caution("factors_on_rock", ("event",), via=("terms",)),
            )
    return shaking
