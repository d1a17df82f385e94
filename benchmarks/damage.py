"""Damage: L'Aquila's survey against ours, and its cost. Run through accuracy.py and speed.py."""

import tempfile
from functools import partial

import geopandas
import numpy as np
import pandas as pd
from scipy import stats
from timing import show, spread, timed
from workloads import DATA, TOKYO

import microzone
from microzone.inputs.exposure.fragility import read_fragility
from microzone.project import BuildingSettings

FOLDER = DATA / "damage"
# Model-labelled, from the types' definitions and before any comparison: A is rubble masonry,
# B better and C1 good masonry; L has one or two storeys, and MH more.
MATCHED = {
    "A-L": "MUR-STRUB_LWAL-DNO_H2",
    "A-MH": "MUR-STRUB_LWAL-DNO_H3",
    "B-L": "MUR-STDRE_LWAL-DNO_H2",
    "B-MH": "MUR-STDRE_LWAL-DNO_H3",
    "C1-L": "MUR-CL99_LWAL-DNO_H2",
    "C1-MH": "MUR-CL99_LWAL-DNO_H3",
}
LEAST_GRADES = {"slight": 1, "moderate": 2, "extensive": 3, "complete": 4}
FEWEST_BUILDINGS = 100


def laquila_project(survey):
    bounds = [*(survey[["lon", "lat"]].min() - 0.01), *(survey[["lon", "lat"]].max() + 0.01)]
    event = {"name": "e", "rupture": FOLDER / "laquila_rupture.json", "rake_deg": -90}
    curves = FOLDER / "gem_structural_fragility.xml"
    return {
        "grid": {"bounds_lonlat": bounds, "cell_size_m": 100},
        "geology": {"path": FOLDER / "laquila_vs30_grid.csv"},
        "event": event | {"observations": FOLDER / "laquila_stations.csv", "component": "geometric-mean"},
        "buildings": {"path": survey[["lon", "lat", "type"]], "fragility": curves, "types": MATCHED},
    }


def mean_chance(curve, motions):
    """By equally likely motions, which is not how the product does it. So each checks the other."""
    name = f"events/e/{curve.measure.name}"
    deviates = stats.norm.ppf((np.arange(400) + 0.5) / 400)[:, None]
    return curve.chance(
        motions[name].to_numpy() * np.exp(deviates * motions[f"{name}_sigma"].to_numpy())
    ).mean(axis=0)


def high_chance(curve, motions):
    """At the high end of the shaking's 90% range, as the tables' upper bounds are."""
    name = f"events/e/{curve.measure.name}"
    return curve.chance((motions[name] * np.exp(1.645 * motions[f"{name}_sigma"])).to_numpy())


def laquila():
    survey = pd.read_csv(FOLDER / "laquila_survey.csv")
    project = laquila_project(survey)
    with tempfile.TemporaryDirectory() as out:
        output = microzone.build(project, out=out, rasters_only=True)
        totals = pd.read_csv(output.folder / "damage.csv").groupby("state").sum(numeric_only=True)
        motions = microzone.sample(output, survey[["lon", "lat"]])
    fragility = read_fragility(BuildingSettings(path="-", fragility=project["buildings"]["fragility"]))
    for state, grade in LEAST_GRADES.items():
        table = survey.assign(observed=survey["damage_grade"] >= grade, ours=np.nan, high=np.nan)
        for name, rows in survey.groupby("type").groups.items():
            curve = fragility.curves[MATCHED[name]][state]
            table.loc[rows, "ours"] = mean_chance(curve, motions.loc[rows])
            table.loc[rows, "high"] = high_chance(curve, motions.loc[rows])
        by_town = table.groupby("municipality")
        towns = by_town[["observed", "ours"]].mean()[by_town.size() >= FEWEST_BUILDINGS]
        every_town = by_town[["observed", "high"]].mean().dropna()
        above = (every_town["observed"] > every_town["high"]).sum()
        shares = totals.loc[state] / totals.loc[state, "buildings"]
        print(
            f"| {state} | {grade} | {table['observed'].mean():.1%} |"
            f" {shares['count']:.1%} ({shares['low_90']:.1%} to {shares['high_90']:.1%}) |"
            f" {shares['count_at_median']:.1%} | {towns.corr('spearman').iloc[0, 1]:.2f} |"
            f" {(towns['ours'] - towns['observed']).abs().mean():.1%} | {len(towns)} towns;"
            f" {table['ours'].mean():.1%} by quadrature;"
            f" {above} of all {len(every_town)} towns above their bound"
        )


def damage(folder):
    """Ten events on Tokyo's grid, with five types of building in every square of 250 m."""
    west, south, east, north = geopandas.read_file(TOKYO["path"]).to_crs(4326).total_bounds
    lon, lat = (
        axis.ravel() for axis in np.meshgrid(np.arange(west, east, 1 / 320), np.arange(south, north, 1 / 480))
    )
    types, rng = ("W1.PC", "W1.HC", "S1.L.MC", "C2.M.MC", "C1.H.HC"), np.random.default_rng(0)
    buildings = pd.DataFrame(
        {"lon": lon, "lat": lat} | {name: 1 + rng.poisson(20, len(lon)) for name in types}
    )
    project = {
        "geology": TOKYO | {"class_table": DATA / "tokyo" / "classes.csv"},
        "event": [
            {"name": f"e{n}", "magnitude": 7, "lon": 139.3 + 0.08 * n, "lat": 35.6, "depth_km": 20}
            for n in range(10)
        ],
    }
    exposed = project | {"buildings": {"path": buildings, "fragility": "hazus"}}
    build = partial(microzone.build, out=folder / "out", rasters_only=True)
    plain, with_damage = timed(partial(build, project), partial(build, exposed))
    show("ten events with damage", with_damage)
    show("  without", plain)
    print(f"  {spread(with_damage / plain)} times that")
