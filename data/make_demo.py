"""Draws the synthetic town of data/demo. Run it from the repository's root after changing it.

The town is invented, and stands in the open sea south of Honshu so that nobody takes it for a real one.
"""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from shapely import affinity

import microzone

FOLDER = Path(__file__).with_name("demo")
CRS, ORIGIN = "EPSG:32654", (320_000, 3_680_000)
WIDTH_M, HEIGHT_M = 10_000, 8000
VS30_MPS = {
    "丘陵・斜面": 480,
    "武蔵野面": 290,
    "立川面": 360,
    "谷底平野": 220,
    "氾濫平野": 190,
    "自然堤防": 210,
}
VS30_MPS |= {
    "後背湿地": 150,
    "旧河道": 165,
    "河川敷等": 230,
    "海岸平野・三角州": 170,
    "砂丘砂州砂堆": 240,
    "埋立・干拓": 145,
}
# The water depth, and each bed's soil, thickness and N. The riverbed has no holes, and so stays unassessed.
TOWNS = [(4900, 2900, 1100, 22), (7600, 3000, 800, 10), (4700, 5300, 800, 9), (1800, 3000, 600, 8)]
BEDS = {
    "谷底平野": (1.5, [("peat", 3, 2), ("silt", 5, 4), ("sand", 3, 22)]),
    "氾濫平野": (2.5, [("silt", 4, 4), ("fine sand", 6, 14), ("clay", 12, 7)]),
    "自然堤防": (3.0, [("fine sand", 8, 13), ("clay", 12, 8)]),
    "後背湿地": (1.0, [("peat", 3, 1), ("clay", 20, 4)]),
    "旧河道": (1.0, [("sand", 8, 6), ("clay", 12, 6)]),
    "海岸平野・三角州": (1.8, [("silty sand", 3, 6), ("fine sand", 7, 11), ("clay", 15, 5)]),
    "砂丘砂州砂堆": (4.0, [("sand", 12, 24), ("silt", 8, 10)]),
    "埋立・干拓": (1.2, [("fill", 7, 4), ("sand", 5, 8), ("clay", 20, 3)]),
}
rng = np.random.default_rng(7)


def wander(points, amplitude_m, wavelength_m=1500):
    """A line through the points that meanders as natural ones do."""
    line = shapely.LineString(points)
    along = np.arange(0, line.length, 40)
    path = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
    padded = np.pad(path, ((12, 12), (0, 0)), mode="reflect", reflect_type="odd")
    path = np.column_stack([np.convolve(axis, np.ones(25) / 25, "valid") for axis in padded.T])
    tangent = np.gradient(path, axis=0)
    normal = tangent[:, ::-1] * [-1, 1] / np.hypot(*tangent.T)[:, None]
    waves = (
        np.sin(2 * np.pi * along * k / wavelength_m + rng.uniform(0, 6.3)) / k**1.5
        for k in (1, 1.7, 3.1, 5.3)
    )
    return shapely.LineString(path + normal * amplitude_m * sum(waves)[:, None])


def tapered(line, start_m, end_m):
    """A band along the line that widens from its start to its end."""
    points = shapely.points(shapely.get_coordinates(line))
    return (
        shapely.union_all(shapely.buffer(points, np.linspace(start_m, end_m, len(points))))
        .buffer(40)
        .buffer(-40)
    )


def side(line, *corners):
    return shapely.Polygon([*line.coords, *corners]).buffer(0)


def landforms():
    """Each class's shape, in the order of drawing."""
    coast = wander([(-500, 1100), (3000, 1700), (6500, 2000), (10_500, 3300)], 60, 3000)
    sea = side(coast, (10_500, -500), (-500, -500))
    course = [(3000, 8500), (3900, 6500), (5300, 4600), (5900, 3000), (6100, 1500)]
    river = wander(course, 190, 2100)
    valley = tapered(wander(course, 90, 2500), 350, 1750)
    hills = side(
        wander([(-500, 4300), (1300, 5900), (3500, 7000), (7000, 6900), (10_500, 6200)], 170),
        (10_500, 8500),
        (-500, 8500),
    )
    brooks = [
        [(600, 5200), (2000, 4500), (4000, 3900)],
        [(1700, 6300), (2500, 5200), (2700, 4300)],
        [(300, 3900), (1200, 3300), (1700, 2300)],
        [(9300, 7200), (8000, 6000), (6300, 4800)],
        [(7000, 7500), (7300, 6400), (7400, 5600)],
        [(9800, 5900), (9000, 5100), (8700, 3600)],
        [(5600, 7600), (5400, 6700), (4800, 5900)],
    ]
    loops = [[(4700, 5300), (4300, 4400), (5400, 3900)], [(5700, 3900), (6800, 3500), (6000, 2600)]]
    marshes = [
        shapely.Polygon(
            wander([(x - 420, y), (x, y + 520), (x + 420, y), (x, y - 520), (x - 420, y)], 45, 700).coords
        ).buffer(0)
        for x, y in ((4750, 3150), (6350, 4250))
    ]
    quays = [
        shapely.box(6500, 1350, 7700, 3000),
        shapely.box(7850, 1300, 9400, 3000),
        shapely.box(4300, 1400, 5650, 3000),
        shapely.box(7000, 650, 8500, 1150),
    ]
    quays = shapely.union_all([affinity.rotate(quay, 11, origin=(6000, 1900)) for quay in quays])
    return [
        ("武蔵野面", shapely.box(0, 0, WIDTH_M, HEIGHT_M)),
        ("立川面", tapered(wander([(x + 500, y + 200) for x, y in course], 110), 450, 2000)),
        ("丘陵・斜面", hills),
        ("谷底平野", shapely.union_all([tapered(wander(brook, 70, 900), 25, 150) for brook in brooks])),
        ("氾濫平野", valley),
        ("海岸平野・三角州", wander(list(coast.coords)[::10], 110, 1900).buffer(950)),
        ("後背湿地", shapely.union_all(marshes)),
        ("旧河道", shapely.union_all([wander(loop, 40, 900).buffer(60) for loop in loops])),
        ("自然堤防", tapered(river, 60, 260) & valley),
        ("砂丘砂州砂堆", tapered(shapely.LineString(list(coast.coords)[:110]), 380, 130)),
        ("河川敷等", tapered(river, 45, 140)),
        ("water", sea | tapered(river, 12, 60)),
        ("埋立・干拓", (quays & sea.buffer(30)) - river.buffer(200)),
    ]


def placed(columns, shapes):
    frame = geopandas.GeoDataFrame(
        columns, geometry=[affinity.translate(shape, *ORIGIN) for shape in shapes], crs=CRS
    )
    return frame.to_crs("EPSG:4326")


def boreholes(shapes):
    """Synthetic logs: each class has its own beds, in a thickness that varies from hole to hole."""
    own = np.random.default_rng(11)  # so that the rest of the town stays as it is
    rows = []
    for name, (water_m, beds) in BEDS.items():
        candidates = shapely.points(own.uniform(0, [WIDTH_M, HEIGHT_M], (20_000, 2)))
        inside = candidates[shapely.contains(shapes[name].buffer(-30), candidates)]
        for point in placed({}, inside[: 3 + int(shapes[name].area / 1.5e6)]).geometry:
            hole = {
                "id": f"SYN-B{len({row['id'] for row in rows}) + 1:02}",
                "lon": round(point.x, 6),
                "lat": round(point.y, 6),
            }
            top_m, water_depth_m = 0.0, round(water_m * own.lognormal(0, 0.25), 1)
            for soil, thickness_m, blows in [*beds, ("gravel", 5, 90)]:
                bottom_m = round(top_m + thickness_m * own.lognormal(0, 0.2), 1)
                stratum = {
                    "top_m": top_m,
                    "bottom_m": bottom_m,
                    "soil": soil,
                    "n_value": round(blows * own.lognormal(0, 0.15)),
                }
                rows.append(hole | stratum | {"water_depth_m": water_depth_m})
                top_m = bottom_m
    return pd.DataFrame(rows)


def buildings(shapes):
    """Counts by type in squares of 0.001°. The old town has the most old houses."""
    own = np.random.default_rng(24)
    corners = placed({}, shapely.points([(0, 0), (WIDTH_M, HEIGHT_M)])).total_bounds.round(3)
    axes = (np.arange(low, high, 0.001) for low, high in (corners[::2], corners[1::2]))
    lon, lat = (axis.ravel().round(3) for axis in np.meshgrid(*axes))
    origin = placed({}, [shapely.Point(0, 0)]).to_crs(CRS).geometry[0]
    on_plane = geopandas.GeoSeries.from_xy(lon, lat, crs=4326).to_crs(CRS)
    east, north = on_plane.x.to_numpy() - origin.x, on_plane.y.to_numpy() - origin.y
    points, density = shapely.points(east, north), np.zeros(len(east))
    for centre_east, centre_north, reach_m, most in TOWNS:
        density += most * np.exp(-((np.hypot(east - centre_east, north - centre_north) / reach_m) ** 2))
    old_share = 0.15 + 0.5 * np.exp(-np.hypot(east - TOWNS[0][0], north - TOWNS[0][1]) / 1200)
    shares = {"old wood": old_share, "new wood": 0.85 - old_share, "concrete": 0.15}
    table = pd.DataFrame({name: own.poisson(density * share) for name, share in shares.items()})
    kept = (density > 1.5) & table.any(axis=1) & (shapely.distance(shapes["water"], points) > 80)
    return pd.DataFrame({"lon": lon, "lat": lat}).join(table)[kept]


def main():
    drawn = landforms()
    left, shapes = shapely.box(0, 0, WIDTH_M, HEIGHT_M), {}
    for name, shape in reversed(drawn):
        shapes[name] = shape.simplify(6) & left
        left = left - shapes[name]
    shapes = {name: shapely.set_precision(shape, 1) for name, shape in shapes.items()}
    land = shapely.box(0, 0, WIDTH_M, HEIGHT_M) - shapes["water"]
    geology = placed({"landform": list(shapes)}, shapes.values()).to_crs(CRS)
    geology.to_file(FOLDER / "geology.geojson", COORDINATE_PRECISION=1)

    wards = {
        "Harbour": (7800, 2300),
        "Old Town": (4900, 2800),
        "Riverside": (4900, 5400),
        "West Beach": (1500, 2700),
    }
    wards |= {"West Hills": (1500, 6200), "East Terrace": (8400, 4900), "North Hills": (6900, 7300)}
    cells = shapely.voronoi_polygons(
        shapely.MultiPoint(list(wards.values())), extend_to=land, ordered=True
    ).geoms
    town = land.buffer(90, join_style="mitre").buffer(-90, join_style="mitre")
    placed({"name": list(wards)}, [(cell & town).simplify(5) for cell in cells]).to_file(
        FOLDER / "districts.geojson", COORDINATE_PRECISION=6
    )

    # Stations take the paper's class values, changed by sediment that thickens toward the river's mouth,
    # and by chance.
    table = pd.read_csv(
        Path(microzone.__file__).parent / "inputs/geology/tokyo_gas.csv", comment="#", index_col="class"
    )
    rows, points = [], []
    for name in VS30_MPS:
        inner = shapes[name].buffer(-35)
        candidates = shapely.points(rng.uniform(0, [WIDTH_M, HEIGHT_M], (20_000, 2)))
        for point in candidates[shapely.contains(inner, candidates)][: 3 + int(shapes[name].area / 1.1e6)]:
            depth = (
                0.9 * np.exp(-point.distance(shapely.Point(6600, 1800)) / 2600)
                - 0.25
                + 0.2 * np.sin(point.x / 1100) * np.cos(point.y / 900)
            )
            t1_s, gp = table.loc[name, ["t1_s", "gp"]]
            rows.append(
                (
                    t1_s * np.exp(depth + rng.normal(0, 0.1)),
                    gp * np.exp(0.2 * depth + rng.normal(0, 0.07)),
                    VS30_MPS[name] * np.exp(-0.35 * depth + rng.normal(0, 0.05)),
                )
            )
            points.append(point)
    where = placed({}, points).geometry
    stations = pd.DataFrame(rows, columns=["t1_s", "gp", "vs30_mps"]).round(
        {"t1_s": 3, "gp": 2, "vs30_mps": 0}
    )
    position = pd.DataFrame(
        {
            "id": [f"SYN{number:03}" for number in range(1, len(rows) + 1)],
            "lon": where.x.round(6),
            "lat": where.y.round(6),
        }
    )
    position.join(stations).to_csv(FOLDER / "stations.csv", index=False)

    boreholes(shapes).to_csv(FOLDER / "boreholes.csv", index=False)

    buildings(shapes).to_csv(FOLDER / "buildings.csv", index=False)

    # The synthetic observations are a scenario's values, with a trend and noise that the scenario lacks.
    event = {
        "name": "e",
        "magnitude": 6.8,
        "lon": 139.45,
        "lat": 32.95,
        "depth_km": 35,
        "type": "interface",
        "component": "larger",
    }
    geology_settings = {"path": FOLDER / "geology.geojson", "class_table": "tokyo-gas", "exclude": ["water"]}
    model = microzone.fit(
        {
            "geology": geology_settings,
            "stations": {"path": FOLDER / "stations.csv"},
            "amplification": {"vs30_relation": "kanagawa"},
            "event": [event],
        }
    )
    observed = position.iloc[::3].reset_index(drop=True)
    predicted, trend = model.predict(observed), 0.15 + 4 * (observed["lon"] - observed["lon"].mean())
    for column in ("pga_gal", "pgv_cms", "sa_0.2_gal", "sa_0.5_gal", "sa_1.0_gal"):
        observed[column] = (
            predicted[f"events/e/{column[:-4]}"] * np.exp(trend + rng.normal(0, 0.08, len(observed)))
        ).round(1)
    observed.to_csv(FOLDER / "observations.csv", index=False)


if __name__ == "__main__":
    main()
