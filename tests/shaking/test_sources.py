"""Faults, point sources, and the files that give them."""

import json

import numpy as np
import pandas as pd
import pytest
import towns
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from support import real_data
from towns import predict

import microzone
from microzone.inputs.earthquakes.rupture import read_rupture
from microzone.shaking.faults import Fault, PointSource
from microzone.shaking.source import Source


@given(st.integers(0, 10_000))
def test_rupture_distances_equal_the_nearest_of_many_points_on_the_plane(seed):
    rng = np.random.default_rng(seed)
    corner, along, down = (
        rng.uniform(0, 10, 3),
        np.r_[rng.uniform(-30, 30, 2), 0],
        rng.uniform([-9, -9, 1], 15),
    )
    quad = np.array([corner, corner + along, corner + along + down, corner + down])
    u, v = (part.reshape(-1, 1) for part in np.meshgrid(*[np.linspace(0, 1, 300)] * 2))
    on_plane, sites = corner + u * along + v * down, rng.uniform(-30, 40, (8, 2))
    distances = Fault(quad[None]).distances(*(sites.T * 1000))
    flat = np.linalg.norm(on_plane[:, None, :2] - sites, axis=2)
    np.testing.assert_allclose(distances.joyner_boore_km, flat.min(axis=0), atol=0.1)
    np.testing.assert_allclose(distances.rupture_km, np.hypot(flat, on_plane[:, 2:]).min(axis=0), atol=0.1)


def test_a_plane_dips_to_the_right_of_its_strike_and_equals_its_rupture_file(tmp_path):
    event = towns.SCENARIO | {"depth_km": 4, "strike_deg": 0, "dip_deg": 30, "length_km": 40, "width_km": 20}
    output = microzone.build(towns.project(event=[event]), out=tmp_path / "out", rasters_only=True)
    (corners,) = output.run["events"][0]["rupture"]
    assert [corner[2] for corner in corners] == [0, 0, 10, 10]  # slid down to stay underground
    assert corners[0][0] < 139.8 < corners[2][0]
    geometry = {"type": "MultiPolygon", "coordinates": [[[*corners, corners[0]]]]}
    metadata = {"mag": 7, "lon": 139.8, "lat": 35.5, "depth": 4}
    (tmp_path / "rupture.json").write_text(
        json.dumps({"metadata": metadata, "features": [{"geometry": geometry}]})
    )
    (tmp_path / "fault.txt").write_text("\n".join(f"{lat} {lon} {depth}" for lon, lat, depth in corners))
    expected = predict(event)["events/bay/pgv"]
    for other in (
        {"name": "bay", "rupture": tmp_path / "rupture.json"},
        towns.SCENARIO | {"depth_km": 4, "rupture": tmp_path / "fault.txt"},
    ):
        np.testing.assert_allclose(predict(other)["events/bay/pgv"], expected, rtol=1e-3)


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 2, 1, 0], [1, 2, 3, 0]])
def test_the_hanging_wall_does_not_depend_on_the_order_of_corners(order):
    fault = Fault(np.array([[[0, 0, 2], [0, 30, 2], [10, 30, 12], [10, 0, 12.0]]])[:, order])
    source = fault.described(Source(7, 8, "crustal"))
    assert (source.dip_deg, source.top_km, source.width_km) == pytest.approx((45, 2, 200**0.5))
    rx_km, ry0_km = fault.distances(np.array([6000.0, -3000]), np.array([10_000.0, 37_000])).hanging_wall
    np.testing.assert_allclose([rx_km, ry0_km], [[6, -3], [0, 7]], atol=1e-5)


def test_a_large_point_source_has_the_mean_distances_of_random_faults():
    rng, source = np.random.default_rng(0), Source(7, 10, "crustal", rake_deg=0)
    length_km, width_km, east_m = 44.7, 17.0, np.array([0, 10e3, 30e3, 150e3])
    found = []
    for azimuth, along, down in rng.uniform(0, [2 * np.pi, length_km, width_km], (600, 3)):
        ends = np.outer([-along, length_km - along], [np.sin(azimuth), np.cos(azimuth)])[[0, 1, 1, 0]]
        depths = max(10 - down, 0) + np.array([0, 0, width_km, width_km])
        found.append(Fault(np.column_stack([ends, depths])[None]).distances(east_m, east_m * 0).rupture_km)
    ours = PointSource(source, 0, 0).distances(east_m, east_m * 0)
    np.testing.assert_allclose(ours.rupture_km, np.mean(found, axis=0), rtol=0.03, atol=0.3)


def test_point_source_distances_are_near_shakemaps_away_from_the_epicentre():
    """Within 20 km ours are up to 6 km shorter."""
    stations = pd.read_csv(real_data("earthquakes/20000617-iceland/stations.csv")).query("rrup_km > 20")
    count = len(stations)
    epicentral_m = Geod(ellps="WGS84").inv(
        [-20.487] * count, [63.966] * count, stations["lon"], stations["lat"]
    )[2]
    ours = PointSource(Source(6.5, 10, "crustal"), 0, 0).distances(np.array(epicentral_m), np.zeros(count))
    np.testing.assert_allclose(ours.rupture_km, stations["rrup_km"], atol=4)


def test_an_unknown_fault_raises_shaking_and_its_sigma():
    event = towns.SCENARIO | {"magnitude": 7.5, "depth_km": 10}
    unknown, point = predict(event), predict(event | towns.TRUE_POINT)
    assert (unknown["events/bay/pgv"] > 1.2 * point["events/bay/pgv"]).all()
    assert (unknown["events/bay/pgv_sigma"] > point["events/bay/pgv_sigma"]).all()


def rupture_file(folder, geometry=None, **metadata):
    geometry = geometry or {"type": "Point", "coordinates": [139.8, 35.5, 10]}
    content = {"metadata": {"mag": 6.6, **metadata}, "features": [{"geometry": geometry}]}
    (folder / "rupture.json").write_text(json.dumps(content))
    return folder / "rupture.json"


@pytest.mark.parametrize(
    ("metadata", "rake_deg"),
    [
        ({"mech": "NM", "rake": -80}, -80),
        ({"mech": "RS"}, 90),
        ({"mech": "RS", "rake": 0}, 90),
        ({"mech": "SS", "rake": 0}, 0),
        ({"mech": "ALL", "rake": 0}, None),
        ({}, None),
    ],
)
def test_a_rupture_files_mechanism_is_used(tmp_path, metadata, rake_deg):
    stated = towns.SCENARIO | {"magnitude": 6.6, "depth_km": 10, "rake_deg": rake_deg}
    from_file = predict({"name": "bay", "rupture": rupture_file(tmp_path, **metadata)})
    pd.testing.assert_frame_equal(from_file, predict(stated))


def test_check_and_build_say_that_a_file_holds_only_a_point(tmp_path):
    event = {"name": "bay", "rupture": rupture_file(tmp_path, mech="NM")}
    said = " ".join(microzone.check(towns.project(event=[event]))["message"])
    for part in (
        "a point, since rupture.json holds no fault",
        "mechanism is normal",
        "si-midorikawa-1999 0.25",
    ):
        assert part in said
    observed = towns.stations(3).rename(columns={"vs30_mps": "pga_gal"})
    with pytest.warns(microzone.RangeWarning, match="rupture.json holds only a point"):
        predict(event | {"observations": observed})


ANATOLIA = "36.3 36.4 0\n37.2 37.5 0\n37.2 37.5 15\n36.3 36.4 15\n"


@pytest.mark.parametrize(
    ("header", "epicentre", "first_corner"),
    [
        ("# lon lat depth\n", (36.95, 37.2), (36.3, 36.4)),
        ("# Latitude, Longitude, Depth\n", None, (36.4, 36.3)),
        ("", (37.2, 37.5), (36.3, 36.4)),
        ("", (37.5, 37.2), (36.4, 36.3)),
        ("", (36.35, 36.35), None),
        ("", None, None),
    ],
)
def test_fault_text_is_never_mirrored(tmp_path, header, epicentre, first_corner):
    (tmp_path / "fault.txt").write_text(header + ANATOLIA)
    if first_corner:
        assert (
            tuple(read_rupture(tmp_path / "fault.txt", epicentre, (37.3, 36.6)).quads[0, 0, :2])
            == first_corner
        )
    else:
        with pytest.raises(microzone.InputError, match="# lon lat depth"):
            read_rupture(tmp_path / "fault.txt", epicentre, (37.3, 36.6))
