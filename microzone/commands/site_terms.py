"""`site_terms`: each station's amplification, from earthquake records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd

from microzone.commands.points import with_geometry
from microzone.core.csvfile import refuse_overwriting, write_csv
from microzone.core.jsonfile import as_json
from microzone.errors import InputError
from microzone.inputs.project_file import ProjectLike, load_project, validated
from microzone.inputs.sources import PathName, TableLike
from microzone.project import Project, RecordSettings
from microzone.study.term_tables import term_tables

_TABLES = ("stations", "classes", "equations", "vs30_relations", "vs30_events")


@dataclass(frozen=True, repr=False)
class SiteTerms:
    """Amplification from records. docs/site-terms.md explains each column.

    Attributes
    ----------
    stations : pandas.DataFrame
        Each station's factors, such as `af_pga`, with their ln sigmas. A project's [stations] can take it.
    classes : pandas.DataFrame
        Each class's mean T1, in s, and Gp.
    equations : pandas.DataFrame
        The attenuation equation of each measure, where one was fitted.
    vs30_relations, vs30_events : pandas.DataFrame
        The factors against Vs30, for all records and for each earthquake.
    reference : str
        The ground that the factors are relative to.
    untied_stations : list of str
        The stations that share no earthquake with the rest.

    Examples
    --------
    >>> import pandas, microzone
    >>> records = pandas.DataFrame(
    ...     [
    ...         {"event_id": event, "id": station, "lon": lon, "lat": 35.0, "magnitude": 5.0, "depth_km": 10,
    ...          "distance_km": 50, "pga_gal": factor * rock_gal}
    ...         for event, rock_gal in [("a", 5), ("b", 8), ("c", 12)]
    ...         for station, lon, factor in [("rock", 139.0, 1), ("soil", 139.01, 2)]
    ...     ]
    ... )
    >>> terms = microzone.site_terms(records, method="reference-ratio", reference_stations=["rock"])
    >>> terms.points.geometry.x.tolist()
    [139.0, 139.01]
    """

    stations: pd.DataFrame
    classes: pd.DataFrame
    equations: pd.DataFrame
    vs30_relations: pd.DataFrame
    vs30_events: pd.DataFrame
    reference: str
    untied_stations: list[str]

    @property
    def points(self) -> geopandas.GeoDataFrame:
        """The stations, as a GeoDataFrame in longitude and latitude."""
        return with_geometry(self.stations)

    def __repr__(self) -> str:
        return f"<SiteTerms of {len(self.stations)} stations, relative to {self.reference}>"

    def _repr_html_(self) -> str:
        table = self.stations.to_html(max_rows=12, max_cols=12, index=False)
        return f"<p>Relative to {escape(self.reference)}</p>{table}"


def site_terms(
    source: "TableLike | ProjectLike",
    *,
    method: str | None = None,
    reference_stations: Sequence[str] | None = None,
    reference_vs30_mps: float | None = None,
    regression_stations: Sequence[str] | None = None,
    min_records: int | None = None,
    max_pga_gal: float | None = None,
    columns: Mapping[str, str] | None = None,
    out: PathName | None = None,
) -> SiteTerms:
    """Find each station's amplification from its records of earthquakes.

    The settings are those of [records]. None keeps the project's own, or the default.

    Parameters
    ----------
    source : path, DataFrame or dict
        A flatfile with a row for each record, or a project that has [records].
    method : {"event-terms", "regression", "reference-ratio"}, optional
        How source and path are taken out. The default is "event-terms".
    reference_stations : list of str, optional
        The ids of the stations whose factor is 1.
    reference_vs30_mps : float, optional
        The Vs30 of the reference ground, in m/s.
    regression_stations : list of str, optional
        The only stations that the regression is fitted to. * is a wildcard.
    min_records : int, optional
        The fewest records that give a term. The default is 3.
    max_pga_gal : float, optional
        Records this strong, in gal, are left out, since the ground softens. The default is 200.
    columns : dict, optional
        Our name for a column, and yours.
    out : path, optional
        A CSV file for the stations. The classes go beside it as a class table, and the rest as JSON.

    Returns
    -------
    SiteTerms
        The tables of stations, classes and fitted relations.

    Examples
    --------
    >>> import pandas, microzone
    >>> records = pandas.DataFrame(
    ...     [
    ...         {"event_id": event, "id": station, "lon": lon, "lat": 35.0, "magnitude": 5.0, "depth_km": 10,
    ...          "distance_km": 50, "pga_gal": factor * rock_gal}
    ...         for event, rock_gal in [("a", 5), ("b", 8), ("c", 12)]
    ...         for station, lon, factor in [("rock", 139.0, 1), ("soil", 139.01, 2)]
    ...     ]
    ... )
    >>> terms = microzone.site_terms(records, method="reference-ratio", reference_stations=["rock"])
    >>> terms.stations[["id", "af_pga"]].round(2)
         id  af_pga
    0  rock     1.0
    1  soil     2.0
    """
    options = {
        "method": method,
        "reference_stations": reference_stations,
        "reference_vs30_mps": reference_vs30_mps,
        "regression_stations": regression_stations,
        "min_records": min_records,
        "max_pga_gal": max_pga_gal,
        "columns": columns,
    }
    project, values = _project_and_records(source)
    values |= {key: value for key, value in options.items() if value is not None}
    settings = validated(RecordSettings, values, "site-terms")
    if out:
        if project:
            station_files = [section.path for section in project.stations]
        else:
            station_files = []
        refuse_overwriting(Path(out), [settings.path, *station_files])

    content = term_tables(settings, project)

    if out:
        _save(content, Path(out))
    tables = {name: pd.DataFrame(content[name]) for name in _TABLES}
    return SiteTerms(**tables, reference=content["reference"], untied_stations=content["untied_stations"])


def _project_and_records(source: Any) -> tuple[Project | None, dict[str, Any]]:
    is_project_file = isinstance(source, str | PathLike) and Path(source).suffix == ".toml"
    if not is_project_file and not isinstance(source, Mapping):
        return None, {"path": source}
    project, _ = load_project(source)
    if project.records is None:
        raise InputError("The project has no [records]. Add that section, or give the flatfile itself.")
    return project, dict(project.records)


def _save(content: dict[str, Any], path: Path) -> None:
    write_csv(path, content["stations"])
    if content["classes"]:
        write_csv(path.with_name(f"{path.stem}-classes.csv"), content["classes"])
    summary = {key: value for key, value in content.items() if key != "stations"}
    path.with_name(f"{path.stem}-summary.json").write_text(as_json(summary), encoding="utf-8")
