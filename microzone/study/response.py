"""One event's site response: the site model that its own motion on rock gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from microzone.amplification.response import bedrock, motions
from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.csvfile import as_rows
from microzone.core.grid import Grid
from microzone.core.measures import PGA, Measure
from microzone.core.stations import Places
from microzone.errors import Caution, InputError, RangeWarning, collect_warnings, listing, warn
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.options import BlendOptions
from microzone.interpolation.sample import Sample
from microzone.project import EventSettings
from microzone.shaking.event import Shaking
from microzone.shaking.rock_motion import RockShaking
from microzone.site.fitting import response_bands
from microzone.site.model import EventFloor, SiteModel, mapped_measures
from microzone.site.response import HoleResponses, ResponseProfiles, response_sample, with_driving_periods
from microzone.site.response_floor import HoleFloors, blend_floor, floor_ratio

_FEWEST_PERIODS = 2
_SHORTEST_DURATION_S = 2


@dataclass(frozen=True)
class EventResponse:
    site: SiteModel  # its terms hold the softening, so it adds none
    ground: ResponseProfiles
    analysis: HoleResponses
    floors: HoleFloors | None
    sample: Sample
    is_nonlinear: bool

    def rows(self, grid: Grid) -> list[dict[str, Any]]:
        """Return the rows of response.csv. Its factors are those of the analysis, without the floor."""
        places = self.ground.places
        analysis = self.analysis
        lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, places.easting, places.northing)
        columns: dict[str, Any] = {"id": [hole.id for hole in self.ground.holes], "lon": lon, "lat": lat}
        for measure, ln_factors in zip(analysis.measures, analysis.ln_factors, strict=True):
            columns[f"af_{measure.name}"] = np.exp(ln_factors)
        columns["max_strain_pct"] = analysis.max_strain_pct
        columns["note"] = analysis.doubts
        if self.floors:
            names = [measure.name for measure in analysis.measures]
            columns["floor"] = self.floors.ratio
            columns["floor_governs"] = [" ".join(compress(names, row)) for row in self.floors.governs.T]
        return as_rows(columns)


class _RockMotion(NamedTuple):
    """What drives the holes."""

    ln_motions: dict[Measure, Floats]
    durations_s: Floats
    vs30_mps: float


def _rock_motion(event: EventSettings, shaking: Shaking | RockShaking, places: Places) -> _RockMotion:
    if isinstance(shaking, Shaking):
        distances_km = shaking.quake.distances(places).rupture_km
        durations_s = motions.duration_of(shaking.quake.source.magnitude, distances_km)
        if not shaking.quake.has_source:
            durations_s = np.full(len(places), motions.USUAL_DURATION_S)
        return _RockMotion(shaking.on_rock(places, bedrock.BEDROCK_MPS), durations_s, bedrock.BEDROCK_MPS)
    durations_s = np.full(len(places), motions.USUAL_DURATION_S)
    if event.magnitude:
        durations_s = motions.duration_of(event.magnitude, np.zeros(len(places)))
    return _RockMotion(shaking.on_rock(places), durations_s, shaking.vs30_mps)


def _analyse(name: str, rock: _RockMotion, ground: ResponseProfiles, site: SiteModel) -> HoleResponses:
    measures = [measure for measure in rock.ln_motions if measure.kind in ("pga", "sa")]
    if PGA not in measures or len(measures) <= _FEWEST_PERIODS:
        raise InputError(
            f"Event {name!r}: site response needs PGA and Sa at {_FEWEST_PERIODS} or more periods on rock."
            " Add them to `bedrock`, or choose a `ground_motion_model` that gives them."
        )
    by_hole = np.exp([rock.ln_motions[measure] for measure in measures]).T
    spectra = [dict(zip(measures, row, strict=True)) for row in by_hole.tolist()]
    durations_s = np.maximum(rock.durations_s, _SHORTEST_DURATION_S)
    return ground.respond(site.settings, spectra, durations_s, rock.vs30_mps)


def _floors(
    analysis: HoleResponses, rock: _RockMotion, ln_surface: dict[Measure, Floats], lowest: float
) -> HoleFloors:
    """`ln_surface` is the motion at the holes without site response."""
    ln_without_response = np.full(analysis.ln_factors.shape, np.nan)
    for row, measure in enumerate(analysis.measures):
        if measure in ln_surface and measure in rock.ln_motions:
            ln_without_response[row] = ln_surface[measure] - rock.ln_motions[measure]
    return HoleFloors.of(
        analysis.ln_factors, ln_without_response, floor_ratio(analysis.max_strain_pct, lowest)
    )


def _warn_of_range(name: str, ground: ResponseProfiles, analysis: HoleResponses, *, has_floor: bool) -> None:
    if not has_floor:
        warn(
            f"Event {name!r}: with response_floor = 0, the analysis is mapped as it is."
            " Under strong shaking it damps too much, so soft ground can look calm and safe"
            " from liquefaction. Remove that setting for a map that people will use.",
            RangeWarning,
            on_map=Caution("no_floor", ("event",)),
        )
    doubted = [hole.id for hole, doubt in zip(ground.holes, analysis.doubts, strict=True) if doubt]
    if doubted:
        remedy = "The map's floor applies there. " if has_floor else ""
        warn(
            f"Event {name!r}: at {len(doubted)} of {len(ground.holes)} holes, the response did not converge"
            f" or the strains are beyond the method's range ({listing(doubted, 4)})."
            f" {remedy}response.csv lists them.",
            RangeWarning,
            on_map=Caution("large_strains", ("event",), {"count": len(doubted), "holes": len(ground.holes)}),
        )


def _with_driving_periods(site: SiteModel) -> SiteModel:
    return replace(site, settings=with_driving_periods(site.settings))


def fit_response(
    event: EventSettings,
    shaking_on: Callable[[SiteModel], Shaking | RockShaking],
    site: SiteModel,
    settings: BlendOptions,
) -> EventResponse:
    """Analyse each hole under the event, and blend the results into a site model of the event's own."""
    ground = site.response_profiles
    assert ground is not None
    driven = _with_driving_periods(site)
    other_site = site.without_response()
    with collect_warnings():  # the final fit gives those that apply
        other_shaking = shaking_on(_with_driving_periods(other_site))
        # The response depends on the motion on rock, so it cannot serve to take observations down to rock.
        if event.observations is None:
            driving = shaking_on(driven)
        else:
            driving = other_shaking
    rock = _rock_motion(event, driving, ground.places)
    analysis = _analyse(event.name, rock, ground, driven)
    _warn_of_range(event.name, ground, analysis, has_floor=site.settings.response_floor > 0)

    blended = analysis
    floors = None
    floor = None
    if site.settings.response_floor:
        # The holes are raised first, so that one which is out of range does not pull down its neighbours.
        surface = other_shaking.predict(ground.places, other_site.ground(ground.places))
        ln_surface = {measure: motion.mean for measure, motion in surface.items()}
        floors = _floors(analysis, rock, ln_surface, site.settings.response_floor)
        blended = analysis._replace(ln_factors=floors.ln_factors)
        class_count = site.blends["vs30"].class_mean.shape[1] - 1
        mapped = mapped_measures(site.settings)
        floor = EventFloor(
            other_site, blend_floor(ground.places, floors, analysis.measures, mapped, class_count)
        )

    trend = site.blends["terms"].trend
    around = trend.surroundings if trend else None
    sample = response_sample(ground.places, blended, site.blends["vs30"], around)
    # The constants stay those of weak motion. Tuned again, they could jump with the level of motion.
    blend = fit_blend(sample, settings, like=site.blends["terms"])
    own_site = replace(
        site,
        blends=site.blends | {"terms": blend},
        terms=response_bands(analysis),
        settings=replace(site.settings, nonlinear=False),
        floor=floor,
    )
    if around:
        own_site = own_site.with_surroundings(around)
    return EventResponse(own_site, ground, analysis, floors, sample, site.settings.nonlinear)
