"""`response`: linear and equivalent-linear site response of profiles, boring logs and cone tests."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from microzone.amplification.response import bedrock, motions
from microzone.amplification.response.analysis import STRAIN_RATIO, Column
from microzone.commands.boreholes import given_water, read_logs
from microzone.commands.survey import Drawing, Survey
from microzone.core import checks
from microzone.core.choices import VsRelation
from microzone.core.measures import PGA, Measure
from microzone.core.readings import as_dicts, collect_readings
from microzone.core.soil_profile import NamedCurves, SoilProfile
from microzone.core.threads import one_blas_thread, usable_threads
from microzone.errors import (
    InputError,
    alike_once,
    collect_warnings,
    listing,
    said_once,
    warn,
    warn_of_skipped,
)
from microzone.inputs import TABLE_SUFFIXES
from microzone.inputs.boreholes.column_names import ground_column_names
from microzone.inputs.boreholes.profiles import Profile, as_profile, is_profile, profile_tables
from microzone.inputs.boreholes.reading import water_depths_m
from microzone.inputs.boreholes.response_inputs import layered_ground, read_spectrum
from microzone.inputs.boreholes.soil_curves import read_curves
from microzone.inputs.boreholes.soils import Soils
from microzone.inputs.sources import (
    PathName,
    RecordingsLike,
    Source,
    TableLike,
    TablesLike,
    files_in,
    is_frame,
    name_of,
    optional_table,
    paths_among,
    recording_sources,
    table_sources,
)
from microzone.inputs.tables.choosing import ColumnNames
from microzone.inputs.tables.table import Table
from microzone.inputs.waveforms.acceleration import acceleration
from microzone.liquefaction.layering import layered, why_no_response
from microzone.liquefaction.logs import analyse
from microzone.measure.oscillator import check_oscillators
from microzone.measure.outcrop import OutcropMotion, SiteResponse, site_response
from microzone.products import survey_figures as figures
from microzone.study.batch import Batch
from microzone.study.recordings import PERIODS_S


@one_blas_thread()
def response(
    paths: TablesLike,
    *,
    motion: "RecordingsLike | None" = None,
    spectrum: "TableLike | None" = None,
    pga_gal: float | None = None,
    curves: "TableLike | None" = None,
    strain_ratio: float = STRAIN_RATIO,
    linear: bool = False,
    periods_s: Sequence[float] = PERIODS_S,
    duration_s: float = motions.USUAL_DURATION_S,
    bedrock_vs_mps: float = bedrock.BEDROCK_MPS,
    unit: str | None = None,
    crs: str | None = None,
    vs_relation: VsRelation = "jra-2017",
    soils: "TableLike | None" = None,
    water_depth_m: float | PathName | None = None,
    columns: Mapping[str, str] | None = None,
) -> Survey:
    """Compute the 1-D response of each profile, boring log or cone test to a motion on outcropping rock.

    Without a motion, only the transfer function in weak motion is given.

    Parameters
    ----------
    paths : path, DataFrame, GeoDataFrame, or a list of them
        Velocity profiles, boring logs or cone tests, also in folders.
    motion : path, obspy.Stream, or a list of them, optional
        Recordings on rock. The stronger horizontal of each is used.
    spectrum : path or DataFrame, optional
        In place of `motion`, a spectrum on rock with `period_s` and `sa_gal` or `sa_g`.
    pga_gal : float, optional
        The PGA, in gal, that the motion is scaled to. By itself, it scales a standard spectrum.
    curves : path or DataFrame, optional
        Your own curves, with `curve`, `strain_pct`, `g_ratio` and `damping_pct`.
    strain_ratio : float
        The effective strain, as a share of the peak.
    linear : bool
        Keep the soil's properties at small strain.
    periods_s : list of float
        The periods of Sa at the surface, in s.
    duration_s : float
        The duration, in s, of a motion that is given by its spectrum.
    bedrock_vs_mps : float
        The velocity, in m/s, of the half-space under logs that have none.
    unit : str, optional
        "gal", "g" or "m/s2", for recordings that do not state their unit.
    crs : str, optional
        The CRS of positions that are not longitude and latitude.
    vs_relation : str
        The relation that gives Vs from N. docs/boreholes.md lists them.
    soils : path or DataFrame, optional
        Your own soil types, with the columns `name` and `type`.
    water_depth_m : float or path, optional
        The depth of the water table in m, or a raster of it, for logs that give none.
    columns : dict, optional
        Our name for a column, and yours, as in ``{"vs_fps": "Velocity"}``. Our name carries the unit.

    Returns
    -------
    Survey
        A row for each site, with `t1_s`, PGA and Sa at the surface in gal, `max_strain_pct` and its curves.

    Examples
    --------
    20 m at 200 m/s resonate at 4 H / Vs:

    >>> import pandas, microzone
    >>> profile = pandas.DataFrame({"thickness_m": [20, 0], "vs_mps": [200, 800]})
    >>> round(microzone.response(profile).rows[0]["t1_s"], 1)
    0.4
    """
    checks.within("strain_ratio", strain_ratio, 0.1, 1)
    if pga_gal is not None:
        checks.within("pga_gal", pga_gal, 1e-4, 5000)
    checks.within("duration_s", duration_s, 1, 300)
    checks.within("bedrock_vs_mps", bedrock_vs_mps, bedrock.FIRM_MPS, 4000)
    checks.one_of("vs_relation", vs_relation, get_args(VsRelation))
    check_oscillators(periods_s, 0.05, "pseudo")
    periods = sorted(set(map(float, periods_s)))
    measures = (PGA, *(Measure("sa", period_s) for period_s in periods))

    recordings = [] if motion is None else recording_sources(motion)
    spectrum_table, curve_table, soil_table = map(optional_table, (spectrum, curves, soils))
    sources = table_sources(paths)
    names = ground_column_names(columns)
    with collect_readings() as readings, said_once():
        rock_motions = _rock_motions(recordings, spectrum_table, names, pga_gal, unit, duration_s, measures)
        named_curves = read_curves(curve_table, names)
        reader = _SiteReader(named_curves, Soils(soil_table, names), bedrock_vs_mps, names)
        sites = reader.read(sources, crs, vs_relation, given_water(water_depth_m))
    names.refuse_missing()

    def analyse_site(site: _Site) -> SiteResponse:
        column = Column.of(site.profile, named_curves)
        return site_response(column, rock_motions, measures, linear=linear, strain_ratio=strain_ratio)

    with ThreadPoolExecutor(usable_threads()) as pool:
        results = list(pool.map(analyse_site, sites))
    rows = [_row(site, result) for site, result in zip(sites, results, strict=True)]

    doubted = [row["id"] for row, result in zip(rows, results, strict=True) if result.doubts]
    if doubted:
        warn(
            f"{len(doubted)} profiles did not converge, or have strains beyond the method's range:"
            f" {listing(doubted)}. See `note`."
        )
    warn_of_skipped(reader.problems)
    other_files = paths_among([*recordings, spectrum_table, curve_table, soil_table])
    settings = {
        "linear": linear,
        "strain_ratio": strain_ratio,
        "pga_gal": pga_gal,
        "duration_s": duration_s,
        "bedrock_vs_mps": bedrock_vs_mps,
        "vs_relation": vs_relation,
        "files": [path.name for path in other_files],
    }
    rock_gal = None
    if rock_motions:
        rock_gal = np.exp(np.mean([np.log(one.rock_gal) for one in rock_motions], axis=0))
    drawings: list[Drawing] = [partial(figures.response, row, periods, rock_gal) for row in rows]
    site_files = [path for path, _ in files_in(sources)]
    return Survey(rows, settings, reader.problems, drawings, site_files + other_files, as_dicts(readings))


class _Site(NamedTuple):
    profile: SoilProfile
    position: tuple[float, float] | None
    notes: list[str]


def _rock_motions(
    recordings: list[Any],
    spectrum: "Source | None",
    names: ColumnNames,
    pga_gal: float | None,
    unit: str | None,
    duration_s: float,
    measures: tuple[Measure, ...],
) -> list[OutcropMotion]:
    if recordings and spectrum is not None:
        raise InputError("Give either `motion` or `spectrum`, not both.")
    if recordings:
        return _recorded_motions(recordings, unit, pga_gal, measures)
    if spectrum is not None:
        return [OutcropMotion.matching(read_spectrum(spectrum, names), pga_gal, duration_s, measures)]
    if pga_gal:
        return [OutcropMotion.matching(motions.standard_spectrum(pga_gal), pga_gal, duration_s, measures)]
    return []


def _recorded_motions(
    recordings: list[Any], unit: str | None, pga_gal: float | None, measures: tuple[Measure, ...]
) -> list[OutcropMotion]:
    """Take the stronger horizontal of each recording."""
    batch = Batch(recordings, None, unit)
    found = []
    for recording in batch.recordings(None, ()):
        with batch.attempt(recording.label):
            _, gal, dt_s = acceleration(recording, unit, "larger")
            horizontals = gal[: len(recording.horizontals) or 1]
            stronger = horizontals[np.abs(horizontals).max(axis=1).argmax()]
            found.append(OutcropMotion.recorded(stronger, dt_s, pga_gal, measures))
    batch.report_problems(has_results=bool(found))
    return found


def _is_profile_table(source: Source, names: ColumnNames) -> bool:
    if isinstance(source, Path) and not (source.suffix.lower() in TABLE_SUFFIXES and source.is_file()):
        return False
    return is_profile(source, names)


@dataclass
class _SiteReader:
    """Reads profiles and logs as soil on a half-space. What cannot be used is noted, and the rest go on."""

    curves: NamedCurves
    soils: Soils
    bedrock_mps: float
    names: ColumnNames
    problems: list[str] = field(default_factory=list)

    def read(
        self, sources: list[Source], crs: str | None, vs_relation: VsRelation, water: float | Path | None
    ) -> list[_Site]:
        profiles = []
        others = []
        for source in (*filter(is_frame, sources), *(path for path, _ in files_in(sources))):
            if _is_profile_table(source, self.names):
                profiles.append(source)
            else:
                others.append(source)
        sites = [site for source in profiles for site in self._from_profiles(source)]
        if water is not None:
            sites = _with_water(sites, water)
        logs = others if profiles else sources  # as folders, they may hold other files too
        if logs:
            sites += self._from_logs(logs, crs, vs_relation, water)
        if not sites:
            nothing = f"{listing(map(name_of, sources))}: holds no profile, boring log or cone test."
            raise InputError("\n".join(alike_once(self.problems)[:10]) or nothing)
        return sites

    def _from_profiles(self, source: Source) -> Iterator[_Site]:
        for rows in profile_tables(source, self.names):
            try:
                yield self._on_half_space(rows.table, as_profile(rows))
            except InputError as error:
                self.problems.append(str(error))

    def _on_half_space(self, table: Table, profile: Profile) -> _Site:
        ground = layered_ground(table, profile, self.curves, self.soils)
        layers = ground.layers
        if math.isinf(layers.thickness_m[-1]):
            return _Site(ground, profile.position, [])
        if layers.vs_mps[-1] >= bedrock.FIRM_MPS:
            ground = replace(ground, layers=bedrock.on_own_last_layer(layers))
            return _Site(ground, profile.position, ["its last layer goes on as the half-space"])
        if layers.thickness_m.sum() < bedrock.SHORTEST_LOG_M:
            raise InputError(
                f"{table.source}, profile {profile.id}:"
                f" ends in soft ground above {bedrock.SHORTEST_LOG_M:g} m. Add its half-space."
            )
        ground = replace(ground, layers=bedrock.on_bedrock(bedrock.extended(layers), self.bedrock_mps))
        return _Site(ground, profile.position, [bedrock.EXTENDED])

    def _from_logs(
        self, sources: list[Source], crs: str | None, vs_relation: VsRelation, water: float | Path | None
    ) -> Iterator[_Site]:
        try:
            with collect_warnings(reissue=True):  # they are dropped if no log can be read
                logs = read_logs(sources, crs, water, self.names)
        except InputError as error:
            self.problems.append(str(error))
            return
        self.problems += logs.problems
        for hole in logs.holes:
            log = analyse(hole, self.soils.type_of, vs_relation, "jra-2017")
            if reason := why_no_response(log):
                self.problems.append(f"{hole.source}, hole {hole.id}: {reason}.")
                continue
            ground = layered(log)
            ground = replace(ground, layers=bedrock.on_bedrock(ground.layers, self.bedrock_mps))
            notes = [bedrock.EXTENDED] if log.ground.base_m is None else []
            yield _Site(ground, (hole.lon, hole.lat), notes)


def _with_water(sites: list[_Site], given: float | Path) -> list[_Site]:
    """Give a water table to the profiles that state none."""
    depths_m = water_depths_m(given, [site.position or (math.nan, math.nan) for site in sites])
    sites = [
        site._replace(profile=site.profile.with_water(depth_m))
        for site, depth_m in zip(sites, depths_m, strict=True)
    ]
    if missed := [site.profile.id for site in sites if math.isnan(site.profile.water_depth_m)]:
        warn(
            f"{given}: gives no depth for the profiles {listing(missed)}."
            " They have no lon and lat, or lie outside it. Their water table is taken to be at the surface."
        )
    return sites


def _row(site: _Site, result: SiteResponse) -> dict[str, Any]:
    lon, lat = site.position or (None, None)
    note = "; ".join(site.notes + result.doubts)
    curves = {name: curve.round(6).tolist() for name, curve in result.curves.items()}
    return {"id": site.profile.id, "lon": lon, "lat": lat, **result.values, "note": note, **curves}
