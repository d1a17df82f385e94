"""A boring log or a cone test as layers for a response analysis."""

import numpy as np

from microzone.amplification.response.analysis import THINNEST_S
from microzone.amplification.response.bedrock import SHORTEST_LOG_M, extended
from microzone.core.soil_profile import ROCK_DAMPING_PCT, Layers, SoilProfile
from microzone.core.soil_types import usual_plasticity_index
from microzone.liquefaction.logs import AnalysedLog


def why_no_response(log: AnalysedLog) -> str:
    """Say why a log cannot be analysed. The text is empty for one that can."""
    if log.ground.vs30_mps is None:
        return log.note
    if log.ground.base_m is None and log.column.bottom_m < SHORTEST_LOG_M:
        return f"ends above firm ground, and above {SHORTEST_LOG_M:g} m"
    return ""


def layered(log: AnalysedLog) -> SoilProfile:
    """Join slices of one soil while the layer stays thin. The profile has no half-space yet."""
    column = log.column
    time_s = log.column.thickness_m / log.ground.vs_mps
    starts = [0]
    passed_s = 0.0
    for at in range(1, len(time_s)):
        passed_s += time_s[at - 1]
        if column.soil[at] != column.soil[at - 1] or passed_s + time_s[at] > THINNEST_S:
            starts.append(at)
            passed_s = 0.0
    thickness_m = np.add.reduceat(column.thickness_m, starts)
    soil = column.soil[starts]
    index = column.plasticity_index[starts]
    layers = Layers(
        thickness_m,
        thickness_m / np.add.reduceat(time_s, starts),
        np.add.reduceat(column.unit_weight_knm3 * column.thickness_m, starts) / thickness_m,
        soil,
        np.where(np.isnan(index), list(map(usual_plasticity_index, soil)), index).astype(float),
        np.where(np.isin(soil, ("rock", "paving")), ROCK_DAMPING_PCT, np.nan),
    )
    if log.ground.base_m is None:
        layers = extended(layers)
    return SoilProfile(log.hole.id, layers, log.hole.water_depth_m)
