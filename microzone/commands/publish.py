"""`publish`: the zones and every product again, from the rasters that an output folder already holds."""

from pathlib import Path

from microzone.commands.mapping import Job, map_damage, store_spectra
from microzone.commands.output import Output
from microzone.commands.renewal import Renewal, with_readings
from microzone.commands.stored_ground import StoredGround, stored_exposure
from microzone.commands.zoning import map_zones, refuse_zones_in_output
from microzone.core.jsonfile import as_json
from microzone.core.layers import ZONE
from microzone.core.progress import Progress, silent, step
from microzone.core.readings import as_dicts, collect_readings
from microzone.errors import collect_warnings, listing, warn
from microzone.inputs.own_words import read_own_words
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.sources import PathName
from microzone.products.choices import check_sheets
from microzone.products.earlier import EarlierProducts
from microzone.products.products import TO_OPEN, write_products
from microzone.store import features, parts, provenance, run_record
from microzone.store.file_names import STATIONS_FILE, VALIDATION_FILE
from microzone.store.geology_rasters import rename_classes
from microzone.store.parts import Part
from microzone.store.recipes import every_part, recorded
from microzone.store.run import Run
from microzone.store.staging import staging
from microzone.study.tiles import Workers

_SECTIONS = ("name", "language", "zones", "publish")  # the parts of a project that `publish` applies
_MADE_AGAIN = ("zone names", "spectra", "damage")  # beside the products


def publish(project: ProjectLike, *, out: PathName | None = None, progress: Progress | None = None) -> Output:
    """Make the zones, the report and every other product again, without computing the maps.

    It applies the project's `name`, `language`, [zones] and [publish], and the events' titles. It refuses if
    anything else has changed since the maps were made.

    Parameters
    ----------
    project : path or dict
        A project file, its folder, or a dict with the same keys. In a dict, each `path` may also be a
        DataFrame or GeoDataFrame.
    out : path, optional
        The folder of the build. The default is out/ beside the project file.
    progress : callable, optional
        It is called with a step's name, the amount done and the total.

    Returns
    -------
    Output
        The renewed folder.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> _ = microzone.build(project, out="out", rasters_only=True)
    >>> output = microzone.publish(project | {"language": "es"}, out="out")
    >>> (output.folder / "report.pdf").is_file()
    True
    """
    settings, folder = load_project(project)
    target = Path(out or folder / "out")
    refuse_zones_in_output(settings, target)
    with collect_warnings(reissue=True) as warnings, staging(target) as stage:
        renewal = Renewal.start("publish", stage, settings, target, _is_stored_result)
        stage.refuse_foreign(TO_OPEN)
        before = renewal.before
        events = [Part("event", event.name) for event in settings.event]
        renewal.refuse_unless_current(
            [parts.SITE, parts.OUTLINES, parts.COUNTS, parts.BUILDINGS, *events],
            [
                file
                for file in stage.owned
                if _is_stored_result(file, before) and not _is_made_again(file, renewal)
            ],
        )
        job = Job(
            stage.folder, Workers(None, None), progress or silent, makes_products=True, beneath=stage.out
        )
        run = _with_settings(renewal)
        check_sheets(settings.publish, [ZONE, *(layer.name for layer in run.layers)])
        tags = provenance.raster_tags(settings.name, run.inputs)
        run = _with_class_names(job, renewal, run, tags)
        with step(job.progress, "Finding the microzones"), collect_readings() as readings:
            run = _with_zones(job, renewal, run, tags)
        run = with_readings(run, as_dicts(readings))
        run = _with_spectra(job, renewal, run)
        run = renewal.in_the_projects_order(_with_damage(job, renewal, run, tags))
        run = _with_tests(job, renewal, _with_points(job, renewal, run))

        def with_warnings(run: Run) -> Run:
            return run.changed(warnings=run.warnings + run_record.warning_records(warnings, []))

        kept = write_products(
            job.output(with_warnings(run)),
            job.progress,
            rasters_only=False,
            earlier=EarlierProducts(stage, renewal.faults(run)),
        )
        products = list(filter(parts.is_product, every_part(run)))
        gone = {*products, parts.ZONE_NAMES}
        renewal.commit(
            recorded(run, products),
            lambda file: parts.part_of(file, before) in gone and file not in kept,
            with_warnings,
        )
    return Output.open(target)


def _is_stored_result(file: str, run: Run) -> bool:
    return not parts.is_product(parts.part_of(file, run))


def _can_be_fitted(renewal: Renewal, name: str | None) -> bool:
    """Today's fit of an event describes its maps only if they are today's too."""
    fault = renewal.faults()[Part("event", name)]
    return not (fault.is_removed or fault.is_by_other_method)


def _is_made_again(file: str, renewal: Renewal) -> bool:
    part = parts.part_of(file, renewal.before)
    return part.kind in _MADE_AGAIN and (part.kind != "spectra" or _can_be_fitted(renewal, part.event))


def _with_settings(renewal: Renewal) -> Run:
    project = renewal.project
    run = renewal.with_sections(renewal.before, _SECTIONS, ("zones", "words"))
    titles = {event.name: event.title for event in run.events}
    titles |= {event.name: event.title for event in project.event}
    settings = [entry | {"title": titles[entry["name"]]} for entry in run.settings["event"]]
    return run.changed(
        name=project.name,
        language=project.language,
        words=read_own_words(project),
        settings=run.settings | {"event": settings},
        events=[event.model_copy(update={"title": titles[event.name]}) for event in run.events],
        classes=[row.model_copy(update={"name": row.name_in(project.language)}) for row in run.classes],
        warnings=[warning for warning in run.warnings if not warning.of_products],
    )


def _with_class_names(job: Job, renewal: Renewal, run: Run, tags: dict[str, str]) -> Run:
    if not renewal.faults()[parts.CLASS_NAMES].is_own:
        return run
    rename_classes(job.output(run), tags)
    return recorded(run, [parts.CLASS_NAMES])


def _with_zones(job: Job, renewal: Renewal, run: Run, tags: dict[str, str]) -> Run:
    faults = renewal.faults()
    is_found = bool(run.zones) and not (faults[parts.ZONES].is_own or faults[parts.ZONE_NAMES].damaged)
    run = run.changed(
        layers=[layer for layer in run.layers if layer.name != ZONE],
        left_out=[entry for entry in run.left_out if entry.layer != ZONE],
        microzones=None,
    )
    run = map_zones(job, run, renewal.project, tags, renewal.stage.previous if is_found else None)
    return recorded(run, [parts.ZONES, parts.ZONE_NAMES])


def _out_of_date(renewal: Renewal, run: Run, kind: str) -> list[str]:
    faults = renewal.faults(run)
    return [event.name for event in run.events if faults[Part(kind, event.name)].is_own]


def _with_spectra(job: Job, renewal: Renewal, run: Run) -> Run:
    names = [name for name in _out_of_date(renewal, run, "spectra") if _can_be_fitted(renewal, name)]
    if names:
        ground = StoredGround.of(renewal)
        with collect_warnings():  # the maps have recorded them
            events = ground.fit(names, job.workers.threads, with_liquefaction=False)
        store_spectra(job, run, ground.model.site, events, ground.geology)
    return recorded(run, [Part("spectra", name) for name in names])


def _with_damage(job: Job, renewal: Renewal, run: Run, tags: dict[str, str]) -> Run:
    names = _out_of_date(renewal, run, "damage")
    if counted := [name for name in names if run.event(name).damage]:
        with collect_warnings():  # the build has recorded them
            exposure = stored_exposure(renewal)
        assert exposure is not None
        run = map_damage(job, run, counted, exposure, tags)
    run = recorded(run, [Part("damage", name) for name in names])
    return run.changed(events=[event.with_zone_names(list(run.zone_names.values())) for event in run.events])


def _with_points(job: Job, renewal: Renewal, run: Run) -> Run:
    fault = renewal.faults(run)[parts.STATIONS]
    if fault.damaged or not fault.behind or STATIONS_FILE not in run.files:
        return run
    renamed = {old.name: new.name for old, new in zip(renewal.before.classes, run.classes, strict=True)}
    features.renew_points(job.output(run), renamed)
    return recorded(run, [parts.STATIONS])


def _with_tests(job: Job, renewal: Renewal, run: Run) -> Run:
    """Take out the scores of maps that have changed since."""
    names = [part.event for part in renewal.faults(run)[parts.SCORES].behind]
    content = job.output(run).validation()
    if names and content:
        sources = {f"{kind} {name}" for kind in ("event", "response") for name in names}
        for key in ("scores", "verdicts", "pairs"):
            content[key] = [row for row in content[key] if row["source"] not in sources]
        (job.folder / VALIDATION_FILE).write_text(as_json(content), encoding="utf-8")
        warn(
            f"The maps of {listing(names)} have not been tested since they changed."
            " Run `microzone validate --out`, and publish again."
        )
    return recorded(run, [parts.SCORES] if names else [])
