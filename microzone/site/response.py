"""Site response at the boreholes, blended over the map as station values are."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from microzone.amplification.response import bedrock, motions
from microzone.amplification.response.analysis import Column
from microzone.amplification.seyhan_stewart import ln_ground_change
from microzone.core.arrays import Floats
from microzone.core.measures import PGA, PGV, Measure
from microzone.core.soil_profile import NamedCurves, SoilProfile
from microzone.core.stations import Places, Stations
from microzone.core.threads import usable_threads
from microzone.interpolation.blend import FittedBlend
from microzone.interpolation.sample import Sample
from microzone.interpolation.surroundings import Surroundings
from microzone.site.options import FALLBACK_SIGMAS, AmplificationOptions

SITE_RESPONSE = "site-response"
# The spectrum on rock is taken at these periods too, whichever are mapped.
_DRIVING_PERIODS_S = (0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0)


def with_driving_periods(settings: AmplificationOptions) -> AmplificationOptions:
    return replace(settings, periods_s=tuple(sorted({*settings.periods_s, *_DRIVING_PERIODS_S})))


class HoleResponses(NamedTuple):
    measures: tuple[Measure, ...]
    bedrock_mps: float
    ln_factors: Floats  # (measures, holes): surface over outcrop
    max_strain_pct: Floats
    doubts: list[str]


@dataclass(frozen=True)
class ResponseProfiles:
    """The holes that can be analysed. They have no half-space, since that is the event's."""

    places: Places
    holes: list[SoilProfile]
    curves: NamedCurves

    def respond(
        self,
        settings: AmplificationOptions,
        spectra: list[dict[Measure, float]],
        durations_s: Floats,
        bedrock_mps: float,
    ) -> HoleResponses:
        """Analyse each hole under its own spectrum on rock."""
        measures = (PGA, PGV, *(Measure("sa", period_s) for period_s in settings.periods_s))
        keys = [
            (*spectrum.values(), duration_s)
            for spectrum, duration_s in zip(spectra, durations_s, strict=True)
        ]
        distinct = dict(zip(keys, spectra, strict=True))

        def one(hole: SoilProfile, key: tuple[float, ...]) -> tuple[Floats, float, str]:
            column = Column.of(
                replace(hole, layers=bedrock.on_bedrock(hole.layers, bedrock_mps)), self.curves
            )
            motion = matched[key]
            own = column.respond(motion, linear=not settings.nonlinear)
            on_rock = motion.peaks(measures)
            ln_factors = np.log(motion.peaks(measures, own.transfer) / on_rock)
            return ln_factors, own.max_strain_pct, "; ".join(own.doubts)

        with ThreadPoolExecutor(usable_threads()) as pool:
            vibrations = pool.map(lambda key: motions.matching(distinct[key], key[-1]), distinct)
            matched = dict(zip(distinct, vibrations, strict=True))
            ln_factors, strains_pct, doubts = zip(*pool.map(one, self.holes, keys), strict=True)
        return HoleResponses(
            measures, bedrock_mps, np.array(ln_factors).T, np.array(strains_pct), list(doubts)
        )

    def in_weak_motion(self, settings: AmplificationOptions) -> HoleResponses:
        count = len(self.holes)
        linear = replace(with_driving_periods(settings), nonlinear=False)
        spectra = [motions.standard_spectrum(1.0)] * count
        durations_s = np.full(count, motions.USUAL_DURATION_S)
        return self.respond(linear, spectra, durations_s, bedrock.BEDROCK_MPS)


def response_sample(
    places: Places, found: HoleResponses, vs30: FittedBlend, around: Surroundings | None
) -> Sample:
    """A class without a hole takes the weak-motion amplification of its Vs30, if that is known."""
    values = {measure.name: row for measure, row in zip(found.measures, found.ln_factors, strict=True)}
    holes = Stations(np.full(len(places), "", dtype=object), places, values).merged()
    if vs30.linear:
        class_vs30_mps = vs30.class_mean[0, :-1]
    else:
        class_vs30_mps = np.exp(vs30.class_mean[0, :-1])
    table = np.array(
        [
            [ln_ground_change(one, found.bedrock_mps, mps) for mps in class_vs30_mps.tolist()]
            for one in found.measures
        ]
    )
    table[:, vs30.without_data[:-1] | np.isin(np.arange(len(class_vs30_mps)), places.class_index)] = np.nan
    return Sample(
        holes.places,
        np.array(list(holes.ln_values.values())),
        table,
        FALLBACK_SIGMAS["terms"],
        surroundings=around,
    )
