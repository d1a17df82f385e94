"""The expected number of damaged buildings.

Damage grows faster than the shaking, so the count at the median shaking is too low. The expected count
takes the mean of each curve over the shaking's uncertainty. For a lognormal curve, that is the same curve
with β replaced by √(β² + σ²). Here every kind of curve is averaged in the same way, on a fine table.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.compiling import compiled
from microzone.core.components import ln_component_change
from microzone.core.fragility import Curve, Fragility
from microzone.core.measures import INTENSITY, MMI, Z90, Component, Measure
from microzone.damage.stock import Stock

# The four estimates of each count: its mean, and its values at the median and at the ends of the 90% range.
MEAN, AT_MEDIAN, AT_LOW, AT_HIGH = range(4)

_LEVEL_STEP = 0.002  # in ln motion, or in intensity
_SIGMA_STEP = 0.01
_REACH_SIGMAS = 7
_ROUNDING_NOISE = 1e-11  # of a chance


@dataclass(frozen=True)
class CellMotion:
    """One measure in each cell, as a position among evenly spaced levels and sigmas."""

    measure: Measure
    component: Component | None
    levels: Floats  # in ln, or in intensity
    sigmas: Floats
    level_position: Floats
    sigma_position: Floats
    reach: Floats  # in levels, from the median to each end of its 90% range

    @classmethod
    def of(cls, measure: Measure, median: Floats, sigma: Floats, component: Component | None) -> "CellMotion":
        """Take the median in the measure's own unit, and the sigma in ln or in steps of intensity."""
        from scipy.fft import next_fast_len

        middle = median.astype(float)
        if measure not in (INTENSITY, MMI):
            middle = np.log(middle)
        margin = _REACH_SIGMAS * (float(sigma.max()) + _SIGMA_STEP)
        first_level = math.floor((middle.min() - margin) / _LEVEL_STEP)
        last_level = math.ceil((middle.max() + margin) / _LEVEL_STEP)
        level_count = next_fast_len(last_level - first_level + 1, real=True)
        sigma_steps = sigma.astype(float) / _SIGMA_STEP
        below = np.floor(sigma_steps)
        # The mean of a curve is more nearly straight in the variance than in the sigma.
        way_to_next = (sigma_steps**2 - below**2) / (2 * below + 1)
        return cls(
            measure,
            component,
            levels=_LEVEL_STEP * (first_level + np.arange(level_count)),
            sigmas=_SIGMA_STEP * np.arange(below.min(), below.max() + 2),
            level_position=middle / _LEVEL_STEP - first_level,
            sigma_position=below - below.min() + way_to_next,
            reach=Z90 * sigma / _LEVEL_STEP,
        )

    def _chances_at_levels(self, curve: Curve) -> Floats:
        if self.measure in (INTENSITY, MMI):
            return curve.chance(self.levels)
        ln_change = 0.0
        if self.component and curve.component:
            ln_change = ln_component_change(self.measure, self.component, curve.component)
        return curve.chance(np.exp(self.levels + ln_change))

    def _mean_chances(self, chances: Floats) -> Floats:
        """Smooth a curve by a normal distribution of each sigma. The result is (sigmas, levels)."""
        from scipy.fft import irfft, rfft, rfftfreq

        frequency = rfftfreq(len(chances), _LEVEL_STEP)
        smoothing = np.exp(-2 * (np.pi * self.sigmas[:, None] * frequency) ** 2)
        means = irfft(rfft(chances) * smoothing, len(chances))
        return np.where(means > _ROUNDING_NOISE, np.minimum(means, 1), 0)

    def raise_to_curve(self, chances: Floats, curve: Curve, cells: Ints) -> None:
        """Raise `chances`, which is (cells, estimates), to those of the curve wherever they are lower."""
        at_levels = self._chances_at_levels(curve)
        means = self._mean_chances(at_levels)
        _raise(chances, at_levels, means, self.level_position, self.sigma_position, self.reach, cells)


@compiled(inline="always")
def _between(values: Floats, position: float) -> float:
    below = int(position)
    return values[below] + (values[below + 1] - values[below]) * (position - below)


@compiled()
def _raise(
    chances: Floats,
    at_levels: Floats,
    means: Floats,
    level_position: Floats,
    sigma_position: Floats,
    reach: Floats,
    cells: Ints,
) -> None:
    for row, cell in enumerate(cells):
        level = level_position[cell]
        sigma_below = int(sigma_position[cell])
        narrower = _between(means[sigma_below], level)
        wider = _between(means[sigma_below + 1], level)
        mean = narrower + (wider - narrower) * (sigma_position[cell] - sigma_below)
        chances[row, MEAN] = max(chances[row, MEAN], mean)
        chances[row, AT_MEDIAN] = max(chances[row, AT_MEDIAN], _between(at_levels, level))
        chances[row, AT_LOW] = max(chances[row, AT_LOW], _between(at_levels, level - reach[cell]))
        chances[row, AT_HIGH] = max(chances[row, AT_HIGH], _between(at_levels, level + reach[cell]))


@compiled()
def _add_damaged(by_cell: Floats, total: Floats, chances: Floats, cells: Ints, buildings: Floats) -> None:
    for row, cell in enumerate(cells):
        for estimate in range(4):
            damaged = buildings[row] * chances[row, estimate]
            by_cell[cell, estimate] += damaged
            total[estimate] += damaged


class DamageCounts(NamedTuple):
    """The buildings in each state or a worse one. The states run from the slightest."""

    by_cell: Floats  # (states, cells, estimates)
    by_type: Floats  # (types, states, estimates)
    buildings_by_type: Floats


def count_damage(
    stock: Stock, fragility: Fragility, events: Sequence[Mapping[Measure, CellMotion]]
) -> DamageCounts:
    """Count the damaged buildings.

    Parameters
    ----------
    stock
        The buildings.
    fragility
        The curves of each of the stock's types.
    events
        The shaking in the stock's cells. With several events, each type in each cell takes the one that
        damages it most. That need not be the one with the highest median.

    Returns
    -------
    DamageCounts
        Where curves cross, a milder state takes the chance of the worse one, since it includes that one.
    """
    states = fragility.states
    by_cell = np.zeros((len(states), len(stock.cells), 4), dtype=np.float32)
    by_type = np.zeros((len(stock.names), len(states), 4))
    buildings_by_type = np.zeros(len(stock.names))
    for number, name in enumerate(stock.names):
        cells, buildings = stock.of_type(number)
        buildings_by_type[number] = buildings.sum()
        # One running maximum serves both the events, and the states from the worst.
        chances = np.zeros((len(cells), 4))
        for state in reversed(range(len(states))):
            curve = fragility.curves[name][states[state]]
            for motions in events:
                motions[curve.measure].raise_to_curve(chances, curve, cells)
            _add_damaged(by_cell[state], by_type[number, state], chances, cells, buildings)
    return DamageCounts(by_cell, by_type, buildings_by_type)
