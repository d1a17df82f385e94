"""Shaking from a motion given on rock, as a hazard study gives it for one return period."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from microzone.amplification import seyhan_stewart
from microzone.amplification.amplifiers import Amplifier, FromVs30, SiteValues
from microzone.amplification.relations import LN10, ROCK_VS30_MPS
from microzone.amplification.softening import ByVs30, Softening
from microzone.core.arrays import Floats
from microzone.core.components import ln_component_change
from microzone.core.measures import FOLLOWING_PGV, MMI, PGA, PGV, Component, Measure
from microzone.core.stations import Places
from microzone.shaking import mmi
from microzone.shaking.factors import ln_sa_at
from microzone.shaking.floor import Floor
from microzone.shaking.motion import LnOnRock, Motion, following_pgv
from microzone.shaking.rock_field import RockField
from microzone.site.model import SiteModel
from microzone.site.softening_choice import softening_for

GIVEN = "given-bedrock"
SA_1 = Measure("sa", 1.0)
# Newmark and Hall (1982), with the scatter that the USGS ShakeMap library gives it.
_LN_PGV_PER_SA_1 = -math.log(2 * math.pi * 1.65)
_PGV_SIGMA = 0.51


def _at_period(given: dict[Measure, Floats], period_s: float) -> Floats | None:
    """Interpolate straight in ln Sa and ln period, and never beyond the given periods."""
    spectrum = {measure: values for measure, values in given.items() if measure.kind == "sa"}
    periods_s = [measure.period_s for measure in spectrum]
    if not min(periods_s, default=math.inf) <= period_s <= max(periods_s, default=0):
        return None
    return ln_sa_at(spectrum, period_s)


def _completed(
    given: dict[Measure, Floats], wanted: list[Measure], component: Component
) -> tuple[dict[Measure, Floats], Measure]:
    """Return the wanted measures that the given ones cover, and what PGV is taken from."""
    found = {
        measure: _at_period(given, measure.period_s) if measure.kind == "sa" else given.get(measure)
        for measure in wanted
    }
    pgv_from = PGV
    if PGV not in given and (ln_sa := _at_period(given, SA_1.period_s)) is not None:
        found[PGV] = ln_sa + _LN_PGV_PER_SA_1
        pgv_from = SA_1
    elif PGV not in given and PGA in given:
        larger = mmi.pgv_like_pga((given[PGA] + ln_component_change(PGA, component, "larger")) / LN10)
        found[PGV] = larger * LN10 + ln_component_change(PGV, "larger", component)
        pgv_from = PGA
    return {measure: values for measure, values in found.items() if values is not None}, pgv_from


@dataclass(frozen=True)
class RockShaking:
    """The sigmas are the ground's alone: a hazard curve already holds the scatter of the earthquakes."""

    field: RockField
    covered: list[Measure]  # the field's rows
    vs30_mps: float
    component: Component
    pgv_from: Measure
    amplifiers: dict[Measure, Amplifier]
    softenings: dict[Measure, Softening | None]
    floor: Floor | None  # with site response
    ln_given: dict[Measure, Floats]  # at the field's sites

    @classmethod
    def fit(
        cls,
        sites: np.ndarray,
        ln_given: dict[Measure, Floats],
        vs30_mps: float,
        component: Component,
        site: SiteModel,
        wanted: list[Measure],
    ) -> Self:
        ln_values, pgv_from = _completed(ln_given, wanted, component)
        amplifiers = {measure: found for measure in ln_values if (found := site.amplifier(measure))}
        softens = site.settings.nonlinear and PGA in ln_values
        softenings = {
            measure: softening_for(amplifier, site) if softens else None
            for measure, amplifier in amplifiers.items()
        }
        field = RockField(sites, np.array(list(ln_values.values())))
        floor = None
        if site.floor:
            floor = Floor(cls.fit(sites, ln_given, vs30_mps, component, site.floor.site, wanted), site.floor)
        return cls(
            field, list(ln_values), vs30_mps, component, pgv_from, amplifiers, softenings, floor, ln_given
        )

    @property
    def measures(self) -> list[Measure]:
        """A PGV that rests on PGA alone is good for MMI, and for nothing else."""
        return [measure for measure in self.amplifiers if measure != PGV or self.pgv_from != PGA]

    @property
    def derived(self) -> tuple[Measure, ...]:
        if PGV in self.measures:
            return FOLLOWING_PGV
        if PGV in self.amplifiers:
            return (MMI,)
        return ()

    def amplifier(self, measure: Measure) -> Amplifier:
        return self.amplifiers[measure]

    def softened_by(self, measure: Measure) -> str | None:
        softening = self.softenings[measure]
        if softening:
            return softening.term.name
        return None

    def rock_source(self, measure: Measure) -> str:
        return GIVEN

    def observed_for(self, measure: Measure) -> list[Measure]:
        return []

    def on_rock(self, places: Places) -> dict[Measure, Floats]:
        return dict(zip(self.covered, self.field.at(places), strict=True))

    def _ln_by_vs30(self, amplifier: FromVs30, ground: SiteValues, rock_pga_gal: Floats) -> Floats:
        """Return the ln of the motion over that on the given rock, without the amplifier's own factor.

        Seyhan and Stewart's term bridges the gap between the relation's range and harder rock.
        """
        relation = amplifier.relation
        softening = self.softenings[amplifier.measure]
        site_mps = np.minimum(ground("vs30").value, max(relation.highest_mps, self.vs30_mps))
        ln_change = np.zeros_like(site_mps) - float(relation.ln_amplification(np.log(self.vs30_mps)))
        if self.vs30_mps > relation.highest_mps:
            bridge = seyhan_stewart.linear_term(amplifier.measure).ln_amplification
            ln_change += bridge(np.log(np.maximum(site_mps, relation.highest_mps)))
            ln_change -= bridge(np.log(self.vs30_mps))
        if isinstance(softening, ByVs30):
            ln_change += softening.ln_factor_on(site_mps, rock_pga_gal)
            ln_change -= softening.ln_factor_on(self.vs30_mps, rock_pga_gal)
        return ln_change

    def _ln_over_rock(self, measure: Measure, ground: SiteValues, rock_pga_gal: Floats) -> Floats:
        """Return the ln of the motion over that on the given rock. It is 0 on ground of that Vs30."""
        amplifier = self.amplifiers[measure]
        softening = self.softenings[measure]
        ln_weak = ground.amplification(amplifier).ln_factor
        if isinstance(amplifier, FromVs30):
            return ln_weak + self._ln_by_vs30(amplifier, ground, rock_pga_gal)
        ln_factor = ln_weak + amplifier.ln_to_reference(self.vs30_mps)
        if softening:
            ln_factor += softening.ln_factor(ground, ln_weak, rock_pga_gal)
        if isinstance(softening, ByVs30):
            ln_factor -= softening.ln_factor_on(self.vs30_mps, rock_pga_gal)
        return ln_factor

    def _driving_pga_gal(self, measure: Measure, ln_pga: Floats) -> Floats:
        """Return the RotD50 on 760 m/s, which drives softening.

        Rock beyond the measure's own corner amplifies it no more, and so must not soften it more.
        """
        rock_mps = min(self.vs30_mps, seyhan_stewart.linear_term(measure).highest_mps)
        to_760 = seyhan_stewart.ln_ground_change(PGA, rock_mps, ROCK_VS30_MPS)
        return np.exp(ln_pga + to_760 + ln_component_change(PGA, self.component, "rotd50"))

    def predict(self, places: Places, ground: SiteValues) -> dict[Measure, Motion]:
        return self.predict_with_rock(places, ground)[0]

    def predict_with_rock(self, places: Places, ground: SiteValues) -> tuple[dict[Measure, Motion], LnOnRock]:
        ln_rock = self.on_rock(places)
        motions = {}
        ln_pga = ln_rock.get(PGA, np.full(len(places), -np.inf))
        for measure, amplifier in self.amplifiers.items():
            site = ground.amplification(amplifier)
            rock_pga_gal = self._driving_pga_gal(measure, ln_pga)
            ln_motion = ln_rock[measure] + self._ln_over_rock(measure, ground, rock_pga_gal)
            is_converted = measure == PGV and self.pgv_from != PGV
            motions[measure] = Motion(ln_motion, site.variance + (_PGV_SIGMA**2 if is_converted else 0))
        if self.floor:
            motions = self.floor.raised(motions, places, ground)
        if PGV in motions:
            motions |= following_pgv(motions[PGV], self.component)
        return motions, ln_rock.__getitem__
