"""Damage: L'Aquila's survey against ours, and its cost. Run through accuracy.py and speed.py."""

import tempfile

import geopandas
import numpy as np
import pandas as pd
from workloads import DATA, TOKYO, timed

import microzone
from microzone.inputs.fragility import read_fragility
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


def laquila():
    survey, curves = pd.read_csv(FOLDER / "laquila_survey.csv"), FOLDER / "gem_structural_fragility.xml"
    bounds = [*(survey[["lon", "lat"]].min() - 0.01), *(survey[["lon", "lat"]].max() + 0.01)]
    event = {"name": "e", "rupture": FOLDER / "laquila_rupture.json", "rake_deg": -90}
    project = {
        "grid": {"bounds_lonlat": bounds, "cell_size_m": 100},
        "geology": {"path": FOLDER / "laquila_vs30_grid.csv"},
        "event": event | {"observations": FOLDER / "laquila_stations.csv", "component": "geometric-mean"},
        "buildings": {"path": survey[["lon", "lat", "type"]], "fragility": curves, "types": MATCHED},
    }
    with tempfile.TemporaryDirectory() as out:
        output = microzone.build(project, out=out, rasters_only=True)
        totals = pd.read_csv(output.folder / "damage.csv").groupby("state").sum(numeric_only=True)
        motions = microzone.sample(output, survey[["lon", "lat"]])
    fragility = read_fragility(BuildingSettings(path="-", fragility=curves))
    for state, grade in LEAST_GRADES.items():
        table = survey.assign(observed=survey["damage_grade"] >= grade, ours=np.nan)
        for name, rows in survey.groupby("type").groups.items():
            curve = fragility.curves[MATCHED[name]][state]
            table.loc[rows, "ours"] = curve.chance(motions[f"events/e/{curve.measure.name}"][rows].to_numpy())
        towns = table.groupby("municipality")[["observed", "ours"]].mean()[
            table.groupby("municipality").size() >= FEWEST_BUILDINGS
        ]
        count, low, high = totals.loc[state, ["count", "low_90", "high_90"]] / totals.loc[state, "buildings"]
        print(
            f"| {state} | {grade} | {table['observed'].mean():.1%} | {count:.1%} ({low:.1%} to {high:.1%}) |"
            f" {towns.corr('spearman').iloc[0, 1]:.2f} |"
            f" {(towns['ours'] - towns['observed']).abs().mean():.1%} | {len(towns)} towns"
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
    plain, with_damage = (
        timed(lambda given=given: microzone.build(given, out=folder / "out", rasters_only=True), 1)
        for given in (project, project | {"buildings": {"path": buildings, "fragility": "hazus"}})
    )
    print(f"ten events: {plain:.0f} s, and {with_damage:.0f} s with damage: {with_damage / plain:.2f} times")
