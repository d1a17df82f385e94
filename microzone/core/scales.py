"""Named classes of a value, with their customary colours."""

from itertools import pairwise
from typing import NamedTuple


class Text(NamedTuple):
    en: str
    ja: str

    def __call__(self, language: str) -> str:
        return self.ja if language == "ja" else self.en


class Step(NamedTuple):
    lowest: float
    name: str  # in English column headers
    label: Text
    colour: str


def _jma(lowest: float, name: str, colour: str) -> Step:
    en, ja = {"-": (" lower", "弱"), "+": (" upper", "強"), "": ("", "")}[name[1:]]
    return Step(lowest, name, Text(name[0] + en, name[0] + ja), colour)


JMA_SCALE = (
    _jma(float("-inf"), "0", "#ffffff"),
    _jma(0.5, "1", "#f2f2ff"),
    _jma(1.5, "2", "#00aaff"),
    _jma(2.5, "3", "#0041ff"),
    _jma(3.5, "4", "#fae696"),
    _jma(4.5, "5-", "#ffe600"),
    _jma(5.0, "5+", "#ff9900"),
    _jma(5.5, "6-", "#ff2800"),
    _jma(6.0, "6+", "#a50021"),
    _jma(6.5, "7", "#b40068"),
)


PL_CLASSES = (
    Step(float("-inf"), "very-low", Text("Very low", "かなり低い"), "#cfe8d5"),
    Step(0.025, "low", Text("Low", "低い"), "#fbe88a"),
    Step(5, "high", Text("High", "高い"), "#f39040"),
    Step(15, "very-high", Text("Very high", "極めて高い"), "#b81d2c"),
)
NOT_ASSESSED = Step(float("nan"), "not-assessed", Text("Not assessed", "判定なし"), "#9aa0a6")

# The colours of the USGS ShakeMap.
MMI_SCALE = tuple(
    Step(number + 0.5 if number else float("-inf"), name, Text(name, name), colour)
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

    title: Text
    quantity: str
    limits: tuple[float, ...]  # of Vs30 in m/s, or of the period in s
    colours: dict[str, str]

    @property
    def steps(self) -> tuple[Step, ...]:
        unit, limits = (
            "m/s" if self.quantity == "vs30" else "s",
            [f"{limit:.3g}" if limit < 100 else f"{limit:.0f}" for limit in self.limits],
        )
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
        kind = "種" * (self.quantity == "t1")
        return tuple(
            Step(code - 0.5, name, Text(f"{name} ({span} {unit})", f"{name}{kind} ({span} {unit})"), colour)
            for code, ((name, colour), span) in enumerate(zip(self.colours.items(), spans, strict=True), 1)
        )


_A, _B, _BC, _C, _CD, _D, _DE, _E = (
    "#fffbd6",
    "#fde725",
    "#b5de2b",
    "#6ece58",
    "#35b779",
    "#26828e",
    "#3e4989",
    "#482475",
)
SITE_CLASSES = {
    "nehrp": SiteClasses(
        Text("Site class (NEHRP)", "地盤種別 (NEHRP)"),
        "vs30",
        (1500, 760, 360, 180),
        {"A": _A, "B": _B, "C": _C, "D": _D, "E": _E},
    ),
    "asce-7-22": SiteClasses(
        Text("Site class (ASCE 7-22)", "地盤種別 (ASCE 7-22)"),
        "vs30",
        (1524, 914.4, 640.08, 441.96, 304.8, 213.36, 152.4),
        {"A": _A, "B": _B, "BC": _BC, "C": _C, "CD": _CD, "D": _D, "DE": _DE, "E": _E},
    ),
    "eurocode-8": SiteClasses(
        Text("Ground type (Eurocode 8)", "地盤種別 (Eurocode 8)"),
        "vs30",
        (800, 360, 180),
        {"A": _B, "B": _C, "C": _D, "D": _E},
    ),
    "japan": SiteClasses(
        Text("Ground type (Japan)", "地盤種別 (I〜III種)"), "t1", (0.2, 0.6), {"I": _B, "II": _CD, "III": _DE}
    ),
}
