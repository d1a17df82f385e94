"""What each kind of ground makes of one spectrum on rock. The zones' spectra are means of these."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from microzone.amplification.amplifiers import SiteValues
from microzone.core.arrays import Floats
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


def _measure_at(period_s: float) -> Measure:
    if period_s:
        return Measure("sa", period_s)
    return PGA


def _whole(shaking: Shaking | RockShaking, site: SiteModel) -> Shaking | RockShaking:
    """Return the event at every period of a spectrum, as far as its inputs reach."""
    measures = list(map(_measure_at, (0, *PERIODS_S)))
    if isinstance(shaking, Shaking):
        return in_measures(shaking, site, measures)
    given = [measure for measure in shaking.ln_given if measure.kind == "sa"]
    wanted = sorted({*measures, *given}, key=lambda measure: measure.period_s)
    return RockShaking.fit(
        shaking.field.sites, shaking.ln_given, shaking.vs30_mps, shaking.component, site, wanted
    )


def _of_one(event: FittedEvent, site: SiteModel, places: Places, ground: SiteValues) -> GroundSpectra:
    assert isinstance(event.shaking, Shaking | RockShaking)
    if event.response:
        site = event.response.site
        ground = site.ground(places)
    shaking = _whole(event.shaking, site)
    measures = [measure for measure in shaking.measures if measure.kind in ("pga", "sa")]
    if not measures:
        return GroundSpectra(np.empty(0), np.empty(0), np.empty((0, len(places))), np.empty((0, len(places))))
    on_rock = shaking.on_rock(places)
    ln_rock = np.array([on_rock[measure] for measure in measures], dtype=float)
    by_strength = np.argsort(-ln_rock.mean(axis=0), kind="stable")
    reference = by_strength[int(STRONGER_SHARE * len(places))]
    # The ground is moved to that place. A site response cannot be, so its factors are.
    standing = np.arange(len(places)) if event.response else np.full(len(places), reference)
    motions = shaking.predict(places[standing], ground)
    ln_factors = np.array([motions[measure].mean for measure in measures]) - ln_rock[:, standing]
    return GroundSpectra(
        np.array([measure.period_s for measure in measures], dtype=float),
        ln_rock[:, reference],
        ln_rock[:, [reference]] + ln_factors,
        np.array([ground.amplification(shaking.amplifier(measure)).variance for measure in measures]),
    )


def _highest(event: FittedEvent, members: list[GroundSpectra]) -> GroundSpectra:
    periods_s = reduce(np.intersect1d, [member.periods_s for member in members])
    ln_rock = []
    ln_surface = []
    variance = []
    for member, spectra in zip(event.members, members, strict=True):
        rows = np.isin(spectra.periods_s, periods_s)
        components = member.shaking.component, event.shaking.component
        ln_change = np.array(
            [ln_component_change(_measure_at(period_s), *components) for period_s in periods_s.tolist()]
        )
        ln_rock.append(spectra.ln_rock[rows] + ln_change)
        ln_surface.append(spectra.ln_surface[rows] + ln_change[:, None])
        variance.append(spectra.variance[rows])
    return GroundSpectra(
        periods_s, np.max(ln_rock, axis=0), np.max(ln_surface, axis=0), np.max(variance, axis=0)
    )


@one_blas_thread()
def ground_spectra(events: list[FittedEvent], site: SiteModel, places: Places) -> list[GroundSpectra]:
    ground = site.ground(places)
    single = {one.name: one for event in events for one in event.members or (event,)}
    found = {name: _of_one(event, site, places, ground) for name, event in single.items()}
    for event in events:
        if event.members:
            found[event.name] = _highest(event, [found[member.name] for member in event.members])
    return [found[event.name] for event in events]
