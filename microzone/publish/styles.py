"""How each layer is coloured. The web map, QGIS and the report all draw from here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from microzone.core.colours import CIVIDIS
from microzone.core.layers import NOT_ASSESSED, LayerInfo
from microzone.output import OutputFolder

_NARROWEST_RATIO = 1.25  # so that a nearly even layer does not look dramatic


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

    def value_at(self, position: float) -> float:
        return (
            self.low * (self.high / self.low) ** position
            if self.log
            else self.low + (self.high - self.low) * position
        )

    def position_of(self, value: float) -> float:
        return (
            math.log(value / self.low) / math.log(self.high / self.low)
            if self.log
            else (value - self.low) / (self.high - self.low)
        )


def _rounded(value: float, direction: int) -> float:
    """To two digits, down or up."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{direction * math.ceil(direction * value / unit - 1e-6) * unit:.3g}")


def _ticks(low: float, high: float) -> tuple[float, ...]:
    decades = [
        10.0**power for power in range(math.floor(math.log10(low)) - 2, math.ceil(math.log10(high)) + 1)
    ]
    if high / low > 4:
        options = (
            [digit * decade for decade in decades for digit in digits]
            for digits in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1,))
        )
    else:
        steps = (digit * decade for decade in decades for digit in (1, 2, 5))
        options = ([count * step for count in range(int(low / step), int(high / step) + 2)] for step in steps)
    inside = (
        [float(f"{tick:.4g}") for tick in ticks if low * 0.999 <= tick <= high * 1.001] for ticks in options
    )
    return tuple(next((ticks for ticks in inside if len(ticks) <= 7), (low, high)))


def _span(statistics: Mapping[str, float]) -> tuple[float, float]:
    """The extremes, as far as they leave half of the ramp to the usual values: small basins must show."""
    least, low, high, most = (
        max(statistics.get(key, 1), 1e-9) for key in ("minimum", "p02", "p98", "maximum")
    )
    if high / low < _NARROWEST_RATIO:  # the rare values are then the ones to see
        low, high = least, most
    else:
        low, high = max(least, low / (high / low) ** 0.25), min(most, high * (high / low) ** 0.75)
    widening = math.sqrt(max(_NARROWEST_RATIO * low / high, 1))
    return _rounded(low / widening, -1), _rounded(high * widening, 1)


def style_for(output: OutputFolder, layer: LayerInfo) -> Style:
    gap = NOT_ASSESSED.colour, NOT_ASSESSED.label(output.run["language"])
    return replace(_of_values(output, layer), gap=gap if layer.kind.has_gaps else None)


def _of_values(output: OutputFolder, layer: LayerInfo) -> Style:
    if layer.quantity == "geology":
        colours, codes, names = (
            tuple(row[key] for row in output.run["classes"]) for key in ("colour", "code", "name")
        )
        return Style("classes", colours, codes, names)
    if layer.role == "share" or layer.kind.is_chance:
        return Style(
            "ramp",
            layer.kind.ramp if layer.kind.is_chance else CIVIDIS,
            (0, 0.25, 0.5, 0.75, 1),
            ("0", "25%", "50%", "75%", "100%"),
        )
    if layer.kind.steps and layer.role == "value":
        colours = tuple(step.colour for step in layer.kind.steps)
        return Style(
            "steps",
            colours,
            layer.kind.limits,
            tuple(step.label(output.run["language"]) for step in layer.kind.steps),
        )
    if layer.kind.has_gaps:  # a sigma that is 0 wherever nothing can happen
        high = 4.0 * max(math.ceil((layer.statistics or {}).get("maximum", 0) / 4), 1)
        marks = tuple(high * quarter / 4 for quarter in range(5))
        return Style("ramp", CIVIDIS, marks, tuple(f"{mark:g}" for mark in marks), 0, high)
    low, high = _span(layer.statistics or {})
    ramp = CIVIDIS if layer.role == "sigma" else layer.kind.ramp
    ticks = _ticks(low, high)
    return Style("ramp", ramp, ticks, tuple(f"{tick:g}" for tick in ticks), low, high, log=True)
