"""The strongest of several events' shaking, at each place and in each measure."""

from dataclasses import dataclass

import numpy as np

from microzone.amplification.amplifiers import Amplifier
from microzone.core.arrays import Floats, Ints, of_each_place
from microzone.core.components import ln_component_change
from microzone.core.measures import INTENSITY, MMI, Component, Measure
from microzone.shaking.event import Shaking
from microzone.shaking.motion import Motion
from microzone.shaking.rock_motion import RockShaking


@dataclass(frozen=True)
class Maximum:
    """It has the measures that all its members have."""

    members: list[Shaking | RockShaking]
    component: Component

    @property
    def measures(self) -> list[Measure]:
        return [
            one for one in self.members[0].measures if all(one in other.measures for other in self.members)
        ]

    @property
    def derived(self) -> tuple[Measure, ...]:
        return tuple(
            one for one in self.members[0].derived if all(one in other.derived for other in self.members)
        )

    def amplifier(self, measure: Measure) -> Amplifier:
        return self.members[0].amplifier(measure)

    def softened_by(self, measure: Measure) -> str | None:
        return next(filter(None, (member.softened_by(measure) for member in self.members)), None)

    def rock_source(self, measure: Measure) -> str:
        return "+".join(
            dict.fromkeys(name for one in self.members for name in one.rock_source(measure).split("+"))
        )

    def observed_for(self, measure: Measure) -> list[Measure]:
        return []

    def _means(self, motions: list[dict[Measure, Motion]], measure: Measure) -> list[Floats]:
        if measure in (INTENSITY, MMI):
            return [own[measure].mean for own in motions]
        return [
            own[measure].mean + ln_component_change(measure, member.component, self.component)
            for own, member in zip(motions, self.members, strict=True)
        ]

    def governing(self, motions: list[dict[Measure, Motion]], measure: Measure) -> Ints:
        return np.argmax(self._means(motions, measure), axis=0)

    def of(self, motions: list[dict[Measure, Motion]]) -> dict[Measure, Motion]:
        """Combine the members' motions. Each sigma is that of the member which governs."""
        found = {}
        for measure in (*self.measures, *self.derived):
            means = self._means(motions, measure)
            variances = [own[measure].variance for own in motions]
            chosen = np.argmax(means, axis=0)
            found[measure] = Motion(of_each_place(means, chosen), of_each_place(variances, chosen))
        return found
