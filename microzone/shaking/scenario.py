"""Shaking from a model alone: motion on the reference ground, then through the site."""

from dataclasses import dataclass

import numpy as np

from microzone.arrays import Floats
from microzone.motion import PGA, Component, Measure
from microzone.shaking.components import ln_component_change
from microzone.shaking.models.base import GroundMotionModel
from microzone.shaking.source import Distances, Source
from microzone.site import relations
from microzone.site.amplification import Amplifier, Ground

_STIFF_MPS = 600.0  # stands in for a reference of unknown Vs30


@dataclass(frozen=True)
class Path:
    """How one measure gets from the source to the surface."""

    source: Source
    model: GroundMotionModel
    amplifier: Amplifier
    component: Component

    @property
    def measure(self) -> Measure:
        return self.amplifier.measure

    @property
    def reference_mps(self) -> float:
        return self.amplifier.reference_vs30_mps or _STIFF_MPS

    def ln_bedrock(self, distances: Distances) -> Floats:
        """The model's motion, converted to the amplification's reference ground and the event's component."""
        ground_mps = self.model.ground_for(self.reference_mps)
        change = self.amplifier.ln_to_reference(ground_mps) + ln_component_change(
            self.measure, self.model.component, self.component
        )
        return self.model.ln_median(self.measure, self.source, distances, ground_mps) + change

    def strength(self, ln_bedrock_pga: Floats) -> Floats:
        """How hard a bedrock PGA from this path drives the soil."""
        to_rock = relations.ln_ground_change(PGA, self.reference_mps, relations.ROCK_VS30_MPS)
        return relations.strength(
            np.exp(ln_bedrock_pga + to_rock + ln_component_change(PGA, self.component, "rotd50"))
        )

    def softening_slope(self, ground: Ground) -> Floats:
        return relations.softening_slope(self.measure, ground("vs30").spanned[0], self.reference_mps)

    def bedrock_pga_under(self, ln_surface: Floats, ground: Ground) -> Floats:
        """The ln bedrock PGA that, amplified and softened by itself, gives the observed PGA."""
        linear, slope = ln_surface - self.amplifier.at(ground)[0], self.softening_slope(ground)
        ln_bedrock = linear
        for _ in range(60):  # a contraction, since the slope stays within ±0.7
            ln_bedrock = linear - slope * self.strength(ln_bedrock)
        return ln_bedrock
