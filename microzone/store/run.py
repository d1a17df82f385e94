"""The record of a run, as run.json holds it. docs/outputs.md describes its keys.

A field with a default is one that earlier releases, or some kinds of event, do not write. It is written only
if it is set. Keys that this release does not know are kept.
"""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from microzone.core.grid import Grid
from microzone.core.jsonfile import as_json, digest
from microzone.core.language import Texts
from microzone.core.layers import LayerInfo
from microzone.core.measures import Component
from microzone.shaking.faults import POINT_UNTIL_MAGNITUDE

OUTPUT_FORMAT = 1


class _Record(BaseModel):
    model_config = ConfigDict(extra="allow", populate_by_name=True)


class ClassRecord(_Record):
    """A class of the geology. Its means of the ground's quantities are among the extra keys."""

    code: int
    key: str = Field(alias="class")
    name: str
    stations: int
    colour: str
    cells: int
    names: dict[str, str] = {}  # by language, where they differ

    def name_in(self, language: str) -> str:
        return self.names.get(language, self.names.get("en", self.name))

    @property
    def means(self) -> dict[str, Any]:
        return self.model_extra or {}


class DamageRow(_Record):
    """The damage of a type, a district or a zone."""

    name: str
    buildings: float
    counts: dict[str, list[float]]  # by state: the count, and its values at the ends of the shaking's range
    counts_at_median: dict[str, float] = {}


class CurveRecord(_Record):
    """The curve of the mapped state that a type of building takes."""

    name: str
    measure: str
    median: float | None = None
    beta: float | None = None


class DamageRecord(_Record):
    curves: str
    measures: list[str]
    state: str
    shaking: Literal["mean", "median"] | None = None  # release 1.2 does not say, and counted at the median
    matched: dict[str, CurveRecord] = {}
    type: list[DamageRow]
    district: list[DamageRow]
    zone: list[DamageRow]


class BedrockRecord(_Record):
    vs30_mps: float
    return_period_years: float | None
    pgv_from: str


class EventRecord(_Record):
    name: str
    title: str | None = None
    folder: str
    magnitude: float | None
    lon: float | None
    lat: float | None
    depth_km: float | None
    type: str | None
    rake_deg: float | None = None
    component: Component
    models: dict[str, str]
    amplified_by: dict[str, str] = {}
    nonlinear: str | None
    softening: dict[str, str | None] = {}
    response_floor: float | None = None
    observations: int
    rests_on: dict[str, list[str]] = {}
    rupture: list[Any]
    weights: dict[str, dict[str, float]] = {}
    citations: dict[str, str] = {}  # of the user's own models
    observed: dict[str, int] = {}
    bias_ln: dict[str, float]
    interpolation: dict[str, Any] | None
    residual_sigmas: Any = None
    beneath: bool = False
    bedrock: BedrockRecord | None = None
    maximum_of: list[str] = []
    rock_pga_gal: list[float] | None = None
    outliers: list[str]
    facilities: int = 0  # the rows of its facilities.csv
    faulty: list[str] = []  # the observations that are left out
    softest_shakes_least: bool = False
    fingerprint: str = ""  # the mark of its recipe
    microzone_version: str | None = None
    damage: DamageRecord | None = None

    @property
    def has_no_source(self) -> bool:
        return bool(self.observations) and self.lon is None

    def with_zone_names(self, names: list[str]) -> "EventRecord":
        if self.damage is None:
            return self
        rows = [
            row.model_copy(update={"name": name}) for row, name in zip(self.damage.zone, names, strict=True)
        ]
        return self.model_copy(update={"damage": self.damage.model_copy(update={"zone": rows})})

    @property
    def has_assumed_faults(self) -> bool:
        """Whether its distances are means over plausible faults."""
        return not self.rupture and self.lon is not None and (self.magnitude or 0) > POINT_UNTIL_MAGNITUDE

    @property
    def return_period_years(self) -> float | None:
        if self.bedrock:
            return self.bedrock.return_period_years
        return None


class LiquefactionRecord(_Record):
    method: str
    holes: dict[str, int]  # by class
    cones: int = 0
    cannot_liquefy: list[str]
    firm: list[str] = []  # the classes of rock or stiff ground
    water_depth_m: list[float] = []  # the least, the median and the greatest in the holes


class CountRecord(_Record):
    name: str
    layer: str
    mapped: float
    unmapped: float
    outside: float
    uncovered_share: float


class ZoneRecord(_Record):
    zone: int
    name: str
    cells: int
    rank: int | None = None  # from 0 for the firmest; in release 1.2, as the numbers go


class MicrozonesRecord(_Record):
    by: list[str]
    ordered_by: str
    kept_share: float
    min_area_ha: float
    square_m: float
    zones: list[ZoneRecord]


class LeftOut(_Record):
    layer: str
    reason: str


class CautionRecord(_Record):
    key: str
    on: list[str]
    values: dict[str, Any]
    via: list[str] = []


class WarningRecord(_Record):
    kind: str
    message: str
    event: str | None
    on_map: CautionRecord | None = None
    of_products: bool = False  # it is about the zones or products, and goes when they are renewed


class Recipe(_Record):
    """What a part of the folder was made from. Every text is a checksum."""

    method: int
    settings: dict[str, str]  # by section
    inputs: dict[str, str]  # by role and file
    parts: dict[str, str] = {}
    variant: str = ""  # tells apart the results that one recipe may give

    @property
    def mark(self) -> str:
        return digest([self.method, self.settings, self.inputs, self.parts, self.variant])


class Run(_Record):
    format: int
    microzone_version: str
    created: str
    name: str
    language: str
    grid: Grid
    settings: dict[str, Any]  # as the project file has them
    blend: dict[str, dict[str, Any]]
    amplification: dict[str, str]
    site_terms: dict[str, Any] | None
    classes: list[ClassRecord]
    events: list[EventRecord]
    layers: list[LayerInfo]
    liquefaction: LiquefactionRecord | None = None
    counts: list[CountRecord] = []
    left_out: list[LeftOut]
    inputs: list[dict[str, str]]
    stale: list[str]
    words: Texts = {}
    microzones: MicrozonesRecord | None = None
    buildings_fingerprint: str | None = None
    pixel_m2: float = 0.0  # of the input that draws the ground's pattern
    untested: list[str] = []  # the events that have changed since validation.json
    with_basin: list[str] = []  # the measures whose amplification has the basin term
    readings: list[dict[str, str]] = []  # as `Reading` has them
    made_from: dict[str, Recipe] = {}  # by part; `earlier_releases` gives it to a folder that has none
    warnings: list[WarningRecord]
    files: dict[str, str]  # each with its checksum

    def event(self, name: str | None) -> EventRecord:
        return next(event for event in self.events if event.name == name)

    def damage_of(self, event: str | None) -> DamageRecord:
        """Return the totals of an event that has a map of damage."""
        damage = self.event(event).damage
        assert damage is not None
        return damage

    @property
    def zoned_by(self) -> list[str]:
        """The layers that the microzones were found from."""
        if self.microzones:
            return self.microzones.by
        return []

    @property
    def zones(self) -> list[ZoneRecord]:
        if self.microzones:
            return self.microzones.zones
        return []

    @property
    def zone_names(self) -> dict[int, str]:
        return {zone.zone: zone.name for zone in self.zones}

    @property
    def design_rule(self) -> str:
        """The rule of the zones' design shapes."""
        return self.settings.get("zones", {}).get("design", "envelope")

    @property
    def design_percentile(self) -> float | None:
        return self.settings.get("zones", {}).get("percentile")

    @property
    def has_found_zones(self) -> bool:
        """Whether the data alone settled the number of zones."""
        settings = self.settings.get("zones", {})
        return settings.get("count", "auto") == "auto" and not settings.get("path")

    def changed(self, **fields: Any) -> "Run":
        return self.model_copy(update=fields)

    def with_damage(self, layer: LayerInfo, totals: DamageRecord) -> "Run":
        events = list(self.events)
        event = self.event(layer.event)
        events[events.index(event)] = event.model_copy(update={"damage": totals})
        others = [one for one in self.layers if one.name != layer.name]
        return self.changed(layers=[*others, layer], events=events)

    def as_text(self) -> str:
        return as_json(self.model_dump(by_alias=True, exclude_unset=True))
