"""A colour for each geology class."""

from collections.abc import Mapping, Sequence
from typing import Any

_COLOURS = "#8c6d46 #c49a5a #e0c080 #f0e0a0 #b8d08a #7fb685 #5aa9a2 #7db8d8 #4f81bd #8e7cc3 #c08ac0 #d98c9c".split()


def class_colours(classes: Sequence[Mapping[str, Any]]) -> list[str]:
    """Colours as "#rrggbb" for the classes of run.json, in their order."""
    return [_COLOURS[index % len(_COLOURS)] for index in range(len(classes))]
