"""One event's rasters, on the site model that an output folder already holds."""

from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.jsonfile import as_json, plain
from microzone.core.progress import Progress, step
from microzone.core.regions import region_of
from microzone.core.stations import Places
from microzone.errors import InputError, OutputError, collect_warnings, listing, warn
from microzone.inputs.own_words import read_own_words
from microzone.inputs.points import Region
from microzone.output import GEOLOGY, ZONE, LayersInMemory, OutputFolder
from microzone.project import Project
from microzone.publish.publication import Publication
from microzone.publish.qgis.qml import write_styles
from microzone.publish.tables import DISTRICTS, TABLES, write_tables
from microzone.store import provenance, run_record
from microzone.store.ground_rasters import PRIOR, GroundRasters
from microzone.store.reading import on_land
from microzone.store.staging import Stage, checksum, staging
from microzone.store.stored_model import MODEL_FILE, StoredModel, load_model
from microzone.store.value_rasters import write_event_tables, write_values
from microzone.study.earthquakes import Locator
from microzone.study.events import fit_event
from microzone.study.maps import Maps
from microzone.study.tiles import Computing

_PAGE = "index.html"
_RENEWED = (_PAGE, *TABLES)
_SUMMARIES = (*_RENEWED, "project.qgz", "report.pdf", "zones.gpkg", "mesh_250m.csv", "stations.gpkg")


def _current_model(
    stage: Stage, previous: OutputFolder, project: Project, inputs: list[dict[str, str]]
) -> StoredModel:
    for name in {MODEL_FILE, f"{GEOLOGY}.tif", f"{PRIOR}.tif"} & stage.owned.keys():
        if not _is_intact(stage, name):
            raise OutputError(
                f"{stage.out / name}: missing or changed since the build. Run `microzone build` again."
            )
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
    run: dict[str, Any], name: str, folder: str, new: dict[str, list[dict[str, Any]]]
) -> dict[str, Any]:
    """The run with one event's entries replaced."""
    gone = {
        name,
        *(event["name"] for event in run["events"] if event["folder"].casefold() == folder.casefold()),
    }
    kept = {
        key: [entry for entry in run[key] if entry.get("event") not in gone]
        for key in ("layers", "inputs", "warnings")
    }
    kept["events"] = [event for event in run["events"] if event["name"] not in gone]
    kept["left_out"] = [
        entry for entry in run["left_out"] if not entry["layer"].startswith(f"events/{folder}/")
    ]
    merged = {key: entries + new[key] for key, entries in kept.items()}
    merged["layers"].sort(
        key=lambda entry: entry["name"] == ZONE
    )  # as in a build, so that columns keep their order
    return run | merged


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


def _stale_products(stage: Stage, run: dict[str, Any], record: dict[str, Any], *, publish: bool) -> list[str]:
    is_known = record["fingerprint"] in [earlier["fingerprint"] for earlier in run["events"]]
    stale = run["stale"] if is_known else [file for file in _SUMMARIES if file in stage.owned]
    stale = [file for file in stale if not (publish and file in _RENEWED)]
    if not is_known and (shown := [file for file in stale if file != "stations.gpkg"]):
        warn(
            f"{listing(shown)} still show the last full build, not this result for {record['name']!r}. Run"
            " `microzone build` to renew them"
            + ("." if publish else ", or add --publish for the web map and tables.")
        )
    return stale


def _is_intact(stage: Stage, name: str) -> bool:
    return (stage.out / name).is_file() and checksum(stage.out / name) == stage.owned.get(name)


def _renew_products(stage: Stage, output: OutputFolder, name: str, stale: list[str]) -> set[str]:
    """The web map and the tables. Returns the earlier files in web/ that the page still loads."""
    from microzone.publish.webmap.page import write_web_map

    publication = Publication(output)
    is_current = DISTRICTS not in stale and _is_intact(stage, DISTRICTS)
    write_tables(publication, stage.out / DISTRICTS if is_current else None, name)
    page = (stage.out / _PAGE).read_text(encoding="utf-8") if _is_intact(stage, _PAGE) else ""
    files = [file for file in stage.owned if file.startswith("web/")]
    is_whole = all((stage.out / file).is_file() for file in files)
    return write_web_map(publication, name, page, files if is_whole else ())


def shake_event(
    project: Project, name: str, out: Path, computing: Computing, progress: Progress, *, publish: bool
) -> None:
    given = next((event for event in project.event if event.name == name), None)
    if given is None:
        raise InputError(
            f"The project has no event {name!r}. Its events are:"
            f" {listing((event.name for event in project.event), 30) or 'none'}."
        )
    with collect_warnings(reissue=True) as warnings, staging(out) as stage:
        previous = stage.previous or OutputFolder.open(out)
        stage.refuse_foreign([_PAGE] * publish)
        grid, inputs, own_inputs = (
            previous.grid,
            provenance.site_inputs(project, previous.run["microzone_version"]),
            provenance.event_inputs(given),
        )
        words = {"words": read_own_words(project)} if publish else {}
        model = _current_model(stage, previous, project, inputs)
        ground = GroundRasters(stage.out, grid, model.codes, model.blocks, PRIOR in previous.layers)
        with step(progress, "Fitting the event"):
            event = fit_event(
                given,
                project,
                model.site,
                grid,
                ground.locator(_beyond_the_map(project, model, ground)),
                model.liquefiable,
            )
        maps = Maps(model.site, [event], with_site_layers=False)
        if not maps.layers:
            raise InputError(
                f"Event {name!r} cannot be mapped: {model.site.model_reason}. Add one of those, and build"
                " again."
            )
        cells = int((previous.layers[GEOLOGY].statistics or {})["cells"])
        tags = provenance.raster_tags(project, inputs)
        in_memory = LayersInMemory()
        layers = write_values(
            stage.folder, maps, ground, cells, tags, computing, progress, in_memory if publish else None
        )
        write_event_tables(stage.folder, event, grid)
        record = run_record.event_record(event, grid, own_inputs)
        stale = _stale_products(stage, previous.run, record, publish=publish)

        def finished(files: dict[str, str]) -> dict[str, Any]:
            new = {
                "layers": [asdict(layer) for layer in layers],
                "inputs": own_inputs,
                "warnings": [row | {"event": name} for row in run_record.warning_rows(warnings, [event])],
                "events": [record],
                "left_out": [entry for entry in maps.left_out() if entry["layer"].startswith("events/")],
            }
            settings = previous.run["settings"]
            others = [entry for entry in settings["event"] if entry["name"] != name]
            changed = {
                "settings": settings
                | {"event": [*others, given.model_dump()]}
                | ({"publish": project.publish.model_dump()} if publish else {}),
                "stale": stale,
                "files": files,
            }
            return _merged(previous.run, name, given.folder, new) | changed | words

        output = OutputFolder(stage.folder, plain(finished({})), stage.out, in_memory)
        names = [layer.name for layer in layers]
        output = on_land(output, None if publish else names)
        write_styles(output, [output.layers[name] for name in names])
        gone, kept = (f"{event.folder}/", *["web/", *_RENEWED] * publish), set()
        if publish:
            with step(progress, "Renewing the web map and tables"):
                kept = _renew_products(stage, output, name, previous.run["stale"])
        stage.commit(
            lambda files: as_json(finished(files)), lambda file: file.startswith(gone) and file not in kept
        )
