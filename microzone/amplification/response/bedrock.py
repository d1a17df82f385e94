"""How a log that ends in the ground is put on a half-space."""

from dataclasses import replace

import numpy as np

from microzone.core.arrays import Floats
from microzone.core.soil_profile import ROCK_DAMPING_PCT, Layers, usual_weight_knm3

FIRM_MPS = 300.0
BEDROCK_MPS = 600.0
SHORTEST_LOG_M = 10.0  # of one that ends above firm ground
EXTENDED = "ends above firm ground, and is extended by an assumed rule"
_EXTENDED_TO_M = 30.0
_TRANSITION_M = 5.0
_STEP_M = 2.5


def _like(last: Layers, thickness_m: Floats, vs_mps: Floats) -> Layers:
    count = len(vs_mps)
    curve, index, damping_pct = (
        one.repeat(count) for one in (last.curve, last.plasticity_index, last.damping_pct)
    )
    return Layers(
        thickness_m,
        vs_mps,
        np.maximum(usual_weight_knm3(vs_mps), last.unit_weight_knm3),
        curve,
        index,
        damping_pct,
    )


def _half_space(layers: Layers, vs_mps: float) -> Layers:
    rock = _like(layers[-1:], np.array([np.inf]), np.array([vs_mps]))
    return replace(rock, damping_pct=np.array([ROCK_DAMPING_PCT]))


def extended(layers: Layers) -> Layers:
    """Soft ground goes on to 30 m. Its Vs grows with the fourth root of depth, as it does with stress."""
    bottom_m = float(layers.thickness_m.sum())
    if bottom_m >= _EXTENDED_TO_M:
        return layers
    edges_m = np.linspace(bottom_m, _EXTENDED_TO_M, 1 + int(np.ceil((_EXTENDED_TO_M - bottom_m) / _STEP_M)))
    within_m = np.diff(np.clip(np.r_[0, np.cumsum(layers.thickness_m)], bottom_m - 2, None))
    last_mps = within_m.sum() / (within_m / layers.vs_mps).sum()
    return layers.over(
        _like(layers[-1:], np.diff(edges_m), last_mps * ((edges_m[1:] + edges_m[:-1]) / 2 / bottom_m) ** 0.25)
    )


def on_bedrock(layers: Layers, bedrock_mps: float) -> Layers:
    """Put the layers on bedrock.

    What is as stiff, down to the log's end, is bedrock; else 5 m halfway lead to it.
    """
    softer = np.flatnonzero(layers.vs_mps < bedrock_mps)
    soil = layers[: softer[-1] + 1 if len(softer) else 0]
    if len(soil) == len(layers):
        soil = soil.over(_like(soil[-1:], np.array([_TRANSITION_M]), (soil.vs_mps[-1:] + bedrock_mps) / 2))
    return soil.over(_half_space(layers, bedrock_mps))


def on_own_last_layer(layers: Layers) -> Layers:
    return layers.over(_half_space(layers, float(layers.vs_mps[-1])))
