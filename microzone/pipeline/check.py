"""Reads every input of a project and reports what was understood, with all faults at once."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import compress
from typing import TypeVar

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.regions import region_of
from microzone.core.stations import Places, Stations
from microzone.errors import InputError, collect_warnings, listing
from microzone.inputs.area import Area, read_area
from microzone.inputs.buildings import read_stock
from microzone.inputs.class_table import ClassTable, read_class_table
from microzone.inputs.counts import Counts, read_counts
from microzone.inputs.districts import read_districts
from microzone.inputs.hazard import read_rock_motion
from microzone.inputs.landmarks import read_landmarks
from microzone.inputs.own_words import read_own_words
from microzone.inputs.rupture import read_rupture
from microzone.inputs.stations import StationFile, read_stations
from microzone.inputs.terrain import Terrain
from microzone.output import GEOLOGY, ZONE
from microzone.pipeline.fit import fit_project
from microzone.project import BuildingSettings, EventSettings, PopulationSettings, Project
from microzone.publish.choices import check_sheets
from microzone.store import provenance
from microzone.store.damage import damage_names
from microzone.store.ground_rasters import PRIOR
from microzone.study import ground
from microzone.study.boreholes import place_boreholes
from microzone.study.earthquakes import describe_source, read_event
from microzone.study.hazard import describe_hazard, read_hazard
from microzone.study.land import find_waters
from microzone.study.motions import read_motions
from microzone.study.population import spread

Result = TypeVar("Result")
_COUNTED = {
    "mean": "damage is the expected number, over the uncertainty of the shaking",
    "median": "damage is counted at the median shaking",
}
_LARGE_CELLS = 50_000_000


class _Findings(list[dict[str, str]]):
    def add(self, part: str, level: str, *messages: object) -> None:
        self.extend(
            {"input": part, "level": level, "message": str(message)} for message in dict.fromkeys(messages)
        )

    def attempt(
        self, part: str, read: Callable[[], Result], notes: Callable[[Result], list[str]] = lambda _: []
    ) -> Result | None:
        result = None
        with collect_warnings() as warnings:
            try:
                result = read()
                self.add(part, "info", *notes(result))
            except InputError as error:
                self.add(part, "error", error)
        self.add(part, "warning", *warnings)
        return result


def _area_notes(area: Area) -> list[str]:
    grid = area.grid
    return [
        *area.geology.notes,
        f"{len(area.classes)} classes: {listing(area.classes, 30)}",
        *(
            [f"taken as water: {listing(compress(area.geology.classes, area.is_water))}"]
            if area.is_water.any()
            else []
        ),
        (
            f"grid of {grid.columns} by {grid.rows} cells of {grid.cell_size_m:g} m in"
            f" {crs_tools.crs_name(grid.crs)}"
        ),
        f"covers {crs_tools.describe_extent(grid.crs, grid.bounds)}",
    ]


def _class_counts(area: Area, stations: StationFile) -> list[str]:
    counts = Counter(stations.stations.places.class_index.tolist())
    return [
        "stations per class:"
        f" {listing((f'{key}: {counts[index]}' for index, key in enumerate(area.classes)), 60)}"
    ]


def _count_notes(path: object, settings: PopulationSettings, area: Area, measured: Places) -> list[str]:
    return _placed_notes(read_counts(path, settings, area.grid), area, measured)


def _building_notes(settings: BuildingSettings, area: Area, measured: Places) -> list[str]:
    typed, fragility = read_stock(settings, area.grid)
    components = {
        curve.component or "the one that is mapped"
        for own in fragility.curves.values()
        for curve in own.values()
    }
    return [
        *(note for one in typed for note in _placed_notes(one.counts, area, measured)),
        f"{len(fragility.curves)} types: {listing(fragility.curves, 30)}",
        f"curves from {fragility.source}, in {listing(one.name for one in fragility.measures)}; their"
        f" component is {listing(sorted(components))}",
        f"states, from the slightest: {listing(fragility.states)}; the map shows"
        f" {settings.state or fragility.states[-1]}",
        _COUNTED[settings.shaking],
    ]


def _placed_notes(counts: Counts, area: Area, measured: Places) -> list[str]:
    placed = spread(counts, area, find_waters(area, [measured], [counts]))
    return [
        *counts.notes,
        f"{counts.values.sum():,.0f} in all: {placed.values.sum():,.0f} on mapped ground,"
        f" {placed.unmapped:,.0f} on unmapped ground, {placed.outside:,.0f} outside the map",
    ]


def _check_event(findings: _Findings, event: EventSettings, project: Project, area: Area | None) -> None:
    part = f"event {event.name}"
    if event.maximum_of:
        findings.add(part, "info", f"the highest of {listing(event.maximum_of, 30)} in each cell")
    elif event.bedrock is not None and area is None:
        findings.attempt(
            part,
            lambda: read_rock_motion(event, None, project.amplification.periods_s),
            lambda read: read.notes,
        )
    elif event.bedrock is not None and area is not None:
        findings.attempt(
            part, lambda: read_hazard(event, project, area.grid), lambda read: describe_hazard(*read)
        )
    elif area is None:
        if event.observations is not None:
            findings.attempt(
                part,
                lambda: read_motions(event, None),
                lambda read: read.notes,
            )
        if event.rupture is not None:
            findings.attempt(part, lambda: read_rupture(event.rupture))
    elif read := findings.attempt(part, lambda: read_event(event, project, area.grid, area.places)):
        settings, quake, records = read
        findings.add(part, "info", *describe_source(settings, quake, region_of(area.grid)))
        findings.add(part, "info", *(records.notes if records else ()))


def _check_coverage(
    findings: _Findings, area: Area, table: ClassTable, stations: StationFile, project: Project
) -> None:
    listed = table.for_classes(area.classes)
    if area.geology.could_be_vs30 and not listed:
        findings.add(
            "geology",
            "warning",
            'Its values are taken as class codes. If they are Vs30 in m/s, set kind = "vs30".',
        )
    if not project.stations and project.records is None and not listed and area.prior is None:
        findings.add(
            "project",
            "error",
            "Nothing gives values for this map. Add [stations], [records], or a class_table whose classes"
            " match.",
        )
    elif project.records is None and area.prior is None:
        known = np.isin(np.arange(len(area.classes)), stations.stations.places.class_index)
        known |= ~np.isnan([np.full(len(known), np.nan), *listed.values()]).all(axis=0)
        if not known.all():
            bare = listing(np.array(area.classes)[~known], 30)
            findings.add(
                "geology",
                "warning",
                f"The classes {bare} have no station and no table row; they would take their values from"
                " other classes.",
            )


def _try_fitting(project: Project) -> None:
    """What only the fitted models can refuse, so that a project that is ready does build."""
    with collect_warnings():
        model = fit_project(project)
    counted = [*project.population, project.buildings.as_counts] if project.buildings else project.population
    names = [GEOLOGY, ZONE, PRIOR, *(f"site/{counts.stem}" for counts in counted), *damage_names(project)]
    check_sheets(project.publish, names + [layer.name for layer in model.maps.layers])


def check_project(project: Project) -> list[dict[str, str]]:
    """Rows of `input`, `level` (info, warning or error) and `message`."""
    findings = _Findings()
    findings.attempt("project", lambda: provenance.check_sizes(project))
    if findings:
        return list(findings)
    area = findings.attempt("geology", lambda: read_area(project), _area_notes)
    table = findings.attempt(
        "class table", lambda: read_class_table(project.class_table), lambda read: read.notes
    )
    if area is not None and (cells := area.grid.rows * area.grid.columns) > _LARGE_CELLS:
        findings.add(
            "geology",
            "warning",
            f"{cells:,} cells will take a while. For one city, set [grid] bounds_lonlat or boundary.",
        )
    if area is None:  # the other files can still be read, though not placed
        for settings in project.stations:
            findings.attempt("stations", partial(read_stations, settings, None), lambda read: read.notes)
        if record_settings := project.records:
            findings.attempt(
                "records",
                lambda: read_motions(record_settings, None),
                lambda read: read.notes,
            )
    else:
        stations = findings.attempt(
            "stations",
            lambda: ground.placed_stations(project, area),
            lambda read: read.notes and read.notes + _class_counts(area, read),
        )
        records = findings.attempt(
            "records", lambda: ground.placed_records(project, area), lambda read: read.notes if read else []
        )
        if table and stations:
            evidence = findings.attempt("class table", lambda: ground.gather(area, table, stations, records))
            if holes := project.boreholes:
                findings.attempt(
                    "boreholes", lambda: place_boreholes(holes, area, table), lambda read: read.notes
                )
            elif evidence and ground.has_only_observations(project):
                findings.attempt("geology", lambda: ground.on_unknown_ground(evidence))
            else:
                _check_coverage(findings, area, table, stations, project)
        if terrain := project.terrain:
            findings.attempt("terrain", lambda: Terrain(terrain, area.grid), lambda read: read.notes)
        if districts := project.districts:
            findings.attempt("districts", lambda: read_districts(districts, area.grid), lambda read: read[1])
        for marks in project.landmarks:
            findings.attempt("landmarks", partial(read_landmarks, marks, area.grid), lambda read: read.notes)
        measured = (stations.stations if stations else Stations.none()).places
        for counts in project.population:
            for path in counts.path:
                findings.attempt(
                    counts.name, partial(_count_notes, path, counts, area, measured), lambda notes: notes
                )
        if buildings := project.buildings:
            findings.attempt(
                "buildings", lambda: _building_notes(buildings, area, measured), lambda notes: notes
            )
    findings.attempt("words", lambda: read_own_words(project))
    for event in project.event:
        _check_event(findings, event, project, area)
    if not any(finding["level"] == "error" for finding in findings):
        findings.attempt("project", lambda: _try_fitting(project))
    return list(findings)
