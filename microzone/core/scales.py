"""Named classes of a value, with their customary colours."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from microzone.core.colours import VIRIDIS, ramp_colour


class Step(NamedTuple):
    lowest: float
    name: str  # in English column headers; the language files have its label
    colour: str
    span: str = ""  # of a site class


JMA_SCALE = (
    Step(float("-inf"), "0", "#ffffff"),
    Step(0.5, "1", "#f2f2ff"),
    Step(1.5, "2", "#00aaff"),
    Step(2.5, "3", "#0041ff"),
    Step(3.5, "4", "#fae696"),
    Step(4.5, "5-", "#ffe600"),
    Step(5.0, "5+", "#ff9900"),
    Step(5.5, "6-", "#ff2800"),
    Step(6.0, "6+", "#a50021"),
    Step(6.5, "7", "#b40068"),
)

PL_LIMITS = (5, 15)  # of the high class, and of the very high one
# PL alone cannot say that a place is safe, so maps of PL show these spans and not the classes' names.
PL_CLASSES = (
    Step(float("-inf"), "very-low", "#cfe8d5", "0"),
    Step(0.025, "low", "#fbe88a", "0 – 5"),
    Step(5, "high", "#f39040", "5 – 15"),
    Step(15, "very-high", "#b81d2c", "≥ 15"),
)
# The classes of a place. It is low or very low only if its chance of a PL over 5 is under this.
LOW_CHANCE = 0.2
CANNOT_TELL = "cannot-tell"
LIQUEFACTION_CLASSES = (
    Step(0.5, "very-low", "#cfe8d5"),
    Step(1.5, "low", "#fbe88a"),
    Step(2.5, CANNOT_TELL, "#c9b3de"),
    Step(3.5, "high", "#f39040"),
    Step(4.5, "very-high", "#b81d2c"),
)
# What governs a site-response map.
FLOOR_CLASSES = (
    Step(0.5, "analysis", "#cfe0ee"),
    Step(1.5, "floor-in-sa", "#f0e442"),
    Step(2.5, "floor-in-pga", "#e69f00"),
    Step(3.5, "floor-in-pgv", "#cc79a7"),
    Step(4.5, "floor-in-pga-and-pgv", "#8c2d04"),
)
# Where the two highest classes fill a map.
PL_FINER = {5: "#f8b05c", 10: "#ee7c2c", 15: "#d93a2b", 20: "#a11236", 30: "#6d1578", 40: "#1f1766"}
NOT_ASSESSED = Step(float("nan"), "not-assessed", "#9aa0a6")
NO_ZONE = Step(float("nan"), "no-zone", "#dcdcdc")
# From calm to alarming. Among many zones, neighbours differ in lightness too.
_ZONE_COLOURS: tuple[str, ...] = (
    "#cde8c5", "#7fbf7b", "#fff07a", "#fdb44b", "#ee6a32", "#c21f3a", "#8a2a8f", "#33164f",
)  # fmt: skip
_MANY_ZONE_COLOURS: tuple[str, ...] = (
    "#cde8c5", "#7fbf7b", "#1f7a4d", "#6fe0d8", "#1f93a5", "#5f86dd", "#a8d820", "#fff59a",
    "#f7cf12", "#93862a", "#fdbf98", "#f98e1b", "#94501c", "#f590b8", "#ee4a2e", "#a50f3a",
    "#d93fb0", "#bba3ea", "#7038a8", "#2c1445",
)  # fmt: skip
NO_DEPTH = Step(float("nan"), "no-depth", "#dcdcdc")
NO_BUILDINGS = Step(float("nan"), "no-buildings", "#dcdcdc")
DAMAGE_BINS = (0.01, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7)
# Okabe and Ito's, which people with colour blindness tell apart.
_MEMBER_COLOURS: tuple[str, ...] = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#f0e442",
    "#555555",
)

# The colours of the USGS ShakeMap.
MMI_SCALE = tuple(
    Step(number + 0.5 if number else float("-inf"), name, colour)
    for number, (name, colour) in enumerate(
        {
            "I": "#ffffff",
            "II": "#bfccff",
            "III": "#a0e6ff",
            "IV": "#80ffff",
            "V": "#7aff93",
            "VI": "#ffff00",
            "VII": "#ffc800",
            "VIII": "#ff9100",
            "IX": "#ff0000",
            "X": "#c80000",
        }.items()
    )
)

# The limits between the colours of every event's shaking. In g, they are a thousandth of those in gal.
ACCELERATION_BINS_GAL = (5, 10, 20, 50, 100, 150, 200, 300, 400, 600, 800, 1000, 1500, 2000)
VELOCITY_BINS_CMS = (0.5, 1, 2, 5, 10, 15, 20, 30, 40, 60, 80, 100, 150, 200)


class SiteClasses(NamedTuple):
    """A building code's classes, the stiffest first. A raster numbers them from 1."""

    quantity: str
    limits: tuple[float, ...]  # of Vs30 in m/s, or of the period in s
    colours: dict[str, str]

    @property
    def steps(self) -> tuple[Step, ...]:
        unit = "m/s" if self.quantity == "vs30" else "s"
        limits = [f"{limit:.3g}" if limit < 100 else f"{limit:.0f}" for limit in self.limits]
        if self.quantity == "vs30":
            spans = [
                f"> {limits[0]}",
                *(f"{low}–{high}" for high, low in pairwise(limits)),
                f"< {limits[-1]}",
            ]
        else:
            spans = [
                f"< {limits[0]}",
                *(f"{low}–{high}" for low, high in pairwise(limits)),
                f"≥ {limits[-1]}",
            ]
        return tuple(
            Step(code - 0.5, name, colour, f"{span} {unit}")
            for code, ((name, colour), span) in enumerate(zip(self.colours.items(), spans, strict=True), 1)
        )


_A = "#fffbd6"
_B = "#fde725"
_BC = "#b5de2b"
_C = "#6ece58"
_CD = "#35b779"
_D = "#26828e"
_DE = "#3e4989"
_E = "#482475"
SITE_CLASSES = {
    "nehrp": SiteClasses(
        "vs30",
        (1500, 760, 360, 180),
        {"A": _A, "B": _B, "C": _C, "D": _D, "E": _E},
    ),
    "asce-7-22": SiteClasses(
        "vs30",
        (1524, 914.4, 640.08, 441.96, 304.8, 213.36, 152.4),
        {"A": _A, "B": _B, "BC": _BC, "C": _C, "CD": _CD, "D": _D, "DE": _DE, "E": _E},
    ),
    "eurocode-8": SiteClasses(
        "vs30",
        (800, 360, 180),
        {"A": _B, "B": _C, "C": _D, "D": _E},
    ),
    "japan": SiteClasses("t1", (0.2, 0.6), {"I": _B, "II": _CD, "III": _DE}),
}


def zone_colours(count: int) -> list[str]:
    """Return a colour for each microzone, from the firmest to the softest."""
    if count > len(_MANY_ZONE_COLOURS):
        return [ramp_colour(_MANY_ZONE_COLOURS, number / (count - 1)) for number in range(count)]
    colours = _MANY_ZONE_COLOURS
    if count <= len(_ZONE_COLOURS):
        colours = _ZONE_COLOURS[: max(count, 6)]
    return [colours[round(number * (len(colours) - 1) / max(count - 1, 1))] for number in range(count)]


def zone_steps(colours: Mapping[int, str]) -> tuple[Step, ...]:
    """Return a step for each microzone, from the colours by number."""
    return tuple(Step(number - 0.5, str(number), colours[number]) for number in sorted(colours))


def earlier_zone_colours(count: int) -> dict[int, str]:
    """Return the colours in the rasters of release 1.2, which did not record them."""
    return {number + 1: ramp_colour(VIRIDIS, number / max(count - 1, 1)) for number in range(count)}


def member_steps(count: int) -> tuple[Step, ...]:
    """Return a step for each event of a maximum, numbered from 1."""
    colours = _MEMBER_COLOURS
    if count > len(colours):
        colours = tuple(ramp_colour(colours, number / (count - 1)) for number in range(count))
    return tuple(Step(number + 0.5, str(number + 1), colours[number]) for number in range(count))
