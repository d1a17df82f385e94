"""How each layer is coloured. The web map, QGIS and the report all draw from here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from microzone.core.grid import LayerInfo
from microzone.output import Output
from microzone.publish.words import Words

# Samples of matplotlib's viridis, magma and cividis (CC0): uniform, and safe for colour-blind readers.
_VIRIDIS = (
    "#fde725",
    "#bddf26",
    "#7ad151",
    "#44bf70",
    "#22a884",
    "#21918c",
    "#2a788e",
    "#355f8d",
    "#414487",
    "#482475",
)
_MAGMA = ("#fcfdbf", "#fecf92", "#fe9f6d", "#f7705c", "#de4968", "#b73779", "#8c2981", "#641a80", "#3b0f70")
_CIVIDIS = ("#fee838", "#e5cf52", "#c8b866", "#aea371", "#948e77", "#7d7c78", "#666970", "#4f576c", "#35456c")

JMA_LIMITS = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
JMA_NAMES = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
_JMA_COLOURS = (
    "#ffffff",
    "#f2f2ff",
    "#00aaff",
    "#0041ff",
    "#fae696",
    "#ffe600",
    "#ff9900",
    "#ff2800",
    "#a50021",
    "#b40068",
)
_NARROWEST_RATIO = 1.25  # so that a nearly even layer does not look dramatic


def mix(first: str, second: str, share: float) -> str:
    """
    >>> mix("#000000", "#ff8000", 0.5)
    '#804000'
    """
    pairs = zip(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]), strict=True)
    return "#" + bytes(round(one + (other - one) * share) for one, other in pairs).hex()


def ramp_colour(colours: Sequence[str], position: float) -> str:
    place = min(max(position, 0), 1) * (len(colours) - 1)
    below = min(int(place), len(colours) - 2)
    return mix(colours[below], colours[below + 1], place - below)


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


def style_for(output: Output, layer: LayerInfo) -> Style:
    if layer.quantity == "geology":
        colours, codes, names = (
            tuple(row[key] for row in output.run["classes"]) for key in ("colour", "code", "name")
        )
        return Style("classes", colours, codes, names)
    if layer.role == "share":
        return Style("ramp", _CIVIDIS, (0, 0.25, 0.5, 0.75, 1), ("0", "25%", "50%", "75%", "100%"))
    if layer.quantity == "intensity" and layer.role == "value":
        words = Words(output)
        return Style("steps", _JMA_COLOURS, JMA_LIMITS, tuple(map(words.intensity_class, JMA_NAMES)))
    low, high = _span(layer.statistics or {})
    ramp: tuple[str, ...] = (
        _CIVIDIS if layer.role == "sigma" else _VIRIDIS if layer.group == "site" else _MAGMA
    )
    # Darker always means softer ground, or stronger shaking.
    ramp = ramp[::-1] if layer.quantity == "vs30" and layer.role != "sigma" else ramp
    ticks = _ticks(low, high)
    return Style("ramp", ramp, ticks, tuple(f"{tick:g}" for tick in ticks), low, high, log=True)
