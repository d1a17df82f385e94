"""The main job: a project in, a whole output folder out."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from microzone.core.jsonfile import as_json, plain
from microzone.core.progress import Progress, step
from microzone.core.stations import Places
from microzone.errors import collect_warnings
from microzone.inputs.buildings import read_stock
from microzone.inputs.counts import read_counts
from microzone.inputs.districts import read_districts
from microzone.inputs.landmarks import read_landmarks
from microzone.inputs.own_words import read_own_words
from microzone.output import GEOLOGY, ZONE, LayersInMemory, OutputFolder
from microzone.project import Project
from microzone.publish.choices import check_sheets
from microzone.publish.products import publish
from microzone.shaking.event import Shaking
from microzone.store import features, provenance, run_record
from microzone.store.count_rasters import write_counts
from microzone.store.damage import DamageMaps, damage_names
from microzone.store.ground_rasters import write_ground
from microzone.store.reading import on_land
from microzone.store.staging import VALIDATION, staging
from microzone.store.stored_buildings import save_stock
from microzone.store.stored_model import StoredModel, save_model
from microzone.store.value_rasters import write_event_tables, write_values
from microzone.store.zone_raster import write_zones
from microzone.study.buildings import stock_on_grid
from microzone.study.events import FittedEvent, fit_events
from microzone.study.ground import Study, fit_ground, warn_of_gaps
from microzone.study.holdout import score_project
from microzone.study.land import find_waters
from microzone.study.maps import Maps
from microzone.study.population import spread
from microzone.study.tiles import Computing


def _measured_places(study: Study, events: list[FittedEvent]) -> list[Places]:
    observed = [event.shaking.quake.observed for event in events if isinstance(event.shaking, Shaking)]
    holes = [study.liquefiable.places] if study.liquefiable else []
    return [study.fit.stations.places, *holes, *(stations.places for stations in observed)]


def _write_study(
    project: Project,
    folder: Path,
    computing: Computing,
    progress: Progress,
    in_memory: LayersInMemory | None,
    *,
    validated: bool,
) -> tuple[dict[str, Any], list[FittedEvent]]:
    """All that needs the inputs. Returns run.json, less its warnings and files, and the events."""
    # Hashed before they are read: an input edited meanwhile then shows as changed, never as current.
    inputs, event_inputs = provenance.site_inputs(project), list(map(provenance.event_inputs, project.event))
    building_inputs = provenance.building_inputs(project)
    words = read_own_words(project)
    own_periods_s = project.amplification.periods_s
    study = fit_ground(project, progress)
    project = study.project
    area, site, grid = study.area, study.fit.model, study.area.grid
    districts = read_districts(project.districts, grid)[0] if project.districts else {}
    landmarks = [read_landmarks(settings, grid) for settings in project.landmarks]
    classes = run_record.class_rows(project, area, study.table, study.fit)
    tags = provenance.raster_tags(project, inputs)

    ground, layers, cells, water_classes = write_ground(
        folder, area, classes, tags, partial(progress, "Rasterising the geology")
    )
    warn_of_gaps(area, study.evidence, study.fit, cells > 0)
    locate = ground.locator(area.places)
    events = fit_events(project, site, grid, locate, study.liquefiable, threads=computing.threads)
    sections = list(project.population)
    files = [[read_counts(path, settings, grid) for path in settings.path] for settings in sections]
    if buildings := project.buildings:
        typed, curves = read_stock(buildings, grid)
        sections.append(buildings.as_counts)
        files.append([one.counts for one in typed])
    waters = find_waters(area, _measured_places(study, events), [one for own in files for one in own])
    counts = []
    for settings, own in zip(sections, files, strict=True):
        placed = [spread(one, area, waters) for one in own]
        counts.append(write_counts(settings, own, placed, area, ground, tags))
    layers += [layer for layer, _ in counts]
    maps = Maps(site, events, origins=study.origins)
    check_sheets(
        project.publish, [ZONE, *damage_names(project), *(layer.name for layer in (*layers, *maps.layers))]
    )
    layers += write_values(folder, maps, ground, int(cells.sum()), tags, computing, progress, in_memory)

    fingerprint = provenance.site_fingerprint(project, inputs)
    save_model(
        folder,
        StoredModel(
            fingerprint,
            site,
            ground.codes,
            ground.blocks,
            area.geology.crs,
            area.geology.bounds,
            study.liquefiable,
        ),
    )
    stations = features.station_columns(study.fit, area, [row["name"] for row in classes])
    features.write_features(folder, area, stations, events, districts)
    features.write_orientation(folder, grid.crs, water_classes, waters.mapped_sea, landmarks)
    for event in events:
        write_event_tables(folder, event, grid)
    if validated:
        scores = score_project(project, study.evidence, study.fit, events, progress)
        (folder / VALIDATION).write_text(as_json(scores), encoding="utf-8")
    run: dict[str, Any] = run_record.site_record(project, area, study.fit) | {
        "classes": [row | {"cells": int(count)} for row, count in zip(classes, cells, strict=True) if count],
        "events": [
            run_record.event_record(event, grid, own) for event, own in zip(events, event_inputs, strict=True)
        ],
        "layers": list(map(asdict, layers)),
        "liquefaction": run_record.liquefaction_record(study.liquefiable, area.classes),
        "counts": [entry for _, entry in counts],
        "left_out": maps.left_out(),
        "inputs": inputs
        + provenance.product_inputs(project)
        + building_inputs
        + [entry for own in event_inputs for entry in own],
        "stale": [],
        "words": words,
    }
    with step(progress, "Finding the microzones"):
        land = on_land(OutputFolder(folder, plain(run), in_memory=in_memory or LayersInMemory()), [GEOLOGY])
        zones = write_zones(land, project.zones, own_periods_s, tags)
    if zones:
        run["layers"].append(asdict(zones[0]))
    else:
        run["left_out"].append({"layer": ZONE, "reason": "the ground does not vary"})
    run |= {
        "microzones": zones and zones[1],
        "buildings_fingerprint": provenance.buildings_fingerprint(project, building_inputs),
    }
    if buildings:
        with step(progress, "Estimating the damage"):
            stock = stock_on_grid(typed, placed, grid)
            save_stock(folder, stock)
            output = OutputFolder(folder, plain(run), in_memory=in_memory or LayersInMemory())
            damage = DamageMaps(output, stock, curves, buildings).write(run["events"], tags)
            run["layers"] += map(asdict, damage.layers)
            run["left_out"] += damage.left_out
    return run, events


def build_project(
    project: Project, out: Path, computing: Computing, progress: Progress, *, rasters_only: bool
) -> None:
    with collect_warnings(reissue=True) as warnings, staging(out) as stage:
        stage.refuse_foreign([] if rasters_only else ["index.html", "project.qgz", "report.pdf"])
        in_memory = LayersInMemory()
        run, events = _write_study(
            project,
            stage.folder,
            computing,
            progress,
            None if rasters_only else in_memory,
            validated=not rasters_only,
        )

        def finished(files: dict[str, str]) -> dict[str, Any]:
            return run | {"warnings": run_record.warning_rows(warnings, events), "files": files}

        publish(
            OutputFolder(stage.folder, plain(finished({})), in_memory=in_memory),
            progress,
            rasters_only=rasters_only,
        )
        stage.commit(lambda files: as_json(finished(files)))
