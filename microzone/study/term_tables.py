"""Station terms from a flatfile, as the tables that `site_terms` gives."""

from dataclasses import asdict
from typing import Any

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.csvfile import as_rows
from microzone.core.stations import COLUMNS, Stations, group_means
from microzone.inputs.gis.area import read_area
from microzone.inputs.stations import SITE_TERMS_FORMAT
from microzone.project import AmplificationSettings, Project, RecordSettings
from microzone.shaking.models import ln_calculated
from microzone.site import joining, regional
from microzone.site.terms import StationTerms, fit_site_terms
from microzone.study import ground
from microzone.study.motions import read_motions
from microzone.study.options import term_options


def _station_rows(
    terms: StationTerms, stations: Stations, crs: str, classes: list[str]
) -> list[dict[str, Any]]:
    lon, lat = crs_tools.transform(crs, crs_tools.LONLAT, stations.places.easting, stations.places.northing)
    columns: dict[str, Any] = {
        "id": stations.ids,
        "lon": lon.round(8),
        "lat": lat.round(8),
        "records": terms.record_counts,
    }
    if classes:
        columns["class"] = np.array([*classes, None])[stations.places.class_index]
    for name, column in COLUMNS.items():
        if stations.has(name):
            columns[column] = np.exp(stations.ln_values[name])
    for measure in regional.term_measures(stations):
        name = f"af_{measure.name}"
        columns |= {name: np.exp(stations.ln_values[name]), f"{name}_sigma": stations.sigmas[name]}
    constant = {"reference_vs30_mps": terms.reference_vs30_mps, "site_terms_format": SITE_TERMS_FORMAT}
    return [row | constant for row, count in zip(as_rows(columns), terms.record_counts, strict=True) if count]


def _class_rows(stations: Stations, classes: list[str]) -> list[dict[str, Any]]:
    """Return the Tokyo paper's table 2, with geometric means."""
    if not classes or not stations.has("gp"):
        return []
    own = stations[(stations.places.class_index >= 0) & ~np.isnan(stations.ln_values["gp"])]
    t1_s, gp = (
        np.exp(group_means(own.places.class_index, own.ln_values[name], len(classes)))
        for name in ("t1", "gp")
    )
    counts = np.bincount(own.places.class_index, minlength=len(classes))
    return [
        {"class": key, "t1_s": t1_s[row], "gp": gp[row], "stations": int(counts[row])}
        for row, key in enumerate(classes)
        if counts[row]
    ]


def term_tables(settings: RecordSettings, project: Project | None) -> dict[str, Any]:
    """Fit terms to a flatfile alone, or within a project, which adds its stations' Vs30 and its classes."""
    crs = crs_tools.LONLAT
    classes = []
    if project is None:
        records = read_motions(settings, None)
    else:
        area = read_area(project)
        placed = ground.placed_records(project.model_copy(update={"records": settings}), area)
        assert placed is not None
        records = joining.with_table_vs30(placed, ground.placed_stations(project, area).stations)
        crs = area.grid.crs
        classes = area.classes
    terms = fit_site_terms(records, term_options(settings), ln_calculated)
    t2_ratio = (project.amplification if project else AmplificationSettings()).t2_ratio
    stations = regional.with_peaks(terms.stations, t2_ratio).stations
    relations = {measure.name: regional.fit_relation(terms, measure) for measure in terms.residuals}
    return {
        "format": SITE_TERMS_FORMAT,
        "settings": settings.model_dump(),
        "reference": terms.reference,
        "reference_vs30_mps": terms.reference_vs30_mps,
        "untied_stations": terms.untied,
        "stations_with_too_few_records": terms.too_few,
        "stations": _station_rows(terms, stations, crs, classes),
        "classes": _class_rows(stations, classes),
        "equations": [
            {"measure": name, **asdict(equation)} for name, equation in regional.fit_equations(terms).items()
        ],
        "vs30_relations": [
            {
                "measure": name,
                **{
                    key: getattr(relation, key)
                    for key in ("a", "b", "sigma_log10", "reference_vs30_mps", "lowest_mps", "highest_mps")
                },
            }
            for name, relation in relations.items()
            if relation
        ],
        "vs30_events": [
            {"measure": measure.name, **row}
            for measure in terms.residuals
            for row in regional.event_slopes(terms, measure)
        ],
    }
