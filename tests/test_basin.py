"""The basin term, from its inputs to the maps. The town is synthetic, and lies in Japan."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import towns

import microzone
from microzone.amplification.campbell_bozorgnia import ln_basin_term, ln_sediment
from microzone.core.measures import PGA, PGV, Measure
from microzone.site.basin_depths import DepthPoints

SA_3 = Measure("sa", 3.0)
PERIODS = {"periods_s": [0.3, 1.0, 3.0]}
BY_VS30 = {"path": towns.geology(), "class_table": towns.CLASSES[["class", "vs30_mps"]]}


def depths(value=4.0, header="z2p5_km"):
    return towns.POINTS.assign(**{header: value})


def predicted(basin, geology=BY_VS30, event=towns.SCENARIO, **sections):
    return towns.predict(
        event, geology=geology, stations=None, basin=basin, amplification=PERIODS, **sections
    )


def gain(basin, name, **sections):
    return np.log(predicted(basin, **sections)[name] / predicted(None, **sections)[name]).to_numpy()


def write_raster(path, values):
    transform = rasterio.Affine(1000, 0, towns.WEST, 0, -1000, towns.SOUTH + towns.HEIGHT)
    profile = {"width": 4, "height": 3, "count": 1, "dtype": "float32", "nodata": -9999}
    with rasterio.open(path, "w", crs=towns.CRS, transform=transform, **profile) as raster:
        raster.write(np.broadcast_to(np.float32(values), (3, 4)), 1)
    return path


def test_worked_values():
    """At 3 s the paper has c14 0.3478, c15 0.534, c16 0.686 and k3 2.110."""
    z2p5_km = np.array([0.5, 2, 7])
    deep = 0.686 * 2.110 * math.exp(-0.75) * (1 - math.exp(-1))
    assert ln_sediment(SA_3, z2p5_km, in_japan=False) == pytest.approx([-0.1739, 0, deep])
    assert ln_sediment(SA_3, z2p5_km, in_japan=True) == pytest.approx([-0.4409, 0, deep])
    # The usual depth for 760 m/s is 0.6068 km.
    found = ln_basin_term(SA_3, np.array([2, np.nan]), 760, in_japan=False)
    assert found == pytest.approx([0.3478 * 0.3932, 0], abs=1e-4)
    for measure in (PGA, PGV, Measure("sa", 0.5)):
        assert not ln_basin_term(measure, z2p5_km, 760, in_japan=False).any()


@pytest.mark.parametrize(
    ("model", "japanese_share"), [(None, 1 / 3), ("bssa14", 0), ("morikawa-fujiwara-2013", 1)]
)
def test_only_long_periods_take_the_term_once_and_relative_to_each_models_own_depth(model, japanese_share):
    event = towns.SCENARIO | {"ground_motion_model": model}
    without, with_basin = (predicted(basin, event=event) for basin in (None, {"path": depths()}))
    in_japan, elsewhere = (
        ln_basin_term(SA_3, np.full(6, 4.0), without["site/vs30"].to_numpy(), in_japan=form)
        for form in (True, False)
    )
    assert in_japan.min() > 0.2
    of_event = japanese_share * in_japan + (1 - japanese_share) * elsewhere
    for name, expected in (("amplification/sa_3.0", in_japan), ("events/bay/sa_3.0", of_event)):
        assert np.log(with_basin[name] / without[name]).to_numpy() == pytest.approx(expected, abs=1e-5)
    for name in ("amplification/sa_0.3", "events/bay/pga", "events/bay/pgv"):
        assert with_basin[name].equals(without[name])


def test_cb14_with_a_depth_is_the_published_model():
    import pygmm

    points = pd.DataFrame({"lon": [-118.2], "lat": [34.0], "vs30_mps": [300], "z2p5_km": [5.0]})
    event = {
        "name": "e",
        "magnitude": 6,
        "lon": -118.2,
        "lat": 34.3,
        "depth_km": 8,
        "ground_motion_model": "cb14",
    }
    project = {"grid": {"bounds_lonlat": [-118.21, 33.99, -118.19, 34.01]}, "stations": {"path": points}}
    project |= {"amplification": PERIODS, "event": [event]}
    ours = [
        microzone.fit(project | more).predict(points)["events/e/sa_3.0"][0]
        for more in ({}, {"basin": {"path": points}})
    ]
    given = {
        "mag": 6,
        "dist_rup": 30,
        "dist_jb": 30,
        "dist_x": -30,
        "dip": 90,
        "v_s30": 300,
        "mechanism": "SS",
    }
    usual_km = math.exp(7.089 - 1.144 * math.log(300))
    theirs = [
        pygmm.CampbellBozorgnia2014(pygmm.Scenario(**given, depth_2_5=depth_km)).interp_spec_accels([3.0])[0]
        for depth_km in (usual_km, 5.0)
    ]
    assert ours[1] / ours[0] == pytest.approx(theirs[1] / theirs[0], rel=1e-3)


def test_cb14_in_japan_is_openquakes():
    """OpenQuake 3.26.2 and pygmm 0.8.0 give these, in their Japanese and Californian forms alike."""
    site = pd.DataFrame({"lon": [139.7], "lat": 35.6, "vs30_mps": 400, "z2p5_km": 2.0})
    fault = {
        "strike_deg": 90,
        "dip_deg": 90,
        "length_km": 40,
        "width_km": 15,
        "top_depth_km": 2.5,
        "rake_deg": 0,
    }
    event = {"name": "e", "magnitude": 7, "lon": 139.7, "lat": 35.87, "depth_km": 10, **fault}
    project = {
        "grid": {"bounds_lonlat": [139.69, 35.59, 139.71, 35.61]},
        "stations": {"path": site},
        "basin": {"path": site},
        "amplification": PERIODS,
        "event": event | {"ground_motion_model": "cb14"},
    }
    found = microzone.fit(project).predict(site).iloc[0]
    assert [found["events/e/sa_1.0"], found["events/e/sa_3.0"]] == pytest.approx([138.9, 41.5], rel=0.01)


def test_a_depth_of_0_under_soil_is_no_measurement_but_under_rock_it_is(tmp_path):
    for path in (depths([4, 0, 4, 0, 0.004, 4]), write_raster(tmp_path / "z2p5_km.tif", [4, 4, 0, 0])):
        with pytest.warns(microzone.DataWarning, match="taken as unknown"):
            found = predicted({"path": path})["site/z2p5"].dropna()
        assert len(found) and found.to_numpy() == pytest.approx(4)
    assert not gain({"path": depths(0)}, "events/bay/sa_3.0").any()
    rock = BY_VS30 | {"class_table": BY_VS30["class_table"].assign(vs30_mps=1400)}
    assert (predicted({"path": depths(0)}, rock)["site/z2p5"] == 0).all()


def test_one_depth_in_every_row_is_a_filler():
    with pytest.warns(microzone.DataWarning, match="taken as a filler"):
        assert not gain({"path": towns.stations().assign(z2pt5=5.0)}, "events/bay/sa_3.0").any()


def test_supplied_factors_and_site_terms_take_no_term():
    factors = BY_VS30 | {"class_table": towns.CLASSES.assign(**{"af_sa_1.0": 2.0, "af_sa_3.0": 1.5})}
    with pytest.warns(microzone.DataWarning, match="does not change sa_1.0, sa_3.0"):
        assert not gain({"path": depths()}, "events/bay/sa_3.0", geology=factors).any()


def test_a_long_t1_is_not_added_to_the_term_and_never_lowers_the_map():
    found = []
    for t1_s in (0.2, 0.5, 1, 2, 3):
        geology = BY_VS30 | {"class_table": towns.CLASSES.assign(t1_s=t1_s, gp=4.0)}
        found.append(predicted({"path": depths()}, geology)["amplification/sa_3.0"].iloc[0])
    assert found[0] > 1.5
    assert (np.diff(found) >= 0).all()
    assert found[-1] == pytest.approx(4.0, rel=1e-3)


def test_observations_are_not_amplified_twice():
    event = towns.SCENARIO | {"observations": towns.POINTS.assign(**{"sa_3.0_gal": 30.0})}
    assert np.abs(gain({"path": depths()}, "events/bay/sa_3.0", event=event)).max() < 0.05


def test_every_form_gives_the_same_depth(tmp_path):
    sites = "".join(
        f'<site lon="{row.lon}" lat="{row.lat}" z1pt0="50" z2pt5="4"/>' for row in towns.POINTS.itertuples()
    )
    (tmp_path / "sites.xml").write_text(f"<nrml><siteModel>{sites}</siteModel></nrml>")
    for basin in (
        {"path": depths(4000, "z2p5_m")},
        {"path": depths(4, "z2pt5")},
        {"path": depths(4000, "Z2.5_median")},
        {"path": depths(4000, "Base"), "columns": {"z2p5_m": "Base"}},
        {"path": tmp_path / "sites.xml"},
        {"path": write_raster(tmp_path / "z2p5_km.tif", 4)},
        {"path": write_raster(tmp_path / "depth.tif", 4000), "unit": "m"},
    ):
        assert predicted(basin)["site/z2p5"].to_numpy() == pytest.approx(4)
    with pytest.warns(microzone.DataWarning, match="are read in m"):
        assert predicted({"path": tmp_path / "depth.tif"})["site/z2p5"].to_numpy() == pytest.approx(4)


def test_what_cannot_be_the_depth_is_refused(tmp_path):
    for basin, cause in (
        ({"path": depths(300, "z1pt0")}, "no column of Z2.5"),
        ({"path": depths(4000)}, "implausible"),
        ({"path": depths(-2.5)}, "implausible"),
        ({"path": depths(), "unit": "m"}, "`unit` is m"),
        ({"path": depths(-999)}, "has no depth near"),
        ({"path": write_raster(tmp_path / "z1p0.tif", 300)}, "not Z2.5"),
        ({"path": write_raster(tmp_path / "a.tif", -2000)}, "positive depths"),
        ({"path": write_raster(tmp_path / "b.tif", 4000), "unit": "km"}, "implausible"),
    ):
        with pytest.raises(microzone.InputError, match=cause):
            predicted(basin)


def test_points_give_their_own_depth_and_leave_no_holes_between_them():
    rng = np.random.default_rng(0)
    easting, northing = rng.uniform(0, 20_000, (2, 200))
    points = DepthPoints(easting, northing, 1 + easting / 10_000)
    assert points.at(easting, northing) == pytest.approx(points.z2p5_km)
    inside = rng.uniform(2000, 18_000, (2, 2000))
    assert points.at(*inside) == pytest.approx(1 + inside[0] / 10_000, abs=0.25)
    assert np.isnan(points.at(np.array([30_000.0]), np.array([0.0]))).all()


def test_the_edge_of_the_data_is_said_and_the_depths_are_stored_and_exported(tmp_path):
    basin = {"path": write_raster(tmp_path / "z2p5_km.tif", [4, 4, 4, -9999])}
    project = towns.project(
        geology=BY_VS30, stations=None, basin=basin, amplification=PERIODS, event=[towns.SCENARIO]
    )
    output = microzone.build(project, out=tmp_path / "out")
    publication = towns.publication(output)
    before = output.read("events/bay/sa_3.0").values
    amplification = output.read("amplification/sa_3.0").values
    cautions = " ".join(publication.captions.cautions(output.layers["events/bay/sa_3.0"]))
    assert "unknown on 25% of the area" in cautions
    assert f"up to {amplification[0, 59] / amplification[0, 60]:.2f}" in cautions
    assert "records in Japan" in cautions
    assert "basin" not in " ".join(publication.captions.cautions(output.layers["events/bay/pga"]))
    assert np.isnan(output.read("site/z2p5").values[:, 60:]).all()

    after = microzone.shake(project, event="bay", out=tmp_path / "out")
    assert np.array_equal(after.read("events/bay/sa_3.0").values, before)
    with pytest.warns(microzone.DataWarning, match="hold NaN"):
        sites = pd.read_csv(microzone.export(after, out=tmp_path / "export")[0]).sort_values("lon")
    assert sites["z2pt5"].iloc[0] == 4
    assert sites["z2pt5"].iloc[-1] == pytest.approx(math.exp(5.359 - 1.102 * math.log(160)), abs=1e-3)


def test_a_stored_model_with_a_basin_gives_its_scenario_again(tmp_path):
    for name in ("format1", "format5"):
        folder = shutil.copytree(Path(__file__).with_name(name), tmp_path / name)
    assert json.loads((folder / "out/site/model.json").read_text())["format"] == 5
    before = microzone.Output.open(folder / "out").read("events/bay/sa_3.0").values
    after = microzone.shake(folder / "project.toml", event="bay").read("events/bay/sa_3.0").values
    # That release gave every model Japan's form of the term. Only a third of their weight is Japanese.
    z2p5_km, vs30_mps = (
        microzone.Output.open(folder / "out").read(f"site/{name}").values for name in ("z2p5", "vs30")
    )
    in_japan, elsewhere = (ln_basin_term(SA_3, z2p5_km, vs30_mps, in_japan=form) for form in (True, False))
    assert after == pytest.approx(before * np.exp(2 / 3 * (elsewhere - in_japan)), rel=1e-3, nan_ok=True)


def test_unused_depths_and_a_missing_rake_are_pointed_out():
    stations = {"path": towns.stations().assign(z2pt5=2.0)}
    messages = " ".join(microzone.check(towns.project(stations=stations, event=[towns.SCENARIO]))["message"])
    assert "give this file under [basin]" in messages
    assert "`rake_deg`" in messages
    settled = towns.project(stations=stations, basin=stations, event=[towns.SCENARIO | {"rake_deg": 90}])
    messages = " ".join(microzone.check(settled)["message"])
    assert "give this file under" not in messages
    assert "`rake_deg`" not in messages
