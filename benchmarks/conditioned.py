"""Maps with observations against real earthquakes, as the tables of docs/validation.md. Run through
accuracy.py.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scenarios import COLUMNS, GEONET, coverage, damaging_earthquakes, long_table, project_on, rmse
from workloads import CITIES, new_zealand

import microzone
from microzone.core.crs import GEOD
from microzone.core.measures import GAL_PER_G

FOLDS, FEWEST_STATIONS = 5, 30
PERIODS_S = {"pga": 0.0, "pgv": 1.0, "sa_0.3": 0.3, "sa_1.0": 1.0, "sa_3.0": 3.0}


def as_shakemap(stations, held, measure):
    """Its own predictions, conditioned as a multivariate normal with Jayaram and Baker's (2009) ranges."""
    column, period_s = COLUMNS[measure], PERIODS_S[measure]
    predicted = np.log(stations[f"shakemap_{column}"].to_numpy())
    residuals = np.log(stations[column].to_numpy()) - predicted
    known = ~held & np.isfinite(residuals)
    lon, lat = (np.tile(stations[axis].to_numpy(), (len(stations), 1)) for axis in ("lon", "lat"))
    range_km = 40.7 - 15 * period_s if period_s < 1 else 22 + 3.7 * period_s
    covariance = 0.35**2 + 0.6**2 * np.exp(-3 * GEOD.inv(lon, lat, lon.T, lat.T)[2] / 1000 / range_km)
    weights = np.linalg.solve(covariance[np.ix_(known, known)] + 0.01 * np.eye(known.sum()), residuals[known])
    return predicted[held] + covariance[np.ix_(held, known)] @ weights


def observed_earthquakes():
    parts = []
    for event, stations in damaging_earthquakes():
        fold = np.random.default_rng(0).permutation(len(stations)) % FOLDS
        for held in (fold == number for number in range(FOLDS) if len(stations) >= FEWEST_STATIONS):
            observed = stations[~held][["id", "lon", "lat", *COLUMNS.values()]].dropna(axis=1, how="all")
            model = microzone.fit(project_on(stations, event | {"observations": observed}))
            theirs = {
                f"shakemap_{COLUMNS[name]}": np.exp(as_shakemap(stations, held, name))
                for name in COLUMNS
                if f"shakemap_{COLUMNS[name]}" in stations
            }
            rows = long_table(
                stations[held].assign(**theirs),
                model.predict(stations[held][["id", "lon", "lat"]]),
                event["name"],
            )
            parts.append(rows.assign(weight=len(stations) ** -0.5))
    table = pd.concat(parts).dropna(subset="shakemap")
    for name, rows in [("all", table), *table.groupby("event")]:
        print(
            f"| {name} | {len(rows)} | {rmse(rows):.3f} |"
            f" {rmse(rows, 'shakemap'):.3f} | {coverage(rows):.0%} |"
        )


def _raster_errors(city, flatfile, sites, held_ids, tested):
    """ln errors and sigmas of Sa at the held-out stations, in the rasters of one build."""
    project = new_zealand(city)
    table = pd.read_csv(project["stations"]["path"])
    project["stations"] = {"path": table[~table["Name"].isin(held_ids)]}
    with tempfile.TemporaryDirectory() as folder:
        rest, known = flatfile[~flatfile["SiteCode"].isin(held_ids)], Path(folder) / GEONET.name
        rest[~rest["CuspID"].isin(tested)].to_csv(known, index=False)
        rest.to_csv(observed := Path(folder) / f"observed_{GEONET.name}", index=False)
        project["records"] = {"path": known}
        project["event"] = [{"name": name, "observations": observed} for name in tested]
        output = microzone.build(project, out=Path(folder) / "out", rasters_only=True)
        mapped = microzone.sample(output, sites[sites["id"].isin(held_ids)]).set_index("id")
    for name in tested:
        truth = flatfile[flatfile["CuspID"] == name].groupby("SiteCode")
        for period_s in (0.2, 0.5, 1.0):
            gal = truth[f"f{1 / period_s:.4f}SA"].mean().reindex(mapped.index) * GAL_PER_G
            layer = f"events/{name}/sa_{period_s}"
            yield pd.DataFrame(
                {"error": np.log(mapped[layer] / gal.where(gal > 0)), "sigma": mapped[f"{layer}_sigma"]}
            )


def from_rasters():
    """Every third earthquake and a sixth of the stations are out of all inputs, for each sixth in turn."""
    flatfile = pd.read_csv(GEONET, dtype={"CuspID": str})
    flatfile.columns = flatfile.columns.str.replace(r"(?<=SA)_\w+", "", regex=True)
    for city, (west, south, east, north) in CITIES.items():
        inside = flatfile[
            flatfile["StationLon"].between(west, east) & flatfile["StationLat"].between(south, north)
        ]
        counts = inside["CuspID"].value_counts()
        tested = sorted(counts[counts >= 20].index)[::3]
        sites = inside.drop_duplicates("SiteCode")[["SiteCode", "StationLon", "StationLat"]]
        sites = sites.set_axis(["id", "lon", "lat"], axis=1).sort_values("id")
        rows = pd.concat(
            part
            for sixth in range(6)
            for part in _raster_errors(city, flatfile, sites, set(sites["id"][sixth::6]), tested)
        ).dropna()
        within = (rows["error"].abs() <= 1.645 * rows["sigma"]).mean()
        print(
            f"| {city} | {len(tested)} | {len(rows)} |"
            f" {np.sqrt((rows['error'] ** 2).mean()):.3f} | {within:.0%} |"
        )


def suggested_stations(trials=40, counts=(0, 5, 10, 20)):
    """Wellington's T1 from 30 random stations, with more chosen from the rest. A third of all only tests."""
    project = new_zealand("Wellington")
    table = pd.read_csv(project["stations"]["path"]).rename(
        columns={"Name": "id", "Long": "lon", "Lat": "lat"}
    )
    west, south, east, north = CITIES["Wellington"]
    table = table[table["lon"].between(west, east) & table["lat"].between(south, north)].drop_duplicates(
        ["lon", "lat"]
    )
    table = table[["id", "lon", "lat", "T_median"]].dropna()
    errors = {"suggested": [], "random": []}
    for seed in range(trials):
        shuffled = table.sample(frac=1, random_state=seed)
        start, test, rest = shuffled[:30], shuffled[30:67], shuffled[67:]
        chosen = microzone.suggest(
            project | {"stations": {"path": start}}, count=counts[-1], candidates=rest[["id", "lon", "lat"]]
        )
        for name, order in (
            ("suggested", rest.set_index("id").loc[chosen["id"]].reset_index()),
            ("random", rest),
        ):
            models = (
                microzone.fit(project | {"stations": {"path": pd.concat([start, order[:count]])}})
                for count in counts
            )
            mapped = [model.predict(test[["id", "lon", "lat"]])["site/t1"].to_numpy() for model in models]
            errors[name].append(np.nanmean(np.log(mapped / test["T_median"].to_numpy()) ** 2, axis=1))
    for name, squares in errors.items():
        print(
            f"| {name} | " + " | ".join(f"{error:.3f}" for error in np.sqrt(np.mean(squares, axis=0))) + " |"
        )
    gains = np.sqrt(errors["random"]) - np.sqrt(errors["suggested"])
    print(f"Standard error of the differences: {(gains.std(axis=0, ddof=1) / np.sqrt(trials)).round(3)}")
