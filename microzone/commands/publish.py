"""`publish`: the zones and every product again, from the rasters that an output folder already holds."""

import json
from pathlib import Path

from microzone._version import __version__
from microzone.commands.mapping import Job, store_spectra
from microzone.commands.output import Output
from microzone.commands.stored_ground import StoredGround
from microzone.commands.zoning import map_zones, refuse_zones_in_output
from microzone.core.jsonfile import as_json, plain
from microzone.core.layers import ZONE
from microzone.core.progress import Progress, silent, step
from microzone.core.readings import as_dicts, collect_readings
from microzone.errors import OutputError, collect_warnings, listing, warn
from microzone.inputs.own_words import read_own_words
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.sources import PathName
from microzone.products.choices import check_sheets
from microzone.products.earlier import EarlierProducts
from microzone.products.products import TO_OPEN, is_product, write_products
from microzone.project import Project
from microzone.store import features, provenance, renewal, run_record
from microzone.store.derived_rasters import damage_row
from microzone.store.file_names import STATIONS_FILE, VALIDATION_FILE
from microzone.store.output_folder import OutputFolder
from microzone.store.run import Run
from microzone.store.staging import Stage, checksum, staging
from microzone.store.stored_spectra import SPECTRA_FILE
from microzone.study.damage import DamageEstimator, Exposure
from microzone.study.tiles import Workers

_ZONE_FILE = f"{ZONE}.tif"
_RENEWED_ROLES = ("zones", "words")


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
        before = (stage.previous or OutputFolder.open(target)).run
        stage.refuse_foreign(TO_OPEN)
        site_inputs = provenance.site_inputs(settings, before.microzone_version)
        product_inputs = provenance.product_inputs(settings)
        changed = renewal.changed_sections(settings, before, product_inputs)
        ground, exposure = _check_maps(stage, before, settings, site_inputs, changed)
        found_before = None
        if "zones" not in changed and EarlierProducts(stage).current(_ZONE_FILE):
            found_before = stage.previous  # finding the zones again would give the same
        job = Job(
            stage.folder, Workers(None, None), progress or silent, makes_products=True, beneath=stage.out
        )
        run = _without_zones(_with_settings(before, settings, product_inputs))
        check_sheets(settings.publish, [ZONE, *(layer.name for layer in run.layers)])
        with step(job.progress, "Finding the microzones"), collect_readings() as readings:
            run = map_zones(
                job,
                run,
                settings,
                provenance.raster_tags(settings, site_inputs),
                found_before,
            )
        run = renewal.with_readings(run, as_dicts(readings))
        has_same_zones = bool(run.zones) and checksum(job.folder / _ZONE_FILE) == before.files.get(_ZONE_FILE)
        if not has_same_zones:
            names = [event.name for event in run.events if event.microzone_version == __version__]
            with collect_warnings():  # the maps have recorded them
                events = ground.fit(names, job.workers.threads, with_liquefaction=False)
            store_spectra(job, run, ground.model.site, events, ground.geology)
        if exposure and not has_same_zones:
            run = _with_damage_by_zone(job.output(run), exposure)
        _renew_after_shake(job.output(run))
        run = run.changed(stale=[])

        def with_warnings() -> Run:
            return run.changed(warnings=run.warnings + run_record.warning_records(warnings, []))

        kept = write_products(
            job.output(with_warnings()),
            job.progress,
            rasters_only=False,
            earlier=EarlierProducts(stage, has_same_zones or bool(found_before)),
        )
        stage.commit(
            with_warnings, lambda file: (is_product(file) or file == _ZONE_FILE) and file not in kept
        )
    return Output.open(target)


def _check_maps(
    stage: Stage, run: Run, project: Project, site_inputs: list[dict[str, str]], changed: list[str]
) -> tuple[StoredGround, Exposure | None]:
    """Refuse maps that are not the project's any more. Return the stored buildings."""
    renewal.check_stored_files(stage)
    if missing := [
        layer.path for layer in run.layers if layer.name != ZONE and not (stage.out / layer.path).is_file()
    ]:
        raise OutputError(f"{stage.out}: lacks {listing(missing)}. Run `microzone build` again.")
    with collect_warnings():  # the build has recorded them
        exposure = renewal.stored_exposure(project, run, stage.out)
    with_periods = project
    if exposure:
        with_periods = renewal.with_periods_of_curves(project, exposure.fragility, run)
    model = renewal.current_model(stage, run, with_periods, site_inputs)
    if sections := [f"[{name}]" for name in changed if name not in renewal.BY_PUBLISH]:
        raise OutputError(
            f"{stage.out}: {listing(sections)} changed since the build. Run `microzone build` again."
        )
    if events := renewal.changed_events(project, run):
        raise OutputError(
            f"{stage.out}: the events {listing(events)} are new or changed."
            " Run `microzone shake` on each, or `microzone build`."
        )
    if gone := {event.name for event in run.events} - {event.name for event in project.event}:
        warn(
            f"The project no longer has the events {listing(sorted(gone))}, but the products still show them."
            " Run `microzone build` to remove them."
        )
    lacking = [event for event in run.events if f"events/{event.folder}/{SPECTRA_FILE}" not in run.files]
    if earlier := [
        event for event in lacking if (event.microzone_version or run.microzone_version) != __version__
    ]:
        warn(
            f"An earlier release made the maps of {listing(event.name for event in earlier)},"
            " so they have no spectra by zone. Run `microzone build` to renew them."
        )
    return StoredGround.of(with_periods, model, stage.out, run), exposure


def _with_settings(run: Run, project: Project, product_inputs: list[dict[str, str]]) -> Run:
    given = {event.name: event for event in project.event}
    events = []
    for record in run.events:
        event = given.get(record.name)
        if event and event.title != record.title:
            fingerprint = provenance.event_fingerprint(event, provenance.event_inputs(event))
            events.append(record.model_copy(update={"title": event.title, "fingerprint": fingerprint}))
        else:
            events.append(record)
    titles = {record.name: record.title for record in events}
    settings = run.settings | plain(project.model_dump(include=set(renewal.BY_PUBLISH)))
    settings["event"] = [entry | {"title": titles.get(entry["name"])} for entry in settings["event"]]
    classes = [
        row.model_copy(update={"name": row.names.get(project.language, row.names.get("en", row.name))})
        for row in run.classes
    ]
    inputs = [entry for entry in run.inputs if entry["role"] not in _RENEWED_ROLES]
    inputs += [entry for entry in product_inputs if entry["role"] in _RENEWED_ROLES]
    files = {entry["file"] for entry in run.inputs} - {entry["file"] for entry in inputs}
    return run.changed(
        name=project.name,
        language=project.language,
        words=read_own_words(project),
        settings=settings,
        events=events,
        classes=classes,
        inputs=inputs,
        readings=[reading for reading in run.readings if reading["file"] not in files],
        warnings=[warning for warning in run.warnings if not warning.of_products],
    )


def _without_zones(run: Run) -> Run:
    return run.changed(
        layers=[layer for layer in run.layers if layer.name != ZONE],
        left_out=[entry for entry in run.left_out if entry.layer != ZONE],
        microzones=None,
    )


def _with_damage_by_zone(output: OutputFolder, exposure: Exposure) -> Run:
    run = output.run
    estimator = DamageEstimator(output, exposure, {}, run.zone_names)
    events = []
    for event in run.events:
        if event.damage is None:
            events.append(event)
            continue
        settings = exposure.settings.model_copy(update={"shaking": event.damage.shaking or "median"})
        folders = [f"events/{run.event(name).folder}" for name in event.maximum_of or [event.name]]
        rows = [
            damage_row(total, exposure._replace(settings=settings)) for total in estimator.by_zone(folders)
        ]
        events.append(event.model_copy(update={"damage": event.damage.model_copy(update={"zone": rows})}))
    return run.changed(events=events)


def _renew_after_shake(output: OutputFolder) -> None:
    """Bring the observations up to date, and take out the tests of maps that are gone."""
    run = output.run
    if STATIONS_FILE in run.stale:
        features.renew_observations(output)
    if VALIDATION_FILE in run.stale:
        content = json.loads(output.file(VALIDATION_FILE).read_text(encoding="utf-8"))
        names = run.untested or [event.name for event in run.events]
        sources = {f"{kind} {name}" for kind in ("event", "response") for name in names}
        for part in ("scores", "verdicts", "pairs"):
            content[part] = [row for row in content[part] if row["source"] not in sources]
        (output.folder / VALIDATION_FILE).write_text(as_json(content), encoding="utf-8")
        warn(
            f"The maps of {listing(names)} have not been tested since they changed."
            " Run `microzone validate --out`, and publish again."
        )
