"""The parts of an output folder: which files each has, and which other parts it is made from."""

from typing import NamedTuple

from microzone.core.layers import GEOLOGY, ZONE
from microzone.store import file_names as names
from microzone.store.run import Run


class Part(NamedTuple):
    """Files that are made together."""

    kind: str
    event: str | None = None

    @property
    def key(self) -> str:
        """Its name in run.json."""
        if self.event is None:
            return self.kind
        return f"{self.kind}: {self.event}"

    @classmethod
    def of_key(cls, key: str) -> "Part":
        kind, _, event = key.partition(": ")
        return cls(kind, event or None)


class Kind(NamedTuple):
    method: int  # raise it with every change that makes these files differ
    verb: str  # the quickest one that makes them again


# Each is made only from those above it.
KINDS = {
    "site": Kind(2, "build"),
    "class names": Kind(1, "publish"),
    "outlines": Kind(1, "build"),
    "counts": Kind(1, "build"),
    "buildings": Kind(1, "build"),
    "event": Kind(2, "shake"),
    "zones": Kind(2, "publish"),
    "zone names": Kind(1, "publish"),
    "spectra": Kind(2, "publish"),
    "damage": Kind(2, "publish"),
    "stations": Kind(1, "publish"),
    "scores": Kind(1, "publish"),
    "styles": Kind(1, "publish"),
    "tables": Kind(1, "publish"),
    "web map": Kind(1, "publish"),
    "report": Kind(1, "publish"),
}
SITE = Part("site")
CLASS_NAMES = Part("class names")
OUTLINES = Part("outlines")
COUNTS = Part("counts")
BUILDINGS = Part("buildings")
ZONES = Part("zones")
ZONE_NAMES = Part("zone names")
STATIONS = Part("stations")
SCORES = Part("scores")
STYLES = Part("styles")
TABLES = Part("tables")
WEB_MAP = Part("web map")
REPORT = Part("report")  # with the sheets, and all that opens in QGIS

OF_THE_GROUND = (SITE, CLASS_NAMES, OUTLINES, COUNTS, BUILDINGS, ZONES, ZONE_NAMES)
SUMMARIES = (TABLES, WEB_MAP, REPORT)  # each shows every event
EVENT_KINDS = ("event", "spectra", "damage", "styles")

_OF_FILE = {
    f"{GEOLOGY}.tif": CLASS_NAMES,
    f"{ZONE}.tif": ZONE_NAMES,
    names.OUTLINES_FILE: OUTLINES,
    names.STOCK_FILE: BUILDINGS,
    names.STATIONS_FILE: STATIONS,
    names.VALIDATION_FILE: SCORES,
    names.WEB_MAP_FILE: WEB_MAP,
    **dict.fromkeys(names.TABLES, TABLES),
}
_KIND_IN_AN_EVENT = {names.SPECTRA_FILE: "spectra", "damage.tif": "damage"}


def of_event(name: str) -> list[Part]:
    return [Part(kind, name) for kind in EVENT_KINDS]


def is_by_earlier_method(part: Part, run: Run) -> bool:
    recipe = run.made_from.get(part.key)
    return recipe is None or recipe.method < KINDS[part.kind].method


def is_product(part: Part) -> bool:
    return part in SUMMARIES or part.kind == "styles"


def part_of(file: str, run: Run) -> Part:
    folder, _, name = file.rpartition("/")
    event = next((one.name for one in run.events if folder == f"events/{one.folder}"), None)
    if name.endswith(".qml"):
        return Part("styles", event)
    if event is not None:
        return Part(_KIND_IN_AN_EVENT.get(name, "event"), event)
    if count := next((one for one in run.counts if file == f"{one.layer}.tif"), None):
        return BUILDINGS if run.settings.get("buildings") and count.name == BUILDINGS.kind else COUNTS
    if folder in ("site", "amplification"):
        return _OF_FILE.get(file, SITE)
    return WEB_MAP if file.startswith("web/") else _OF_FILE.get(file, REPORT)


def is_in_points_or_tests(part: Part, settings: dict, event: dict) -> bool:
    """Tell whether stations.gpkg or validation.json holds anything of an event with these settings."""
    has_holes = part == SCORES and settings.get("boreholes") and not event.get("maximum_of")
    return bool(event.get("observations") or has_holes)


def made_from(part: Part, run: Run) -> list[Part]:
    """Return the stored parts that a part is made from."""
    if part in (SITE, OUTLINES, COUNTS, BUILDINGS):
        return []
    if part in (CLASS_NAMES, ZONES):
        return [SITE]
    if part == ZONE_NAMES:
        return [ZONES, CLASS_NAMES]
    if part == STYLES:
        return list(OF_THE_GROUND)
    if part in (STATIONS, SCORES):
        shown = [one for one in run.settings["event"] if is_in_points_or_tests(part, run.settings, one)]
        return [CLASS_NAMES if part == STATIONS else SITE, *(Part("event", one["name"]) for one in shown)]
    if part in SUMMARIES:
        of_events = [Part(kind, event.name) for event in run.events for kind in EVENT_KINDS[:-1]]
        return [*OF_THE_GROUND, *of_events, *([SCORES, STATIONS] if part == REPORT else [])]
    event = Part("event", part.event)
    if part.kind == "event":
        return [SITE, *(Part("event", name) for name in run.event(part.event).maximum_of)]
    if part.kind == "spectra":
        return [event, ZONES]
    if part.kind == "damage":
        return [event, BUILDINGS, OUTLINES, ZONES]
    return [event, Part("damage", part.event)]
