"""One event's site response: the site model that its own motion on rock gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from microzone.amplification.response import bedrock, motions
from microzone.core import crs as crs_tools
from microzone.core.csvfile import as_rows
from microzone.core.grid import Grid
from microzone.core.measures import PGA
from microzone.errors import Caution, InputError, RangeWarning, collect_warnings, listing, warn
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.sample import Sample
from microzone.project import BlendSettings, EventSettings
from microzone.shaking.event import Shaking
from microzone.shaking.rock_motion import RockShaking
from microzone.site.fitting import response_bands
from microzone.site.model import SiteModel
from microzone.site.response import HoleResponses, ResponseGround, response_sample, with_driving_periods

_FEWEST_PERIODS = 2


@dataclass(frozen=True)
class EventResponse:
    site: SiteModel  # its terms hold the softening, so it adds none
    ground: ResponseGround
    found: HoleResponses
    sample: Sample
    is_nonlinear: bool

    def rows(self, grid: Grid) -> list[dict[str, Any]]:
        places, found = self.ground.places, self.found
        lon, lat = crs_tools.transform(grid.crs, crs_tools.LONLAT, places.easting, places.northing)
        columns: dict[str, Any] = {"id": [hole.id for hole in self.ground.holes], "lon": lon, "lat": lat}
        columns |= {
            f"af_{one.name}": np.exp(row) for one, row in zip(found.measures, found.ln_factors, strict=True)
        }
        columns |= {"max_strain_pct": found.max_strain_pct, "note": found.doubts}
        return as_rows(columns)


def _at_holes(
    event: EventSettings, shaking: Shaking | RockShaking, ground: ResponseGround, site: SiteModel
) -> HoleResponses:
    places = ground.places
    if isinstance(shaking, Shaking):
        ln_rock, bedrock_mps = shaking.on_reference(places), bedrock.BEDROCK_MPS
        durations_s = motions.duration_of(
            shaking.quake.source.magnitude, shaking.quake.distances(places).rupture_km
        )
    else:
        ln_rock, bedrock_mps = shaking.on_rock(places), shaking.vs30_mps
        nearby = np.zeros(len(places))
        durations_s = (
            motions.duration_of(event.magnitude, nearby)
            if event.magnitude
            else nearby + motions.USUAL_DURATION_S
        )
    measures = [one for one in ln_rock if one.kind in ("pga", "sa")]
    if PGA not in measures or len(measures) <= _FEWEST_PERIODS:
        raise InputError(
            f"Event {event.name!r}: site response needs PGA and Sa at {_FEWEST_PERIODS} or more periods on"
            " rock. Add them to `bedrock`, or choose a `ground_motion_model` that gives them."
        )
    spectra = [
        dict(zip(measures, row, strict=True)) for row in np.exp([ln_rock[one] for one in measures]).T.tolist()
    ]
    return ground.respond(site.settings, spectra, np.maximum(durations_s, 2), bedrock_mps)


def fit_response(
    event: EventSettings,
    shaking_on: Callable[[SiteModel], Shaking | RockShaking],
    site: SiteModel,
    settings: BlendSettings,
) -> EventResponse:
    """Observations are taken down to rock through the response, which depends on them: so twice."""
    ground, trend = site.response_ground, site.blends["terms"].trend
    assert ground is not None
    around, linear = (
        trend.surroundings if trend else None,
        site.settings.model_copy(update={"nonlinear": False}),
    )
    driven = current = replace(site, settings=with_driving_periods(site.settings))
    for _ in range(2 if event.observations is not None else 1):
        with collect_warnings():  # the final fit gives them
            found = _at_holes(event, shaking_on(current), ground, driven)
        sample = response_sample(ground.places, found, site.blends["vs30"], around)
        own = replace(
            site,
            blends=site.blends | {"terms": fit_blend(sample, settings)},
            terms=response_bands(found),
            settings=linear,
        )
        own = own.with_surroundings(around) if around else own
        current = replace(own, settings=with_driving_periods(linear))
    if doubted := [hole.id for hole, doubt in zip(ground.holes, found.doubts, strict=True) if doubt]:
        warn(
            f"Event {event.name!r}: at {len(doubted)} of {len(ground.holes)} holes, the response did not"
            f" converge or the strains are beyond the method's range ({listing(doubted, 4)}). "
            "Each takes the higher of its response and the amplification of its Vs30. response.csv lists"
            " them.",
            RangeWarning,
            on_map=Caution("large_strains", ("event",), {"count": len(doubted), "holes": len(ground.holes)}),
        )
    return EventResponse(own, ground, found, sample, site.settings.nonlinear)
