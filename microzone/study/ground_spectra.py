"""What the ground of each zone makes of one spectrum on rock, at a sample of its cells."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from microzone.amplification.amplifiers import FromTerms, SiteValues, period_weights
from microzone.core.arrays import Bools, Floats
from microzone.core.components import ln_component_change
from microzone.core.measures import PGA, Measure
from microzone.core.stations import Places
from microzone.core.threads import one_blas_thread
from microzone.shaking.conditioning import in_measures
from microzone.shaking.event import Shaking
from microzone.shaking.rock_motion import RockShaking
from microzone.site.model import SiteModel
from microzone.study.events import FittedEvent

PERIODS_S = (
    0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0,
    1.2, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0,
)  # fmt: skip
# The mean of the map would leave half of it under its design spectrum.
STRONGER_SHARE = 0.05  # of the map has more motion on rock than the place that gives the spectrum


@dataclass(frozen=True)
class GroundSpectra:
    """One event at a sample of the cells. Motions are in ln gal."""

    periods_s: Floats  # PGA is at 0
    ln_rock: Floats
    ln_surface: Floats  # (periods, cells)
    variance: Floats  # of the ground alone
    is_extended: Bools  # by period: whether its factors are carried on from other periods
    complete_until_s: float  # beyond this, some member of a maximum has no spectrum


def _measure_at(period_s: float) -> Measure:
    if period_s:
        return Measure("sa", period_s)
    return PGA


def _extended(site: SiteModel) -> SiteModel:
    floor = site.floor and replace(site.floor, site=_extended(site.floor.site))
    return replace(site, extends_terms=True, floor=floor)


def _whole(shaking: Shaking | RockShaking, site: SiteModel) -> Shaking | RockShaking:
    """Return the event at every period of a spectrum, as far as its motion on rock reaches."""
    periods_s = {0, *PERIODS_S, *site.settings.periods_s}
    if isinstance(shaking, RockShaking):
        periods_s |= {measure.period_s for measure in shaking.ln_given}
    measures = list(map(_measure_at, sorted(periods_s)))
    if isinstance(shaking, Shaking):
        return in_measures(shaking, site, measures)
    return RockShaking.fit(
        shaking.field.sites, shaking.ln_given, shaking.vs30_mps, shaking.component, site, measures
    )


def _reference_place(shaking: Shaking | RockShaking, measures: list[Measure], of_map: Places) -> Places:
    on_rock = shaking.on_rock(of_map)
    by_strength = np.argsort(-np.mean([on_rock[measure] for measure in measures], axis=0), kind="stable")
    return of_map[by_strength[[int(STRONGER_SHARE * len(of_map))]]]


def _of_one(
    event: FittedEvent, site: SiteModel, places: Places, ground: SiteValues, of_map: Places
) -> GroundSpectra | None:
    assert isinstance(event.shaking, Shaking | RockShaking)
    if event.response:
        site = event.response.site
        ground = site.ground(places)
    shaking = _whole(event.shaking, _extended(site))
    measures = [measure for measure in shaking.measures if measure.kind in ("pga", "sa")]
    if not measures:
        return None

    reference = _reference_place(shaking, measures, of_map)
    at_reference = shaking.on_rock(reference)
    ln_rock = np.array([at_reference[measure] for measure in measures], dtype=float)
    # The ground is moved to that place. A site response cannot be, so its factors are.
    standing = places if event.response else reference[np.zeros(len(places), dtype=int)]
    motions = shaking.predict(standing, ground)
    on_rock = shaking.on_rock(standing)
    ln_factors = np.array([motions[measure].mean - on_rock[measure] for measure in measures])
    amplifiers = list(map(shaking.amplifier, measures))
    unextended = map(site.amplifier, measures)
    return GroundSpectra(
        np.array([measure.period_s for measure in measures], dtype=float),
        ln_rock[:, 0],
        ln_rock + ln_factors,
        np.array([ground.amplification(amplifier).variance for amplifier in amplifiers]),
        np.array(
            [
                isinstance(one, FromTerms) and one != plain
                for one, plain in zip(amplifiers, unextended, strict=True)
            ]
        ),
        measures[-1].period_s,
    )


def _at_periods(own_s: Floats, rows: Floats, periods_s: Floats) -> Floats:
    """Interpolate between a member's own periods of Sa. Beyond them it has nothing: minus infinity."""
    of_sa = {row: period_s for row, period_s in enumerate(own_s.tolist()) if period_s}
    found = np.full((len(periods_s), *rows.shape[1:]), -np.inf)
    for position, period_s in enumerate(periods_s.tolist()):
        if period_s in own_s:
            found[position] = rows[own_s == period_s][0]
        elif of_sa and min(of_sa.values()) < period_s < max(of_sa.values()):
            found[position] = sum(
                weight * rows[row] for row, weight in period_weights(period_s, of_sa).items()
            )
    return found


def _highest(event: FittedEvent, found: Mapping[str, GroundSpectra | None]) -> GroundSpectra | None:
    """Take, at every period that any member has, the highest of those that have it."""
    members = [(member, spectra) for member in event.members if (spectra := found[member.name])]
    if not members:
        return None
    periods_s = np.unique(np.concatenate([spectra.periods_s for _, spectra in members]))
    ln_rock = []
    ln_surface = []
    variance = []
    for member, spectra in members:
        components = member.shaking.component, event.shaking.component
        ln_change = np.array(
            [ln_component_change(_measure_at(period_s), *components) for period_s in periods_s.tolist()]
        )
        ln_rock.append(_at_periods(spectra.periods_s, spectra.ln_rock, periods_s) + ln_change)
        ln_surface.append(_at_periods(spectra.periods_s, spectra.ln_surface, periods_s) + ln_change[:, None])
        variance.append(_at_periods(spectra.periods_s, spectra.variance, periods_s))
    extended_s = np.concatenate([spectra.periods_s[spectra.is_extended] for _, spectra in members])
    return GroundSpectra(
        periods_s,
        np.max(ln_rock, axis=0),
        np.max(ln_surface, axis=0),
        np.max(variance, axis=0),
        np.isin(periods_s, extended_s),
        min(spectra.complete_until_s for _, spectra in members),
    )


@one_blas_thread()
def ground_spectra(
    events: list[FittedEvent], site: SiteModel, places: Places, of_map: Places
) -> list[GroundSpectra | None]:
    """Return each event's spectra at the places, or None for an event without PGA and Sa.

    `of_map` is an even sample of the whole map, in which the common rock is looked for.
    """
    ground = site.ground(places)
    single = {one.name: one for event in events for one in event.members or (event,)}
    found = {name: _of_one(event, site, places, ground, of_map) for name, event in single.items()}
    for event in events:
        if event.members:
            found[event.name] = _highest(event, found)
    return [found[event.name] for event in events]
