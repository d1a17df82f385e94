"""Each kind of layer, described once. Every product takes its names, colours and summaries from here."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from microzone.core.arrays import Floats
from microzone.core.colours import CIVIDIS, MAGMA, SHAKING, VIRIDIS
from microzone.core.grid import Grid
from microzone.core.measures import UNITS
from microzone.core.scales import (
    ACCELERATION_BINS_GAL,
    JMA_SCALE,
    MMI_SCALE,
    PL_CLASSES,
    SITE_CLASSES,
    VELOCITY_BINS_CMS,
    Step,
    Text,
)

Group: TypeAlias = Literal["site", "amplification", "event"]


FA_BANDS_S = {"fa_0.1-0.5": (0.1, 0.5), "fa_0.4-0.8": (0.4, 0.8), "fa_0.7-1.1": (0.7, 1.1)}
PL_MAPS = ("pl", "pl_over_5", "pl_over_15")
POPULATION = "population"


@dataclass(frozen=True)
class LayerKind:
    title: Text
    label: str  # in a raster's own English description
    unit: str
    # Only an amount has a sigma. A chance runs from 0 to 1, a class is a step's number, and counts add up.
    form: Literal["amount", "chance", "class", "count"] = "amount"
    ramp: tuple[str, ...] = MAGMA  # darker always means softer ground, or stronger shaking
    bins: tuple[float, ...] = ()  # fixed limits between the ramp's colours, so that any two maps compare
    # In place of the ramp. A district's summary then has each step's share, and the people in it.
    steps: tuple[Step, ...] = ()
    is_ln: bool = True  # whether its sigma, and its rounding for the web map, are in ln
    sheet: bool = True  # in the report
    zones: Literal["always", "if first", "never"] = "never"
    headline: int = 0  # the layer that the products show first has the highest
    has_gaps: bool = False  # mapped ground may lack a value, and then shows as NOT_ASSESSED
    web_step: float = 0.002  # what the web map rounds to, unless that is in ln

    @property
    def limits(self) -> tuple[float, ...]:
        return tuple(step.lowest for step in self.steps[1:])


def _motion(name: str, label: str, en: str, ja: str) -> LayerKind:
    bins = {"gal": ACCELERATION_BINS_GAL, "cm/s": VELOCITY_BINS_CMS}.get(UNITS[name], ())
    return LayerKind(Text(en, ja), label, UNITS[name], ramp=SHAKING, bins=bins)


_MOTIONS = {
    name: _motion(name, *names)
    for name, names in {
        "pga": ("PGA", "Peak acceleration (PGA)", "最大加速度 (PGA)"),
        "pgv": ("PGV", "Peak velocity (PGV)", "最大速度 (PGV)"),
        "sa": ("Sa", "Spectral acceleration (Sa)", "加速度応答 (Sa)"),
        "si": ("SI", "Spectrum intensity (SI)", "SI値"),
        "psi": ("PSI", "Velocity PSI", "速度PSI値"),
        "intensity": ("JMA intensity", "JMA intensity", "震度"),
        "mmi": ("MMI", "Intensity (MMI)", "改正メルカリ震度 (MMI)"),
    }.items()
}
_RATIOS = {name: replace(kind, unit="ratio", ramp=MAGMA, bins=()) for name, kind in _MOTIONS.items()}
_SITE_CLASS = LayerKind(
    Text("Site class", "地盤種別"), "Site class", "class", "class", is_ln=False, zones="always", web_step=1
)
_BY_SCHEME = {
    name: replace(_SITE_CLASS, title=scheme.title, steps=scheme.steps)
    for name, scheme in SITE_CLASSES.items()
}

KINDS: dict[tuple[Group, str], LayerKind] = {
    ("site", "geology"): LayerKind(
        Text("Geology", "地形・地質区分"), "Geology class", "class", "class", headline=1
    ),
    ("site", "t1"): LayerKind(
        Text("Predominant period T1", "卓越周期 T1"),
        "Predominant period T1",
        "s",
        ramp=VIRIDIS,
        zones="if first",
        headline=3,
    ),
    ("site", "gp"): LayerKind(
        Text("Peak amplification Gp", "ピーク増幅率 Gp"), "Peak amplification Gp", "ratio", ramp=VIRIDIS
    ),
    ("site", "vs30"): LayerKind(
        Text("Vs30", "平均S波速度 Vs30"),
        "Average S-wave velocity of the top 30 m",
        "m/s",
        ramp=VIRIDIS[::-1],
        zones="if first",
        headline=2,
    ),
    ("site", "terms"): LayerKind(
        Text("Site terms", "地点係数"), "Site terms", "ratio"
    ),  # only its share is mapped
    ("site", "site_class"): _SITE_CLASS,
    ("site", "site_class_probability"): LayerKind(
        Text("Chance that the site class is right", "地盤種別が正しい確率"),
        "Probability that the site class is right",
        "share",
        "chance",
        ramp=CIVIDIS[::-1],
        is_ln=False,
    ),
    ("site", "count"): LayerKind(Text("Population", "人口"), "Count in each cell", "count", "count", VIRIDIS),
    ("amplification", "pga"): replace(_RATIOS["pga"], sheet=False),
    ("amplification", "pgv"): replace(_RATIOS["pgv"], zones="if first", headline=4),
    ("amplification", "sa"): _RATIOS["sa"],
    ("amplification", "psi"): replace(_RATIOS["psi"], sheet=False),
    ("event", "pga"): replace(_MOTIONS["pga"], headline=5),
    ("event", "pgv"): replace(_MOTIONS["pgv"], headline=6),
    ("event", "sa"): _MOTIONS["sa"],
    ("event", "si"): replace(_MOTIONS["si"], sheet=False),
    **{
        ("event", name): replace(_MOTIONS[name], steps=scale, is_ln=False, zones="always", headline=7)
        for name, scale in (("intensity", JMA_SCALE), ("mmi", MMI_SCALE))
    },
    **{
        ("event", name): LayerKind(
            Text(f"Amplification factor FA, {low:g}–{high:g} s", f"増幅係数 FA 周期{low:g}〜{high:g}秒"),
            f"FA from {low:g} to {high:g} s",
            "ratio",
            ramp=SHAKING,
            bins=(0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 4),
        )
        for name, (low, high) in FA_BANDS_S.items()
    },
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
            "chance",
            is_ln=False,
            sheet=limit == 5,
            has_gaps=True,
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
        if self.quantity == "site_class":
            return _BY_SCHEME[self.method]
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
