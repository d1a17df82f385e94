"""Each kind of layer, described once. Every product takes its names, colours and summaries from here."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

from microzone.core.arrays import Floats
from microzone.core.colours import MAGMA, VIRIDIS
from microzone.core.grid import Grid
from microzone.core.measures import UNITS

Group: TypeAlias = Literal["site", "amplification", "event"]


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


@dataclass(frozen=True)
class LayerKind:
    title: Text
    label: str  # in a raster's own English description
    unit: str
    ramp: tuple[str, ...] = MAGMA  # darker always means softer ground, or stronger shaking
    # In place of the ramp. A district's summary then has each step's share, beside its mean and extremes.
    steps: tuple[Step, ...] = ()
    is_ln: bool = True  # whether its sigma, and its rounding for the web map, are in ln
    sheet: bool = True  # in the report
    zones: Literal["always", "if first", "never"] = "never"
    headline: int = 0  # the layer that the products show first has the highest
    has_gaps: bool = False  # mapped ground may lack a value, and then shows as NOT_ASSESSED
    is_chance: bool = False  # from 0 to 1, and without a sigma
    web_step: float = 0.002  # what the web map rounds to, unless that is in ln

    @property
    def limits(self) -> tuple[float, ...]:
        return tuple(step.lowest for step in self.steps[1:])


_MOTIONS = {
    name: LayerKind(Text(en, ja), label, UNITS[name])
    for name, (label, en, ja) in {
        "pga": ("PGA", "Peak acceleration (PGA)", "最大加速度 (PGA)"),
        "pgv": ("PGV", "Peak velocity (PGV)", "最大速度 (PGV)"),
        "sa": ("Sa", "Spectral acceleration (Sa)", "加速度応答 (Sa)"),
        "si": ("SI", "Spectrum intensity (SI)", "SI値"),
        "psi": ("PSI", "Velocity PSI", "速度PSI値"),
        "intensity": ("JMA intensity", "JMA intensity", "震度"),
    }.items()
}

KINDS: dict[tuple[Group, str], LayerKind] = {
    ("site", "geology"): LayerKind(Text("Geology", "地形・地質区分"), "Geology class", "class", headline=1),
    ("site", "t1"): LayerKind(
        Text("Predominant period T1", "卓越周期 T1"),
        "Predominant period T1",
        "s",
        VIRIDIS,
        zones="if first",
        headline=3,
    ),
    ("site", "gp"): LayerKind(
        Text("Peak amplification Gp", "ピーク増幅率 Gp"), "Peak amplification Gp", "ratio", VIRIDIS
    ),
    ("site", "vs30"): LayerKind(
        Text("Vs30", "平均S波速度 Vs30"),
        "Average S-wave velocity of the top 30 m",
        "m/s",
        VIRIDIS[::-1],
        zones="if first",
        headline=2,
    ),
    ("site", "terms"): LayerKind(
        Text("Site terms", "地点係数"), "Site terms", "ratio"
    ),  # only its share is mapped
    ("amplification", "pga"): replace(_MOTIONS["pga"], unit="ratio", sheet=False),
    ("amplification", "pgv"): replace(_MOTIONS["pgv"], unit="ratio", zones="if first", headline=4),
    ("amplification", "sa"): replace(_MOTIONS["sa"], unit="ratio"),
    ("amplification", "psi"): replace(_MOTIONS["psi"], unit="ratio", sheet=False),
    ("event", "pga"): _MOTIONS["pga"],
    ("event", "pgv"): replace(_MOTIONS["pgv"], headline=5),
    ("event", "sa"): _MOTIONS["sa"],
    ("event", "si"): replace(_MOTIONS["si"], sheet=False),
    ("event", "intensity"): replace(_MOTIONS["intensity"], steps=JMA_SCALE, is_ln=False, zones="always"),
    ("event", "pl"): LayerKind(
        Text("Liquefaction (PL)", "液状化危険度 (PL値)"),
        "Liquefaction potential index PL",
        "PL",
        steps=PL_CLASSES,
        is_ln=False,
        zones="always",
        has_gaps=True,
        web_step=0.005,
    ),
    **{
        ("event", f"pl_over_{limit}"): LayerKind(
            Text(f"Chance of PL over {limit}", f"PL値が{limit}を超える確率"),
            f"Probability that PL exceeds {limit}",
            "share",
            is_ln=False,
            sheet=limit == 5,
            has_gaps=True,
            is_chance=True,
        )
        for limit in (5, 15)
    },
}


def titles(language: str) -> dict[str, str]:
    """Of each quantity."""
    return {quantity: kind.title(language) for (_, quantity), kind in KINDS.items()}


@dataclass(frozen=True)
class LayerInfo:
    """What one raster holds and where it came from, as run.json lists it."""

    name: str  # the path in the output folder, without ".tif"
    group: Group
    quantity: str  # with the group, a key of KINDS
    # A sigma is in natural-log units, where its kind is. A share runs from 0 (class mean) to 1 (stations).
    role: Literal["value", "sigma", "share", "prior"]
    unit: str
    description: str  # one English sentence, with the method
    method: str = ""  # its key, as listed in docs/outputs.md
    period_s: float | None = None
    event: str | None = None
    reference_vs30_mps: float | None = None  # the ground that an amplification is relative to
    component: str | None = None
    # cells, minimum, maximum, mean and std are exact; p02, p50 and p98 come from a regular sample.
    statistics: dict[str, float] | None = None

    @property
    def kind(self) -> LayerKind:
        return KINDS[self.group, self.quantity]

    @property
    def path(self) -> str:
        return f"{self.name}.tif"


@dataclass(frozen=True)
class Layer:
    """A raster in memory: `values` has a row for each grid row, north first, and NaN where unmapped."""

    values: Floats
    grid: Grid
    info: LayerInfo
