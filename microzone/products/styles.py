"""How each layer is coloured. The web map, QGIS and the report all draw from here."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from microzone.core.colours import CIVIDIS, SHAKING, ramp_colour
from microzone.core.layers import LayerInfo
from microzone.core.measures import GAL_PER_G
from microzone.core.scales import PL_FINER
from microzone.products.finer_steps import ROUND_NUMBERS, finer_colours, finer_limits, is_filled, tenths
from microzone.products.words import Words, in_tenths, shows_g
from microzone.store.output_folder import OutputFolder

LAND = "#eeece6"
SEA = "#c9dff0"
SHORE = "#2f6690"
PAPERS_MM = {"A4": (210, 297), "A3": (297, 420)}
LANDMARK_COLOURS = ("#00783c", "#30363d", "#0b57d0", "#a3530a", "#8a2be2")
LANDMARK_SHAPES = ("square", "diamond")  # circles and triangles are the stations'

_NARROWEST_RATIO = 1.25  # so that a nearly even layer does not look dramatic
_MOST_MARKS = 8
_ALWAYS_LISTED = 5


@dataclass(frozen=True)
class Style:
    """`marks` are a ramp's ticks, the limits between steps, or class codes. `labels` go in the legend."""

    kind: Literal["ramp", "steps", "classes"]
    colours: tuple[str, ...]
    marks: tuple[float, ...]
    labels: tuple[str, ...]
    low: float = 0
    high: float = 1
    log: bool = False
    gap: tuple[str, str] | None = None  # the colour and label of mapped ground that has no value
    listed: tuple[int, ...] = ()  # the steps or classes of a short legend, in its order
    is_finer: bool = False  # than the layer's own scale

    def entries(self, most: int) -> list[tuple[str, str]]:
        """Return the colours and labels of a short legend."""
        entries = [(self.colours[at], self.labels[at]) for at in self.listed[:most]]
        if self.gap:
            entries.append(self.gap)
        return entries

    def position_of(self, value: Any) -> Any:
        """Return the position of a number or an array along the ramp, from 0 to 1."""
        if self.log:
            return np.log(np.maximum(value, 1e-9) / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def round_marks(low: float, high: float) -> tuple[float, ...]:
    """Return a few round numbers that reach from `low` to `high`, or just beyond.

    >>> round_marks(0.083, 1.4), round_marks(312, 405)
    ((0.05, 0.1, 0.2, 0.5, 1.0, 2.0), (300.0, 320.0, 340.0, 360.0, 380.0, 400.0, 420.0))
    """
    decades = [
        10.0**power for power in range(math.floor(math.log10(low)) - 2, math.ceil(math.log10(high)) + 2)
    ]
    options = [
        [digit * decade for decade in decades for digit in digits]
        for digits in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1,))
    ]
    if high / low < 3:
        steps = [digit * decade for decade in decades for digit in (1, 2, 5) if digit * decade <= low]
        options[:0] = ([n * step for n in range(int(low / step), int(high / step) + 2)] for step in steps)
    for ticks in options:
        marks = ticks[bisect_right(ticks, low * 1.001) - 1 : bisect_left(ticks, high * 0.999) + 1]
        if len(marks) <= _MOST_MARKS:
            break
    return tuple(float(f"{mark:.4g}") for mark in marks)


def _span(statistics: Mapping[str, float]) -> tuple[float, float]:
    """Return the extremes, as far as they leave half of the ramp to the usual values.

    Small basins must show.
    """
    least, low, high, most = (
        max(statistics.get(key, 1), 1e-3) for key in ("minimum", "p02", "p98", "maximum")
    )
    if high / low < _NARROWEST_RATIO:  # the rare values are then the ones to see
        low = least
        high = most
    else:
        low, high = max(least, low / (high / low) ** 0.25), min(most, high * (high / low) ** 0.75)
    widening = math.sqrt(max(_NARROWEST_RATIO * low / high, 1))
    return low / widening, high * widening


def ranges(limits: Sequence[str]) -> tuple[str, ...]:
    return f"< {limits[0]}", *(f"{low} – {high}" for low, high in pairwise(limits)), f"≥ {limits[-1]}"


def _steps(layer: LayerInfo, colours: Sequence[str], marks: Sequence[float], labels: Sequence[str]) -> Style:
    statistics = layer.statistics or {}
    listed = range(len(colours))
    if len(colours) > _ALWAYS_LISTED and "minimum" in statistics:
        listed = range(
            bisect_right(marks, statistics["minimum"]), bisect_right(marks, statistics["maximum"]) + 1
        )
    order = listed if layer.kind.form == "class" else reversed(listed)
    low, high = (marks[0], marks[-1]) if marks else (1, 1)  # a map of one microzone has no limit
    return Style("steps", tuple(colours), tuple(marks), tuple(labels), low, high, listed=tuple(order))


def _binned(layer: LayerInfo, shown: Sequence[float], stored_per_shown: float = 1) -> Style:
    colours = [ramp_colour(layer.kind.ramp, number / len(shown)) for number in range(len(shown) + 1)]
    marks = [limit * stored_per_shown for limit in shown]
    return _steps(layer, colours, marks, ranges([f"{limit:g}" for limit in shown]))


def scale_for(output: OutputFolder, layer: LayerInfo) -> Style:
    """Return the layer's own steps or ramp, which are the same on every map."""
    style = _of_values(output, layer)
    step = layer.kind.without_value
    if step:
        return replace(style, gap=(step.colour, Words(output).step(layer, step)))
    return style


def _finer_pl(scale: Style, statistics: Mapping[str, float]) -> Style:
    if not is_filled(scale.marks, statistics) or statistics["p50"] < min(PL_FINER):
        return scale
    marks = scale.marks[0], *PL_FINER
    spans = ranges(list(map(str, PL_FINER)))[1:]
    return replace(
        scale,
        marks=marks,
        colours=(*scale.colours[:2], *PL_FINER.values()),
        labels=(*scale.labels[:2], *spans),
        listed=tuple(range(bisect_right(marks, statistics["maximum"]), -1, -1)),
        high=marks[-1],
    )


def _finer_intensity(scale: Style, statistics: Mapping[str, float]) -> tuple[list[float], list[str]]:
    marks = finer_limits(scale.marks, tenths(scale.marks), statistics)
    labels = []
    lows = [statistics["minimum"], *marks]
    for low, high in zip(lows, [*(mark - 0.05 for mark in marks), statistics["maximum"]], strict=True):
        span = "–".join(dict.fromkeys(map(in_tenths, (low + 1e-9, high))))
        labels.append(f"{scale.labels[bisect_right(scale.marks, low)]} ({span})")
    return marks, labels


def _finer_bins(
    scale: Style, statistics: Mapping[str, float], factor: float
) -> tuple[list[float], list[str]]:
    shown = {key: value * factor for key, value in statistics.items()}
    limits = finer_limits([mark * factor for mark in scale.marks], ROUND_NUMBERS, shown)
    if not limits:
        return [], []
    labels = ranges([f"{limit:g}" for limit in limits])
    return [limit / factor for limit in limits], list(labels)


def style_for(output: OutputFolder, layer: LayerInfo) -> Style:
    """Return the style as the map is drawn: in finer steps, where one or two of its scale's would fill it."""
    scale = scale_for(output, layer)
    statistics = layer.statistics or {}
    if (
        scale.kind != "steps"
        or layer.group != "event"
        or layer.kind.form != "amount"
        or not statistics.get("cells")
    ):
        return scale
    if layer.quantity == "pl":
        return _finer_pl(scale, statistics)
    if layer.kind.steps:
        marks, labels = _finer_intensity(scale, statistics)
    else:
        marks, labels = _finer_bins(scale, statistics, Words(output).factor(layer))
    if not marks:
        return scale
    # A scale of fewer steps than there are colours of shaking lies in their middle.
    offset = (len(SHAKING) - len(scale.colours)) // 2
    weakest, strongest = (
        bisect_right(scale.marks, statistics[key]) + offset for key in ("minimum", "maximum")
    )
    colours = finer_colours(len(labels), weakest, strongest)
    listed = tuple(range(len(labels)))[::-1]
    return Style(
        "steps", colours, tuple(marks), tuple(labels), marks[0], marks[-1], listed=listed, is_finer=True
    )


def _of_classes(output: OutputFolder) -> Style:
    classes = output.run.classes
    colours = tuple(row.colour for row in classes)
    codes = tuple(row.code for row in classes)
    names = tuple(row.name for row in classes)
    return Style("classes", colours, codes, names, listed=tuple(range(len(codes))))


def _of_damage(layer: LayerInfo) -> Style:
    style = _binned(layer, [round(100 * limit) for limit in layer.kind.bins], 0.01)
    return replace(style, labels=tuple(f"{label}%" for label in style.labels))


def _of_shares(ramp: tuple[str, ...]) -> Style:
    return Style("ramp", ramp, (0, 0.25, 0.5, 0.75, 1), ("0", "25%", "50%", "75%", "100%"))


def _of_named_steps(output: OutputFolder, layer: LayerInfo) -> Style:
    words = Words(output)
    steps = layer.kind.steps
    labels = [words.step(layer, step) for step in steps]
    return _steps(layer, [step.colour for step in steps], layer.kind.limits, labels)


def _of_bins(output: OutputFolder, layer: LayerInfo) -> Style:
    if layer.unit == "gal" and shows_g(output):
        return _binned(layer, [limit / 1000 for limit in layer.kind.bins], GAL_PER_G)
    return _binned(layer, layer.kind.bins)


def _of_amounts(layer: LayerInfo) -> Style:
    """Return steps or a ramp that suit the layer's own values."""
    statistics = layer.statistics or {}
    if layer.kind.form == "count":
        most = max(statistics.get("p98", 0), statistics.get("mean", 0), 1e-3)
        return _binned(layer, round_marks(most / 60, most)[:-1])
    if layer.quantity == "pl":  # a sigma that is 0 wherever nothing can happen
        high = 4.0 * max(math.ceil(statistics.get("maximum", 0) / 4), 1)
        marks = tuple(high * quarter / 4 for quarter in range(5))
        return Style("ramp", CIVIDIS, marks, tuple(f"{mark:g}" for mark in marks), 0, high)
    marks = round_marks(*_span(statistics))
    ramp = CIVIDIS if layer.role == "sigma" else layer.kind.ramp
    return Style("ramp", ramp, marks, tuple(f"{mark:g}" for mark in marks), marks[0], marks[-1], log=True)


def _of_values(output: OutputFolder, layer: LayerInfo) -> Style:
    if layer.quantity == "geology":
        return _of_classes(output)
    if layer.quantity == "damage":
        return _of_damage(layer)
    if layer.kind.form == "chance":
        return _of_shares(layer.kind.ramp)
    if layer.role == "share":
        return _of_shares(CIVIDIS)
    if layer.role == "value" and layer.kind.steps:
        return _of_named_steps(output, layer)
    if layer.role == "value" and layer.kind.bins:
        return _of_bins(output, layer)
    return _of_amounts(layer)
