"""Hold-out accuracy on real data, as the tables of docs/validation.md. It takes about half an hour.

python benchmarks/accuracy.py [PART ...]     each is a function here, or in a file that it imports
"""

import sys
import warnings
from unittest import mock

import conditioned
import damage
import geopandas
import liquefaction
import numpy as np
import pandas as pd
import scenarios
import shapely
from scenarios import GEONET, RIDGECREST
from workloads import CITIES, DATA, TOHOKU, TOKYO, new_zealand

import microzone
from microzone.amplification.amplifiers import BANDS_S
from microzone.amplification.spectrum import fit_peak
from microzone.inputs.stations import read_stations
from microzone.liquefaction import boulanger_idriss, jra
from microzone.project import StationSettings
from microzone.site import joining

METHODS = ["microzone", "class-mean", "plain-idw", "ordinary-kriging", "no-site-correction"]


def los_angeles():
    """Ridgecrest records around Los Angeles. The commonest mapped Vs30 values stand in for geology."""
    sites = pd.read_csv(RIDGECREST, low_memory=False).drop_duplicates(["StationLongitude", "StationLatitude"])
    mapped = sites["Vs30_mps_CA_map"]
    points = geopandas.GeoSeries.from_xy(
        sites["StationLongitude"], sites["StationLatitude"], crs=4326
    ).to_crs(32611)
    cells = shapely.voronoi_polygons(shapely.MultiPoint(list(points)), ordered=True).geoms
    classes = mapped.where(mapped.isin(mapped.value_counts().index[:14]), 0).tolist()
    return {
        "grid": {"bounds_lonlat": [-118.7, 33.6, -117.2, 34.4], "cell_size_m": 500},
        "geology": {"path": geopandas.GeoDataFrame({"unit": classes}, geometry=list(cells), crs=32611)},
        "records": {"path": RIDGECREST},
    }


def recorded():
    return {city: new_zealand(city) | {"records": {"path": GEONET}} for city in CITIES} | {
        "Los Angeles": los_angeles()
    }


def show(region, scores):
    for (target, scheme), rows in scores.groupby(["target", "scheme"], sort=False):
        by_method = rows.set_index("method")
        ours = by_method.loc["microzone"]
        errors = " | ".join(
            f"{by_method['rmse'][method]:.3f}" for method in METHODS if method in by_method.index
        )
        print(
            f"| {region} | {target} | {scheme} | {ours['n']} | {errors} | {ours['coverage_90']:.0%} |",
            flush=True,
        )


def spectra(project, folds):
    """The scores at 0.2, 0.5 and 1 s, followed by the three pooled."""
    scores = microzone.validate(project, folds=folds).scores.query(
        "source == 'records' and target.str.startswith('sa')"
    )
    totals = scores.assign(
        rmse=scores["rmse"] ** 2 * scores["n"], coverage_90=scores["coverage_90"] * scores["n"]
    )
    pooled = totals.groupby(["scheme", "method"])[["n", "rmse", "coverage_90"]].sum().reset_index()
    pooled = pooled.assign(
        target="all three",
        rmse=np.sqrt(pooled["rmse"] / pooled["n"]),
        coverage_90=pooled["coverage_90"] / pooled["n"],
    )
    return pd.concat([scores, pooled])


def ground():
    for city in CITIES:
        show(city, microzone.validate(new_zealand(city)).scores)
    terrain = {"terrain": {"path": DATA / "wellington" / "dem_S42E174.zip"}}
    show("Wellington, with a DEM", microzone.validate(new_zealand("Wellington") | terrain).scores)
    show("Tokyo", microzone.validate({"geology": TOKYO, "stations": {"path": TOHOKU}}).scores)


def shaking():
    for region, project in recorded().items():
        show(region, spectra(project, 15 if region == "Wellington" else 8))


def inference():
    """With and without terms inferred from Vs30 and T1 at stations that have no records."""
    for region, project in list(recorded().items())[:2]:
        pooled = "target == 'all three' and scheme == '5-fold' and method == 'microzone'"
        kept = spectra(project, None).query(pooled)["rmse"].item()
        with mock.patch.object(joining, "_FEWEST_TO_INFER", np.inf):
            print(
                f"{region}: {kept:.3f} with inferred terms,"
                f" {spectra(project, None).query(pooled)['rmse'].item():.3f} without"
            )


def periods():
    terms = microzone.site_terms(RIDGECREST).stations
    survey = read_stations(StationSettings(path=DATA / "california" / "HVSR_tian.xlsx"), None).stations
    measured = pd.Series(survey.ln_values["t1"], index=survey.ids).groupby(level=0).mean()
    terms["ln_hv"] = terms["id"].str.split(".").str[-1].map(measured)
    print(f"{terms['ln_hv'].notna().sum()} stations have site terms and an H/V peak")
    for name, least_gp in (("any peak", 0), ("Gp of 2 or more", 2), ("Gp of 3 or more", 3)):
        both = terms[terms["gp"] >= least_gp].dropna(subset=["t1_s", "ln_hv"])
        ratios = np.log(both["t1_s"]) - both["ln_hv"]
        print(
            f"| {name} | {len(both)} | {np.exp(ratios.median()):.2f} | {np.sqrt((ratios**2).mean()):.2f} | "
            f"{np.log(both['t1_s']).corr(both['ln_hv']):.2f} | {(ratios.abs() < np.log(2)).mean():.0%} |"
        )


def bands():
    """How well T1 and Gp stand for a station's own terms, where the ground amplifies twofold or more."""
    for name, path in (("New Zealand", GEONET), ("Ridgecrest", RIDGECREST)):
        terms = microzone.site_terms(path).stations.query("gp >= 2")
        spectrum = terms.filter(regex=r"af_sa_[0-9.]+$")
        periods_s = np.array([float(column[6:]) for column in spectrum])
        misfit = fit_peak(periods_s, np.log(spectrum.to_numpy()), np.full(len(terms), np.nan), 0.5)[2]
        print(
            f"{name}, {len(terms)} stations: spectrum misfit {np.sqrt(np.nanmean(misfit**2)):.2f},"
            f" sd of ln Gp {np.log(terms['gp']).std():.2f}"
        )
        for measure, band_s in BANDS_S.items():
            curves = microzone.spectral_amplification(
                np.geomspace(*band_s, 9)[:, None], terms["t1_s"], terms["gp"]
            )
            errors = np.log(curves).mean(axis=0) - np.log(terms[f"af_{measure}"])
            print(f"  {measure}: bias {errors.mean():.2f}, RMSE {np.sqrt((errors**2).mean()):.2f}")


def recordings():
    surface = microzone.record([DATA / "records" / name for name in ("knet", "kiknet", "jma", "peer")]).table
    ratios = (surface["si_cms"] / surface["pgv_cms"])[surface["sensor"] == "surface"]
    print(f"SI / PGV in {len(ratios)} records: {ratios.quantile([0, 0.5, 1]).round(2).tolist()}")
    peak = microzone.hvsr(DATA / "microtremor" / "hvsr" / "UT.STN11.A2_C50.miniseed").rows[0]
    print(f"H/V with the defaults: {peak['f0_hz']:.4f} Hz, height {peak['hv_peak']:.3f}")
    array = DATA / "microtremor" / "array"
    for sensors in ((11, 12, *range(14, 21)), (17, 18, 20)):
        files = [array / f"UT.STN{number}.WGHS_C50.miniseed" for number in sensors]
        (row,) = microzone.spac(files, coordinates=array / "nz_wghs_c50.txt").rows
        print(f"C40 from {len(sensors)} sensors: {row['vs30_mps']:.0f} m/s")
    ours = microzone.vs30(DATA / "profiles" / "all_velocity_profles.csv").table["vs30_mps"]
    errors = ours / pd.read_csv(DATA / "profiles" / "all_velocity_profles_info.csv")["Vs30"] - 1
    print(f"Vs30 of {len(errors)} profiles: worst error {errors.abs().max():.2%}")
    times_s = microzone.niom(DATA / "records" / "vertical-array").table["travel_time_s"]
    print(f"NIOM at FKSH11: {sorted(times_s.round(3))} s")


def boreholes():
    cases = pd.read_excel(DATA / "liquefaction" / "spt_cases_idriss_boulanger.xlsx", engine="calamine")
    state, fines_pct = [cases[name].to_numpy() for name in ("Avg Depth", "Vv", "V'v")], cases["FC"].to_numpy()
    n60 = cases[["avg Nm", "CB", "CE", "CR", "CS"]].prod(axis=1).to_numpy()
    blows = boulanger_idriss.clean_sand_blows(n60, state[2], fines_pct)
    rl = jra.resistance((cases["avg Nm"] * cases["CE"] / 1.2).to_numpy(), state[2], fines_pct, np.array(0.2))
    for name, critical_g in (
        ("Boulanger and Idriss", boulanger_idriss.critical_g(*state, blows, cases["M"])),
        ("FL", jra.critical_g(*state, rl, inland=False)),
    ):
        held, failed = (
            (critical_g / cases["amax"])[cases["Liq"] == outcome].to_numpy() for outcome in (0, 1)
        )
        print(f"{name}: AUC {(held[:, None] > failed).mean():.3f}")


def tohoku():
    event = {
        "name": "tohoku",
        "type": "interface",
        "observations": TOHOKU,
        "rupture": TOHOKU.with_name("tohoku-2011-rupture.json"),
    }
    project = {"geology": TOKYO | {"class_table": DATA / "tokyo" / "classes.csv"}, "event": [event]}
    show("Tokyo", microzone.validate(project, folds=100).scores.query("scheme == 'leave-one-out'"))


if __name__ == "__main__":
    warnings.simplefilter("ignore", microzone.MicrozoneWarning)
    every = [ground, shaking, inference, periods, bands, tohoku, recordings]
    every += [scenarios.earthquakes, scenarios.new_zealand, scenarios.tokyo_paths, scenarios.t1_with_vs30]
    every += [scenarios.rakes, scenarios.basins]
    every += [
        conditioned.observed_earthquakes,
        conditioned.from_rasters,
        conditioned.suggested_stations,
        boreholes,
        liquefaction.canterbury,
        damage.laquila,
    ]
    parts = {part.__name__: part for part in every}
    for chosen in sys.argv[1:] or parts:
        print(f"\n{chosen}")
        parts[chosen]()
