"""Small synthetic projects: two classes side by side in Japan's plane zone IX."""

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer

import microzone
from microzone.products.publication import Publication

NRML = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><fragilityModel><limitStates>heavy</limitStates>
<fragilityFunction id="wood" format="discrete"><imls imt="SA(0.3)" noDamageLimit="0.1">0.2 0.4 0.8</imls>
<poes ls="heavy">0.1 0.5 0.9</poes></fragilityFunction>
<fragilityFunction id="rc" format="continuous" shape="logncdf">
<imls imt="PGA" noDamageLimit="0.1" minIML="0.0" maxIML="1.0"/><params ls="heavy" mean="0.5" stddev="0.3"/>
</fragilityFunction></fragilityModel></nrml>"""
CRS = "EPSG:6677"
WEST, SOUTH, WIDTH, HEIGHT = -10_000, -40_000, 4000, 3000
CLASSES = pd.DataFrame(
    {"class": ["terrace", "lowland"], "t1_s": [0.15, 0.6], "gp": [4.0, 3.0], "vs30_mps": [400.0, 160.0]}
)
PAPER = {"zeta": 100, "rg_m": 100, "radius_m": 5000, "smoothing_m": 0}
SCENARIO = {"name": "bay", "magnitude": 7.0, "lon": 139.8, "lat": 35.5, "depth_km": 30, "type": "crustal"}
TRUE_POINT = {"strike_deg": 0, "dip_deg": 90, "length_km": 0.01, "width_km": 0.01}

to_lonlat = Transformer.from_crs(CRS, "EPSG:4326", always_xy=True).transform


def geology():
    """Terrace in the west, lowland in the east."""
    middle = WEST + WIDTH / 2
    halves = [
        shapely.box(WEST, SOUTH, middle, SOUTH + HEIGHT),
        shapely.box(middle, SOUTH, WEST + WIDTH, SOUTH + HEIGHT),
    ]
    return geopandas.GeoDataFrame({"unit": ["terrace", "lowland"]}, geometry=halves, crs=CRS)


def positions(count, seed=0):
    rng = np.random.default_rng(seed)
    return WEST + rng.uniform(0, WIDTH, count), SOUTH + rng.uniform(0, HEIGHT, count)


def stations(count=12, seed=0):
    """Values scattered about their class's."""
    easting, northing = positions(count, seed)
    lon, lat = to_lonlat(easting, northing)
    own = CLASSES.iloc[(easting > WEST + WIDTH / 2).astype(int)]
    rng = np.random.default_rng(seed + 1)
    values = {
        name: own[name].to_numpy() * rng.lognormal(0, 0.2, count) for name in ("t1_s", "gp", "vs30_mps")
    }
    return pd.DataFrame({"id": [f"S{index:03}" for index in range(count)], "lon": lon, "lat": lat, **values})


def project(**sections):
    """A project as a dict; a section given as None is left out."""
    base = {
        "name": "Synthetic town",
        "geology": {"path": geology(), "class_column": "unit", "class_table": CLASSES},
        "stations": {"path": stations()},
    }
    return {key: value for key, value in (base | sections).items() if value is not None}


POINTS = stations(6, seed=5)[["id", "lon", "lat"]]


def predict(event, **sections):
    """Every layer at POINTS."""
    return microzone.fit(project(event=[event], **sections)).predict(POINTS)


def publication(output):
    return Publication(output._stored)


def write_project(folder, extra=""):
    """The same project as files; `extra` is appended to the project file. Returns its path."""
    folder.mkdir(parents=True, exist_ok=True)
    geology().to_file(folder / "geology.gpkg")
    CLASSES.to_csv(folder / "classes.csv", index=False)
    stations().to_csv(folder / "stations.csv", index=False)
    text = """format = 1
name = "Synthetic town"
[geology]
path = "geology.gpkg"
class_column = "unit"
class_table = "classes.csv"
[stations]
path = "stations.csv"
[[event]]
name = "bay"
magnitude = 7.0
lon = 139.8
lat = 35.5
depth_km = 30
"""
    (folder / "project.toml").write_text(text + extra, encoding="utf-8")
    return folder / "project.toml"


PERIODS_S = [0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0]


def flatfile(count=30, events=25, noise=0.0, event_scatter=0.0, spread_km=20, seed=0):
    """Records by the Tokyo paper's eq. 1, and the stations; S000 is on reference ground."""
    rng, sites = np.random.default_rng(seed), stations(count)
    sites.loc[0, ["gp", "vs30_mps"]] = 1, 600
    sites["af_pga"] = (sites["vs30_mps"] / 600) ** -0.7
    quakes = pd.DataFrame(
        {
            "event_id": [f"E{n}" for n in range(events)],
            "magnitude": rng.uniform(4, 5.5, events),
            "depth_km": rng.uniform(10, 60, events),
        }
    )
    quakes = quakes.assign(
        event_lon=rng.uniform(140, 141, events),
        event_lat=35.6,
        away_km=rng.uniform(60, 200, events),
        eta=rng.normal(0, event_scatter, events),
    )
    rows = sites.merge(quakes, how="cross")
    rows = rows[(rng.random(len(rows)) < 0.8) | (rows["id"] == "S000")].reset_index(drop=True)
    rows["distance_km"] = x = rows["away_km"] + rng.uniform(-spread_km, spread_km, len(rows))
    bedrock = (
        10 ** (0.5 * rows["magnitude"] - 0.003 * x + 0.004 * rows["depth_km"] + 0.3) / x * np.exp(rows["eta"])
    )
    factors = {
        f"sa_{t}_gal": microzone.spectral_amplification(t, rows["t1_s"], rows["gp"]) for t in PERIODS_S
    }
    for column, factor in ({"pga_gal": rows["af_pga"], "pgv_cms": rows["af_pga"] / 15} | factors).items():
        rows[column] = bedrock * factor * rng.lognormal(0, noise, len(rows))
    return rows.drop(columns=["t1_s", "gp", "af_pga", "eta", "away_km"]), sites


HOSTILE = "=</script><img src=x onerror=alert(1)>`${1+1}`{{7*7}}&$x^2$"


NEARBY = {
    "magnitude": 6,
    "lon": 139.73,
    "lat": 35.66,
    "strike_deg": 0,
    "dip_deg": 45,
    "length_km": 1.5,
    "width_km": 1,
}


def hostile_project():
    """Users' text wherever it can go, on a grid that is turned about 2° from true north."""
    ground, sites = geology().assign(unit=[HOSTILE, "髙砂①"]), stations(20)
    sites.loc[0, "id"] = HOSTILE
    disc = shapely.Point(WEST + 2000, SOUTH + 1500).buffer(613)
    wards = geopandas.GeoDataFrame(
        {"name": [HOSTILE, "東区"]},
        geometry=[disc, shapely.box(WEST + 3010, SOUTH - 900, WEST + 3990, SOUTH + 725)],
        crs=CRS,
    )
    shelters = stations(2, seed=8)[["lon", "lat"]].assign(name=["第一小学校", "公民館"])
    road = geopandas.GeoDataFrame(
        geometry=[shapely.LineString([(WEST - 500, SOUTH + 200), (WEST + 2500, SOUTH + 300)])], crs=CRS
    )
    observed = stations(9, seed=4).rename(columns={"vs30_mps": "pga_gal"})
    return project(
        name=HOSTILE,
        language="ja",
        grid={"crs": "EPSG:6674"},
        geology={"path": ground, "class_table": CLASSES.assign(**{"class": ground["unit"]})},
        stations={"path": sites},
        districts={"path": wards},
        landmarks=[{"path": shelters, "name": HOSTILE + "'"}, {"path": road, "name": "国道 Road [% 1+1 %]"}],
        population={"path": wards.assign(population=[1000, 600])},
        publish={
            "credits": HOSTILE + "[% 6*7 %]#lorem(9)",
            "basemap_credit": HOSTILE,
            "client": "髙砂市",
            "revision": 2,
        },
        event=[
            SCENARIO | {"magnitude": 6.85},
            SCENARIO | NEARBY | {"name": HOSTILE, "observations": observed},
        ],
    )
