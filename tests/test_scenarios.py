"""Ground-motion models against outside implementations, and scenarios built on them."""

import json

import numpy as np
import pandas as pd
import pytest
import towns
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from support import real_data

import microzone
from microzone import ground_motion
from microzone.shaking.source import Distances

POINTS = towns.stations(6, seed=5)[["id", "lon", "lat"]]


def si_midorikawa_pgv(magnitude, depth_km, distance_km):
    level = 0.58 * magnitude + 0.0038 * depth_km - 1.29 - 0.002 * distance_km
    return 10**level / (distance_km + 0.0028 * 10 ** (0.5 * magnitude))


def epicentral_km(event):
    return Geod(ellps="WGS84").inv(
        [event["lon"]] * 6, [event["lat"]] * 6, list(POINTS["lon"]), list(POINTS["lat"])
    )[2] / np.array(1000)


def predict(event, **sections):
    return microzone.fit(towns.project(event=[event], **sections)).predict(POINTS)


@pytest.mark.parametrize(
    ("file", "kind"), [("ASC", "crustal"), ("SInter", "interface"), ("SSlab", "intraslab")]
)
def test_si_midorikawa_reproduces_gems_tables(file, kind):
    for row in pd.read_csv(real_data(f"si-midorikawa/SM99{file}_MEAN.csv")).itertuples():
        ours = ground_motion(
            "si-midorikawa-1999",
            "pgv",
            magnitude=row.rup_mag,
            depth_km=row.rup_hypo_depth,
            distance_km=row.dist_rrup,
            type=kind,
        )
        assert ours * 1.41 == pytest.approx(row.pgv, rel=1e-6)


def test_si_midorikawa_pga_is_for_rock():
    on_soil = 10 ** (0.5 * 7 + 0.0043 * 20 + 0.22 + 0.61 - 0.003 * 40) / (40 + 0.0055 * 10**3.5)
    ours = ground_motion(
        "si-midorikawa-1999", "pga", magnitude=7, depth_km=20, distance_km=40, type="intraslab"
    )
    assert ours == pytest.approx(on_soil / 1.4)


# Computed with OpenQuake 3.26, with its basin depth at the neutral 300 m: crustal, interface, intraslab.
@pytest.mark.parametrize(
    ("measure", "magnitude", "distance_km", "vs30_mps", "expected"),
    [
        ("pga", 7.0, 20, 600, (316.0, 346.93, 821.08)),
        ("pgv", 9.0, 150, 400, (10.663, 9.3796, 16.449)),
        ("sa_0.2", 6.0, 5, 760, (588.97, 658.89, 1620.6)),
        ("sa_0.75", 8.0, 100, 350, (233.11, 209.92, 412.42)),
        ("sa_1.0", 7.3, 60, 600, (108.49, 85.259, 180.26)),
        ("sa_3.0", 6.5, 40, 600, (16.538, 9.9195, 18.728)),
    ],
)
def test_morikawa_fujiwara_agrees_with_openquake(measure, magnitude, distance_km, vs30_mps, expected):
    given = {"magnitude": magnitude, "distance_km": distance_km, "vs30_mps": vs30_mps}
    ours = [
        ground_motion("morikawa-fujiwara-2013", measure, type=kind, **given)
        for kind in ("crustal", "interface", "intraslab")
    ]
    np.testing.assert_allclose(ours, expected, rtol=1e-4)


def pygmm_bssa14(magnitude, distance_km, vs30_mps, mechanism="U"):
    import pygmm

    scenario = pygmm.Scenario(mag=magnitude, dist_jb=distance_km, v_s30=vs30_mps, mechanism=mechanism)
    model = pygmm.BooreStewartSeyhanAtkinson2014(scenario)
    spectrum = {
        f"sa_{period_s}": model.interp_spec_accels([period_s])[0] * 980.665 for period_s in (0.2, 0.5, 1.0)
    }
    return {"pga": model.pga * 980.665, "pgv": model.pgv, **spectrum}


@given(st.floats(3, 7), st.floats(0, 300), st.sampled_from([(None, "U"), (0, "SS"), (-90, "NS"), (90, "RS")]))
def test_bssa14_agrees_with_pygmm(magnitude, distance_km, mechanism):
    for measure, expected in pygmm_bssa14(magnitude, distance_km, 760, mechanism[1]).items():
        ours = ground_motion(
            "bssa14",
            measure,
            magnitude=magnitude,
            distance_km=distance_km,
            rake_deg=mechanism[0],
            vs30_mps=760,
        )
        assert ours == pytest.approx(expected, rel=1e-6)


def test_a_softened_bssa14_map_agrees_with_pygmm():
    event = towns.SCENARIO | {"lat": 35.6, "depth_km": 10, "ground_motion_model": "bssa14"}
    table = predict(event, amplification={"model": "vs30", "vs30_relation": "seyhan-stewart-2014"})
    for row, distance_km in enumerate(epicentral_km(event)):
        for measure, expected in pygmm_bssa14(7, distance_km, max(table["site/vs30"][row], 150)).items():
            assert table[f"events/bay/{measure}"][row] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("relation", "slope"), [("yokohama", -0.55), ("kanagawa", -0.79), ("midorikawa-1994", -0.66)]
)
def test_a_scenario_is_converted_to_each_relations_reference(relation, slope):
    table = predict(towns.SCENARIO, amplification={"nonlinear": False, "vs30_relation": relation})
    bedrock = si_midorikawa_pgv(7, 30, np.hypot(epicentral_km(towns.SCENARIO), 30))
    pgv = table["events/bay/pgv"]
    np.testing.assert_allclose(pgv, bedrock * (table["site/vs30"] / 600) ** slope, rtol=1e-3)
    np.testing.assert_allclose(
        table["events/bay/intensity"], 2.002 + 2.603 * np.log10(pgv) - 0.213 * np.log10(pgv) ** 2, rtol=1e-5
    )
    np.testing.assert_allclose(table["events/bay/si"], 1.18 * pgv, rtol=1e-5)


def test_softening_lowers_soft_ground_only_when_shaking_is_strong(tmp_path):
    def ratio(magnitude):
        event = towns.SCENARIO | {"magnitude": magnitude}
        soft, linear = (predict(event, amplification={"nonlinear": flag}) for flag in (True, False))
        return (soft["events/bay/pga"] / linear["events/bay/pga"])[soft["class"] == "lowland"].mean()

    assert ratio(7.5) < 0.65
    assert ratio(3) > 0.97
    for flag, recorded in ((True, "seyhan-stewart-2014"), (False, None)):
        output = microzone.build(
            towns.project(event=[towns.SCENARIO], amplification={"nonlinear": flag}),
            out=tmp_path,
            rasters_only=True,
        )
        assert output.run["events"][0]["nonlinear"] == recorded


def test_components_are_converted_and_intensity_does_not_depend_on_them():
    larger, mean = (predict(towns.SCENARIO | {"component": name}) for name in ("larger", "geometric-mean"))
    np.testing.assert_allclose(larger["events/bay/pgv"] / mean["events/bay/pgv"], np.exp(0.147), rtol=1e-4)
    np.testing.assert_allclose(larger["events/bay/intensity"], mean["events/bay/intensity"], rtol=1e-5)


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
    distances = Distances(quad[None], *(sites.T * 1000))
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


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"magnitude": 9}, "Mw 9 is outside"),
        ({"lat": 39}, "beyond 300 km"),
        ({"ground_motion_model": "bssa14", "type": "interface"}, "for crustal earthquakes"),
        ({"magnitude": 6}, "yokohama relation is for Mw 6.6"),
    ],
)
def test_use_outside_a_models_range_warns(change, message):
    with pytest.warns(microzone.RangeWarning) as caught:
        predict(towns.SCENARIO | change)
    assert any(message in str(warning.message) for warning in caught)


@pytest.mark.parametrize(("magnitude", "reversed_"), [(5.8, False), (7.5, True)])
def test_softening_that_reverses_the_ground_is_pointed_out(tmp_path, magnitude, reversed_):
    event = towns.SCENARIO | {"magnitude": magnitude, "lat": 35.6, "depth_km": 15}
    output = microzone.build(towns.project(stations=None, event=[event]), out=tmp_path, rasters_only=True)
    terrace, lowland = output.read("events/bay/pgv").values[-1, 39:41]
    assert (lowland < terrace) == reversed_
    assert any("softest class" in warning["message"] for warning in output.run["warnings"]) == reversed_
