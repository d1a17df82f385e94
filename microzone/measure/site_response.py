"""`response`: linear and equivalent-linear site response of profiles, boring logs and cone tests."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from microzone.amplification.response import bedrock, motions
from microzone.amplification.response.analysis import STRAIN_RATIO, Column
from microzone.amplification.response.motions import RandomVibration, TimeSeries
from microzone.core.arrays import Floats
from microzone.core.layered_ground import LayeredGround, NamedCurves
from microzone.core.measures import PGA, Measure
from microzone.core.threads import one_blas_thread, usable_threads
from microzone.errors import InputError, collect_warnings, listing, reissue, warn
from microzone.inputs import TABLE_SUFFIXES
from microzone.inputs.boreholes import water_depths_m
from microzone.inputs.boreholes.soils import Soils
from microzone.inputs.profiles import as_profile, is_profile, profile_tables
from microzone.inputs.response_inputs import layered_ground, read_spectrum
from microzone.inputs.soil_curves import read_curves
from microzone.liquefaction.layering import layered, why_no_response
from microzone.liquefaction.logs import analyse
from microzone.measure import checks, figures
from microzone.measure.batch import Batch
from microzone.measure.boring_logs import given_water, read_logs
from microzone.measure.layers import first_peak
from microzone.measure.oscillator import check_oscillators, response_spectrum
from microzone.measure.strong_motion import PERIODS_S, acceleration
from microzone.measure.survey import PathName, Paths, Survey, as_paths
from microzone.project import VsRelation

_SEARCHED_HZ = np.concatenate([2.0**octave * (1 + np.arange(64) / 64) for octave in range(-5, 6)])
_LISTED = slice(None, None, 4)


class _Site(NamedTuple):
    ground: LayeredGround
    position: tuple[float, float] | None
    notes: list[str]


class _Input(NamedTuple):
    motion: RandomVibration | TimeSeries
    rock_gal: Floats  # PGA, then Sa

    def surface_gal(self, measures: tuple[Measure, ...], transfer: np.ndarray) -> Floats:
        if isinstance(self.motion, RandomVibration):  # as a ratio, so that a misfit of the spectrum cancels
            return self.rock_gal * self.motion.peaks(measures, transfer) / self.motion.peaks(measures)
        return _peaks(self.motion.filtered(transfer), self.motion.dt_s, measures)


def _peaks(gal: Floats, dt_s: float, measures: tuple[Measure, ...]) -> Floats:
    return np.r_[np.abs(gal).max(), response_spectrum(gal, dt_s, [one.period_s for one in measures[1:]])]


def _recorded(
    paths: Paths, unit: str | None, pga_gal: float | None, measures: tuple[Measure, ...]
) -> list[_Input]:
    """The stronger horizontal of each recording."""
    batch, found = Batch(paths, None, {}), []
    for recording in batch.recordings(None, ()):
        with batch.attempt(recording.label):
            _, gal, dt_s = acceleration(recording, unit, "larger")
            stronger = max(gal[: len(recording.horizontals) or 1], key=lambda one: np.abs(one).max())
            if not stronger.any():
                raise InputError("it holds no motion. Give another recording.")
            stronger = stronger * (pga_gal / np.abs(stronger).max() if pga_gal else 1)
            found.append(_Input(TimeSeries(stronger, dt_s), _peaks(stronger, dt_s, measures)))
    batch.report_problems(has_results=bool(found))
    return found


def _of_spectrum(
    spectrum: dict[Measure, float], pga_gal: float | None, duration_s: float, measures: tuple[Measure, ...]
) -> _Input:
    if pga_gal and PGA not in spectrum:
        raise InputError("To scale the spectrum to `pga_gal`, give its PGA as the period 0.")
    spectrum = {
        measure: value * (pga_gal / spectrum[PGA] if pga_gal else 1) for measure, value in spectrum.items()
    }
    motion = motions.matching(spectrum, duration_s)
    ln_periods, ln_given = np.log([[max(one.period_s, 0.02), value] for one, value in spectrum.items()]).T
    given = np.exp(
        np.interp(np.log([max(one.period_s, 0.02) for one in measures]), ln_periods, ln_given, np.nan, np.nan)
    )
    return _Input(motion, np.where(np.isnan(given), motion.peaks(measures), given))


def _profile_sites(
    path: Path, curves: NamedCurves, soils: Soils, bedrock_mps: float, problems: list[str]
) -> Iterator[_Site]:
    for table, name in profile_tables(path):
        try:
            profile = as_profile(table, name)
            ground, notes = layered_ground(table, profile, curves, soils), []
            layers = ground.layers
            if math.isfinite(layers.thickness_m[-1]) and layers.vs_mps[-1] >= bedrock.FIRM_MPS:
                layers, notes = (
                    bedrock.on_own_last_layer(layers),
                    ["its last layer goes on as the half-space"],
                )
            elif math.isfinite(layers.thickness_m[-1]):
                if layers.thickness_m.sum() < bedrock.SHORTEST_LOG_M:
                    raise InputError(
                        f"{path}, profile {name}: ends in soft ground above {bedrock.SHORTEST_LOG_M:g} m."
                        " Add its half-space."
                    )
                layers, notes = bedrock.on_bedrock(bedrock.extended(layers), bedrock_mps), [bedrock.EXTENDED]
            yield _Site(replace(ground, layers=layers), profile.position, notes)
        except InputError as error:
            problems.append(str(error))


def _with_water(sites: list[_Site], given: float | Path) -> list[_Site]:
    """For the profiles that state no water depth."""
    depths_m = water_depths_m(given, [site.position or (math.nan, math.nan) for site in sites])
    grounds = [site.ground.with_water(depth_m) for site, depth_m in zip(sites, depths_m, strict=True)]
    if missed := [ground.id for ground in grounds if math.isnan(ground.water_depth_m)]:
        warn(
            f"{given}: gives no depth for the profiles {listing(missed)}. They have no lon and lat, or lie"
            " outside it. Their water table is taken to be at the surface."
        )
    return [site._replace(ground=ground) for site, ground in zip(sites, grounds, strict=True)]


def _first_peak(column: Column, transfer: Floats) -> dict[str, float | None]:
    if (at := first_peak(transfer)) is None:
        return {"t1_s": None, "transfer_peak": None}
    frequency_hz = np.linspace(_SEARCHED_HZ[at - 1], _SEARCHED_HZ[at + 1], 101)
    near = column.weak_transfer(frequency_hz)
    return {"t1_s": float(1 / frequency_hz[near.argmax()]), "transfer_peak": float(near.max())}


def _row(
    site: _Site,
    curves: NamedCurves,
    inputs: list[_Input],
    measures: tuple[Measure, ...],
    options: dict[str, Any],
) -> tuple[dict[str, Any], bool]:
    """With whether the analysis is in doubt."""
    column = Column.of(site.ground, curves)
    transfer, (lon, lat), notes = (
        column.weak_transfer(_SEARCHED_HZ),
        site.position or (None, None),
        site.notes,
    )
    row: dict[str, Any] = {"id": site.ground.id, "lon": lon, "lat": lat, **_first_peak(column, transfer)}
    curves_of_row = {"frequency_hz": _SEARCHED_HZ[_LISTED], "transfer": transfer[_LISTED]}
    curves_of_row |= {"depth_m": column.depth_m, "vs_mps": column.vs_mps[:-1]}
    if responses := [column.respond(one.motion, **options) for one in inputs]:
        pairs = list(zip(inputs, responses, strict=True))
        ln_surface = np.mean([np.log(one.surface_gal(measures, own.transfer)) for one, own in pairs], axis=0)
        row |= {
            measure.column: value
            for measure, value in zip(measures, np.exp(ln_surface).tolist(), strict=True)
        }
        row |= {
            "max_strain_pct": max(own.max_strain_pct for own in responses),
            "converged": all(own.converged for own in responses),
        }
        notes = [*notes, *dict.fromkeys(doubt for own in responses for doubt in own.doubts)]
        strained = [
            np.interp(2 * np.pi * _SEARCHED_HZ[_LISTED], one.motion.omega, np.abs(own.transfer))
            for one, own in pairs
        ]
        curves_of_row["strained_transfer"] = np.mean(strained, axis=0)
        curves_of_row["strain_pct"] = np.max([own.strain_pct for own in responses], axis=0)
    row |= {"note": "; ".join(notes)} | {name: one.round(6).tolist() for name, one in curves_of_row.items()}
    return row, any(own.doubts for own in responses)


@one_blas_thread()
def response(
    paths: Paths,
    *,
    motion: Paths | None = None,
    spectrum: PathName | None = None,
    pga_gal: float | None = None,
    curves: PathName | None = None,
    strain_ratio: float = STRAIN_RATIO,
    linear: bool = False,
    periods_s: Sequence[float] = PERIODS_S,
    duration_s: float = motions.USUAL_DURATION_S,
    bedrock_vs_mps: float = bedrock.BEDROCK_MPS,
    unit: str | None = None,
    crs: str | None = None,
    vs_relation: VsRelation = "jra-2017",
    soils: PathName | None = None,
    water_depth_m: float | PathName | None = None,
) -> Survey:
    """The 1-D response of each velocity profile, boring log or cone test to a motion on outcropping rock.

    The motion is recorded, or a `spectrum` of that `duration_s`; `pga_gal` scales it, and by itself scales a
    standard spectrum. Without any, only the transfer function in weak motion is given. `bedrock_vs_mps` is
    the half-space of logs that have none.
    """
    for name, value, low, high in (
        ("strain_ratio", strain_ratio, 0.1, 1),
        ("pga_gal", 1 if pga_gal is None else pga_gal, 1e-4, 5000),
        ("duration_s", duration_s, 1, 300),
        ("bedrock_vs_mps", bedrock_vs_mps, bedrock.FIRM_MPS, 4000),
    ):
        checks.within(name, value, low, high)
    checks.one_of("vs_relation", vs_relation, get_args(VsRelation))
    check_oscillators(periods_s, 0.05, "pseudo")
    if motion and spectrum:
        raise InputError("Give either `motion` or `spectrum`, not both.")
    periods = sorted(set(map(float, periods_s)))
    measures = (PGA, *(Measure("sa", period_s) for period_s in periods))
    inputs = _recorded(motion, unit, pga_gal, measures) if motion else []
    if (
        given := read_spectrum(Path(spectrum))
        if spectrum
        else not motion and pga_gal and motions.standard_spectrum(pga_gal)
    ):
        inputs = [_of_spectrum(given, pga_gal, duration_s, measures)]
    named, types = read_curves(Path(curves) if curves else None), Soils(Path(soils) if soils else None)
    every = as_paths(paths)
    files = [file for path in every for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    tables = [
        file
        for file in files
        if file.suffix.lower() in TABLE_SUFFIXES and file.is_file() and is_profile(file)
    ]
    problems: list[str] = []
    sites = [site for path in tables for site in _profile_sites(path, named, types, bedrock_vs_mps, problems)]
    if (water := given_water(water_depth_m)) is not None:
        sites = _with_water(sites, water)
    if others := [file for file in files if file not in tables and not file.is_dir()] if tables else every:
        try:
            with collect_warnings() as warnings:
                logs = read_logs(others, crs, water_depth_m)
            reissue(warnings)
            problems += logs.problems
        except InputError as error:
            problems.append(str(error))
        else:
            for log in (analyse(hole, types, vs_relation, "jra-2017") for hole in logs.holes):
                if reason := why_no_response(log):
                    problems.append(f"{log.hole.source}, hole {log.hole.id}: {reason}.")
                    continue
                ground = layered(log)
                ground = replace(ground, layers=bedrock.on_bedrock(ground.layers, bedrock_vs_mps))
                sites.append(
                    _Site(
                        ground,
                        (log.hole.lon, log.hole.lat),
                        [bedrock.EXTENDED] if log.ground.base_m is None else [],
                    )
                )
    if not sites:
        raise InputError(
            "\n".join(problems[:10]) or f"{listing(every)}: holds no profile, boring log or cone test."
        )
    options: dict[str, Any] = {"linear": linear, "strain_ratio": strain_ratio}
    with ThreadPoolExecutor(usable_threads()) as pool:
        results = list(
            pool.map(partial(_row, curves=named, inputs=inputs, measures=measures, options=options), sites)
        )
    rows = [row for row, _ in results]
    if doubted := [row["id"] for row, is_doubted in results if is_doubted]:
        warn(
            f"{len(doubted)} profiles did not converge, or have strains beyond the method's range:"
            f" {listing(doubted)}. See `note`."
        )
    for problem in problems:
        warn(f"Skipped: {problem}")
    rock_gal = np.exp(np.mean([np.log(one.rock_gal) for one in inputs], axis=0)) if inputs else None
    used = [*as_paths(motion or ()), *(Path(one) for one in (spectrum, curves, soils) if one)]
    settings = options | {"pga_gal": pga_gal, "duration_s": duration_s, "bedrock_vs_mps": bedrock_vs_mps}
    settings |= {"vs_relation": vs_relation, "files": [path.name for path in used]}
    drawings = [partial(figures.response, row, periods, rock_gal) for row in rows]
    return Survey(rows, settings, problems, list(drawings), [*files, *used])
