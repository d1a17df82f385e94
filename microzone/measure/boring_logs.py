"""`boreholes`: the ground, and its liquefaction potential, from boring logs."""

import math
from collections import Counter
from functools import partial
from os import PathLike
from pathlib import Path, PurePath
from typing import Any, get_args

import numpy as np

from microzone.core.csvfile import write_csv
from microzone.errors import OutputError, warn
from microzone.inputs.boreholes import Logs, read_boreholes
from microzone.inputs.boreholes.soils import Soils
from microzone.liquefaction.logs import AnalysedLog, analyse, default_method, warn_of_unknown_soils
from microzone.liquefaction.potential import Shock
from microzone.measure import checks, figures
from microzone.measure.survey import PathName, Paths, Survey, as_paths
from microzone.project import BoreholeSettings, EventType, LiquefactionMethod, VsRelation


def _row(log: AnalysedLog) -> dict[str, Any]:
    hole, ground = log.hole, log.ground
    is_logged = ~np.isnan(log.column.logged_vs_mps)
    logged, estimated = ("seismic cone", "cone") if hole.cone else ("PS log", "N")
    return {
        "id": hole.id,
        "lon": hole.lon,
        "lat": hole.lat,
        **{
            name: getattr(ground, name)
            for name in ("vs30_mps", "vs30_sigma", "t1_s", "t1_sigma", "ground_type")
        },
        "water_depth_m": hole.water_depth_m if math.isfinite(hole.water_depth_m) else None,
        "log_depth_m": hole.strata[-1].bottom_m,
        "firm_depth_m": ground.base_m,
        "vs_from": logged
        if is_logged.all()
        else f"{logged} and {estimated}"
        if is_logged.any()
        else estimated,
        "note": log.note,
        "file": hole.source,
    }


def _write_soils(path: Path, names: Counter[str], soils: Soils) -> None:
    if path.exists():
        raise OutputError(f"{path}: exists, and may hold your edits. Choose another name.")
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


def read_logs(paths: Paths, crs: str | None, water_depth_m: float | PathName | None) -> Logs:
    water = given_water(water_depth_m)
    return read_boreholes(as_paths(paths), BoreholeSettings.model_construct(crs=crs, water_depth_m=water))


def boreholes(
    paths: Paths,
    *,
    crs: str | None = None,
    pga_gal: float | None = None,
    event_type: EventType = "crustal",
    magnitude: float = 7.5,
    method: LiquefactionMethod | None = None,
    vs_relation: VsRelation = "jra-2017",
    soils: PathName | None = None,
    list_soils: PathName | None = None,
    water_depth_m: float | PathName | None = None,
) -> Survey:
    """Vs30, T1, ground type and water depth of each boring log; with a surface `pga_gal`, its PL too.

    `method` defaults to "jra-2017" in Japan, which takes the `event_type`, and elsewhere to
    "boulanger-idriss-2014", which takes the `magnitude`. `list_soils` names a CSV file to write each soil
    name's type to; edit it, and give it back as `soils`. `water_depth_m`, a number or a raster, is for
    logs that give none. Cone tests always take Boulanger and Idriss, and give settlement and LSN too.
    """
    checks.one_of("event_type", event_type, get_args(EventType))
    checks.one_of("method", method or "jra-2017", get_args(LiquefactionMethod))
    checks.one_of("vs_relation", vs_relation, get_args(VsRelation))
    checks.within("magnitude", magnitude, 4, 10)
    checks.within("pga_gal", 1 if pga_gal is None else pga_gal, 1, 10_000)
    logs = read_logs(paths, crs, water_depth_m)
    types, shock = Soils(Path(soils) if soils else None), Shock(magnitude, event_type)
    method = method or default_method(*np.median([(hole.lon, hole.lat) for hole in logs.holes], axis=0))
    settings: dict[str, Any] = {"crs": crs, "vs_relation": vs_relation, "soils": soils and Path(soils).name}
    settings |= {} if water_depth_m is None else {"water_depth_m": PurePath(str(water_depth_m)).name}
    settings |= (
        {"pga_gal": pga_gal, "method": method, "event_type": event_type, "magnitude": magnitude}
        if pga_gal
        else {}
    )
    survey = Survey([], settings, logs.problems, _inputs=[*logs.files, *([Path(soils)] if soils else [])])
    for hole in logs.holes:
        log = analyse(hole, types, vs_relation, method)
        row, slices, safety = _row(log), log.assessment.slices, None
        if pga_gal:
            critical_gal = slices.critical_gal(method, shock)
            pl, safety = (
                float(slices.pl(critical_gal, np.array([pga_gal]))[0]),
                (slices.depth_m, critical_gal / pga_gal),
            )
            row["pl"] = pl if log.assessment.tells(pl) else None
        row["pl_assessed_share"] = round(log.assessment.assessed_share, 3)
        if hole.cone:
            for name, (value,) in (
                slices.settlement(critical_gal, np.array([pga_gal])).items() if pga_gal else ()
            ):
                row[name] = None if row["pl"] is None else float(value)
            by_slice = {
                "depth_m": log.column.depth_m,
                "behaviour_type": log.column.soil,
                "vs_mps": log.ground.vs_mps,
            }
            row |= {name: values.tolist() for name, values in by_slice.items()}
        survey.rows.append(row)
        survey._drawings.append(partial(figures.boring_log, hole, log.column, log.ground.vs_mps, safety))
    if list_soils:
        _write_soils(
            Path(list_soils),
            Counter(one.soil for hole in logs.holes if not hole.cone for one in hole.strata),
            types,
        )
    warn_of_unknown_soils(logs.holes, types)
    for problem in logs.problems:
        warn(f"Skipped: {problem}")
    return survey
