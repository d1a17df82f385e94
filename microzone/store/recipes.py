"""Which of a project's settings and files each part of a folder is made from."""

from typing import Any, NamedTuple

from microzone.core.jsonfile import digest, plain
from microzone.project import Project, section_of
from microzone.store import parts, provenance
from microzone.store.parts import Part
from microzone.store.run import Recipe, Run

SITE_SECTIONS = (
    "grid",
    "geology",
    "stations",
    "blend",
    "records",
    "amplification",
    "terrain",
    "boreholes",
    "basin",
)
_OF_THE_SHAPES = ("design", "percentile")  # under [zones], though they change no zone
# For each kind of part: the sections, or some of their keys, and the roles of the input files.
_SETTINGS: dict[str, tuple[str, ...]] = {
    "site": SITE_SECTIONS,
    "outlines": ("districts", "landmarks"),
    "counts": ("population",),
    "buildings": ("buildings",),
    "zone names": ("language", "publish.words"),
    "styles": ("language", "publish.words", "publish.acceleration_unit"),
    "tables": ("language", "publish.words", "title", *(f"zones.{key}" for key in _OF_THE_SHAPES)),
    "web map": ("name", "language", "publish", "title", "zones.design"),
    "report": ("name", "language", "publish", "title", "zones"),
}
_ROLES: dict[str, tuple[str, ...]] = {
    "site": provenance.SITE_ROLES,
    "outlines": ("districts", "landmarks"),
    "counts": ("population",),
    "buildings": ("buildings", "fragility"),
    "zones": ("zones",),
    "event": ("facilities",),
    **dict.fromkeys(("zone names", "styles", "tables", "web map", "report"), ("words",)),
}


def _stated(section: str, value: Any) -> Any:
    """Leave out the defaults, so that a key of a later release changes no recipe."""
    if isinstance(value, list):
        return [_stated(section, one) for one in value] or {}
    model = section_of(Project.model_fields[section].annotation)
    if model is None:
        return value
    defaults = {key: plain(field.default) for key, field in model.model_fields.items()}
    if section == "amplification":
        defaults["vs30_relation"] = None  # naming it changes the method, even where it is the default
    return {key: one for key, one in (value or {}).items() if one != defaults.get(key)}


class Given(NamedTuple):
    """A project's settings as plain values, and its files with their checksums."""

    settings: dict[str, Any]
    inputs: list[dict[str, str]]

    @classmethod
    def of(cls, project: Project) -> "Given":
        settings = plain(project.model_dump())
        if "vs30_relation" not in project.amplification.model_fields_set:
            settings["amplification"]["vs30_relation"] = None
        return cls(settings, provenance.project_inputs(project))

    @classmethod
    def in_run(cls, run: Run) -> "Given":
        """Return what the folder's products show. Its amplification is as resolved, and not as given."""
        return cls(run.settings, run.inputs)

    @property
    def events(self) -> dict[str, dict[str, Any]]:
        return {event["name"]: event for event in self.settings["event"]}

    def _value(self, name: str, part: Part, run: Run) -> Any:
        if name == "title":
            shown = [event for event in run.events if part.event in (None, event.name)]
            return [self.events.get(event.name, dict(event)).get("title") for event in shown]
        section, _, key = name.partition(".")
        stated = _stated(section, self.settings.get(section))
        return stated.get(key) if key else stated

    def _settings(self, part: Part, run: Run) -> dict[str, Any]:
        if part.kind == "event":
            own = {"event": _stated("event", self.events[str(part.event)] | {"title": None})}
            facilities = _stated("facilities", self.settings.get("facilities"))
            return own | ({"facilities": facilities} if facilities else {})
        if part == parts.CLASS_NAMES:
            return {"language": [row.name_in(self.settings["language"]) for row in run.classes]}
        if part == parts.ZONES:
            stated = _stated("zones", self.settings.get("zones"))
            return {"zones": {key: value for key, value in stated.items() if key not in _OF_THE_SHAPES}}
        settings: dict[str, Any] = {}
        for name in _SETTINGS.get(part.kind, ()):
            settings.setdefault(name.partition(".")[0], []).append(self._value(name, part, run))
        if part.kind == "styles" and part.event is not None:  # a legend names the members of a maximum
            settings["title"] = [
                self._value("title", Part("event", name), run) for name in run.event(part.event).maximum_of
            ]
        return settings

    def _inputs(self, part: Part) -> dict[str, str]:
        checksums: dict[str, list[str]] = {}
        for entry in self.inputs:
            if "event" in entry:
                is_used = part == Part("event", entry["event"])
            else:
                is_used = entry["role"] in _ROLES.get(part.kind, ())
            if is_used:
                checksums.setdefault(f"{entry['role']}: {entry['file']}", []).append(entry["sha256"])
        return {name: digest(own) for name, own in checksums.items()}

    def recipe(self, part: Part, run: Run) -> Recipe:
        """Return how this release would make the part, leaving aside the other parts."""
        settings = {name: digest(value) for name, value in self._settings(part, run).items()}
        return Recipe(method=parts.KINDS[part.kind].method, settings=settings, inputs=self._inputs(part))


def every_part(run: Run) -> list[Part]:
    """Return the parts that a build gives such a run, each after those that it is made from."""
    events = sorted(run.events, key=lambda event: bool(event.maximum_of))
    of_events = [Part(kind, event.name) for kind in parts.EVENT_KINDS for event in events]
    return [*parts.OF_THE_GROUND, *of_events, parts.STATIONS, parts.SCORES, parts.STYLES, *parts.SUMMARIES]


def marks_of_sources(part: Part, run: Run) -> dict[str, str]:
    """Return the present marks of the stored parts that this one is made from."""
    keys = [one.key for one in parts.made_from(part, run)]
    return {key: run.made_from[key].mark for key in keys if key in run.made_from}


def with_recipe(run: Run, part: Part, recipe: Recipe) -> Run:
    """Record that a part has been made by this recipe, from the other parts as they are now."""
    recipe = recipe.model_copy(update={"parts": marks_of_sources(part, run)})
    events = [
        event.model_copy(update={"fingerprint": recipe.mark}) if part == Part("event", event.name) else event
        for event in run.events
    ]
    return run.changed(made_from=run.made_from | {part.key: recipe}, events=events)


def recorded(run: Run, made: list[Part], given: Given | None = None) -> Run:
    """Record that these parts have been made: from what is given, or else from the run's own settings."""
    for part in every_part(run):
        if part in made:
            run = with_recipe(run, part, (given or Given.in_run(run)).recipe(part, run))
    return run
