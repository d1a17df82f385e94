"""`check`: read every input of a project and report what was understood, with all faults at once."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import compress
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from microzone.commands.fit import fit_model
from microzone.core import crs as crs_tools
from microzone.core.layers import GEOLOGY, PRIOR, ZONE
from microzone.core.readings import as_lines, collect_readings
from microzone.core.regions import region_of
from microzone.core.stations import Places, Stations
from microzone.errors import InputError, collect_warnings, listing
from microzone.inputs.basin import read_basin
from microzone.inputs.earthquakes.hazard import read_rock_motion
from microzone.inputs.earthquakes.rupture import read_rupture
from microzone.inputs.exposure.buildings import read_stock
from microzone.inputs.exposure.counts import Counts, read_counts
from microzone.inputs.geology.class_table import ClassTable, class_table_of
from microzone.inputs.gis.area import Area, read_area
from microzone.inputs.gis.districts import read_districts
from microzone.inputs.gis.facilities import read_facilities
from microzone.inputs.gis.landmarks import read_landmarks
from microzone.inputs.gis.terrain import Terrain
from microzone.inputs.gis.zones import read_zones
from microzone.inputs.own_words import read_own_words
from microzone.inputs.project_file import ProjectLike, load_project
from microzone.inputs.stations import StationFile, read_stations
from microzone.products.choices import check_sheets
from microzone.project import BuildingSettings, EventSettings, PopulationSettings, Project
from microzone.store import provenance
from microzone.study import ground
from microzone.study.basin import warn_of_unused_depths
from microzone.study.boreholes import place_boreholes
from microzone.study.damage import damage_layer_names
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
_ASK_FOR_RAKE = (
    "give `rake_deg` if you know it, for a slightly better map: 0 is strike-slip, 90 reverse, -90 normal"
)
_LARGE_CELLS = 50_000_000


def check(project: ProjectLike) -> pd.DataFrame:
    """Read every input of a project, and write nothing.

    Parameters
    ----------
    project : path or dict
        A project file, its folder, or a dict with the same keys. In a dict, each `path` may also be a
        DataFrame or GeoDataFrame.

    Returns
    -------
    pandas.DataFrame
        Rows of `input`, `level` and `message`. The level is "info", "warning" or "error". A fault in an input
        is a row and not an exception, so that all faults are seen at once.

    Examples
    --------
    >>> import geopandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Terrace"]}, geometry=[square], crs=6677)
    >>> project = {"geology": {"path": geology, "class_table": "tokyo-gas"}}
    >>> findings = microzone.check(project)
    >>> "error" in set(findings["level"])
    False
    """
    settings, _ = load_project(project)
    return pd.DataFrame(check_project(settings))


def _own_notes(read: Any) -> list[str]:
    if read:
        return read.notes
    return []


class _Findings(list[dict[str, str]]):
    def add(self, part: str, level: str, *messages: object) -> None:
        self.extend(
            {"input": part, "level": level, "message": str(message)} for message in dict.fromkeys(messages)
        )

    def attempt(
        self, part: str, read: Callable[[], Result], notes: Callable[[Result], list[str]] = lambda _: []
    ) -> Result | None:
        """Read one input, and note what it says, warns of or fails with. The result is None if it fails."""
        result = None
        with collect_warnings() as warnings, collect_readings() as readings:
            try:
                result = read()
                self.add(part, "info", *notes(result))
                self.extend({"input": part, "level": "info", "message": line} for line in as_lines(readings))
            except InputError as error:
                self.add(part, "error", error)
        self.add(part, "warning", *warnings)
        return result


def _area_notes(area: Area) -> list[str]:
    grid = area.grid
    notes = [*area.geology.notes, f"{len(area.classes)} classes: {listing(area.classes, 30)}"]
    if area.is_water.any():
        notes.append(f"taken as water: {listing(compress(area.geology.classes, area.is_water))}")
    notes.append(
        f"grid of {grid.columns} by {grid.rows} cells of {grid.cell_size_m:g} m"
        f" in {crs_tools.crs_name(grid.crs)}"
    )
    notes.append(f"covers {crs_tools.describe_extent(grid.crs, grid.bounds)}")
    return notes


def _station_notes(area: Area, stations: StationFile) -> list[str]:
    if not stations.notes:
        return []
    counts = Counter(stations.stations.places.class_index.tolist())
    by_class = (f"{key}: {counts[index]}" for index, key in enumerate(area.classes))
    return [*stations.notes, f"stations per class: {listing(by_class, 60)}"]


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
        f"curves from {fragility.source}, in {listing(one.name for one in fragility.measures)};"
        f" their component is {listing(sorted(components))}",
        f"states, from the slightest: {listing(fragility.states)};"
        f" the map shows {settings.state or fragility.states[-1]}",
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
    elif area is None:
        _check_unplaced_event(findings, event, project)
    elif event.bedrock is not None:
        findings.attempt(
            part, partial(read_hazard, event, project, area.grid), lambda read: describe_hazard(*read)
        )
    elif read := findings.attempt(part, partial(read_event, event, project, area.grid, area.places)):
        settings, quake, records = read
        findings.add(part, "info", *describe_source(settings, quake, region_of(area.grid)))
        findings.add(part, "info", *_own_notes(records))
        if quake.has_source and quake.source.type == "crustal" and quake.source.rake_deg is None:
            findings.add(part, "info", _ASK_FOR_RAKE)


def _check_unplaced_event(findings: _Findings, event: EventSettings, project: Project) -> None:
    part = f"event {event.name}"
    if event.bedrock is not None:
        findings.attempt(
            part, partial(read_rock_motion, event, None, project.amplification.periods_s), _own_notes
        )
        return
    if event.observations is not None:
        findings.attempt(part, partial(read_motions, event, None), _own_notes)
    if event.rupture is not None:
        findings.attempt(part, partial(read_rupture, event.rupture))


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
            "Nothing gives values for this map."
            " Add [stations], [records], or a class_table whose classes match.",
        )
    elif project.records is None and area.prior is None:
        known = np.isin(np.arange(len(area.classes)), stations.stations.places.class_index)
        known |= ~np.isnan([np.full(len(known), np.nan), *listed.values()]).all(axis=0)
        if not known.all():
            bare = listing(np.array(area.classes)[~known], 30)
            findings.add(
                "geology",
                "warning",
                f"The classes {bare} have no station and no table row;"
                " they would take their values from other classes.",
            )


def _check_ground(findings: _Findings, project: Project, area: Area, table: ClassTable | None) -> Places:
    """Check the stations, records and boreholes. Return where the stations are."""
    stations = findings.attempt(
        "stations", partial(ground.placed_stations, project, area), partial(_station_notes, area)
    )
    records = findings.attempt("records", partial(ground.placed_records, project, area), _own_notes)
    if stations is None:
        return Stations.none().places
    if project.basin is None:
        findings.attempt("basin", partial(warn_of_unused_depths, area, stations))
    if table:
        site_data = findings.attempt("class table", partial(ground.gather, area, table, stations, records))
        if project.boreholes:
            findings.attempt(
                "boreholes", partial(place_boreholes, project.boreholes, area, table), _own_notes
            )
        elif site_data and ground.has_only_observations(project):
            findings.attempt("geology", partial(ground.on_unknown_ground, site_data))
        else:
            _check_coverage(findings, area, table, stations, project)
    return stations.stations.places


def _check_on_the_map(findings: _Findings, project: Project, area: Area, table: ClassTable | None) -> None:
    grid = area.grid
    cells = grid.rows * grid.columns
    if cells > _LARGE_CELLS:
        message = f"{cells:,} cells will take a while. For one city, set [grid] bounds_lonlat or boundary."
        findings.add("geology", "warning", message)
    measured = _check_ground(findings, project, area, table)
    if project.basin:
        findings.attempt("basin", partial(read_basin, project.basin, grid), _own_notes)
    if project.terrain:
        findings.attempt("terrain", partial(Terrain, project.terrain, grid), _own_notes)
    if project.districts:
        findings.attempt("districts", partial(read_districts, project.districts, grid), lambda read: read[1])
    if project.zones.path is not None:
        findings.attempt("zones", partial(read_zones, project.zones, grid), _own_notes)
    for facilities in project.facilities:
        findings.attempt("facilities", partial(read_facilities, facilities, grid), _own_notes)
    for landmarks in project.landmarks:
        findings.attempt("landmarks", partial(read_landmarks, landmarks, grid), _own_notes)
    for counts in project.population:
        for path in counts.path:
            findings.attempt(counts.name, partial(_count_notes, path, counts, area, measured), list)
    if project.buildings:
        findings.attempt("buildings", partial(_building_notes, project.buildings, area, measured), list)


def _check_without_a_map(findings: _Findings, project: Project) -> None:
    """Without the geology, the other files can still be read, though not placed."""
    for stations in project.stations:
        findings.attempt("stations", partial(read_stations, stations, None), _own_notes)
    if project.records:
        findings.attempt("records", partial(read_motions, project.records, None), _own_notes)


def _try_fitting(project: Project) -> None:
    """Raise what only the fitted models can refuse, so that a project that is ready does build."""
    with collect_warnings(), collect_readings():
        model = fit_model(project)
    counted = list(project.population)
    if project.buildings:
        counted.append(project.buildings.as_counts)
    count_layers = [f"site/{counts.stem}" for counts in counted]
    check_sheets(
        project.publish, [GEOLOGY, ZONE, PRIOR, *count_layers, *damage_layer_names(project), *model.layers]
    )


def check_project(project: Project) -> list[dict[str, str]]:
    """Return rows of `input`, `level` (info, warning or error) and `message`."""
    findings = _Findings()
    findings.attempt("project", partial(provenance.check_sizes, project))
    if findings:
        return list(findings)
    if project.follows_stations:
        unplaced = _Findings()
        _check_without_a_map(unplaced, project)
        if any(finding["level"] == "error" for finding in unplaced):
            return list(unplaced)
    area = findings.attempt("geology", partial(read_area, project), _area_notes)
    table = findings.attempt("class table", partial(class_table_of, project), _own_notes)
    if area is None:
        _check_without_a_map(findings, project)
    else:
        _check_on_the_map(findings, project, area, table)
    findings.attempt("words", partial(read_own_words, project))
    for event in project.event:
        _check_event(findings, event, project, area)
    if not any(finding["level"] == "error" for finding in findings):
        findings.attempt("project", partial(_try_fitting, project))
    return list(findings)
