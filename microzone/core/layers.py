"""Each kind of layer, described once. Every product takes its colours and summaries from here."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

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
BASIN = "z2p5"
POPULATION = "population"
GEOLOGY = "site/geology"
ZONE = "site/zone"
SUPPLIED = "supplied"  # the method of the engineer's own zones
PARTLY_SUPPLIED = "partly-supplied"  # and where they leave some ground out
OWN_ZONES = (SUPPLIED, PARTLY_SUPPLIED)
PRIOR = "site/vs30_prior"
BY_METHOD = ""  # in place of a key: the layer's own method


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
    without_value: Step | None = None  # where mapped ground may lack a value: how it then shows
    has_sigma: bool = True  # of an amount
    web_step: float = 0.002  # what the web map rounds to, unless that is in ln

    # Where it is shown.
    sheet: Literal["in report", "picture", "never"] = "picture"
    sigma_sheet: bool = False
    printed: bool = False  # with a print layout in QGIS
    zones: Literal["always", "if first", "never"] = "never"  # as polygons
    headline: int = 0  # the layer that the products show first has the highest
    practice: Literal["japan", "italy"] | None = None  # elsewhere, the report leaves it out
    in_districts: bool = True
    in_mesh: bool = True
    in_spectra: bool = False
    # Later kinds have their columns after the earlier ones, which so keep their places for programs.
    district_place: int = 0
    zone_place: int = 0  # with one, a class or a chance is in the zones' table too

    # What is said of it.
    topic: Literal["ground", "shaking", "liquefaction", "damage"] = "ground"
    caption: str = ""  # names the method of `Captions` that words it, in place of its topic's
    remarks: tuple[str, ...] = ()  # the keys of fixed sentences that end its caption
    explained: bool = False  # the web map's answer gives its caption, where others say how sure they are
    source: tuple[str, str] | None = None  # the heading and the key under which the report cites it
    follows: tuple[str, ...] = ()  # the measures or ground that it comes from, whose cautions it carries
    band_s: tuple[float, float] | None = None  # or the periods

    @property
    def limits(self) -> tuple[float, ...]:
        return tuple(step.lowest for step in self.steps[1:])


def _motion(name: str, label: str) -> LayerKind:
    bins = {"gal": ACCELERATION_BINS_GAL, "cm/s": VELOCITY_BINS_CMS}.get(UNITS[name], ())
    return LayerKind(label, UNITS[name], ramp=SHAKING, bins=bins, topic="shaking")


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
_RATIOS = {name: LayerKind(kind.label, "ratio") for name, kind in _MOTIONS.items()}
_CLASS = LayerKind("", "class", "class", is_ln=False, zones="always", web_step=1)
_MAIN: dict[str, Any] = {"sheet": "in report", "printed": True}
_OF_PL: dict[str, Any] = {"topic": "liquefaction", "follows": ("pga",), "without_value": NOT_ASSESSED}
_OF_HV = LayerKind("", "", ramp=VIRIDIS, sheet="in report", printed=True, district_place=2, zone_place=3)
_PL_CHANCE = LayerKind("", "share", "chance", is_ln=False, remarks=("pl_chance",), **_OF_PL)

KINDS: dict[tuple[Group, str], LayerKind] = {
    ("site", "geology"): LayerKind("Geology class", "class", "class", sheet="in report", headline=1),
    ("site", "zone"): replace(
        _CLASS, label="Microzone", headline=5, caption="zones", explained=True, **_MAIN
    ),
    ("site", "t1"): LayerKind(
        "Predominant period T1",
        "s",
        ramp=VIRIDIS,
        zones="if first",
        headline=3,
        sigma_sheet=True,
        caption="logged_ground",
        **_MAIN,
    ),
    ("site", "gp"): LayerKind("Peak amplification Gp", "ratio", ramp=VIRIDIS),
    ("site", "vs30"): LayerKind(
        "Average S-wave velocity of the top 30 m",
        "m/s",
        ramp=VIRIDIS[::-1],
        zones="if first",
        headline=2,
        sigma_sheet=True,
        caption="logged_ground",
        **_MAIN,
    ),
    ("site", BASIN): LayerKind(
        "Depth to an S-wave velocity of 2.5 km/s",
        "km",
        ramp=VIRIDIS,
        is_ln=False,
        without_value=NO_DEPTH,
        has_sigma=False,
        sheet="in report",
    ),
    ("site", "f0"): replace(
        _OF_HV,
        label="Peak frequency f0",
        unit="Hz",
        ramp=VIRIDIS[::-1],
        follows=("t1",),
        remarks=("f0",),
    ),
    ("site", "hv_peak"): replace(_OF_HV, label="Height of the H/V peak", unit="ratio", remarks=("hv_peak",)),
    ("site", "kg"): replace(
        _OF_HV, label="Nakamura's index Kg", unit="s", follows=("hv_peak", "t1"), remarks=("kg",)
    ),
    ("site", "terms"): LayerKind("Site terms", "ratio"),  # only its share is mapped
    ("site", "site_class"): replace(
        _CLASS, label="Site class", caption="site_class", source=("site_class", BY_METHOD), **_MAIN
    ),
    ("site", "site_class_probability"): LayerKind(
        "Probability that the site class is right",
        "share",
        "chance",
        ramp=CIVIDIS[::-1],
        is_ln=False,
        caption="class_chance",
    ),
    ("site", "count"): LayerKind("Count in each cell", "count", "count", VIRIDIS, caption="count"),
    ("amplification", "pga"): replace(_RATIOS["pga"], sheet="never"),
    ("amplification", "pgv"): replace(_RATIOS["pgv"], sheet="in report", zones="if first", headline=4),
    ("amplification", "sa"): _RATIOS["sa"],
    ("amplification", "psi"): replace(_RATIOS["psi"], sheet="never", practice="japan"),
    ("event", "pga"): replace(_MOTIONS["pga"], headline=6, in_spectra=True, **_MAIN),
    ("event", "pgv"): replace(_MOTIONS["pgv"], headline=7),
    ("event", "sa"): replace(_MOTIONS["sa"], in_spectra=True),
    ("event", "si"): replace(_MOTIONS["si"], sheet="never", practice="japan", follows=("pgv",)),
    **{
        ("event", name): replace(
            _MOTIONS[name],
            steps=scale,
            is_ln=False,
            zones="always",
            headline=8,
            follows=("pgv",),
            source=("conversions", name),
        )
        for name, scale in (("intensity", JMA_SCALE), ("mmi", MMI_SCALE))
    },
    **{
        ("event", name): LayerKind(
            f"FA from {low:g} to {high:g} s",
            "ratio",
            ramp=SHAKING[1:13],
            bins=(0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 4),
            sheet="in report",
            practice="italy",
            in_spectra=True,
            topic="shaking",
            caption="factor",
            band_s=(low, high),
        )
        for name, (low, high) in FA_BANDS_S.items()
    },
    ("event", "governing"): replace(
        _CLASS,
        label="Governing event",
        sheet="in report",
        remarks=("governing",),
        explained=True,
        follows=("pgv",),
    ),
    ("event", "damage"): LayerKind(
        "Share of buildings damaged",
        "share",
        "chance",
        ramp=("#fff7d6", "#fdd271", "#f58b3c", "#d7301f", "#8b0a2e", "#3d0541"),
        bins=DAMAGE_BINS,
        is_ln=False,
        without_value=NO_BUILDINGS,
        web_step=0.0005,
        in_districts=False,  # it is summed by buildings, and has a table of its own
        topic="damage",
        explained=True,
        **_MAIN,
    ),
    ("event", "pl"): LayerKind(
        "Liquefaction potential index PL",
        "PL",
        steps=PL_CLASSES,
        is_ln=False,
        web_step=0.005,
        remarks=("pl_estimate",),
        source=("liquefaction", BY_METHOD),
        **_OF_PL,
    ),
    ("event", LIQUEFACTION): replace(
        _CLASS,
        label="Class of liquefaction",
        steps=LIQUEFACTION_CLASSES,
        in_mesh=False,  # a square's commonest class would hide its worst cells
        district_place=1,
        zone_place=1,
        caption="pl_classes",
        source=("liquefaction", "pl"),
        **_OF_PL,
        **_MAIN,
    ),
    ("event", RESPONSE_FLOOR): replace(
        _CLASS,
        label="What governs the site-response map",
        steps=FLOOR_CLASSES,
        sheet="in report",
        zones="never",
        in_mesh=False,
        district_place=1,
        caption="floor",
        remarks=("floor_governs",),
        explained=True,
        follows=("pga", "pgv"),
    ),
    ("event", "pl_over_5"): replace(
        _PL_CHANCE, label="Probability that PL exceeds 5", sheet="in report", zone_place=2
    ),
    ("event", "pl_over_15"): replace(_PL_CHANCE, label="Probability that PL exceeds 15"),
}
PL_MAPS = ("pl", "pl_over_5", "pl_over_15", LIQUEFACTION)
_BY_SCHEME = {
    name: replace(KINDS["site", "site_class"], steps=scheme.steps) for name, scheme in SITE_CLASSES.items()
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
