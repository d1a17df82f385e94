"""The project file as validated, frozen settings. docs/project-file.md explains each key."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WrapSerializer,
    model_validator,
)

from microzone.amplification.given_relation import given_relation
from microzone.amplification.registry import SELECTABLE
from microzone.core import limits
from microzone.core.choices import (
    AmplificationModel,
    Auto,
    DesignRule,
    EventType,
    LiquefactionMethod,
    SiteClassScheme,
    TermMethod,
    VsRelation,
)
from microzone.core.language import BUILT_IN
from microzone.core.measures import Component
from microzone.errors import InputError
from microzone.shaking import models

PROJECT_FORMAT = 1
BUILT_IN_CLASS_TABLE = "tokyo-gas"
HAZUS = "hazus"
BUILDINGS = "buildings"
_PAPER_BLEND = {
    "class_value": "mean",
    "zeta": 100,
    "rg_m": 100,
    "radius_m": 5000,
    "smoothing_m": 0,
    "decluster_m": 0,
}
SPECTRUM_PERIODS_S = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.8, 1.0, 1.1, 1.5, 2.0, 3.0)


def _resolve(value: Any, info: ValidationInfo) -> Any:
    if hasattr(value, "columns"):  # a DataFrame, in a project given as a dict
        return value
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError("should be a file name in quotes")
    folder = (info.context or {}).get("folder", Path())
    return folder / (value.replace("\\", "/") if isinstance(value, str) else value)


def _class_table(value: Any, info: ValidationInfo) -> Any:
    is_file = not (value is None or (isinstance(value, str) and value == BUILT_IN_CLASS_TABLE))
    if is_file:
        return _resolve(value, info)
    return value


def _depth_or_raster(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str | Path):
        return _resolve(value, info)
    if value is not None and not (type(value) in (int, float) and 0 <= value <= 500):
        raise ValueError("should be a depth in m below the ground, or a raster's name")
    return value


def _fragility(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str) and value.lower() == HAZUS:
        return HAZUS
    return _resolve(value, info)


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML takes the bare key sa_0.2_g for a table within a table."""
    for key, value in table.items():
        yield from (
            _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else [(f"{prefix}{key}", value)]
        )


def _bedrock(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, dict):
        if value is None:
            return value
        return _resolve(value, info)
    motions = {
        key: _resolve(one, info) if isinstance(one, str | Path) else one for key, one in _flattened(value)
    }
    if not motions or not all(
        isinstance(one, Path) or (isinstance(one, int | float) and one is not True and one > 0)
        for one in motions.values()
    ):
        raise ValueError(
            'should be a file name, or positive numbers or rasters such as { pga_g = 0.3, "sa_1.0_g" ='
            ' "s1.tif" }'
        )
    return motions


def _own_words(value: Any, info: ValidationInfo) -> Any:
    if value is None or isinstance(value, dict):
        return value
    return _resolve(value, info)


def _file_name(text: str) -> str:
    safe = re.sub(r"[^\w .+-]", "_", text)[:60].strip(" .") or "_"
    if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", safe):
        return f"_{safe}"
    return safe


def _label(value: Any) -> Any:
    """Return only the file's name, so that a published folder tells nothing of its author's disk."""
    if isinstance(value, dict):
        return {key: _label(one) for key, one in value.items()}
    if isinstance(value, Path):
        return value.name
    if hasattr(value, "columns"):
        return "(data frame)"
    return value


def _as_list(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return value
    return [value]


def _date_as_text(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    return value


def _sections(value: Any) -> Any:
    if value is None:
        return []
    return _as_list(value)


def _one_or_many(sections: Any, dump: Any) -> Any:
    """Keep the section as it is written: [stations] for one, and [[stations]] for several."""
    dumped = dump(sections)
    if len(dumped) > 1:
        return dumped
    return next(iter(dumped), None)


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    if isinstance(value, str) and value == "inf":
        return float("inf")
    return value


def _models(value: Any) -> Any:
    """A list of models counts them alike."""
    try:
        if isinstance(value, list | tuple):
            value = dict.fromkeys(map(models.resolved, value), 1.0)
        elif isinstance(value, dict):
            value = {models.resolved(one): weight for one, weight in value.items()}
        elif value is None or (isinstance(value, str) and value == models.RECORDS):
            return value
        else:
            return models.resolved(value)
    except InputError as error:
        raise ValueError(str(error)) from None
    if not value or len(_model_labels(value)) < len(value):
        raise ValueError("a set should hold one or more models, each with a name of its own")
    if not all(type(weight) in (int, float) and 0 < weight < 1e9 for weight in value.values()):
        raise ValueError("each weight should be a positive number")
    return {one: float(weight) for one, weight in value.items()}


def _model_labels(value: Any) -> Any:
    if isinstance(value, dict):
        return {_model_labels(one): weight for one, weight in value.items()}
    return getattr(value, "name", value)


def _by_whole_key(value: Any) -> Any:
    """TOML splits a bare key such as sa_1.0_gal at its dot."""
    return dict(_flattened(value)) if isinstance(value, dict) else value


def _relation(value: Any) -> Any:
    if isinstance(value, dict):
        table = dict(_flattened(value))
        given_relation(table)
        return table
    if value not in SELECTABLE:
        raise ValueError(f"should be one of {', '.join(SELECTABLE)}, or a table of your own coefficients")
    return value


if TYPE_CHECKING:
    _ModelName: TypeAlias = str
    _RelationName: TypeAlias = str
else:  # for the manual's reference, and the test of the public interface
    _ModelName = Literal[*models.PUBLISHED, models.RECORDS]
    _RelationName = Literal[*SELECTABLE]

Source: TypeAlias = Annotated[Any, AfterValidator(_resolve), PlainSerializer(_label)]
Sources: TypeAlias = Annotated[tuple[Source, ...], BeforeValidator(_as_list)]
Names: TypeAlias = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Number: TypeAlias = Annotated[float, BeforeValidator(_not_boolean)]
Positive: TypeAlias = Annotated[Number, Field(gt=0)]
Length: TypeAlias = Annotated[Number, Field(ge=0, le=1e7)]
Velocity: TypeAlias = Annotated[Number, Field(ge=100, le=4000)]


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", coerce_numbers_to_str=True, ser_json_inf_nan="strings"
    )


def section_of(annotation: Any) -> type[BaseModel] | None:
    """Return the section that a key holds, alone or in a list. A plain value has none."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_of, get_args(annotation))), None)


class GridSettings(Section):
    cell_size_m: Annotated[Number, Field(ge=0.01, le=1e5)] = 50
    crs: str | None = None
    bounds_lonlat: tuple[Number, Number, Number, Number] | None = None
    boundary: Sources = ()


class LayerSettings(Section):
    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None


class GeologySettings(LayerSettings):
    path: Source
    kind: Literal["classes", "vs30"] = "classes"
    class_column: str | None = None
    class_table: Annotated[Any, AfterValidator(_class_table), PlainSerializer(_label)] = None
    exclude: Names = ()
    vs30_raster: Source = None
    vs30_sigma: Annotated[Number, Field(ge=0.01, le=2)] | None = None
    columns: dict[str, str] = {}


class TerrainSettings(Section):
    path: Annotated[Sources, Field(min_length=1)]
    crs: str | None = None


class BoreholeSettings(Section):
    path: Annotated[Sources, Field(min_length=1)]
    crs: str | None = None
    exclude: Names = ()
    sheet: str | None = None
    columns: dict[str, str] = {}
    soils: Source = None
    vs_relation: VsRelation = "jra-2017"
    method: LiquefactionMethod | None = None
    water_depth_m: Annotated[Any, AfterValidator(_depth_or_raster), PlainSerializer(_label)] = None
    curves: Source = None
    cannot_liquefy: Names | None = None


class TableSettings(LayerSettings):
    sheet: str | None = None
    columns: dict[str, str] = {}
    exclude: Names = ()


class StationSettings(TableSettings):
    path: Source


class BasinSettings(TableSettings):
    path: Source
    unit: Literal["km", "m"] | None = None


class BlendSettings(Section):
    zeta: Annotated[Positive, Field(ge=1e-6, le=1e9)] | Auto = "auto"
    rg_m: Annotated[Number, Field(ge=1e-6)] | Auto = "auto"
    radius_m: Positive | Auto = "auto"
    smoothing_m: Length | Auto = "auto"
    decluster_m: Length | Auto = "auto"
    averaging: Literal["log", "linear"] = "log"
    class_value: Literal["auto", "kriged", "mean"] = "auto"
    preset: Literal["paper"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("preset") == "paper":
            return _PAPER_BLEND | {key: value for key, value in given.items() if value != "auto"}
        return given


class RecordSettings(TableSettings):
    path: Source
    method: TermMethod = "event-terms"
    reference_stations: Names = ()
    reference_vs30_mps: Velocity | None = None
    regression_stations: Names = ()
    min_records: Annotated[int, Field(ge=1)] = 3
    max_pga_gal: Positive = 200
    component: Component | None = None


class AmplificationSettings(Section):
    model: AmplificationModel = "auto"
    # The default holds in Japan. `default_relation` has the other regions'.
    vs30_relation: Annotated[_RelationName | dict[str, Any], PlainValidator(_relation)] = "yokohama"
    periods_s: Annotated[
        tuple[Annotated[Number, Field(ge=0.01, le=20)], ...],
        Field(max_length=limits.PERIODS),
        BeforeValidator(_as_list),
        AfterValidator(lambda periods: tuple(sorted(set(periods)))),
    ] = (0.2, 0.5, 1.0)
    t2_ratio: Annotated[Number, Field(gt=0, lt=1)] = 0.5
    gp_reference_vs30_mps: Velocity = 600
    nonlinear: bool = True
    site_class: SiteClassScheme | Auto = "auto"
    spectra: bool = False
    response_floor: Annotated[Number, Field(ge=0, le=1)] = 0.8
    vs30_from_t1: bool = False

    @model_validator(mode="before")
    @classmethod
    def _periods_of_a_spectrum(cls, given: Any) -> Any:
        wanted = isinstance(given, dict) and given.get("spectra") is True
        if wanted:
            return {"periods_s": SPECTRUM_PERIODS_S} | given
        return given


class ZoneSettings(LayerSettings):
    count: Annotated[int, Field(ge=1, le=20, strict=True)] | Auto = "auto"
    min_area_ha: Annotated[Number, Field(ge=0, le=1e7)] = 5
    path: Source = None
    name_column: str | None = None
    number_column: str | None = None
    design: DesignRule = "envelope"
    percentile: Annotated[Number, Field(ge=50, le=100)] | None = None

    @model_validator(mode="after")
    def _supplied_or_found(self) -> Self:
        of_a_file = ("name_column", "number_column", *LayerSettings.model_fields)
        stray = [name for name in of_a_file if getattr(self, name)]
        if self.path is None and stray:
            raise ValueError(f"{', '.join(stray)} goes with `path`, your own zones; add that")
        if self.path is not None and (self.count != "auto" or self.min_area_ha != 5):
            raise ValueError(
                "your own zones are taken as they are; remove `count` and `min_area_ha`, or `path`"
            )
        return self


class DistrictSettings(LayerSettings):
    path: Sources
    name_column: str | None = None


class LandmarkSettings(LayerSettings):
    path: Source
    name: str | None = None
    name_column: str | None = None
    columns: dict[str, str] = {}


class FacilitySettings(LayerSettings):
    path: Source
    name_column: str | None = None
    thresholds: Annotated[dict[str, Number | str], Field(min_length=1), BeforeValidator(_by_whole_key)]
    columns: dict[str, str] = {}


class IncomingSettings(Section):
    path: Source


class PopulationSettings(LayerSettings):
    path: Annotated[Sources, Field(min_length=1)]
    column: str | None = None
    columns: dict[str, str] = {}
    name: Annotated[str, Field(min_length=1, max_length=60)] = "population"

    @property
    def stem(self) -> str:
        """The stem of its raster's name."""
        if self.name == "population":
            return self.name
        return f"count_{_file_name(self.name)}"


class BuildingSettings(LayerSettings):
    path: Annotated[Sources, Field(min_length=1)]
    fragility: Annotated[Any, AfterValidator(_fragility), PlainSerializer(_label)]
    column: Names = ()
    type_column: str | None = None
    columns: dict[str, str] = {}
    types: dict[str, str] = {}
    state: str | None = None
    component: Component | None = None
    shaking: Literal["mean", "median"] = "mean"

    @property
    def as_counts(self) -> PopulationSettings:
        shared = {name: getattr(self, name) for name in (*LayerSettings.model_fields, "path", "columns")}
        return PopulationSettings.model_construct(**shared, name=BUILDINGS)


class ChapterSettings(Section):
    title: Annotated[str, Field(min_length=1, max_length=200)]
    text: str


class PublishSettings(Section):
    basemap: Annotated[str, Field(pattern=r"^(auto|gsi|world|none|https?://.*\{z\}.*)$")] = "auto"
    basemap_credit: str = ""
    credits: str = ""
    acceleration_unit: Literal["auto", "gal", "g"] = "auto"
    paper: Literal["A4", "A3"] = "A4"
    client: str = ""
    author: str = ""
    date: Annotated[str, BeforeValidator(_date_as_text)] = ""
    revision: str = ""
    findings: Names | None = None
    more_findings: Names = ()
    design_shapes: Literal["auto", "all"] = "auto"
    section: Annotated[tuple[ChapterSettings, ...], BeforeValidator(_sections)] = ()
    sheets: Names | None = None
    words: Annotated[Any, AfterValidator(_own_words), PlainSerializer(_label)] = None


class EventSettings(TableSettings):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    title: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    magnitude: Annotated[Number, Field(ge=1, le=10)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=360)] | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    depth_km: Annotated[Number, Field(ge=0, le=800)] | None = None
    type: EventType | None = None
    rake_deg: Annotated[Number, Field(ge=-180, le=360)] | None = None
    rupture: Source = None
    strike_deg: Annotated[Number, Field(ge=-360, le=360)] | None = None
    dip_deg: Annotated[Number, Field(gt=0, le=90)] | None = None
    length_km: Annotated[Number, Field(ge=0.01, le=2000)] | None = None
    width_km: Annotated[Number, Field(ge=0.01, le=500)] | None = None
    top_depth_km: Annotated[Number, Field(ge=0, le=800)] | None = None
    ground_motion_model: Annotated[
        _ModelName | Any, PlainValidator(_models), PlainSerializer(_model_labels)
    ] = None
    component: Component | None = None
    observations: Source = None
    event_id: str | None = None
    keep: Names = ()
    radius_m: Positive | Auto | None = None
    rg_m: Annotated[Number, Field(ge=1e-6)] | Auto = "auto"
    bedrock: Annotated[Any, AfterValidator(_bedrock), PlainSerializer(_label)] = None
    bedrock_vs30_mps: Velocity | None = None
    return_period_years: Annotated[Number, Field(gt=0, le=1e8)] | None = None
    beneath: bool = False
    maximum_of: Names = ()

    @property
    def folder(self) -> str:
        """The name, made safe as one folder on every system.

        >>> EventSettings(name="../x").folder, EventSettings(name="都心南部 M7.3").folder
        ('_x', '都心南部 M7.3')
        """
        return _file_name(self.name)

    def without_files(self) -> Self:
        return self.model_copy(update={"rupture": None, "observations": None, "bedrock": None})

    @model_validator(mode="after")
    def _source_or_bedrock(self) -> Self:
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        given -= {name for name in ("beneath", "maximum_of") if not getattr(self, name)}
        if self.maximum_of and (stray := sorted(given - {"name", "title", "maximum_of", "component"})):
            raise ValueError(f"`maximum_of` takes the place of a source; remove {', '.join(stray)}")
        if self.beneath:
            able = {
                "name",
                "title",
                "beneath",
                "magnitude",
                "depth_km",
                "type",
                "rake_deg",
                "ground_motion_model",
                "component",
            }
            if stray := sorted(given - able):
                raise ValueError(
                    f"an earthquake `beneath` every place has no position; remove {', '.join(stray)}"
                )
            if self.magnitude is None or self.depth_km is None:
                raise ValueError("`beneath` needs a `magnitude`, and `depth_km` to the top of its fault")
        own = {"bedrock", "bedrock_vs30_mps", "return_period_years"}
        if self.bedrock is None and (stray := sorted(given & own)):
            raise ValueError(f"{', '.join(stray)} goes with `bedrock`, the motion on rock; add that")
        shared = {"name", "title", "magnitude", "type", "component", "encoding", "sheet", "columns"}
        if self.bedrock is not None and (stray := sorted(given - own - shared)):
            raise ValueError(f"`bedrock` takes the place of a source; remove {', '.join(stray)}")
        return self

    @model_validator(mode="after")
    def _one_rupture(self) -> Self:
        plane = {name: getattr(self, name) for name in ("strike_deg", "dip_deg", "length_km", "width_km")}
        missing = [name for name, value in plane.items() if value is None]
        if missing and (len(missing) < len(plane) or self.top_depth_km is not None):
            raise ValueError(f"a rupture plane also needs {', '.join(missing)}")
        if not missing and self.rupture is not None:
            raise ValueError("give either `rupture` or a plane by strike, dip and size, not both")
        return self


class Project(Section):
    format: Annotated[int, Field(ge=1)] = PROJECT_FORMAT
    name: str = "Seismic microzonation"
    language: Literal["en", "ja", "es"] | Annotated[str, Field(pattern="^[a-z]{2,3}$")] = "en"
    grid: GridSettings = GridSettings()
    geology: GeologySettings | None = None
    stations: Annotated[
        tuple[StationSettings, ...], BeforeValidator(_sections), WrapSerializer(_one_or_many)
    ] = ()
    boreholes: BoreholeSettings | None = None
    terrain: TerrainSettings | None = None
    basin: BasinSettings | None = None
    blend: BlendSettings = BlendSettings()
    records: RecordSettings | None = None
    amplification: AmplificationSettings = AmplificationSettings()
    zones: ZoneSettings = ZoneSettings()
    districts: DistrictSettings | None = None
    landmarks: Annotated[tuple[LandmarkSettings, ...], BeforeValidator(_sections)] = ()
    population: Annotated[tuple[PopulationSettings, ...], BeforeValidator(_sections)] = ()
    buildings: BuildingSettings | None = None
    facilities: Annotated[tuple[FacilitySettings, ...], BeforeValidator(_sections)] = ()
    incoming: IncomingSettings | None = None
    publish: PublishSettings = PublishSettings()
    event: Annotated[tuple[EventSettings, ...], BeforeValidator(_as_list)] = ()

    @property
    def class_table(self) -> Any:
        if self.geology:
            return self.geology.class_table
        return None

    def with_periods(self, periods_s: Iterable[float]) -> Self:
        """Return the project with Sa mapped at these periods."""
        amplification = self.amplification.model_copy(update={"periods_s": tuple(periods_s)})
        return self.model_copy(update={"amplification": amplification})

    @property
    def follows_stations(self) -> bool:
        """Whether nothing but the stations says where the map is."""
        return self.geology is None and not (self.grid.bounds_lonlat or self.grid.boundary)

    @model_validator(mode="after")
    def _has_extent(self) -> Self:
        if self.follows_stations and not self.stations:
            raise ValueError("add [geology] or [stations], or `bounds_lonlat` or `boundary` under [grid]")
        return self

    @model_validator(mode="after")
    def _has_words(self) -> Self:
        if self.language not in BUILT_IN and self.publish.words is None:
            raise ValueError(
                f"language: should be one of {', '.join(BUILT_IN)}."
                f" For {self.language!r}, give your own `words` under [publish]"
            )
        return self

    @model_validator(mode="after")
    def _counts_differ(self) -> Self:
        stems = {counts.stem.casefold() for counts in self.population}
        if len(stems) < len(self.population):
            raise ValueError('give each [[population]] a `name` of its own, such as "buildings"')
        if self.buildings and self.buildings.as_counts.stem in stems:
            raise ValueError("[buildings] counts the buildings already; remove or rename that [[population]]")
        return self

    @model_validator(mode="after")
    def _members_exist(self) -> Self:
        able = [event.name for event in self.event if not event.maximum_of]
        for event in self.event:
            if unknown := [name for name in event.maximum_of if name not in able]:
                raise ValueError(
                    f"the event {event.name!r} is the maximum of {unknown[0]!r},"
                    f" which is not one of {', '.join(able)}"
                )
            if len(set(event.maximum_of)) < len(event.maximum_of):
                raise ValueError(f"the event {event.name!r} names a member twice; remove one")
        return self

    @model_validator(mode="after")
    def _events_differ(self) -> Self:
        seen: dict[str, EventSettings] = {}
        for event in self.event:
            if (other := seen.setdefault(event.folder.casefold(), event)) is not event:
                raise ValueError(
                    f"the events {other.name!r} and {event.name!r} would share a folder; rename one"
                )
        return self
