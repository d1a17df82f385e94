"""`shake`: one event's rasters, on the site model that an output folder already holds."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from microzone.commands.mapping import (
    Job,
    map_damage,
    map_values,
    placed_facilities,
    rank_facilities,
    store_spectra,
)
from microzone.commands.output import Output
from microzone.commands.renewal import Renewal, with_readings
from microzone.commands.stored_ground import StoredGround, stored_exposure
from microzone.core.layers import GEOLOGY, PRIOR, ZONE
from microzone.core.progress import Progress, silent, step
from microzone.core.readings import as_dicts, collect_readings
from microzone.errors import InputError, OutputError, collect_warnings, listing
from microzone.inputs.earthquakes.incoming import refuse_if_it_has_no_data
from microzone.inputs.own_words import read_own_words
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.sources import PathName
from microzone.products.earlier import EarlierProducts
from microzone.products.publication import Publication
from microzone.products.qgis.qml import write_styles
from microzone.products.tables import settled_columns, write_tables
from microzone.store import parts, provenance, run_record
from microzone.store.file_names import (
    DISTRICTS,
    MODEL_FILE,
    OUTLINES_FILE,
    STOCK_FILE,
    VALIDATION_FILE,
    WEB_MAP_FILE,
)
from microzone.store.land import on_land
from microzone.store.output_folder import OutputFolder
from microzone.store.parts import Part
from microzone.store.recipes import recorded
from microzone.store.run import Run
from microzone.store.staging import staging
from microzone.store.value_rasters import write_event_tables
from microzone.study.events import FittedEvent
from microzone.study.maps import Maps
from microzone.study.tiles import Workers

_OF_THE_GROUND = (MODEL_FILE, STOCK_FILE, OUTLINES_FILE, *(f"{name}.tif" for name in (GEOLOGY, PRIOR, ZONE)))
_PUBLISHED = (parts.TABLES, parts.WEB_MAP)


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

    def reads(file: str, run: Run) -> bool:
        is_stored_result = not parts.is_product(parts.part_of(file, run)) and file != VALIDATION_FILE
        return file in _OF_THE_GROUND or (publish and is_stored_result)

    with collect_warnings(reissue=True) as warnings, staging(target) as stage:
        renewal = Renewal.start("shake", stage, settings, target, reads)
        names = _events_to_renew(renewal, event)
        run = renewal.with_sections(
            _without_events(renewal, names), ["facilities", "incoming"], ["facilities"]
        )
        replaced = {
            file for file in stage.owned if _event_of(file, renewal.before) not in (None, *_names(run))
        }
        needed = [file for file in stage.owned if reads(file, renewal.before) and file not in replaced]
        renewal.refuse_unless_current([parts.SITE, parts.BUILDINGS], needed)
        if publish:
            stage.refuse_foreign([WEB_MAP_FILE])
            run = renewal.with_sections(run, ["publish"], ["words"]).changed(words=read_own_words(settings))

        job = Job(stage.folder, Workers(workers, scheduler), progress or silent, publish, beneath=stage.out)
        with collect_readings() as readings:
            run, events = _map_events(job, renewal, run, names)
        _refuse_if_changed_meanwhile(renewal, names)
        run = renewal.in_the_projects_order(with_readings(run, as_dicts(readings)))
        run = recorded(run, [part for name in names for part in parts.of_event(name)])
        run = run.changed(untested=sorted({*run.untested, *_changed_events(renewal.before, run)}))
        of_maps = len(warnings)

        def with_warnings(run: Run) -> Run:
            records = run_record.warning_records(warnings, events, of_maps)
            own = [record for record in records if record.event in (None, *names)]
            named = [record.model_copy(update={"event": record.event or event}) for record in own]
            return run.changed(warnings=run.warnings + named)

        new_layers = [layer.name for layer in run.layers if layer.event in names]
        output = on_land(job.output(with_warnings(run)), None if publish else new_layers)
        write_styles(output, [output.layers[name] for name in new_layers])
        if publish:
            replaced |= {file for file in stage.owned if parts.part_of(file, renewal.before) in _PUBLISHED}
            with step(job.progress, "Renewing the web map and tables"):
                replaced -= _renew_products(renewal, output, names)
            run = recorded(run, list(_PUBLISHED))
        renewal.commit(run, replaced.__contains__, with_warnings)
    return Output.open(target)


def _refuse_if_changed_meanwhile(renewal: Renewal, names: list[str]) -> None:
    for event in renewal.project.event:
        before = [entry for entry in renewal.given.inputs if entry.get("event") == event.name]
        if event.name in names and provenance.event_inputs(event) != before:
            raise InputError(
                f"Event {event.name!r}: its files changed while they were read."
                " Run this again once they are whole. The last map stays."
            )


def _names(run: Run) -> list[str]:
    return [event.name for event in run.events]


def _event_of(file: str, run: Run) -> str | None:
    return parts.part_of(file, run).event


def _changed_events(before: Run, after: Run) -> list[str]:
    marks = {event.name: event.fingerprint for event in before.events}
    return [event.name for event in after.events if marks.get(event.name) != event.fingerprint]


def _events_to_renew(renewal: Renewal, name: str) -> list[str]:
    """Return the event, each maximum that holds it, and those of their members that are out of date."""
    members_of = {event.name: set(event.maximum_of) for event in renewal.project.event}
    if name not in members_of:
        refuse_if_it_has_no_data(name, renewal.project)
        raise InputError(
            f"The project has no event {name!r}. Its events are: {listing(members_of, 30) or 'none'}."
        )
    faults = renewal.faults()
    wanted: set[str] = set()
    more = {name}
    while more:  # a member that is renewed may be in another maximum
        wanted |= more
        wanted |= {other for other in _names(renewal.before) if wanted & members_of.get(other, set())}
        members = set().union(*map(members_of.__getitem__, wanted))
        more = {member for member in members - wanted if faults[Part("event", member)].is_own}
    return [name, *(other for other in members_of if other in wanted - {name})]


def _without_events(renewal: Renewal, names: list[str]) -> Run:
    """Take these events' results out of the run, and put their new settings and files in."""
    run = renewal.before
    folders = {event.folder.casefold() for event in renewal.project.event if event.name in names}
    gone = {*names, *(event.name for event in run.events if event.folder.casefold() in folders)}
    events = [event for event in run.events if event.name not in gone]
    if orphan := next((event for event in events if gone & set(event.maximum_of)), None):
        raise OutputError(
            f"The output folder's event {orphan.name!r} is a maximum that includes this event,"
            " but the project no longer says so. Run `microzone build` again."
        )
    starts = tuple(f"events/{event.folder}/" for event in run.events if event.name in gone)
    settings = [entry for entry in run.settings["event"] if entry["name"] not in gone]
    inputs = [entry for entry in run.inputs if entry.get("event") not in gone]
    return run.changed(
        settings=run.settings | {"event": settings + [renewal.given.events[name] for name in names]},
        inputs=inputs + [entry for entry in renewal.given.inputs if entry.get("event") in names],
        events=events,
        layers=[layer for layer in run.layers if layer.event not in gone],
        warnings=[warning for warning in run.warnings if warning.event not in gone],
        left_out=[entry for entry in run.left_out if not entry.layer.startswith(starts)],
        made_from={key: one for key, one in run.made_from.items() if Part.of_key(key).event not in gone},
    )


def _map_events(job: Job, renewal: Renewal, run: Run, names: list[str]) -> tuple[Run, list[FittedEvent]]:
    """Write the events' rasters and tables, and add them to a run that does not have them."""
    facilities = placed_facilities(renewal.project, run.grid)
    exposure = stored_exposure(renewal)
    ground = StoredGround.of(renewal)
    site = ground.model.site
    with step(job.progress, "Fitting the event"):
        events = ground.fit(names, job.workers.threads)
    maps = Maps(site, events, with_site_layers=False)
    if not maps.layers:
        raise InputError(
            f"Event {names[0]!r} cannot be mapped: {site.model_reason}. Add one of those, and build again."
        )

    cells = int((job.output(run).layers[GEOLOGY].statistics or {})["cells"])
    tags = provenance.raster_tags(renewal.project.name, run.inputs)
    layers = map_values(job, maps, ground.geology, cells, tags)
    reasons = {layer: reason for layer, reason in maps.left_out().items() if layer.startswith("events/")}
    run = run.changed(
        layers=run.layers + layers,
        events=run.events + [run_record.event_record(event, run.grid) for event in events],
        left_out=run.left_out + run_record.left_out_records(reasons),
    )
    with ThreadPoolExecutor(1) as pool:
        tables = pool.map(partial(write_event_tables, job.output(run)), events)
        store_spectra(job, run, site, events, ground.geology)
        list(tables)
    run = rank_facilities(job, run, names, facilities)
    if exposure:
        run = map_damage(job, run, names, exposure, tags)
    return run, events


def _renew_products(renewal: Renewal, output: OutputFolder, names: list[str]) -> set[str]:
    """Write the web map and the tables, and return the earlier files in web/ that the page still loads."""
    from microzone.products.webmap.page import write_web_map

    faults = renewal.faults()
    settled = {}
    if (
        DISTRICTS in renewal.stage.owned
        and not faults[parts.TABLES].is_own
        and renewal.stage.is_intact(DISTRICTS)
    ):
        settled = settled_columns(output, renewal.stage.out / DISTRICTS, names)
    publication = Publication(output, settled)
    write_tables(publication)
    return write_web_map(publication, names[0], EarlierProducts(renewal.stage, faults))
