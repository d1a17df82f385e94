"""One event's rasters, on the site model that an output folder already holds."""

from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from microzone._version import __version__
from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.fragility import Fragility
from microzone.core.jsonfile import as_json, plain
from microzone.core.progress import Progress, step
from microzone.core.regions import region_of
from microzone.core.stations import Places
from microzone.damage.stock import Stock
from microzone.errors import InputError, OutputError, collect_warnings, listing, warn
from microzone.inputs.buildings import used_curves
from microzone.inputs.fragility import read_fragility
from microzone.inputs.own_words import read_own_words
from microzone.inputs.points import Region
from microzone.output import GEOLOGY, ZONE, LayersInMemory, OutputFolder
from microzone.project import EventSettings, Project
from microzone.publish.publication import Publication
from microzone.publish.qgis.qml import write_styles
from microzone.publish.tables import DISTRICTS, TABLES, settled_columns, write_tables
from microzone.store import provenance, run_record
from microzone.store.damage import DamageMaps
from microzone.store.ground_rasters import PRIOR, GroundRasters
from microzone.store.reading import on_land
from microzone.store.staging import Stage, checksum, staging
from microzone.store.stale import stale_files
from microzone.store.stored_buildings import STOCK_FILE, load_stock
from microzone.store.stored_model import MODEL_FILE, StoredModel, load_model
from microzone.store.value_rasters import write_event_tables, write_values
from microzone.study.buildings import with_periods_of
from microzone.study.earthquakes import Locator
from microzone.study.events import fit_events
from microzone.study.maps import Maps
from microzone.study.tiles import Computing

_PAGE = "index.html"
_RENEWED = (_PAGE, *TABLES)


def _check_stored_files(stage: Stage) -> None:
    for name in {MODEL_FILE, f"{GEOLOGY}.tif", f"{PRIOR}.tif", STOCK_FILE} & stage.owned.keys():
        if not _is_intact(stage, name):
            raise OutputError(
                f"{stage.out / name}: missing or changed since the build. Run `microzone build` again."
            )


def _current_model(
    stage: Stage, previous: OutputFolder, project: Project, inputs: list[dict[str, str]]
) -> StoredModel:
    model = load_model(stage.out)
    site = replace(model.site, settings=project.amplification, region=region_of(previous.grid))
    # Naming the relation that is Japan's default leaves the fingerprint as it was.
    same_relation = (
        previous.run["amplification"].get("vs30_relation", site.vs30_relation) == site.vs30_relation
    )
    if model.fingerprint != provenance.site_fingerprint(project, inputs) or not same_relation:
        changed = (
            listing(entry["file"] for entry in inputs if entry not in previous.run["inputs"])
            or "the site settings or files"
        )
        raise OutputError(
            f"{stage.out}: its site model is out of date, since {changed} changed. Run `microzone build`"
            " again."
        )
    return replace(model, site=site)


def _merged(
    run: dict[str, Any], renewed: list[EventSettings], new: dict[str, list[dict[str, Any]]]
) -> dict[str, Any]:
    """The run with these events' entries replaced."""
    folders = {given.folder.casefold() for given in renewed}
    gone = {given.name for given in renewed} | {
        one["name"] for one in run["events"] if one["folder"].casefold() in folders
    }
    kept = {
        key: [entry for entry in run[key] if entry.get("event") not in gone]
        for key in ("layers", "inputs", "warnings")
    }
    # Earlier releases said only for the whole folder which one they were.
    kept["events"] = [
        {"microzone_version": run["microzone_version"]} | event
        for event in run["events"]
        if event["name"] not in gone
    ]
    starts = tuple(f"events/{given.folder}/" for given in renewed)
    kept["left_out"] = [entry for entry in run["left_out"] if not entry["layer"].startswith(starts)]
    merged = {key: entries + new[key] for key, entries in kept.items()}
    # Layers keep their places, and so do the columns of our tables. New ones go where a build puts them.
    places: dict[str, float] = {entry["name"]: place for place, entry in enumerate(run["layers"])}
    before_zones = places.get(ZONE, len(places)) - 0.5
    merged["layers"].sort(
        key=lambda one: places.get(one["name"], len(places) if one["quantity"] == "damage" else before_zones)
    )
    others = [entry for entry in run["settings"]["event"] if entry["name"] not in gone]
    settings = run["settings"] | {"event": others + [given.model_dump() for given in renewed]}
    return run | merged | {"settings": settings}


def _to_renew(project: Project, name: str, run: dict[str, Any]) -> list[EventSettings]:
    """The event, each maximum that holds it, and those of their members that the folder has otherwise."""
    if name not in (names := [event.name for event in project.event]):
        raise InputError(
            f"The project has no event {name!r}. Its events are: {listing(names, 30) or 'none'}."
        )
    stored, wanted = {event["name"]: event for event in run["events"]}, {name}

    def is_current(given: EventSettings) -> bool:
        record, fingerprint = (
            stored.get(given.name, {}),
            provenance.event_fingerprint(given, provenance.event_inputs(given)),
        )
        return (record.get("fingerprint"), record.get("microzone_version")) == (fingerprint, __version__)

    for _ in project.event:  # a member that is renewed may be in another maximum
        wanted |= {one.name for one in project.event if one.name in stored and wanted & set(one.maximum_of)}
        members = {
            member for one in project.event if one.name in wanted for member in one.maximum_of
        } - wanted
        if not (
            changed := {one.name for one in project.event if one.name in members and not is_current(one)}
        ):
            break
        wanted |= changed
    for other in stored.values():
        if other["name"] not in wanted and wanted & set(other.get("maximum_of", ())):
            raise OutputError(
                f"The output folder's event {other['name']!r} is a maximum that includes this event, but the"
                " project no longer says so. Run `microzone build` again."
            )
    return [given for given in project.event if given.name in wanted]


def _stored_buildings(project: Project, previous: OutputFolder) -> tuple[Stock, Fragility] | None:
    fingerprint = provenance.buildings_fingerprint(project, provenance.building_inputs(project))
    if previous.run.get("buildings_fingerprint") != fingerprint:
        raise OutputError(
            f"{previous.folder}: its buildings or their curves differ from the project's. Run `microzone"
            " build` again."
        )
    if project.buildings is None:
        return None
    stock = load_stock(previous.folder)
    return stock, used_curves(stock.names, project.buildings, read_fragility(project.buildings))


def _with_periods_of_curves(project: Project, used: Fragility, previous: OutputFolder) -> Project:
    """Release 1.2 mapped the periods of unused curves too, and its folders keep them."""
    if project.buildings and previous.run["microzone_version"] == "1.2.0":
        unused_too = read_fragility(project.buildings).periods_s
        return project.with_periods(sorted({*project.amplification.periods_s, *unused_too}))
    return with_periods_of(used, project)


def _warn_of_earlier_damage(run: dict[str, Any]) -> None:
    earlier = [
        event["name"] for event in run["events"] if "damage" in event and "shaking" not in event["damage"]
    ]
    if earlier:
        warn(
            f"Release 1.2 counted the damage of {listing(earlier)} at the median shaking, which gives too"
            " little. Run `microzone build` to renew it."
        )


def _beyond_the_map(project: Project, model: StoredModel, ground: GroundRasters) -> Locator:
    """Reading the geology takes time, so it waits until a station needs it."""

    @cache
    def area() -> Any:
        from microzone.inputs.area import read_area

        with collect_warnings():  # the build has reported them
            return read_area(project)

    def locate(easting: Floats, northing: Floats) -> Places:
        on_geology = Region(model.geology_crs, model.geology_bounds).holds(
            *crs_tools.transform_near(
                ground.grid.crs, model.geology_crs, easting, northing, model.geology_bounds
            )
        )
        needed = np.any(on_geology) or ground.has_prior or project.geology is None
        return area().places(easting, northing) if needed else Places.unclassified(easting, northing)

    return locate


def _stale(before: dict[str, Any], after: dict[str, Any], *, publish: bool) -> list[str]:
    stale = [file for file in stale_files(before, after, _RENEWED) if not (publish and file in _RENEWED)]
    if stale:
        sheets = sum(file.startswith("sheets/") for file in stale)
        files = [file for file in stale if not file.startswith("sheets/")] + (
            [f"{sheets} sheets"] if sheets else []
        )
        remedy = ", or add --publish for the web map and tables" if set(stale) & set(_RENEWED) else ""
        warn(
            f"{listing(files, 30)} still show the last full build, not the newest result. Run `microzone"
            f" build` to renew them{remedy}."
        )
    return stale


def _is_intact(stage: Stage, name: str) -> bool:
    return (stage.out / name).is_file() and checksum(stage.out / name) == stage.owned.get(name)


def _renew_products(stage: Stage, output: OutputFolder, names: list[str], stale: list[str]) -> set[str]:
    """The web map and the tables. Returns the earlier files in web/ that the page still loads."""
    from microzone.publish.webmap.page import write_web_map

    is_current = DISTRICTS not in stale and _is_intact(stage, DISTRICTS)
    publication = Publication(
        output, settled_columns(output, stage.out / DISTRICTS, names) if is_current else {}
    )
    write_tables(publication)
    page = (stage.out / _PAGE).read_text(encoding="utf-8") if _is_intact(stage, _PAGE) else ""
    files = [file for file in stage.owned if file.startswith("web/")]
    is_whole = all((stage.out / file).is_file() for file in files)
    return write_web_map(publication, names[0], page, files if is_whole else ())


def shake_event(
    project: Project, name: str, out: Path, computing: Computing, progress: Progress, *, publish: bool
) -> None:
    with collect_warnings(reissue=True) as warnings, staging(out) as stage:
        previous = stage.previous or OutputFolder.open(out)
        renewed, grid = _to_renew(project, name, previous.run), previous.grid
        names = [name, *(given.name for given in renewed if given.name != name)]
        stage.refuse_foreign([_PAGE] if publish else [])
        inputs = provenance.site_inputs(project, previous.run["microzone_version"])
        own_inputs = list(map(provenance.event_inputs, renewed))
        words: dict[str, Any] = {"words": read_own_words(project)} if publish else {}
        _check_stored_files(stage)
        buildings = _stored_buildings(project, previous)
        if buildings:
            project = _with_periods_of_curves(project, buildings[1], previous)
        model = _current_model(stage, previous, project, inputs)
        ground = GroundRasters(stage.out, grid, model.codes, model.blocks, PRIOR in previous.layers)
        with step(progress, "Fitting the event"):
            locate = ground.locator(_beyond_the_map(project, model, ground))
            events = fit_events(
                project, model.site, grid, locate, model.liquefiable, names, computing.threads
            )
        maps = Maps(model.site, events, with_site_layers=False)
        if not maps.layers:
            raise InputError(
                f"Event {name!r} cannot be mapped: {model.site.model_reason}. Add one of those, and build"
                " again."
            )
        cells = int((previous.layers[GEOLOGY].statistics or {})["cells"])
        tags, in_memory = provenance.raster_tags(project, inputs), LayersInMemory()
        layers = write_values(
            stage.folder, maps, ground, cells, tags, computing, progress, in_memory if publish else None
        )
        records = [
            run_record.event_record(event, grid, own) for event, own in zip(events, own_inputs, strict=True)
        ]
        for event in events:
            write_event_tables(stage.folder, event, grid)

        left_out = [entry for entry in maps.left_out() if entry["layer"].startswith("events/")]

        def current() -> dict[str, Any]:
            rows = run_record.warning_rows(warnings, events)
            new = {
                "layers": [asdict(layer) for layer in layers],
                "inputs": [entry for own in own_inputs for entry in own],
                "warnings": [
                    row | {"event": row["event"] or name} for row in rows if row["event"] in (None, *names)
                ],
                "events": records,
                "left_out": left_out,
            }
            run = _merged(previous.run, renewed, new) | words
            run["settings"] |= {"publish": project.publish.model_dump()} if publish else {}
            return plain(run)

        if buildings and project.buildings:
            shaken = OutputFolder(stage.folder, current(), stage.out, in_memory)
            damage = DamageMaps(shaken, *buildings, project.buildings).write(records, tags)
            layers += damage.layers
            left_out += damage.left_out
            _warn_of_earlier_damage(current())
        stale = _stale(previous.run, current(), publish=publish)
        own = [layer.name for layer in layers]
        output = on_land(
            OutputFolder(stage.folder, current(), stage.out, in_memory), None if publish else own
        )
        write_styles(output, [output.layers[name] for name in own])
        gone, kept = tuple(f"{event.folder}/" for event in events), set()
        if publish:
            with step(progress, "Renewing the web map and tables"):
                gone, kept = (
                    (*gone, "web/", *_RENEWED),
                    _renew_products(stage, output, names, previous.run["stale"]),
                )
        stage.commit(
            lambda files: as_json(current() | {"stale": stale, "files": files}),
            lambda file: file.startswith(gone) and file not in kept,
        )
