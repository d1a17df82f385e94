"""What `shake` and `publish` check in an output folder before they renew a part, and how they record it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from microzone._version import __version__
from microzone.core.fragility import Fragility
from microzone.core.jsonfile import plain
from microzone.core.layers import GEOLOGY, PRIOR, ZONE, LayerInfo
from microzone.core.regions import region_of
from microzone.errors import InputError, OutputError, listing
from microzone.inputs.exposure.buildings import used_curves
from microzone.inputs.exposure.fragility import read_fragility
from microzone.project import EventSettings, Project
from microzone.store import provenance
from microzone.store.run import Run
from microzone.store.staging import Stage
from microzone.store.stored_buildings import STOCK_FILE, load_stock
from microzone.store.stored_model import MODEL_FILE, StoredModel, load_model
from microzone.study.buildings import with_periods_of
from microzone.study.damage import Exposure
from microzone.study.options import amplification_options

BY_PUBLISH = ("name", "language", "zones", "publish")  # the parts of a project that `publish` applies
_BY_BUILD = ("districts", "landmarks", "population")
_SECTION_OF_ROLE = {"words": "publish", "zones": "zones"} | {name: name for name in _BY_BUILD}
_NEW_DEFAULTS: tuple[Any, ...] = (None, "", [], {}, "auto", "envelope")


def _is_current(event: EventSettings, run: Run) -> bool:
    fingerprint = provenance.event_fingerprint(event, provenance.event_inputs(event))
    return any(
        record.name == event.name
        and record.fingerprint == fingerprint
        and record.microzone_version == __version__
        for record in run.events
    )


def _with_dependants(name: str, project: Project, run: Run) -> set[str]:
    stored = {event.name for event in run.events}
    wanted = {name}
    while True:  # a member that is renewed may be in another maximum
        wanted |= {
            event.name for event in project.event if event.name in stored and wanted & set(event.maximum_of)
        }
        members = {member for event in project.event if event.name in wanted for member in event.maximum_of}
        others = [event for event in project.event if event.name in members - wanted]
        changed = {event.name for event in others if not _is_current(event, run)}
        if not changed:
            return wanted
        wanted |= changed


def events_to_renew(project: Project, name: str, run: Run) -> list[EventSettings]:
    """Return the event, each maximum that holds it, and those of their members that have changed."""
    names = [event.name for event in project.event]
    if name not in names:
        raise InputError(
            f"The project has no event {name!r}. Its events are: {listing(names, 30) or 'none'}."
        )
    wanted = _with_dependants(name, project, run)
    for other in run.events:
        if other.name not in wanted and wanted & set(other.maximum_of):
            raise OutputError(
                f"The output folder's event {other.name!r} is a maximum that includes this event,"
                " but the project no longer says so. Run `microzone build` again."
            )
    return [event for event in project.event if event.name in wanted]


def check_stored_files(stage: Stage) -> None:
    for name in {MODEL_FILE, f"{GEOLOGY}.tif", f"{PRIOR}.tif", STOCK_FILE} & stage.owned.keys():
        if not stage.is_intact(name):
            raise OutputError(
                f"{stage.out / name}: missing or changed since the build. Run `microzone build` again."
            )


def current_model(stage: Stage, run: Run, project: Project, inputs: list[dict[str, str]]) -> StoredModel:
    """Load the stored site model, or refuse it if the project's ground has changed since."""
    model = load_model(stage.out)
    site = replace(
        model.site, settings=amplification_options(project.amplification), region=region_of(run.grid)
    )
    # Naming the relation that is Japan's default leaves the fingerprint as it was.
    has_same_relation = run.amplification.get("vs30_relation", site.vs30_relation) == site.vs30_relation
    if model.fingerprint == provenance.site_fingerprint(project, inputs) and has_same_relation:
        return replace(model, site=site)
    changed_files = listing(entry["file"] for entry in inputs if entry not in run.inputs)
    raise OutputError(
        f"{stage.out}: its site model is out of date,"
        f" since {changed_files or 'the site settings or files'} changed. Run `microzone build` again."
    )


def without_events(run: Run, renewed: list[EventSettings]) -> Run:
    """Take these events' results out of the run, and put their new settings in."""
    folders = {event.folder.casefold() for event in renewed}
    gone = {event.name for event in renewed}
    gone |= {event.name for event in run.events if event.folder.casefold() in folders}
    starts = tuple(f"events/{event.folder}/" for event in renewed)
    events = []
    for event in run.events:
        # Earlier releases said only for the whole folder which one they were.
        version = event.microzone_version or run.microzone_version
        if event.name not in gone:
            events.append(event.model_copy(update={"microzone_version": version}))
    settings = [entry for entry in run.settings["event"] if entry["name"] not in gone]
    settings += [plain(event.model_dump()) for event in renewed]
    return run.changed(
        settings=run.settings | {"event": settings},
        events=events,
        layers=[layer for layer in run.layers if layer.event not in gone],
        inputs=[entry for entry in run.inputs if entry.get("event") not in gone],
        warnings=[warning for warning in run.warnings if warning.event not in gone],
        left_out=[entry for entry in run.left_out if not entry.layer.startswith(starts)],
    )


def in_earlier_order(run: Run, earlier: Run) -> Run:
    """Keep the layers in their places, and so the columns of our tables.

    New ones go where a build puts them.
    """
    places = {layer.name: place for place, layer in enumerate(earlier.layers)}

    def place_of(layer: LayerInfo) -> float:
        if layer.name in places:
            return places[layer.name]
        if layer.quantity == "damage":
            return len(places)
        return places.get(ZONE, len(places)) - 0.5

    return run.changed(layers=sorted(run.layers, key=place_of))


def with_readings(run: Run, readings: list[dict[str, str]]) -> Run:
    """Replace the readings of the files that were read again."""
    files = {reading["file"] for reading in readings}
    return run.changed(readings=[one for one in run.readings if one["file"] not in files] + readings)


def stored_exposure(project: Project, run: Run, folder: Path) -> Exposure | None:
    fingerprint = provenance.buildings_fingerprint(project, provenance.building_inputs(project))
    if run.buildings_fingerprint != fingerprint:
        raise OutputError(
            f"{folder}: its buildings or their curves differ from the project's. Run `microzone build` again."
        )
    if project.buildings is None:
        return None
    stock = load_stock(folder)
    fragility = used_curves(stock.names, project.buildings, read_fragility(project.buildings))
    return Exposure(stock, fragility, project.buildings)


def with_periods_of_curves(project: Project, used: Fragility, run: Run) -> Project:
    """Add the curves' periods. Release 1.2 mapped those of unused curves too, and its folders keep them."""
    if project.buildings and run.microzone_version == "1.2.0":
        unused_too = read_fragility(project.buildings).periods_s
        return project.with_periods(sorted({*project.amplification.periods_s, *unused_too}))
    return with_periods_of(used, project)


def _differs(new: Any, old: Any) -> bool:
    """A key that an earlier release did not have counts only if it is in use."""
    if isinstance(new, dict) and isinstance(old, dict):
        return any(
            _differs(value, old.get(key))
            for key, value in new.items()
            if key in old or value not in _NEW_DEFAULTS
        )
    if isinstance(new, list) and isinstance(old, list):
        return len(new) != len(old) or any(map(_differs, new, old))
    return bool(new != old and (new or old))


def changed_sections(project: Project, run: Run, product_inputs: list[dict[str, str]]) -> list[str]:
    """Name the parts of the project that differ from the run's.

    The site model, the buildings and the events are not compared here.
    """
    settings = plain(project.model_dump(include={*BY_PUBLISH, *_BY_BUILD}))
    changed = {
        name
        for name, value in settings.items()
        if name in run.settings and _differs(value, run.settings[name])
    }
    changed |= {name for name in settings.keys() - run.settings.keys() if name in project.model_fields_set}
    before = [entry for entry in run.inputs if entry["role"] in _SECTION_OF_ROLE]
    for entry in product_inputs + before:
        if entry not in product_inputs or entry not in before:
            changed.add(_SECTION_OF_ROLE[entry["role"]])
    return [name for name in (*BY_PUBLISH, *_BY_BUILD) if name in changed]


def changed_events(project: Project, run: Run) -> list[str]:
    """Name the project's events that the run lacks, or has with other settings or files.

    Titles do not count.
    """
    stored = {record.name: record for record in run.events}
    changed = []
    for event in project.event:
        record = stored.get(event.name)
        as_stored = event.model_copy(update={"title": record and record.title})
        if not record or record.fingerprint != provenance.event_fingerprint(
            as_stored, provenance.event_inputs(event)
        ):
            changed.append(event.name)
    return changed
