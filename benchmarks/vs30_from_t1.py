"""Vs30 from T1, against measured Vs30 that the project never sees. The errors are RMSE in ln."""

import warnings

import numpy as np
import pandas as pd
from workloads import DATA

import microzone

DRAWS = 12
KNOWN = 10


def new_zealand():
    table = pd.read_csv(DATA / "wellington" / "Geonet_Metadata_Summary_v1.4.csv")
    table = table[table["Long"] > 0]
    return pd.DataFrame(
        {
            "lon": table["Long"],
            "lat": table["Lat"],
            "t1_s": pd.to_numeric(table["T_median"], "coerce").where(table["Q_T"].isin(["Q1", "Q2"])),
            "vs30_mps": table["Vs30_median"].where(table["Q_Vs30"].isin(["Q1", "Q2"])),
        }
    )


def california():
    peaks = pd.read_excel(DATA / "california" / "HVSR_tian.xlsx", engine="calamine")
    peaks["t1_s"] = 1 / pd.to_numeric(peaks["Peak Frequency(f0)"], "coerce")
    sites = peaks.groupby("Station")[["Longtitude", "Latitude", "t1_s"]].median()
    records = pd.read_csv(DATA / "california" / "SA_rotd50.0_2020.03.31.csv", low_memory=False)
    measured = records.groupby(records["StationID"].str.split(".").str[1])["Measured_VS30"].median()
    sites["vs30_mps"] = measured.where(measured > 0)
    return sites.rename(columns={"Longtitude": "lon", "Latitude": "lat"})


def errors(stations, tested, *, from_t1, geology):
    bounds = [*(stations[["lon", "lat"]].min() - 0.1), *(stations[["lon", "lat"]].max() + 0.1)]
    project = {
        "grid": {"bounds_lonlat": bounds, "cell_size_m": 2000},
        "stations": {"path": stations.dropna(axis=1, how="all")},
        "amplification": {"vs30_from_t1": from_t1},
        **({"geology": geology} if geology else {}),
    }
    found = microzone.fit(project).predict(tested[["lon", "lat"]], plain=False)
    ln_errors = np.log(found["site/vs30"] / tested["vs30_mps"])
    return pd.DataFrame({"error": ln_errors, "sigma": found["site/vs30_sigma"]}).dropna()


def report(name, parts):
    every = pd.concat(parts)
    rmse = np.sqrt((every["error"] ** 2).mean())
    held = (every["error"].abs() < 1.645 * every["sigma"]).mean()
    print(f"  {name}: {rmse:.3f}, bias {every['error'].mean():+.2f}, 90% ranges hold {held:.0%}")


def trial(region, sites, geology=None):
    sites = sites.where(sites.abs() > 0).dropna(subset=["lon", "lat"]).reset_index(drop=True)
    pairs = sites.dropna()
    print(f"{region}: {len(pairs)} sites with both, {sites['t1_s'].count()} with T1")
    without_vs30 = sites.assign(vs30_mps=np.nan)
    report("no Vs30", [errors(without_vs30, pairs, from_t1=True, geology=geology)])
    found = {"ten Vs30 alone": [], "ten, with T1 at the site": [], "ten, with T1 only around it": []}
    for draw in range(DRAWS):
        shuffled = pairs.sample(frac=1, random_state=draw)
        known, tested = shuffled[:KNOWN], shuffled[KNOWN : KNOWN + len(pairs) // 4]
        stations = sites.assign(vs30_mps=known["vs30_mps"])
        around = stations.assign(t1_s=stations["t1_s"].drop(tested.index))
        for name, given in zip(found, (stations, stations, around), strict=True):
            found[name].append(errors(given, tested, from_t1="T1" in name, geology=geology))
    for name, parts in found.items():
        report(name, parts)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    trial("New Zealand", new_zealand())
    trial("California", california())
