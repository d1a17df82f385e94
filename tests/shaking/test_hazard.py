"""MMI, motion given on rock, spectra and FA."""

import borings
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate
from support import real_data, report_text

import microzone
from microzone.core.stations import Places
from microzone.shaking import mmi
from microzone.shaking.rock_field import RockField

G = 980.665
SPECTRUM = {"pga_g": 0.3, "sa_0.2_g": 0.7, "sa_0.5_g": 0.45, "sa_1.0_g": 0.25}
ROCK = {"name": "rp", "bedrock": SPECTRUM, "bedrock_vs30_mps": 760, "return_period_years": 475}


def ground(vs30_mps, lon=-123.22, lat=49.27, **sections):
    """A strip of each Vs30, in Vancouver unless placed elsewhere."""
    boxes = [shapely.box(lon + 0.01 * n, lat, lon + 0.01 * (n + 1), lat + 0.01) for n in range(len(vs30_mps))]
    names = [f"class {n}" for n in range(len(boxes))]
    geology = {
        "path": geopandas.GeoDataFrame({"unit": names}, geometry=boxes, crs=4326),
        "class_table": pd.DataFrame({"class": names, "vs30_mps": vs30_mps}),
    }
    points = pd.DataFrame({"lon": lon + 0.005 + 0.01 * np.arange(len(boxes)), "lat": lat + 0.005})
    return {"geology": geology, **sections}, points


def mapped(vs30_mps, event, **sections):
    project, points = ground(vs30_mps, event=event, **sections)
    return microzone.fit(project).predict(points).rename(columns=lambda name: name.removeprefix("events/rp/"))


def test_mmi_is_wordens_of_the_larger_pgv_with_their_scatter():
    found = towns.predict(towns.SCENARIO)
    pgv, sigma = found["events/bay/pgv"], found["events/bay/pgv_sigma"]
    assert pgv.min() > 10**0.53
    np.testing.assert_allclose(found["events/bay/mmi"], 2.89 + 3.16 * np.log10(pgv), rtol=1e-5)
    np.testing.assert_allclose(
        found["events/bay/mmi_sigma"], np.hypot(0.63, 3.16 * sigma / np.log(10)), rtol=1e-5
    )


@given(st.floats(-4, 3), st.floats(0.01, 1))
def test_mmi_rises_with_pgv_from_1_to_10(log10_pgv, more):
    weaker, stronger = mmi.mmi_from_pgv(np.array([log10_pgv, log10_pgv + more]))
    assert 1 <= weaker <= stronger <= 10


@pytest.mark.parametrize(("place", "vs30_mps"), [({}, 760), ({}, 400), ({"lon": 139.7, "lat": 35.7}, 400)])
def test_ground_like_the_given_rock_gets_the_given_motion(place, vs30_mps):
    found = mapped([vs30_mps], ROCK | {"bedrock_vs30_mps": vs30_mps}, **place).iloc[0]
    assert [found[key[:-2]] / G for key in SPECTRUM] == pytest.approx(list(SPECTRUM.values()), rel=1e-4)
    assert found["pgv"] == pytest.approx(0.25 * 37.27 * 2.54, rel=1e-3)  # ShakeMap's Newmark and Hall


def test_soil_gets_the_site_term_that_pygmm_gives_on_that_rock():
    import pygmm

    def model(vs30_mps):
        return pygmm.BooreStewartSeyhanAtkinson2014(
            pygmm.Scenario(mag=7, dist_jb=8, v_s30=vs30_mps, mechanism="SS")
        )

    rock, soil = model(760), model(220)
    given_g = {
        "pga_g": rock.pga,
        "sa_0.2_g": rock.interp_spec_accels([0.2])[0],
        "sa_1.0_g": rock.interp_spec_accels([1])[0],
    }
    found = mapped([220], ROCK | {"bedrock": given_g, "component": "rotd50"}).iloc[0]
    assert found[["pga", "sa_0.2", "sa_1.0"]].to_numpy(float) / G == pytest.approx(
        [soil.pga, *soil.interp_spec_accels([0.2, 1])], rel=2e-3
    )


def test_periods_are_interpolated_with_a_warning_and_never_extrapolated():
    event = ROCK | {"bedrock": {"pga_g": 0.1, "sa_0": {"2_g": 0.4}, "SA(0.8) [%g]": 10}}
    with pytest.warns(microzone.RangeWarning) as caught:
        found = mapped([760], event, amplification={"periods_s": [0.1, 0.4, 1.0]})
    assert found["sa_0.4"][0] == pytest.approx(0.2 * G, rel=1e-4)
    assert not {"sa_0.1", "sa_1.0", "pgv"} & set(found)
    assert "Sa at 0.1, 1 s" in str(caught[0].message) and "between 0.2 and 0.8 s" in str(caught[1].message)


def test_pga_alone_gives_an_mmi_in_which_soft_ground_is_no_safer():
    found = mapped([760, 180], ROCK | {"bedrock": {"pga_g": 0.6}, "component": "larger"})
    assert found["mmi"][0] == pytest.approx(-1.6 + 3.7 * np.log10(0.6 * G), abs=1e-3)
    assert found["mmi"][1] > found["mmi"][0]


def test_openquakes_own_exports():
    event = {"name": "rp", "bedrock": real_data("hazard/openquake_uhs.csv"), "bedrock_vs30_mps": 760}
    project, _ = ground([760], lon=-123.21, lat=49.265, event=event)
    found = microzone.fit(project).predict(pd.DataFrame({"lon": [-123.2048], "lat": [49.26786]}))
    assert found["events/rp/sa_0.2"][0] == pytest.approx(1.211080e-02 * G, rel=1e-4)
    assert "for 475 years" in " ".join(microzone.check(project)["message"])
    event["bedrock"] = real_data("hazard/openquake_map.csv")
    assert mapped([760], event, lon=-71.9, lat=-37.1)["pga"][0] == pytest.approx(3.181447e-02 * G, rel=1e-4)
    with pytest.raises(microzone.InputError, match="km from the map"):
        mapped([760], event, lon=-70, lat=-37.1)


EXPORT = """#,,,"generated_by='OpenQuake engine 3.20', kind='mean', investigation_time=50.0"
lon,lat,PGA-0.1,PGA-0.02,PGV-0.1,PGV-0.02
-123.215,49.275,2.0E-01,4.0E-01,15,30
"""


def test_the_return_period_picks_the_columns(tmp_path):
    (tmp_path / "map.csv").write_text(EXPORT)
    event = ROCK | {"bedrock": tmp_path / "map.csv", "return_period_years": 2475}
    assert mapped([760], event)[["pga", "pgv"]].iloc[0].tolist() == pytest.approx([0.4 * G, 30], rel=1e-4)
    for years in (None, 1000):
        with pytest.raises(microzone.InputError, match="return periods are 475, 2475 years"):
            mapped([760], event | {"return_period_years": years})
    with pytest.warns(microzone.RangeWarning, match=r"do not cover \d+% of the map"):
        mapped([760] * 20, event)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"bedrock": {"pga": 0.3}}, "states no unit"),
        ({"bedrock": {"pga_g": 300}}, "which no rock does"),
        ({"bedrock": {"sa_1.0_g": 0.3}}, "has no PGA"),
        ({"bedrock": {"pga_g": 0.3, "pga_gal": 294}}, "twice"),
        ({"bedrock": {"pga_g": -1}}, "positive numbers"),
        ({"lon": 10}, "takes the place of a source"),
        ({"bedrock": None}, "goes with `bedrock`"),
    ],
)
def test_a_doubtful_motion_is_refused(change, cause):
    with pytest.raises(microzone.InputError, match=cause):
        mapped([300], ROCK | change)


@given(st.integers(1, 12), st.booleans(), st.integers(0, 99))
def test_the_field_is_exact_at_its_sites_bounded_and_without_seams(count, in_line, seed):
    rng = np.random.default_rng(seed)
    sites = rng.permutation(count) * 1000.0 + (0j if in_line else 1j * rng.uniform(0, 9000, count))
    field = RockField(sites, (sites.real + 2 * sites.imag)[None] / 1e4)
    np.testing.assert_allclose(
        field.at(Places.unclassified(sites.real, sites.imag)), field.ln_values, atol=1e-9
    )
    along = field.at(Places.unclassified(np.arange(-5000, 20_000, 5.0), np.full(5000, 4000.0)))[0]
    assert field.ln_values.min() - 1e-9 <= along.min() <= along.max() <= field.ln_values.max() + 1e-9
    assert np.abs(np.diff(along)).max() < 0.002


def test_spectra_and_fa_by_class_and_district(tmp_path):
    flat = ROCK | {"bedrock": {"pga_g": 0.2, "sa_0.1_g": 0.5, "sa_0.3_g": 0.5, "sa_0.9_g": 0.2}}
    project, _ = ground([760, 250], event=flat, amplification={"spectra": True})
    project["districts"] = {"path": project["geology"]["path"].dissolve().assign(name="All")}
    output = microzone.build(project, out=tmp_path)
    table = pd.read_csv(tmp_path / "spectra.csv").set_index(["name", "quantity"]).sort_index()
    rock, soil, both = (
        table.loc[name, "sa"].sort_values("period_s") for name in ("class 0", "class 1", "All")
    )
    assert rock["median"].iloc[0] == pytest.approx(0.5 * G, rel=1e-3)
    np.testing.assert_allclose(both["median"], np.sqrt(rock["median"].to_numpy() * soil["median"]), rtol=0.03)
    sigma = np.nanmax(output.read("events/rp/sa_0.1_sigma").values)
    assert soil["high_90"].iloc[0] / soil["median"].iloc[0] == pytest.approx(np.exp(1.645 * sigma), rel=2e-3)
    soil_area, rock_area = (
        integrate.trapezoid(own["median"][:6], own["period_s"][:6]) for own in (soil, rock)
    )
    assert table.loc[("class 1", "fa_0.1-0.5"), "median"].item() == pytest.approx(
        soil_area / rock_area, rel=1e-3
    )
    assert table.loc[("class 0", "fa_0.4-0.8"), "median"].item() == pytest.approx(1, rel=1e-3)
    assert "events/rp/fa_0.7-1.1" in [entry["layer"] for entry in output.run["left_out"]]
    text = report_text(output)
    assert all(
        part in text
        for part in ("Surface spectra", "not a full hazard integral", "once in 475 years", "Worden")
    )
    assert "Chiou" not in text and "Newmark" not in text


def test_a_scenarios_fa_is_over_an_outcrop():
    event = {"name": "rp", "magnitude": 5, "lon": -123, "lat": 49, "depth_km": 10}
    found = mapped([800, 250], event, amplification={"spectra": True})
    assert found["fa_0.4-0.8"][0] == pytest.approx(1, rel=0.01)
    assert found["fa_0.4-0.8"][1] == pytest.approx(found["sa_0.5"][1] / found["sa_0.5"][0], rel=0.1)


def test_a_return_period_liquefies_and_can_be_shaken(tmp_path):
    lon, lat = towns.to_lonlat(towns.WEST + 3000, towns.SOUTH + 1500)
    holes = {"path": borings.table([(20, "sand", 3)], lon=lon, lat=lat)}
    project = towns.project(boreholes=holes, event=ROCK)
    built = microzone.build(project, out=tmp_path, rasters_only=True).layers["events/rp/pl"].statistics
    assert built["maximum"] > 15
    assert microzone.shake(project, event="rp", out=tmp_path).layers["events/rp/pl"].statistics == built
    assert not (tmp_path / "spectra.csv").exists() and not (tmp_path / "population.csv").exists()
    with pytest.warns(microzone.DataWarning, match="needs a `magnitude`"):
        microzone.fit(project | {"boreholes": holes | {"method": "boulanger-idriss-2014"}})


@pytest.mark.parametrize("relation", ["yokohama", "kanagawa", "seyhan-stewart-2014"])
def test_the_same_motion_on_harder_rock_gives_no_less_at_the_surface(relation):
    rocks_mps = [600, 633, 700, 760, 900, 1100, 1500, 2500]
    motion = {"pga_gal": 300, "pgv_cms": 30, "sa_0.2_gal": 700, "sa_1.0_gal": 300}
    sites = towns.POINTS.assign(vs30_mps=[200, 350, 600, 760, 900, 1500])
    project = towns.project(
        geology={"path": towns.geology()},
        stations={"path": sites},
        amplification={"vs30_relation": relation},
        event=[{"name": f"on {mps}", "bedrock": motion, "bedrock_vs30_mps": mps} for mps in rocks_mps],
    )
    found = microzone.fit(project).predict(sites)
    for column, on_rock in motion.items():
        by_rock = np.array([found[f"events/on {mps}/{column.rpartition('_')[0]}"] for mps in rocks_mps])
        assert (by_rock[1:] >= by_rock[:-1] * 0.9999).all(), column
        assert by_rock[-1, 0] > 1.1 * by_rock[0, 0]
        assert by_rock[[0, 3, 4, 6], [2, 3, 4, 5]] == pytest.approx(on_rock, rel=1e-3)  # ground like the rock


def test_a_pgv_from_sa_carries_the_error_of_that_conversion():
    event = {"name": "e", "bedrock": {"pga_gal": 200, "sa_1.0_gal": 200}, "bedrock_vs30_mps": 600}
    found = towns.predict(event)
    added = found["events/e/pgv_sigma"] ** 2 - found["amplification/pgv_sigma"] ** 2
    assert added.to_numpy() == pytest.approx(0.51**2, rel=1e-4)
