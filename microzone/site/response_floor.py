"""How far a site-response map may fall under the map without site response.

The equivalent-linear method damps too much well before its strains are out of range, and would map the
softest ground as the calmest. ASCE 7-16, section 21.3, keeps a site-specific spectrum above 80% of the
general one (from secondary sources). That the floor rises with the strain is our own judgement.
"""

import math
from typing import NamedTuple

import numpy as np

from microzone.amplification.response.analysis import LARGEST_STRAIN_PCT
from microzone.core.arrays import Bools, Floats
from microzone.core.measures import Measure
from microzone.core.stations import Places, Stations
from microzone.interpolation.blend import FittedBlend
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.options import BlendOptions
from microzone.interpolation.sample import Sample

RISING_FROM_STRAIN_PCT = 0.3
_KINDS = ("pga", "pgv", "sa")
# Nothing is tuned, since a tuned constant could jump with the level of motion.
_FIXED_BLEND = BlendOptions(zeta=100, rg_m=100, radius_m=5000, smoothing_m=0, class_value="mean")


def floor_ratio(strain_pct: Floats, lowest: float) -> Floats:
    """Return the floor as a share of the map without site response: `lowest`, rising smoothly to 1.

    >>> floor_ratio(np.array([0.1, 0.3, 0.3**0.5, 1, 4]), 0.8).round(3).tolist()
    [0.8, 0.8, 0.9, 1.0, 1.0]
    """
    within_pct = strain_pct.clip(RISING_FROM_STRAIN_PCT, LARGEST_STRAIN_PCT)
    way = np.log(within_pct / RISING_FROM_STRAIN_PCT) / math.log(LARGEST_STRAIN_PCT / RISING_FROM_STRAIN_PCT)
    smooth_step = way**2 * (3 - 2 * way)
    return lowest + (1 - lowest) * smooth_step


class HoleFloors(NamedTuple):
    ratio: Floats
    ln_factors: Floats  # (measures, holes): the analysis, or the floor where that is higher
    governs: Bools  # (measures, holes)

    @classmethod
    def of(cls, ln_analysis: Floats, ln_without_response: Floats, ratio: Floats) -> "HoleFloors":
        """Take ln amplifications as (measures, holes). A measure with NaN has no floor."""
        ln_floor = ln_without_response + np.log(ratio)
        return cls(ratio, np.fmax(ln_analysis, ln_floor), ln_floor > ln_analysis)


def blend_floor(
    places: Places, floors: HoleFloors, measures: tuple[Measure, ...], mapped: list[Measure], class_count: int
) -> FittedBlend:
    """Blend the holes' ln ratios, and then whether the floor governs each kind of mapped measure."""
    bands = {"ratio": np.log(floors.ratio)}
    for kind in _KINDS:
        rows = [measure.kind == kind and measure in mapped for measure in measures]
        bands[kind] = floors.governs[rows].any(axis=0).astype(float)
    holes = Stations(np.full(len(places), "", dtype=object), places, bands).merged()
    values = np.array([holes.ln_values[name] for name in bands])
    no_table = np.full((len(bands), class_count), np.nan)
    return fit_blend(Sample(holes.places, values, no_table, usual_sigma=1), _FIXED_BLEND)


class FloorValues(NamedTuple):
    ln_ratio: Floats
    governs_at_holes: dict[str, Bools]  # by the kind of measure: at most of the holes that a place rests on


def floor_at(blend: FittedBlend, places: Places) -> FloorValues:
    ln_ratio, *shares = blend.predict(places).ln_value
    return FloorValues(ln_ratio, {kind: share > 0.5 for kind, share in zip(_KINDS, shares, strict=True)})
