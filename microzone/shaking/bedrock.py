"""A set of models' motion on the ground that an amplification is relative to."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from microzone.amplification.amplifiers import Amplifier, FromVs30
from microzone.amplification.relations import ROCK_VS30_MPS
from microzone.amplification.softening import ByVs30, Softening
from microzone.core.arrays import Floats
from microzone.core.components import ln_component_change
from microzone.core.measures import PGA, Component
from microzone.shaking.distances import NODES_KM, Curve, DistanceKind, Distances
from microzone.shaking.model_sets import ModelSet
from microzone.shaking.models.base import GroundMotionModel
from microzone.shaking.source import Source

_STIFF_MPS = 600.0  # stands in for a reference of unknown Vs30
# Models agree best on ordinary soil, where most of their records are; on rock each is an extrapolation.
_ORDINARY_SOIL_MPS = 400.0
_AT_NODES = Distances.given(NODES_KM)


class _Group(NamedTuple):
    """The models that read one kind of distance. `variance` holds their sigmas and their disagreement."""

    weight: float
    ln_median: Curve
    variance: Curve


@dataclass(frozen=True)
class Bedrock:
    source: Source
    models: ModelSet
    amplifier: Amplifier
    component: Component
    softening: Softening | None  # that goes with the amplifier, even if the map leaves it out

    @property
    def reference_mps(self) -> float:
        return self.amplifier.reference_vs30_mps or _STIFF_MPS

    def _ln_at_nodes(self, model: GroundMotionModel) -> Floats:
        """Return one model's motion, converted to the reference ground and to the event's component."""
        amplifier = self.amplifier
        measure = self.amplifier.measure
        from_soil = isinstance(amplifier, FromVs30) and not self.models.only and not model.only_ground_mps
        if from_soil:
            ground_mps = _ORDINARY_SOIL_MPS
        else:
            ground_mps = model.ground_for(self.reference_mps)
        ln_motion = model.ln_median(measure, self.source, _AT_NODES, ground_mps)
        ln_motion = ln_motion + amplifier.ln_to_reference(ground_mps)
        if from_soil and isinstance(self.softening, ByVs30):
            ln_rock_pga = model.ln_median(PGA, self.source, _AT_NODES, ROCK_VS30_MPS)
            rock_pga_gal = np.exp(ln_rock_pga + ln_component_change(PGA, model.component, "rotd50"))
            ln_motion -= self.softening.ln_factor_on(ground_mps, rock_pga_gal)
        return ln_motion + ln_component_change(measure, model.component, self.component)

    @cached_property
    def _groups(self) -> dict[DistanceKind, _Group]:
        groups = {}
        for kind in dict.fromkeys(model.distance for model in self.models.weights):
            models = [model for model in self.models.weights if model.distance == kind]
            weights = [self.models.weights[model] for model in models]
            ln_medians = np.array([self._ln_at_nodes(model) for model in models])
            mean = np.average(ln_medians, axis=0, weights=weights)
            squares = [
                model.sigma(self.amplifier.measure, self.source, _AT_NODES) ** 2 + (ln_median - mean) ** 2
                for model, ln_median in zip(models, ln_medians, strict=True)
            ]
            groups[kind] = _Group(
                sum(weights), Curve(mean), Curve(np.average(squares, axis=0, weights=weights))
            )
        return groups

    def ln_median(self, distances: Distances) -> Floats:
        """Return the weighted mean of the models' ln motions."""
        parts = [
            group.weight * group.ln_median.at(distances.nodes[kind]) for kind, group in self._groups.items()
        ]
        if distances.hanging_wall:
            for model, weight in self.models.weights.items():
                parts.append(weight * model.ln_hanging_wall(self.amplifier.measure, self.source, distances))  # type: ignore[arg-type]
        return sum(parts[1:], parts[0])

    def variance(self, distances: Distances) -> Floats:
        """Return the models' own variance, their disagreement, and the doubt about an unknown fault."""
        variance = sum(
            group.weight * group.variance.at(distances.nodes[kind]) for kind, group in self._groups.items()
        )
        if len(self._groups) == 2:
            first, second = (
                group.ln_median.at(distances.nodes[kind]) for kind, group in self._groups.items()
            )
            variance += (
                float(np.prod([group.weight for group in self._groups.values()])) * (first - second) ** 2
            )
        if distances.bounds:
            nearer, farther = map(self.ln_median, distances.bounds)
            variance += ((nearer - farther) / 2) ** 2
        return variance  # type: ignore[return-value]
