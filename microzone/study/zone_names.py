"""The order of the microzones from the firmest ground, and names that say no more than is known."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from microzone.core.arrays import Floats, Ints
from microzone.core.language import Language
from microzone.core.scales import SITE_CLASSES

GROUND = ("site/vs30", "site/t1")
LEAST_ORDERED = 0.01  # in ln: among zones that differ less, none is the softest
_MAIN_SHARE = 0.85  # of a zone, for one class or two to name it


@dataclass(frozen=True)
class Contents:
    """What the zones hold."""

    cells: Floats  # (zones, classes)
    means: dict[str, Floats]  # each zone's geometric mean, by layer
    kept_share: float


def orderings(contents: Contents) -> list[tuple[str, Floats]]:
    """Return what orders the zones, the foremost first.

    Each is a key of the language's [zone], with values.
    """
    every = [(name.removeprefix("site/"), contents.means[name]) for name in GROUND if name in contents.means]
    # The highest factor counts, since a mean over the periods would hide deep soft ground.
    if factors := [values for name, values in contents.means.items() if name not in GROUND]:
        every.append(("factor", np.max(factors, axis=0)))
    return [(key, values) for key, values in every if np.ptp(np.log(values)) > LEAST_ORDERED] or every


def from_the_firmest(contents: Contents) -> Ints:
    keys = []
    for name, values in orderings(contents):
        ln_values = np.log(values).round(4)
        keys.append(-ln_values if name == "vs30" else ln_values)
    return np.lexsort(keys[::-1])


def _ground_name(words: Language, names: list[str], cells: Floats, vs30_mps: float | None) -> str:
    if len(names) > 1:
        first, second = np.argsort(-cells, kind="stable")[:2]
        if cells[first] >= _MAIN_SHARE * cells.sum():
            return names[first]
        if cells[first] + cells[second] >= _MAIN_SHARE * cells.sum():
            return words("zone.two", first=names[first], second=names[second])
    if vs30_mps is None:
        return words("zone.mixed" if len(names) > 1 else "zone.ground")
    softer = sum(vs30_mps < limit for limit in SITE_CLASSES["eurocode-8"].limits)
    return words(f"zone.{('rock', 'stiff', 'medium', 'soft')[softer]}")


def zone_names(words: Language, class_names: list[str], contents: Contents) -> list[str]:
    """Name each zone by its ground, and by the value that orders the zones."""
    key, values = orderings(contents)[0]
    vs30_mps = contents.means.get("site/vs30", [None] * len(values))
    if len(values) == 1:  # its places may well be softer than its mean
        return [
            words(
                "zone.name",
                ground=words("zone.whole"),
                value=words(f"zone.{key}", value=words.number(values[0], 2)),
            )
        ]
    digits = 2
    if len({words.number(value, digits) for value in values}) < len(values):
        digits = 3
    names = [
        words(
            "zone.name",
            ground=_ground_name(words, class_names, cells, vs30_mps[zone]),
            value=words(f"zone.{key}", value=words.number(values[zone], digits)),
        )
        for zone, cells in enumerate(contents.cells)
    ]
    uses = Counter(names)
    return [
        name if uses[name] == 1 else f"{name} {chr(ord('A') + names[:at].count(name))}"
        for at, name in enumerate(names)
    ]
