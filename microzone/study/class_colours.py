"""A colour for each geology class: browns for stiff ground, through greens, to blues for soft."""

from collections.abc import Mapping, Sequence
from typing import Any

from microzone.core.colours import mix, ramp_colour

_STIFF_TO_SOFT = ("#7a4f24", "#bf812d", "#e3c878", "#b5d48c", "#5ab4ac", "#4a8fc4", "#5a5aa8")


def class_colours(classes: Sequence[Mapping[str, Any]]) -> list[str]:
    """Return colours as "#rrggbb" for classes with these means, in their order."""
    order = sorted(
        range(len(classes)),
        key=lambda row: (classes[row].get("t1_s") or 0, -(classes[row].get("vs30_mps") or 0)),
    )
    colours = [""] * len(classes)
    for rank, row in enumerate(order):
        colour = ramp_colour(_STIFF_TO_SOFT, (rank + 0.5) / len(classes))
        # Neighbours in softness differ in lightness too, so that hue alone never has to tell them apart.
        if len(classes) > 5:
            colours[row] = mix(colour, "#ffffff", 0.42 * (rank % 2))
        else:
            colours[row] = colour
    return colours
