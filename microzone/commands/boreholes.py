"""`boreholes`: the ground, and its liquefaction potential, from boring logs."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path, PurePath
from typing import Any, get_args

import numpy as np

from microzone.commands.survey import Drawing, Survey
from microzone.core import checks
from microzone.core.boreholes import Borehole
from microzone.core.choices import EventType, LiquefactionMethod, VsRelation
from microzone.core.csvfile import write_csv
from microzone.core.readings import as_dicts, collect_readings
from microzone.errors import OutputError, warn_of_skipped
from microzone.inputs.boreholes.column_names import ground_column_names
from microzone.inputs.boreholes.reading import Logs, read_boreholes
from microzone.inputs.boreholes.soils import Soils
from microzone.inputs.sources import (
    PathName,
    Source,
    TableLike,
    TablesLike,
    name_of,
    optional_table,
    paths_among,
    table_sources,
)
from microzone.inputs.tables.choosing import ColumnNames
from microzone.liquefaction.logs import AnalysedLog, analyse, default_method, warn_of_unknown_soils
from microzone.liquefaction.potential import Shock
from microzone.products import survey_figures as figures
from microzone.project import BoreholeSettings


def boreholes(
    paths: TablesLike,
    *,
    crs: str | None = None,
    pga_gal: float | None = None,
    event_type: EventType = "crustal",
    magnitude: float = 7.5,
    method: LiquefactionMethod | None = None,
    vs_relation: VsRelation = "jra-2017",
    soils: "TableLike | None" = None,
    list_soils: PathName | None = None,
    water_depth_m: float | PathName | None = None,
    columns: Mapping[str, str] | None = None,
) -> Survey:
    """Find Vs30, T1, the ground type and the liquefaction potential of each boring log or cone test.

    Parameters
    ----------
    paths : path, DataFrame, GeoDataFrame, or a list of them
        Japan's exchange XML, AGS, GEF or tables, also in folders or archives.
    crs : str, optional
        The CRS of positions that are not longitude and latitude.
    pga_gal : float, optional
        The PGA at the surface, in gal. Without it, no PL is computed.
    event_type : {"crustal", "interface", "intraslab"}
        The kind of earthquake, for "jra-2017".
    magnitude : float
        The moment magnitude, for "boulanger-idriss-2014".
    method : {"jra-2017", "boulanger-idriss-2014"}, optional
        The default is the first in Japan, and the second elsewhere. Cone tests always take the second.
    vs_relation : str
        The relation that gives Vs from N. docs/boreholes.md lists them.
    soils : path or DataFrame, optional
        Your own soil types, with the columns `name` and `type`.
    list_soils : path, optional
        A CSV file to write each soil name's type to. Edit it, and give it back as `soils`.
    water_depth_m : float or path, optional
        The depth of the water table in m, or a raster of it, for logs that give none.
    columns : dict, optional
        Our name for a column, and yours, as in ``{"qc_kpa": "Tip"}``. Our name carries the unit.

    Returns
    -------
    Survey
        A row for each hole, with `vs30_mps`, `t1_s` and `pl`. `why_pl_0` explains each PL of 0. Cone tests
        also give settlement and LSN.

    Examples
    --------
    >>> import pandas, microzone
    >>> log = pandas.DataFrame({"bottom_m": [10, 20], "soil": ["sand", "gravel"], "n_value": [5, 50]})
    >>> log = log.assign(id="B1", lon=139.8, lat=35.6, water_depth_m=1)
    >>> microzone.boreholes(log, pga_gal=400).rows[0]["pl"] > 15
    True
    """
    checks.one_of("event_type", event_type, get_args(EventType))
    checks.one_of("method", method or "jra-2017", get_args(LiquefactionMethod))
    checks.one_of("vs_relation", vs_relation, get_args(VsRelation))
    checks.within("magnitude", magnitude, 4, 10)
    if pga_gal is not None:
        checks.within("pga_gal", pga_gal, 1, 10_000)

    water = given_water(water_depth_m)
    soil_table = optional_table(soils)
    names = ground_column_names(columns)
    with collect_readings() as readings:
        logs = read_logs(table_sources(paths), crs, water, names)
        types = Soils(soil_table, names)
    names.refuse_missing()
    if method is None:
        method = default_method(*np.median([(hole.lon, hole.lat) for hole in logs.holes], axis=0))

    settings: dict[str, Any] = {"crs": crs, "vs_relation": vs_relation, "soils": None}
    if soil_table is not None:
        settings["soils"] = PurePath(name_of(soil_table)).name
    if water_depth_m is not None:
        settings["water_depth_m"] = PurePath(str(water_depth_m)).name
    if pga_gal:
        settings |= {"pga_gal": pga_gal, "method": method, "event_type": event_type, "magnitude": magnitude}
    survey = Survey(
        [],
        settings,
        logs.problems,
        _inputs=paths_among([*logs.files, soil_table]),
        readings=as_dicts(readings),
    )
    for hole in logs.holes:
        log = analyse(hole, types.type_of, vs_relation, method)
        row, drawing = _assess(log, method, Shock(magnitude, event_type), pga_gal)
        survey.rows.append(row)
        survey._drawings.append(drawing)

    if list_soils:
        _write_soils(Path(list_soils), logs.holes, types)
    warn_of_unknown_soils(logs.holes, types.type_of)
    warn_of_skipped(logs.problems)
    return survey


def _velocity_source(log: AnalysedLog) -> str:
    if log.hole.cone:
        logged = "seismic cone"
        estimated = "cone"
    else:
        logged = "PS log"
        estimated = "N"
    is_logged = ~np.isnan(log.column.logged_vs_mps)
    if is_logged.all():
        return logged
    if is_logged.any():
        return f"{logged} and {estimated}"
    return estimated


def _ground_columns(log: AnalysedLog) -> dict[str, Any]:
    hole = log.hole
    ground = log.ground
    return {
        "id": hole.id,
        "lon": hole.lon,
        "lat": hole.lat,
        "vs30_mps": ground.vs30_mps,
        "vs30_sigma": ground.vs30_sigma,
        "t1_s": ground.t1_s,
        "t1_sigma": ground.t1_sigma,
        "ground_type": ground.ground_type,
        "water_depth_m": hole.water_depth_m if math.isfinite(hole.water_depth_m) else None,
        "log_depth_m": hole.strata[-1].bottom_m,
        "firm_depth_m": ground.base_m,
        "vs_from": _velocity_source(log),
        "note": log.note,
        "file": hole.source,
    }


def _write_soils(path: Path, holes: list[Borehole], soils: Soils) -> None:
    if path.exists():
        raise OutputError(f"{path}: exists, and may hold your edits. Choose another name.")
    names = Counter(stratum.soil for hole in holes if not hole.cone for stratum in hole.strata)
    rows = [
        {
            "name": name,
            "type": soils.type_of(name).name,
            "strata": count,
            "labelled_by": "you" if soils.is_own(name) else "model",
        }
        for name, count in names.most_common()
    ]
    write_csv(path, rows)


def given_water(water_depth_m: float | PathName | None) -> float | Path | None:
    if isinstance(water_depth_m, str | PathLike):
        return Path(water_depth_m)
    if water_depth_m is not None:
        checks.within("water_depth_m", water_depth_m, 0, 500)
    return water_depth_m


def read_logs(sources: list[Source], crs: str | None, water: float | Path | None, names: ColumnNames) -> Logs:
    return read_boreholes(sources, BoreholeSettings.model_construct(crs=crs, water_depth_m=water), names)


def _assess(
    log: AnalysedLog, method: LiquefactionMethod, shock: Shock, pga_gal: float | None
) -> tuple[dict[str, Any], Drawing]:
    row = _ground_columns(log)
    slices = log.assessment.slices
    safety = None
    if pga_gal:
        critical_gal = slices.critical_gal(method, shock)
        safety = slices.depth_m, critical_gal / pga_gal
        pl = float(slices.pl(critical_gal, np.array([pga_gal]))[0])
        row["pl"] = pl if log.assessment.tells(pl) else None
    row["pl_assessed_share"] = round(log.assessment.assessed_share, 3)
    if log.hole.cone and pga_gal:
        for name, (value,) in slices.settlement(critical_gal, np.array([pga_gal])).items():
            row[name] = None if row["pl"] is None else float(value)
    if pga_gal:
        (reason,) = slices.why_none(method, [log.assessment.inert])
        row["why_pl_0"] = reason if row["pl"] == 0 else ""
    if log.hole.cone:
        row["depth_m"] = log.column.depth_m.tolist()
        row["behaviour_type"] = log.column.soil.tolist()
        row["vs_mps"] = log.ground.vs_mps.tolist()
    return row, partial(figures.boring_log, log.hole, log.column, log.ground.vs_mps, safety)
