"""A motion with its uncertainty, and the measures that follow from PGV."""

import math
from collections.abc import Callable
from typing import NamedTuple

from microzone.amplification.relations import LN10
from microzone.core.arrays import Floats
from microzone.core.components import ln_component_change
from microzone.core.measures import INTENSITY, MMI, PGV, SI, Component, Measure
from microzone.shaking import intensity, mmi


class Motion(NamedTuple):
    """A mean and its variance: of the ln of the motion, or of intensity as it is."""

    mean: Floats
    variance: Floats


LnOnRock = Callable[[Measure], Floats]  # the ln motion that an outcrop would have


def following_pgv(pgv: Motion, component: Component) -> dict[Measure, Motion]:
    log10_larger = (pgv.mean + ln_component_change(PGV, component, "larger")) / LN10
    log10_variance = pgv.variance / LN10**2
    return {
        SI: Motion(pgv.mean + math.log(intensity.SI_PER_PGV), pgv.variance),
        INTENSITY: Motion(
            intensity.intensity_from_pgv(log10_larger),
            log10_variance * intensity.intensity_slope(log10_larger) ** 2,
        ),
        MMI: Motion(
            mmi.mmi_from_pgv(log10_larger), log10_variance * mmi.mmi_slope(log10_larger) ** 2 + mmi.SIGMA**2
        ),
    }
