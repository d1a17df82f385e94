"""The least motion that a site-response map may show: a share of the map without site response."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from microzone.amplification.amplifiers import SiteValues
from microzone.core.arrays import Bools, Ints
from microzone.core.measures import PGA, PGV, Measure
from microzone.core.scales import FLOOR_CLASSES
from microzone.core.stations import Places
from microzone.shaking.motion import Motion
from microzone.site.model import EventFloor
from microzone.site.response_floor import FloorValues, floor_at

_CLASS_NUMBER = {step.name: number for number, step in enumerate(FLOOR_CLASSES, 1)}


class _Predicting(Protocol):
    def predict(self, places: Places, ground: SiteValues) -> dict[Measure, Motion]: ...


class _AtPlaces(NamedTuple):
    without_response: dict[Measure, Motion]
    values: FloorValues


@dataclass(frozen=True, eq=False)
class Floor:
    without_response: _Predicting  # the same event, on the project's other amplification
    of_event: EventFloor

    def _at(self, places: Places, ground: SiteValues) -> _AtPlaces:
        def compute() -> _AtPlaces:
            motions = self.without_response.predict(places, self.of_event.site.ground(places))
            return _AtPlaces(motions, floor_at(self.of_event.blend, places))

        return ground.once(self, compute)

    def raised(
        self, motions: dict[Measure, Motion], places: Places, ground: SiteValues
    ) -> dict[Measure, Motion]:
        """Return the motions, none under the floor. Site response makes none of them more certain either."""
        without_response, values = self._at(places, ground)
        raised = {}
        for measure, motion in motions.items():
            other = without_response.get(measure)
            if other is None:  # supplied factors may end before the spectrum does
                raised[measure] = motion
                continue
            ln_motion = np.maximum(motion.mean, other.mean + values.ln_ratio)
            raised[measure] = Motion(ln_motion, np.maximum(motion.variance, other.variance))
        return raised

    def classes(self, motions: dict[Measure, Motion], places: Places, ground: SiteValues) -> Ints:
        """Return the number among FLOOR_CLASSES at each place, from the motions that `raised` gave."""
        without_response, values = self._at(places, ground)

        def governs(kind: str) -> Bools:
            found = values.governs_at_holes[kind]
            for measure in motions:
                if measure.kind == kind:
                    found = found | (
                        motions[measure].mean <= without_response[measure].mean + values.ln_ratio
                    )
            return found

        in_pga = governs(PGA.kind)
        in_pgv = governs(PGV.kind)
        cases = {
            "floor-in-pga-and-pgv": in_pga & in_pgv,
            "floor-in-pgv": in_pgv,
            "floor-in-pga": in_pga,
            "floor-in-sa": governs("sa"),
        }
        numbers = [_CLASS_NUMBER[name] for name in cases]
        return np.select(list(cases.values()), numbers, _CLASS_NUMBER["analysis"])
