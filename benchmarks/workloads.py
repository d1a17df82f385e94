"""The benchmarks' workloads: synthetic ones for speed, and the real regions."""

import os
import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely

CRS = "EPSG:6677"
PERIODS_S = [float(f"{period_s:.3g}") for period_s in np.geomspace(0.1, 5, 20)]
MICROZONE = [sys.executable, "-m", "microzone"]
DATA = Path(os.environ.get("MICROZONE_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


def network(count, side_m, seed=0):
    """Stations spread over a square about the origin, with site values and observations at every period."""
    rng = np.random.default_rng(seed)
    easting, northing = rng.uniform(-side_m / 2, side_m / 2, (2, count))
    field = np.sin(easting / 7000) * np.cos(northing / 5000)
    typical = {"t1_s": 0.3, "gp": 3.3, "vs30_mps": 260, "pga_gal": 90, "pgv_cms": 8}
    typical |= {f"sa_{period_s}_gal": 200 / (1 + 2 * period_s**1.5) for period_s in PERIODS_S}
    values = {
        name: value * np.exp(0.25 * field + rng.normal(0, 0.12, count)) for name, value in typical.items()
    }
    return pd.DataFrame({"id": np.arange(count), "easting": easting, "northing": northing, **values})


def write_city(folder, *, side_m=60_000, stations=3818, cell_size_m=50, periods_s=PERIODS_S):
    """A project of 17 classes in 3,600 patches, with one observed event. Returns its file."""
    folder.mkdir(parents=True)
    rng, frame = np.random.default_rng(1), shapely.box(-side_m / 2, -side_m / 2, side_m / 2, side_m / 2)
    seeds = shapely.multipoints(rng.uniform(-side_m / 2, side_m / 2, (3600, 2)))
    patches = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=frame)), frame)
    geopandas.GeoDataFrame({"unit": rng.integers(0, 17, len(patches))}, geometry=patches, crs=CRS).to_file(
        folder / "geology.gpkg"
    )
    network(stations, side_m).to_csv(folder / "stations.csv", index=False, float_format="%.7g")
    (folder / "project.toml").write_text(
        f"""grid = {{ cell_size_m = {cell_size_m} }}
geology = {{ path = "geology.gpkg" }}
stations = {{ path = "stations.csv", crs = "{CRS}" }}
blend = {{ radius_m = 5000 }}
amplification = {{ periods_s = {periods_s} }}
[[event]]
name = "quake"
magnitude = 6.6
lon = 140.1
lat = 35.6
depth_km = 60
type = "intraslab"
observations = "stations.csv"
crs = "{CRS}"
radius_m = "auto"
"""
    )
    return folder / "project.toml"


def write_flatfile(path, *, records=200_000, stations=4000, events=400):
    """Each period lacks some records, so that none can share its factorisation with another."""
    rng = np.random.default_rng(2)
    pairs = rng.choice(stations * events, records, replace=False)
    station, event, distance_km = pairs % stations, pairs // stations, rng.uniform(30, 200, records)
    table = {
        "id": station,
        "event_id": event,
        "distance_km": distance_km,
        "lon": 139 + station % 63 / 100,
        "lat": 35 + station // 63 / 100,
    }
    for period_s in PERIODS_S:
        ln_motion = (
            rng.normal(0, 0.5, stations)[station]
            + rng.normal(6, 1, events)[event]
            + rng.normal(0, 0.3, records)
        )
        table[f"sa_{period_s}_gal"] = np.where(
            rng.random(records) < 0.02, np.nan, np.exp(ln_motion) / distance_km
        )
    pd.DataFrame(table).to_csv(path, index=False, float_format="%.6g")
    return path


def write_tokyo(folder, extra=""):
    """The real polygons, with the 2011 observations and a scenario. Returns the project file."""
    data = DATA / "tokyo"
    (folder / "project.toml").write_text(
        f"""[geology]
path = '{data / "landform.gpkg"}'
class_column = "code"
class_table = '{data / "classes.csv"}'
exclude = ["水部"]
[[event]]
name = "tohoku"
type = "interface"
rupture = '{data / "tohoku-2011-rupture.json"}'
observations = '{data / "tohoku-2011-stationlist.json"}'
[[event]]
name = "m7.3"
magnitude = 7.3
lon = 139.74
lat = 35.6
depth_km = 40
type = "intraslab"
{extra}""",
        encoding="utf-8",
    )
    return folder / "project.toml"


CITIES = {"Wellington": [174.70, -41.36, 175.10, -41.08], "Christchurch": [172.3, -43.7, 172.85, -43.3]}


def new_zealand(city):
    return {
        "grid": {"bounds_lonlat": CITIES[city]},
        "geology": {"path": DATA / "wellington" / "gid_nz.tif", "exclude": [0]},
        "stations": {"path": DATA / "wellington" / "Geonet_Metadata_Summary_v1.4.csv"},
    }


TOHOKU = DATA / "tokyo" / "tohoku-2011-stationlist.json"
DISTRICTS = {
    "Hawke's Bay": [176.3, -40.1, 177.2, -39.2],
    "Marlborough": [173.0, -42.0, 174.4, -41.1],
    "Manawatū": [175.0, -41.1, 176.2, -39.9],
    "Taupō": [175.5, -39.0, 177.1, -37.6],
    "Inland Canterbury": [171.3, -44.1, 172.4, -42.9],
}
TOKYO = {"path": DATA / "tokyo" / "landform.gpkg", "class_column": "code", "exclude": ["水部"]}
FUKUI = {
    "geology": {"path": DATA / "boreholes" / "fukui" / "landform.gpkg", "exclude": ["水部"]},
    "boreholes": {"path": DATA / "boreholes" / "fukui" / "xml.zip"},
    "event": {"name": "m7", "magnitude": 7.0, "lon": 136.26, "lat": 36.12, "depth_km": 10}
    | {"strike_deg": 345, "dip_deg": 80, "length_km": 30, "width_km": 14},
}
