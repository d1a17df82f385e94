"""The main job: a project in, a whole output folder out."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from microzone.core.jsonfile import as_json, plain
from microzone.core.progress import Progress, step
from microzone.errors import collect_warnings
from microzone.inputs.area import Area, read_area
from microzone.inputs.class_table import ClassTable, read_class_table
from microzone.inputs.districts import read_districts
from microzone.output import Output
from microzone.project import Project
from microzone.publish.products import publish
from microzone.site.fitting import Evidence, SiteFit, fit_site
from microzone.store import features, provenance, run_record
from microzone.store.ground_rasters import write_ground
from microzone.store.staging import staging
from microzone.store.stored_model import StoredModel, save_model
from microzone.store.value_rasters import write_values
from microzone.study import events as shaken
from microzone.study import ground as reading
from microzone.study.holdout import score_project
from microzone.study.maps import Maps
from microzone.study.tiles import Computing


@dataclass(frozen=True)
class Groundwork:
    """A project's ground, read and fitted."""

    area: Area
    table: ClassTable
    evidence: Evidence
    fit: SiteFit


def fit_ground(project: Project, progress: Progress) -> Groundwork:
    with step(progress, "Reading the inputs"):
        area, table = read_area(project), read_class_table(project.geology.class_table)
        evidence = reading.gather(
            area, table, reading.placed_stations(project, area), reading.placed_records(project, area)
        )
    with step(progress, "Fitting the site model"):
        fit = fit_site(evidence, project)
    reading.warn_of_unused(project, evidence, fit.model)
    return Groundwork(area, table, evidence, fit)


def build_project(
    project: Project, out: Path, computing: Computing, progress: Progress, *, rasters_only: bool
) -> Output:
    with collect_warnings(reissue=True) as warnings, staging(out) as stage:
        folder = stage.folder
        stage.refuse_foreign([] if rasters_only else ["index.html", "project.qgz", "report.pdf"])
        # Hashed before they are read: an input edited meanwhile then shows as changed, never as current.
        inputs = provenance.site_inputs(project)
        work = fit_ground(project, progress)
        area, site, grid = work.area, work.fit.model, work.area.grid
        districts = read_districts(project.districts, grid)[0] if project.districts else {}
        classes, tags = (
            run_record.class_rows(project, area, work.table, work.fit),
            shaken.raster_tags(project, inputs),
        )
        ground, layers, cells = write_ground(
            folder, area, classes, tags, lambda *parts: progress("Rasterising the geology", *parts)
        )
        reading.warn_of_gaps(area, work.evidence, work.fit, cells > 0)
        events = [
            shaken.fit_event(event, project, site, grid, ground.locator(area.places))
            for event in project.event
        ]
        maps = Maps(site, [(event.settings, event.shaking) for event in events])
        layers += write_values(folder, maps, ground, int(cells.sum()), tags, computing, progress)

        fingerprint = provenance.site_fingerprint(project, inputs)
        save_model(
            folder,
            StoredModel(
                fingerprint, site, ground.codes, ground.blocks, area.geology.crs, area.geology.bounds
            ),
        )
        stations = features.station_columns(work.fit, area, [row["name"] for row in classes])
        features.write_features(folder, area, stations, events, districts)
        for event in events:
            event.write_observations(folder)
        if not rasters_only:
            scores = score_project(
                project,
                work.evidence,
                work.fit,
                {event.settings.name: event.shaking.quake for event in events},
                progress,
            )
            (folder / "validation.json").write_text(as_json(scores), encoding="utf-8")
        run: dict[str, Any] = run_record.site_record(project, area, work.fit) | {
            "classes": [
                row | {"cells": int(count)} for row, count in zip(classes, cells, strict=True) if count
            ],
            "events": [event.record for event in events],
            "layers": shaken.layer_rows(layers),
            "left_out": maps.left_out(),
            "inputs": inputs
            + provenance.district_inputs(project)
            + [entry for event in events for entry in event.inputs],
            "stale": [],
        }

        def finished(files: dict[str, str]) -> dict[str, Any]:
            return run | {"warnings": shaken.warning_rows(warnings, events), "files": files}

        del work, area, ground  # the polygons, which the products do not need
        publish(Output(folder, plain(finished({}))), progress, rasters_only=rasters_only)
        stage.commit(lambda files: as_json(finished(files)))
    return Output.open(out)
