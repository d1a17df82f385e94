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
from microzone.inputs.points import Region
from microzone.output import GEOLOGY, Output
from microzone.project import Project
from microzone.publish.qgis.qml import write_styles
from microzone.store import provenance
from microzone.store.ground_rasters import PRIOR, GroundRasters
from microzone.store.staging import Stage, checksum, staging
from microzone.store.stored_model import MODEL_FILE, StoredModel, load_model
from microzone.store.value_rasters import write_values
from microzone.study import events as shaken
from microzone.study.maps import Maps
from microzone.study.tiles import Computing

_SUMMARIES = (
    "index.html",
    "project.qgz",
    "report.pdf",
    "districts.csv",
    "zones.gpkg",
    "mesh_250m.csv",
    "stations.gpkg",
)


def _current_model(
    stage: Stage, previous: Output, project: Project, inputs: list[dict[str, str]]
) -> StoredModel:
    for name in {MODEL_FILE, f"{GEOLOGY}.tif", f"{PRIOR}.tif"} & stage.owned.keys():
        if not (stage.out / name).is_file() or checksum(stage.out / name) != stage.owned[name]:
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
    return run | {key: entries + new[key] for key, entries in kept.items()}


def shake_event(project: Project, name: str, out: Path, computing: Computing, progress: Progress) -> Output:
    given = next((event for event in project.event if event.name == name), None)
    if given is None:
        raise InputError(
            f"The project has no event {name!r}. Its events are:"
            f" {listing((event.name for event in project.event), 30) or 'none'}."
        )
    with collect_warnings(reissue=True) as warnings, staging(out) as stage:
        previous = stage.previous or Output.open(out)
        grid, inputs = previous.grid, provenance.site_inputs(project)
        model = _current_model(stage, previous, project, inputs)
        ground = GroundRasters(stage.out, grid, model.codes, model.blocks, PRIOR in previous.layers)

        @cache
        def area() -> Any:
            from microzone.inputs.area import read_area

            with collect_warnings():  # the build has reported them
                return read_area(project)

        def beyond(easting: Floats, northing: Floats) -> Places:
            """Reading the geology takes time, so it waits until a station needs it."""
            on_geology = Region(model.geology_crs, model.geology_bounds).holds(
                *crs_tools.transform(grid.crs, model.geology_crs, easting, northing)
            )
            return (
                area().places(easting, northing)
                if np.any(on_geology) or ground.has_prior
                else Places.unclassified(easting, northing)
            )

        with step(progress, "Fitting the event"):
            event = shaken.fit_event(given, project, model.site, grid, ground.locator(beyond))
        maps = Maps(model.site, [(event.settings, event.shaking)], with_site_layers=False)
        if not maps.layers:
            raise InputError(
                f"Event {name!r} cannot be mapped: {model.site.model_reason}. Add one of those, and build"
                " again."
            )
        cells = int((previous.layers[GEOLOGY].statistics or {})["cells"])
        layers = write_values(
            stage.folder, maps, ground, cells, shaken.raster_tags(project, inputs), computing, progress
        )
        event.write_observations(stage.folder)
        stale = previous.run["stale"]
        if event.record["fingerprint"] not in [earlier["fingerprint"] for earlier in previous.run["events"]]:
            stale = [file for file in _SUMMARIES if file in stage.owned]
            if shown := [file for file in stale if file != "stations.gpkg"]:
                warn(
                    f"{listing(shown)} still show the last full build, not this result for {name!r}. Run"
                    " `microzone build` to renew them."
                )

        def finished(files: dict[str, str]) -> dict[str, Any]:
            new = {
                "layers": [asdict(layer) for layer in layers],
                "inputs": event.inputs,
                "warnings": [row | {"event": name} for row in shaken.warning_rows(warnings, [event])],
                "events": [event.record],
                "left_out": [entry for entry in maps.left_out() if entry["layer"].startswith("events/")],
            }
            settings = previous.run["settings"]
            others = [entry for entry in settings["event"] if entry["name"] != name]
            changed = {
                "settings": settings | {"event": [*others, given.model_dump()]},
                "stale": stale,
                "files": files,
            }
            return _merged(previous.run, name, given.folder, new) | changed

        write_styles(Output(stage.folder, plain(finished({}))), layers)
        stage.commit(lambda files: as_json(finished(files)), replaced=f"events/{given.folder}/")
    return Output.open(out)
