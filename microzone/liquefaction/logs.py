"""All that follows from a set of boring logs without an earthquake."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from microzone.amplification.response.bedrock import FIRM_MPS
from microzone.core.boreholes import Borehole, SoilColumn
from microzone.core.choices import LiquefactionMethod, VsRelation
from microzone.core.layers import PL_MAPS
from microzone.core.regions import region_at
from microzone.core.soil_types import UNKNOWN, SoilType
from microzone.errors import Caution, listing, warn
from microzone.liquefaction.cones import readings_of, with_cone
from microzone.liquefaction.potential import Assessment, assess, assess_cone
from microzone.liquefaction.slices import sliced
from microzone.site.log_velocities import LogVelocities, firm_by_n, log_velocities, vs_from_n

_STEEPEST_DEG = 20


@dataclass(frozen=True)
class AnalysedLog:
    hole: Borehole
    column: SoilColumn
    ground: LogVelocities
    assessment: Assessment
    note: str  # why it gives less than it might


def default_method(lon: float, lat: float) -> LiquefactionMethod:
    if region_at(lon, lat) == "japan":
        return "jra-2017"
    return "boulanger-idriss-2014"


def analyse(
    hole: Borehole, type_of: Callable[[str], SoilType], relation: VsRelation, method: LiquefactionMethod
) -> AnalysedLog:
    column = sliced(hole, type_of)
    if hole.cone:
        readings = readings_of(hole)
        column, vs_mps = with_cone(column, readings)
        ground = log_velocities(column, vs_mps, vs_mps >= FIRM_MPS)
        assessment = assess_cone(hole, readings, ends_firm=ground.base_m is not None)
    else:
        ground = log_velocities(column, vs_from_n(column, relation), firm_by_n(column))
        in_japan = region_at(hole.lon, hole.lat) == "japan"
        assessment = assess(hole, column, method, in_japan=in_japan, ends_firm=ground.base_m is not None)
    if hole.inclination_deg > _STEEPEST_DEG:
        note = f"drilled {hole.inclination_deg:g}° off the vertical"
        return AnalysedLog(
            hole, column, LogVelocities(ground.vs_mps), assessment._replace(assessed_share=0), note
        )
    unknown = "ground without readings" if hole.cone else "ground without a known soil or N"
    lacks = {
        "too short, or too few tests, for Vs30": ground.vs30_mps is None,
        "does not reach firm ground": ground.base_m is None,
        "no water depth": math.isnan(hole.water_depth_m),
        "cells that could not be read": bool(hole.faults),
        unknown: assessment.unknown_share > 0.02 and hole.water_depth_m >= 0,
    }
    note = "; ".join(text for text, holds in lacks.items() if holds)
    return AnalysedLog(hole, column, ground, assessment, note)


def warn_of_unknown_soils(holes: list[Borehole], type_of: Callable[[str], SoilType]) -> None:
    names = Counter(
        one.soil or "(empty)"
        for hole in holes
        for one in hole.strata
        if not hole.cone and type_of(one.soil).name == UNKNOWN
    )
    if names:
        warn(
            f"{len(names)} soil names are not known, so those strata are not assessed for liquefaction:"
            f" {listing((name[:40] for name, _ in names.most_common()), 30)}."
            " Give their types in a table, as `soils`.",
            on_map=Caution("unknown_soils", PL_MAPS),
        )
