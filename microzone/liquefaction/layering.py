"""A boring log or a cone test as layers for a response analysis."""

import numpy as np

from microzone.amplification.response.analysis import THINNEST_S
from microzone.amplification.response.bedrock import SHORTEST_LOG_M, extended
from microzone.core.layered_ground import ROCK_DAMPING_PCT, LayeredGround, Layers
from microzone.inputs.boreholes.soils import usual_plasticity_index
from microzone.liquefaction.logs import AnalysedLog


def why_no_response(log: AnalysedLog) -> str:
    """Empty for a log that can be analysed."""
    if log.ground.vs30_mps is None:
        return log.note
    if log.ground.base_m is None and log.column.bottom_m < SHORTEST_LOG_M:
        return f"ends above firm ground, and above {SHORTEST_LOG_M:g} m"
    return ""


def layered(log: AnalysedLog) -> LayeredGround:
    """Slices of one soil are joined while the layer stays thin. It has no half-space yet."""
    column, time_s = log.column, log.column.thickness_m / log.ground.vs_mps
    starts, passed_s = [0], 0.0
    for at in range(1, len(time_s)):
        passed_s += time_s[at - 1]
        if column.soil[at] != column.soil[at - 1] or passed_s + time_s[at] > THINNEST_S:
            starts.append(at)
            passed_s = 0.0
    thickness_m, soil = np.add.reduceat(column.thickness_m, starts), column.soil[starts]
    index = column.plasticity_index[starts]
    layers = Layers(
        thickness_m,
        thickness_m / np.add.reduceat(time_s, starts),
        np.add.reduceat(column.unit_weight_knm3 * column.thickness_m, starts) / thickness_m,
        soil,
        np.where(np.isnan(index), list(map(usual_plasticity_index, soil)), index).astype(float),
        np.where(np.isin(soil, ("rock", "paving")), ROCK_DAMPING_PCT, np.nan),
    )
    layers = extended(layers) if log.ground.base_m is None else layers
    return LayeredGround(log.hole.id, layers, log.hole.water_depth_m)
