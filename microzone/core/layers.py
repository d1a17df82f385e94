"""Each kind of layer, described once. Every product takes its colours and summaries from here."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from microzone.core.arrays import Floats
from microzone.core.colours import CIVIDIS, MAGMA, SHAKING, VIRIDIS
from microzone.core.grid import Grid
from microzone.core.measures import UNITS
from microzone.core.scales import (
    ACCELERATION_BINS_GAL,
    DAMAGE_BINS,
    FLOOR_CLASSES,
    JMA_SCALE,
    LIQUEFACTION_CLASSES,
    MMI_SCALE,
    NO_BUILDINGS,
    NO_DEPTH,
    NO_ZONE,
    NOT_ASSESSED,
    PL_CLASSES,
    PL_LIMITS,
    SITE_CLASSES,
    VELOCITY_BINS_CMS,
    Step,
    earlier_zone_colours,
    member_steps,
    zone_steps,
)

Group: TypeAlias = Literal["site", "amplification", "event"]


FA_BANDS_S = {"fa_0.1-0.5": (0.1, 0.5), "fa_0.4-0.8": (0.4, 0.8), "fa_0.7-1.1": (0.7, 1.1)}
LIQUEFACTION = "liquefaction"
RESPONSE_FLOOR = "response_floor"
PL_MAPS = ("pl", "pl_over_5", "pl_over_15", LIQUEFACTION)
BASIN = "z2p5"
POPULATION = "population"
GEOLOGY = "site/geology"
ZONE = "site/zone"
SUPPLIED = "supplied"  # the method of the engineer's own zones
PARTLY_SUPPLIED = "partly-supplied"  # and where they leave some ground out
OWN_ZONES = (SUPPLIED, PARTLY_SUPPLIED)
PRIOR = "site/vs30_prior"


@dataclass(frozen=True)
class LayerKind:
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
    without_value: Step | None = None  # where mapped ground may lack a value: how it then shows
    has_sigma: bool = True  # of an amount
    web_step: float = 0.002  # what the web map rounds to, unless that is in ln

    @property
    def limits(self) -> tuple[float, ...]:
        return tuple(step.lowest for step in self.steps[1:])


def _motion(name: str, label: str) -> LayerKind:
    bins = {"gal": ACCELERATION_BINS_GAL, "cm/s": VELOCITY_BINS_CMS}.get(UNITS[name], ())
    return LayerKind(label, UNITS[name], ramp=SHAKING, bins=bins)


_MOTIONS = {
    name: _motion(name, label)
    for name, label in {
        "pga": "PGA",
        "pgv": "PGV",
        "sa": "Sa",
        "si": "SI",
        "psi": "PSI",
        "intensity": "JMA intensity",
        "mmi": "MMI",
    }.items()
}
_RATIOS = {name: replace(kind, unit="ratio", ramp=MAGMA, bins=()) for name, kind in _MOTIONS.items()}
_SITE_CLASS = LayerKind("Site class", "class", "class", is_ln=False, zones="always", web_step=1)
_BY_SCHEME = {name: replace(_SITE_CLASS, steps=scheme.steps) for name, scheme in SITE_CLASSES.items()}

KINDS: dict[tuple[Group, str], LayerKind] = {
    ("site", "geology"): LayerKind("Geology class", "class", "class", headline=1),
    ("site", "zone"): replace(_SITE_CLASS, label="Microzone", headline=5),
    ("site", "t1"): LayerKind(
        "Predominant period T1",
        "s",
        ramp=VIRIDIS,
        zones="if first",
        headline=3,
    ),
    ("site", "gp"): LayerKind("Peak amplification Gp", "ratio", ramp=VIRIDIS),
    ("site", "vs30"): LayerKind(
        "Average S-wave velocity of the top 30 m",
        "m/s",
        ramp=VIRIDIS[::-1],
        zones="if first",
        headline=2,
    ),
    ("site", BASIN): LayerKind(
        "Depth to an S-wave velocity of 2.5 km/s",
        "km",
        ramp=VIRIDIS,
        is_ln=False,
        without_value=NO_DEPTH,
        has_sigma=False,
    ),
    ("site", "terms"): LayerKind("Site terms", "ratio"),  # only its share is mapped
    ("site", "site_class"): _SITE_CLASS,
    ("site", "site_class_probability"): LayerKind(
        "Probability that the site class is right",
        "share",
        "chance",
        ramp=CIVIDIS[::-1],
        is_ln=False,
    ),
    ("site", "count"): LayerKind("Count in each cell", "count", "count", VIRIDIS),
    ("amplification", "pga"): replace(_RATIOS["pga"], sheet=False),
    ("amplification", "pgv"): replace(_RATIOS["pgv"], zones="if first", headline=4),
    ("amplification", "sa"): _RATIOS["sa"],
    ("amplification", "psi"): replace(_RATIOS["psi"], sheet=False),
    ("event", "pga"): replace(_MOTIONS["pga"], headline=6),
    ("event", "pgv"): replace(_MOTIONS["pgv"], headline=7),
    ("event", "sa"): _MOTIONS["sa"],
    ("event", "si"): replace(_MOTIONS["si"], sheet=False),
    **{
        ("event", name): replace(_MOTIONS[name], steps=scale, is_ln=False, zones="always", headline=8)
        for name, scale in (("intensity", JMA_SCALE), ("mmi", MMI_SCALE))
    },
    **{
        ("event", name): LayerKind(
            f"FA from {low:g} to {high:g} s",
            "ratio",
            ramp=SHAKING[1:13],
            bins=(0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 4),
        )
        for name, (low, high) in FA_BANDS_S.items()
    },
    ("event", "governing"): replace(_SITE_CLASS, label="Governing event"),
    ("event", "damage"): LayerKind(
        "Share of buildings damaged",
        "share",
        "chance",
        ramp=("#fff7d6", "#fdd271", "#f58b3c", "#d7301f", "#8b0a2e", "#3d0541"),
        bins=DAMAGE_BINS,
        is_ln=False,
        without_value=NO_BUILDINGS,
        web_step=0.0005,
    ),
    ("event", "pl"): LayerKind(
        "Liquefaction potential index PL",
        "PL",
        steps=PL_CLASSES,
        is_ln=False,
        without_value=NOT_ASSESSED,
        web_step=0.005,
    ),
    ("event", LIQUEFACTION): replace(
        _SITE_CLASS, label="Class of liquefaction", steps=LIQUEFACTION_CLASSES, without_value=NOT_ASSESSED
    ),
    ("event", RESPONSE_FLOOR): replace(
        _SITE_CLASS, label="What governs the site-response map", steps=FLOOR_CLASSES, zones="never"
    ),
    **{
        ("event", f"pl_over_{limit}"): LayerKind(
            f"Probability that PL exceeds {limit}",
            "share",
            "chance",
            is_ln=False,
            without_value=NOT_ASSESSED,
        )
        for limit in PL_LIMITS
    },
}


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
    # cells, minimum, maximum, mean and std are exact; the percentiles p02 to p98 come from a regular sample.
    statistics: dict[str, int | float] | None = None
    colours: dict[int, str] | None = None  # of the microzones, by number

    @property
    def kind(self) -> LayerKind:
        if self.quantity == "site_class":
            return _BY_SCHEME[self.method]
        if self.quantity == "governing":
            return replace(
                KINDS["event", "governing"], steps=member_steps(int(self.method.rpartition("-")[2]))
            )
        if self.quantity == "zone" and self.statistics:
            colours = self.colours or earlier_zone_colours(int(self.statistics["maximum"]))
            gap = NO_ZONE if self.method == PARTLY_SUPPLIED else None
            return replace(KINDS["site", "zone"], steps=zone_steps(colours), without_value=gap)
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

    def __repr__(self) -> str:
        grid = self.grid
        cells = f"{grid.rows} by {grid.columns} cells of {grid.cell_size_m:g} m"
        return f"<Layer {self.info.name!r} in {self.info.unit}: {cells}>"
