"""`shake`: one event's rasters, on the site model that an output folder already holds."""

from pathlib import Path

from microzone.commands.mapping import Job, map_damage, map_values, store_spectra
from microzone.commands.output import Output
from microzone.commands.stored_ground import StoredGround
from microzone.core.jsonfile import plain
from microzone.core.layers import GEOLOGY
from microzone.core.progress import Progress, silent, step
from microzone.core.readings import as_dicts, collect_readings
from microzone.errors import InputError, collect_warnings, listing, warn
from microzone.inputs.own_words import read_own_words
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.sources import PathName
from microzone.products.earlier import EarlierProducts
from microzone.products.publication import Publication
from microzone.products.qgis.qml import write_styles
from microzone.products.tables import DISTRICTS, TABLES, settled_columns, write_tables
from microzone.project import EventSettings, Project
from microzone.store import provenance, renewal, run_record
from microzone.store.file_names import WEB_MAP_FILE
from microzone.store.land import on_land
from microzone.store.output_folder import OutputFolder
from microzone.store.run import Run
from microzone.store.staging import Stage, staging
from microzone.store.stale import renewed_events, stale_files
from microzone.store.value_rasters import write_event_tables
from microzone.study.events import FittedEvent
from microzone.study.maps import Maps
from microzone.study.tiles import Workers

_PUBLISHED = (WEB_MAP_FILE, *TABLES)


def shake(
    project: ProjectLike,
    *,
    event: str,
    out: PathName | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    publish: bool = False,
) -> Output:
    """Compute one event's rasters on the site model that a build has stored.

    It refuses if the inputs of that model have changed since.

    Parameters
    ----------
    project : path or dict
        A project file, its folder, or a dict with the same keys. In a dict, each `path` may also be a
        DataFrame or GeoDataFrame.
    event : str
        The event's name in the project. Each maximum that holds it is renewed too.
    out : path, optional
        The folder of the build. The default is out/ beside the project file.
    workers : int, optional
        The number of threads. The default is the number of cores, up to 8.
    scheduler : str, optional
        The address of a Dask cluster that computes the tiles.
    progress : callable, optional
        It is called with a step's name, the amount done and the total.
    publish : bool
        Also renew the web map and the tables, all or nothing.

    Returns
    -------
    Output
        The folder, with the event in it.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> _ = microzone.build(project, out="out", rasters_only=True)
    >>> project["event"] = [{"name": "bay", "magnitude": 7, "lon": 139.9, "lat": 35.8, "depth_km": 20}]
    >>> output = microzone.shake(project, event="bay", out="out")
    >>> output.layers["events/bay/pgv"].unit
    'cm/s'
    """
    settings, folder = load_project(project)
    target = Path(out or folder / "out")
    with collect_warnings(reissue=True) as warnings, staging(target) as stage:
        before = (stage.previous or OutputFolder.open(target)).run
        renewed = renewal.events_to_renew(settings, event, before)
        names = [event, *(other.name for other in renewed if other.name != event)]
        run = renewal.without_events(before, renewed)
        if publish:
            stage.refuse_foreign([WEB_MAP_FILE])
            with_publish = run.settings | {"publish": plain(settings.publish.model_dump())}
            run = run.changed(words=read_own_words(settings), settings=with_publish)

        job = Job(stage.folder, Workers(workers, scheduler), progress or silent, publish, beneath=stage.out)
        with collect_readings() as readings:
            run, events = _map_events(job, stage, run, settings, renewed, names)
        run = renewal.with_readings(run, as_dicts(readings))
        run = renewal.in_earlier_order(run, before)
        run = run.changed(untested=sorted({*before.untested, *renewed_events(before, run)}))
        of_maps = len(warnings)
        _warn_of_earlier_damage(run)
        _warn_of_unapplied(settings, run, publish=publish)
        stale = _stale_files(before, run, publish=publish)

        def with_warnings() -> Run:
            records = run_record.warning_records(warnings, events, of_maps)
            own = [record for record in records if record.event in (None, *names)]
            named = [record.model_copy(update={"event": record.event or event}) for record in own]
            return run.changed(warnings=run.warnings + named)

        new_layers = [layer.name for layer in run.layers if layer.event in names]
        output = on_land(job.output(with_warnings()), None if publish else new_layers)
        write_styles(output, [output.layers[name] for name in new_layers])
        replaced = [f"{one.folder}/" for one in events]
        still_needed = set()
        if publish:
            replaced += ["web/", *_PUBLISHED]
            with step(job.progress, "Renewing the web map and tables"):
                still_needed = _renew_products(stage, output, names)
        stage.commit(
            lambda: with_warnings().changed(stale=stale),
            lambda file: file.startswith(tuple(replaced)) and file not in still_needed,
        )
    return Output.open(target)


def _map_events(
    job: Job, stage: Stage, run: Run, project: Project, renewed: list[EventSettings], names: list[str]
) -> tuple[Run, list[FittedEvent]]:
    """Write the events' rasters and tables, and add them to a run that does not have them."""
    site_inputs = provenance.site_inputs(project, run.microzone_version)
    event_inputs = {event.name: provenance.event_inputs(event) for event in renewed}
    renewal.check_stored_files(stage)
    exposure = renewal.stored_exposure(project, run, stage.out)
    if exposure:
        project = renewal.with_periods_of_curves(project, exposure.fragility, run)
    model = renewal.current_model(stage, run, project, site_inputs)
    stored_layers = job.output(run).layers
    ground = StoredGround.of(project, model, stage.out, run)
    geology = ground.geology

    with step(job.progress, "Fitting the event"):
        events = ground.fit(names, job.workers.threads)
    maps = Maps(model.site, events, with_site_layers=False)
    if not maps.layers:
        raise InputError(
            f"Event {names[0]!r} cannot be mapped: {model.site.model_reason}."
            " Add one of those, and build again."
        )

    cells = int((stored_layers[GEOLOGY].statistics or {})["cells"])
    tags = provenance.raster_tags(project, site_inputs)
    layers = map_values(job, maps, geology, cells, tags)
    store_spectra(job, run, model.site, events, geology)
    written = job.output(run.changed(layers=run.layers + layers))
    for event in events:
        write_event_tables(written, event)
    reasons = {layer: reason for layer, reason in maps.left_out().items() if layer.startswith("events/")}
    run = run.changed(
        layers=run.layers + layers,
        events=run.events
        + [run_record.event_record(event, run.grid, event_inputs[event.name]) for event in events],
        inputs=run.inputs + [entry for own in event_inputs.values() for entry in own],
        left_out=run.left_out + run_record.left_out_records(reasons),
    )
    if exposure:
        run = map_damage(job, run, events, exposure, tags)
    return run, events


def _warn_of_earlier_damage(run: Run) -> None:
    earlier = [event.name for event in run.events if event.damage and event.damage.shaking is None]
    if earlier:
        warn(
            f"Release 1.2 counted the damage of {listing(earlier)} at the median shaking,"
            " which gives too little. Run `microzone build` to renew it."
        )


def _warn_of_unapplied(project: Project, run: Run, *, publish: bool) -> None:
    changed = renewal.changed_sections(project, run, provenance.product_inputs(project))
    sections = [name for name in changed if not (publish and name == "publish")]
    titles = {event.name: event.title for event in run.events}
    if any(titles.get(event.name, event.title) != event.title for event in project.event):
        sections.append("title")
    if sections:
        command = "publish" if set(sections) <= {*renewal.BY_PUBLISH, "title"} else "build"
        warn(
            f"The project's {listing(f'`{name}`' for name in sections)} changed,"
            f" which `shake` does not apply. Run `microzone {command}`."
        )
    if others := [name for name in renewal.changed_events(project, run) if name in titles]:
        warn(
            f"The events {listing(others)} have changed too, and keep their earlier maps."
            " Run `microzone shake` on them."
        )


def _stale_files(before: Run, after: Run, *, publish: bool) -> list[str]:
    """List the files that will still show the earlier result, and warn of them."""
    stale = stale_files(before, after, _PUBLISHED)
    if publish:
        stale = [file for file in stale if file not in _PUBLISHED]
    if not stale:
        return []
    named = [file for file in stale if not file.startswith("sheets/")]
    if sheets := len(stale) - len(named):
        named.append(f"{sheets} sheets")
    remedy = "Run `microzone publish` to renew them"
    if set(stale) & set(_PUBLISHED):
        remedy += ", or add --publish for the web map and tables"
    warn(f"{listing(named, 30)} still show the last full build, not the newest result. {remedy}.")
    return stale


def _renew_products(stage: Stage, output: OutputFolder, names: list[str]) -> set[str]:
    """Write the web map and the tables, and return the earlier files in web/ that the page still loads."""
    from microzone.products.webmap.page import write_web_map

    settled = {}
    if DISTRICTS not in output.run.stale and stage.is_intact(DISTRICTS):
        settled = settled_columns(output, stage.out / DISTRICTS, names)
    publication = Publication(output, settled)
    write_tables(publication)
    return write_web_map(publication, names[0], *EarlierProducts(stage).page())
