"""`build`: a project in, a whole output folder out."""

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from microzone.commands.mapping import (
    Job,
    map_damage,
    map_values,
    placed_facilities,
    rank_facilities,
    store_spectra,
)
from microzone.commands.output import Output
from microzone.commands.zoning import map_zones, refuse_zones_in_output
from microzone.core.jsonfile import as_json
from microzone.core.layers import ZONE
from microzone.core.progress import Progress, silent, step
from microzone.core.readings import as_dicts, collect_readings
from microzone.core.stations import Places
from microzone.errors import collect_warnings
from microzone.inputs.exposure.buildings import read_stock
from microzone.inputs.exposure.counts import read_counts
from microzone.inputs.gis.districts import read_districts
from microzone.inputs.gis.landmarks import read_landmarks
from microzone.inputs.own_words import read_own_words
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.sources import PathName
from microzone.products.choices import check_sheets
from microzone.products.earlier import EarlierProducts
from microzone.products.products import TO_OPEN, write_products
from microzone.project import Project
from microzone.shaking.event import Shaking
from microzone.site.model import SiteModel
from microzone.store import features, provenance, run_record
from microzone.store.count_rasters import write_counts
from microzone.store.file_names import VALIDATION_FILE
from microzone.store.geology_rasters import GeologyRasters, write_geology
from microzone.store.parts import BUILDINGS, SITE
from microzone.store.recipes import Given, every_part, recorded
from microzone.store.run import Run
from microzone.store.staging import staging
from microzone.store.stored_buildings import save_stock
from microzone.store.stored_model import StoredModel, save_model
from microzone.store.value_rasters import write_event_tables
from microzone.study.buildings import stock_on_grid
from microzone.study.classes import describe_classes
from microzone.study.damage import Exposure, damage_layer_names
from microzone.study.events import FittedEvent, fit_events
from microzone.study.ground import Study, fit_ground, warn_of_gaps
from microzone.study.holdout import score_study
from microzone.study.land import Waters, find_waters
from microzone.study.maps import Maps
from microzone.study.population import PlacedCounts
from microzone.study.stations import station_columns
from microzone.study.tiles import Workers


def build(
    project: ProjectLike,
    *,
    out: PathName | None = None,
    rasters_only: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Output:
    """Build every map of a project.

    The earlier output stays as it was until the new one is whole.

    Parameters
    ----------
    project : path or dict
        A project file, its folder, or a dict with the same keys. In a dict, each `path` may also be a
        DataFrame or GeoDataFrame.
    out : path, optional
        The output folder. The default is out/ beside the project file.
    rasters_only : bool
        Leave out the web map, the QGIS project, the report and the validation.
    workers : int, optional
        The number of threads. The default is the number of cores, up to 8.
    scheduler : str, optional
        The address of a Dask cluster that computes the tiles.
    progress : callable, optional
        It is called with a step's name, the amount done and the total.

    Returns
    -------
    Output
        The finished folder.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> output = microzone.build(project, out="out", rasters_only=True)
    >>> t1_s = output.read("site/t1").values
    >>> print(t1_s.shape, t1_s[0, 0].round(3))
    (10, 10) 0.164
    """
    settings, folder = load_project(project)
    target = Path(out or folder / "out")
    refuse_zones_in_output(settings, target)
    with collect_warnings(reissue=True) as warnings, staging(target) as stage:
        if not rasters_only:
            stage.refuse_foreign(TO_OPEN)
        job = Job(
            stage.folder, Workers(workers, scheduler), progress or silent, makes_products=not rasters_only
        )
        # Hashed before they are read: an input edited meanwhile then shows as changed, never as current.
        given = Given.of(settings)
        tags = provenance.raster_tags(settings.name, given.inputs)
        with collect_readings() as readings:
            run, site, geology, events, exposure = _map_study(job, settings, given, tags)
            with step(job.progress, "Finding the microzones"), collect_warnings() as of_zones:
                run = map_zones(job, run, settings, tags)
        store_spectra(job, run, site, events, geology)
        if exposure:
            with step(job.progress, "Estimating the damage"):
                save_stock(job.folder, exposure.stock)
                run = map_damage(job, run, [event.name for event in events], exposure, tags)
        of_maps = len(warnings)
        warnings += of_zones
        run = recorded(run, every_part(run), given).changed(readings=as_dicts(readings))

        def with_warnings() -> Run:
            return run.changed(warnings=run_record.warning_records(warnings, events, of_maps))

        write_products(
            job.output(with_warnings()), job.progress, rasters_only=rasters_only, earlier=EarlierProducts()
        )
        stage.commit(lambda *_: with_warnings())
    return Output.open(target)


class _Counted(NamedTuple):
    """The people and buildings of a study, on its land."""

    counts: list[PlacedCounts]
    exposure: Exposure | None
    waters: Waters


class _Mapped(NamedTuple):
    run: Run
    site: SiteModel
    geology: GeologyRasters
    events: list[FittedEvent]
    exposure: Exposure | None


def _map_study(job: Job, project: Project, given: Given, tags: dict[str, str]) -> _Mapped:
    """Write all that needs the inputs: the rasters, the features and the stored model."""
    words = read_own_words(project)
    study = fit_ground(project, job.progress)
    area = study.area
    grid = area.grid
    districts: dict[str, Any] = {}
    if project.districts:
        districts, _ = read_districts(project.districts, grid)
    landmarks = [read_landmarks(settings, grid) for settings in project.landmarks]
    facilities = placed_facilities(project, grid)

    classes = describe_classes(study)
    geology = write_geology(job.folder, area, classes, tags, partial(job.progress, "Rasterising the geology"))
    warn_of_gaps(area, study.site_data, study.fit, geology.cells > 0)
    locate = geology.rasters.locator(area.places)
    events = fit_events(
        study.project, study.fit.model, grid, locate, study.liquefiable, threads=job.workers.threads
    )
    counted = _place_counts(study, events)
    written_counts = [write_counts(counts, geology.rasters, tags) for counts in counted.counts]
    layers = geology.layers + [layer for layer, _ in written_counts]

    maps = Maps(study.fit.model, events, origins=study.origins)
    names = [layer.name for layer in (*layers, *maps.layers)]
    check_sheets(project.publish, [ZONE, *damage_layer_names(project), *names])
    layers += map_values(job, maps, geology.rasters, int(geology.cells.sum()), tags)

    features.write_outlines(job.folder, area, districts)
    features.write_orientation(job.folder, grid.crs, geology.waters, counted.waters.mapped_sea, landmarks)
    if job.makes_products:
        scores = score_study(study, events, job.progress)
        (job.folder / VALIDATION_FILE).write_text(as_json(scores), encoding="utf-8")

    run = run_record.start_run(study, classes, geology.cells).changed(
        events=[run_record.event_record(event, grid) for event in events],
        layers=layers,
        counts=[record for _, record in written_counts],
        left_out=run_record.left_out_records(maps.left_out()),
        inputs=given.inputs,
        words=words,
    )
    run = run.changed(buildings_fingerprint=project.buildings and given.recipe(BUILDINGS, run).mark)
    save_model(job.folder, _stored_model(study, geology.rasters, given.recipe(SITE, run).mark))
    run = rank_facilities(job, run, [event.name for event in events], facilities)
    written = job.output(run)
    for event in events:
        write_event_tables(written, event)
    features.write_stations(written, station_columns(study, [row.name for row in classes], written))
    return _Mapped(run, study.fit.model, geology.rasters, events, counted.exposure)


def _measured_places(study: Study, events: list[FittedEvent]) -> list[Places]:
    places = [study.fit.stations.places]
    if study.liquefiable:
        places.append(study.liquefiable.places)
    for event in events:
        if isinstance(event.shaking, Shaking):
            places.append(event.shaking.quake.observed.places)
    return places


def _place_counts(study: Study, events: list[FittedEvent]) -> _Counted:
    area = study.area
    buildings = study.project.buildings
    sections = []
    for settings in study.project.population:
        sections.append((settings, [read_counts(path, settings, area.grid) for path in settings.path]))
    if buildings:
        typed_files, fragility = read_stock(buildings, area.grid)
        sections.append((buildings.as_counts, [file.counts for file in typed_files]))

    every_file = [file for _, files in sections for file in files]
    waters = find_waters(area, _measured_places(study, events), every_file)
    counts = [PlacedCounts.of(settings, files, area, waters) for settings, files in sections]
    if buildings is None:
        return _Counted(counts, None, waters)
    stock = stock_on_grid(typed_files, counts[-1].spreads, area.grid)
    return _Counted(counts, Exposure(stock, fragility, buildings), waters)


def _stored_model(study: Study, geology: GeologyRasters, fingerprint: str) -> StoredModel:
    return StoredModel(
        fingerprint,
        study.fit.model,
        geology.codes,
        geology.blocks,
        study.area.geology.crs,
        study.area.geology.bounds,
        study.liquefiable,
    )
