"""The engineer's own zones, and the zones' spectra. The towns are synthetic."""

import re
import shutil
from itertools import combinations

import borings
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st
from support import report_text
from towns import CRS, HEIGHT, SOUTH, WEST, WIDTH

import microzone
from microzone.core.scales import zone_colours
from microzone.products import findings
from microzone.products.report.zones import shown_spectra
from microzone.site.design_spectrum import DesignShape, envelope

BY_VS30 = {"path": towns.geology(), "class_table": towns.CLASSES[["class", "vs30_mps"]]}
PERIODS_S = np.array([0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4])


def strips(edges, **columns):
    boxes = [
        shapely.box(WEST + west * WIDTH, SOUTH, WEST + east * WIDTH, SOUTH + HEIGHT) for west, east in edges
    ]
    return geopandas.GeoDataFrame(columns, geometry=boxes, crs=CRS)


def build(folder, rasters_only=True, **sections):
    project = towns.project(**{"geology": BY_VS30, "stations": None} | sections)
    return microzone.build(project, out=folder, rasters_only=rasters_only)


def spectra(output):
    return pd.read_csv(output.folder / "zone_spectra.csv")


def test_own_zones_keep_their_names_numbers_and_colours_in_every_product(tmp_path):
    own = strips(
        [(0, 0.25), (0.25, 0.5), (0.5, 0.75)],
        name=["Cerros", "Piedemonte", "Lacustre"],
        number=[310, 7, 0],
        colour=["#102030", "255,0,0,255", ""],
    )
    houses = towns.POINTS.assign(**{"W1.PC": 10})
    buildings = {"path": houses[["lon", "lat", "W1.PC"]], "fragility": "hazus"}
    with pytest.warns(microzone.DataWarning, match="25% of the mapped ground lies in none"):
        output = build(tmp_path, False, zones={"path": own}, event=towns.SCENARIO, buildings=buildings)
    assert np.nan_to_num(output.read("site/zone").values[0, ::20], nan=-1).tolist() == [310, 7, 0, -1]
    table = pd.read_csv(tmp_path / "microzones.csv")
    assert table[["zone", "name", "share", "site/vs30_median"]].to_numpy().tolist() == [
        [0, "Lacustre", 0.25, 160],
        [7, "Piedemonte", 0.25, 400],
        [310, "Cerros", 0.25, 400],
    ]
    polygons = geopandas.read_file(tmp_path / "zones.gpkg", layer="site_zone").set_index("number")
    assert polygons["colour"][[310, 7]].tolist() == ["#102030", "#ff0000"]
    assert set(spectra(output)["zone"]) == {0, 7, 310}
    assert set(pd.read_csv(tmp_path / "mesh_250m.csv")["site/zone"].dropna()) == {0, 7, 310}
    by_zone = pd.read_csv(tmp_path / "damage_by_area.csv").groupby("name")["buildings"].first()
    numbers = microzone.sample(output, houses)["site/zone"]
    assert by_zone["Lacustre"] == 10 * (numbers == 0).sum()
    assert "The softest is zone 0" in next(findings.of_zones(towns.publication(output)))


def test_our_zones_can_be_copied_and_given_back(tmp_path):
    project = towns.project(event=towns.SCENARIO)
    first = microzone.build(project, out=tmp_path / "out")
    copy = shutil.copy(first.folder / "zones.gpkg", tmp_path / "mine.gpkg")
    again = microzone.build(project | {"zones": {"path": copy}}, out=tmp_path / "again", rasters_only=True)
    for name in ("microzones.csv", "zone_spectra.csv"):
        assert (again.folder / name).read_bytes() == (first.folder / name).read_bytes()
    assert again.layers["site/zone"].colours == first.layers["site/zone"].colours
    with pytest.raises(microzone.InputError, match="Copy it out"):
        microzone.publish(project | {"zones": {"path": first.folder / "zones.gpkg"}}, out=first.folder)


def test_a_patch_that_is_drawn_over_a_zone_counts(tmp_path):
    with pytest.warns(microzone.DataWarning, match="overlap on 300.0 ha"):
        output = build(tmp_path, zones={"path": strips([(0.75, 1), (0, 1)], name=["Fill", "Town"])})
    assert [zone["name"] for zone in output.run["microzones"]["zones"]] == ["Town", "Fill"]
    assert output.read("site/zone").values[0, ::20].tolist() == [1, 1, 1, 2]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"name": ["A", "B"], "number": [1, 1]}, "several names"),
        ({"name": ["A", "B"], "number": ["1", "2b"]}, "not a whole number"),
        ({"name": ["A", "B"], "number": [1, None]}, "has no number"),
        ({"name": ["A", None]}, "neither name nor number"),
        ({"name": ["A", "B"], "colour": ["#12", "red"]}, "not understood"),
        ({"label": ["A", "B"]}, "name_column"),
    ],
)
def test_a_fault_in_own_zones_is_named(tmp_path, columns, cause):
    with pytest.raises(microzone.InputError, match=cause):
        build(tmp_path, zones={"path": strips([(0, 0.5), (0.5, 1)], **columns)})


def test_ground_that_differs_little_is_one_zone_and_the_report_says_so(tmp_path):
    close = BY_VS30 | {"class_table": towns.CLASSES[["class"]].assign(vs30_mps=[400, 350])}
    output = build(tmp_path, geology=close)
    assert len(output.run["microzones"]["zones"]) == 1
    assert "only one zone" in next(findings.of_zones(towns.publication(output)))
    with pytest.warns(microzone.DataWarning, match="differ by only"):
        build(tmp_path, geology=close, zones={"count": 2})


def test_one_pixel_of_the_input_is_no_zone(tmp_path):
    east, north = np.meshgrid(WEST + 250 + 500 * np.arange(8), SOUTH + 250 + 500 * np.arange(6))
    vs30_mps = np.where(east > WEST + 3000, 180, 600)
    vs30_mps[2, 2] = 180
    pd.DataFrame({"easting": east.ravel(), "northing": north.ravel(), "vs30_mps": vs30_mps.ravel()}).to_csv(
        tmp_path / "grid.csv", index=False
    )
    output = build(tmp_path / "out", geology={"path": tmp_path / "grid.csv", "crs": CRS})
    assert output.run["microzones"]["min_area_ha"] == 50
    assert (output.read("site/zone").values[:, :60] == 1).all()


def test_sixteen_zones_can_be_told_apart():
    for count in range(2, 21):
        colours = [np.array(list(bytes.fromhex(colour[1:]))) for colour in zone_colours(count)]
        assert min(np.linalg.norm(one - other) for one, other in combinations(colours, 2)) > 40


def test_the_envelope_returns_a_code_shape_as_it_was_given():
    code = DesignShape(400, 1000, 0.15, 0.6, 2.5)
    assert envelope(PERIODS_S, code.sa_gal(PERIODS_S), 400) == pytest.approx(code)


@given(st.lists(st.floats(10, 3000), min_size=12, max_size=12))
def test_the_envelope_is_never_under_its_spectrum(values):
    sa_gal = np.array(values[1:])
    shape = envelope(PERIODS_S, sa_gal, values[0])
    assert (shape.sa_gal(PERIODS_S) >= sa_gal * (1 - 1e-9)).all()
    assert 0 < shape.tb_s <= shape.tc_s * (1 + 1e-9)


def test_zones_stand_on_one_rock_whichever_periods_are_mapped(tmp_path):
    under_the_terrace = towns.SCENARIO | {"magnitude": 5.5, "lon": 139.69, "lat": 35.65, "depth_km": 2}
    linear = {"nonlinear": False, "periods_s": [1.0]}
    output = build(tmp_path / "a", event=under_the_terrace, amplification=linear)
    table = spectra(output).set_index(["period_s", "zone"])
    assert (table["rock_gal"].groupby("period_s").nunique() == 1).all()
    factors = output.read("amplification/sa_1.0").values[0, [0, -1]]
    surface_gal = table["surface_gal"][1.0]
    assert surface_gal[2] / surface_gal[1] == pytest.approx(factors[1] / factors[0], rel=1e-3)
    assert (table["design_gal"] >= table["surface_gal"] * 0.9999).all()
    # The zone's spectrum is near the strongest that its map shows, and not the mean.
    mapped_gal = output.read("events/bay/sa_1.0").values[:, :40]
    assert np.median(mapped_gal) < surface_gal[1] < mapped_gal.max()
    other = build(tmp_path / "b", event=under_the_terrace, amplification=linear | {"periods_s": [0.3]})
    pd.testing.assert_frame_equal(spectra(other), spectra(output))


def test_supplied_factors_give_their_own_spectrum_and_no_claim_of_softness(tmp_path):
    rock = {"pga_gal": 200, "sa_0.1_gal": 500, "sa_0.5_gal": 500, "sa_2.0_gal": 125}
    factors = towns.CLASSES[["class"]].assign(
        **{"af_pga": [1.8, 0.9], "af_sa_0.1": [1.8, 0.9], "af_sa_0.5": [1.8, 0.9], "af_sa_2.0": [1.8, 3.6]},
        reference_vs30_mps=760,
    )
    output = build(
        tmp_path,
        geology=BY_VS30 | {"class_table": factors},
        amplification={"nonlinear": False, "periods_s": [0.1, 0.5, 2.0]},
        event={"name": "e", "bedrock": rock, "bedrock_vs30_mps": 760, "return_period_years": 475},
    )
    shapes = pd.read_csv(tmp_path / "microzones.csv").filter(like="design_").to_numpy()
    # The spectrum ends at 2 s, before TD. In the second zone, it ends before TC too.
    expected = [[900, 0.1, 0.5, np.nan, 0, 1], [450, 0.1, np.nan, np.nan, 0, 1]]
    assert shapes == pytest.approx(np.array(expected), rel=1e-3, nan_ok=True)
    publication = towns.publication(output)
    said = " ".join(
        [*findings.of_zones(publication), publication.captions.explanation(output.layers["events/e/pga"])]
    )
    assert "zone 2 amplifies most" in said
    assert "2 s about 3.6 times" in said
    assert "soft" not in said


def test_ground_like_the_given_rock_gets_the_given_spectrum(tmp_path):
    rock = {"pga_gal": 200, "sa_0.1_gal": 500, "sa_0.45_gal": 500, "sa_2.0_gal": 100}
    table = spectra(build(tmp_path, event={"name": "e", "bedrock": rock, "bedrock_vs30_mps": 400})).query(
        "zone == 1"
    )
    assert table["period_s"].is_unique
    assert table.set_index("period_s")["rock_gal"][[0, 0.1, 0.45, 2]].tolist() == list(rock.values())
    assert table["surface_gal"].to_numpy() == pytest.approx(table["rock_gal"], rel=1e-3)


def test_a_maximum_is_under_none_of_its_members(tmp_path):
    events = [towns.SCENARIO, {"name": "near", "beneath": True, "magnitude": 5.8, "depth_km": 5}]
    output = build(
        tmp_path, event=[*events, {"name": "both", "maximum_of": ["bay", "near"]}], zones={"design": "none"}
    )
    table = spectra(output)
    surface_gal = table.pivot_table("surface_gal", ["zone", "period_s"], "event")
    assert surface_gal["both"].to_numpy() == pytest.approx(surface_gal[["bay", "near"]].max(axis=1), rel=1e-3)
    assert table["design_gal"].isna().all()


ROCK = {"pga_g": 0.16, "sa_0.1_g": 0.4, "sa_0.2_g": 0.4, "sa_0.6_g": 0.4, "sa_1.0_g": 0.24, "sa_3.0_g": 0.08}
HAZARD = {"name": "e", "bedrock": ROCK, "bedrock_vs30_mps": 760, "return_period_years": 475}


def test_legal_zones_keep_their_numbers_their_names_and_every_period_of_the_rock(tmp_path):
    own = strips([(0, 0.5), (0.5, 1)], name=["Hills", "Lake"], ID=[7, 2])
    factors = towns.CLASSES[["class"]].assign(
        **{"af_pga": 1.2, "af_sa_0.2": [1.3, 1.2], "af_sa_1.0": [1.3, 2.0]}, reference_vs30_mps=760
    )
    sections = {
        "geology": BY_VS30 | {"class_table": factors},
        "amplification": {"nonlinear": False},
        "event": HAZARD,
    }
    with pytest.warns(microzone.DataWarning, match='set number_column = "ID"'):
        build(tmp_path, zones={"path": own}, **sections)
    output = build(tmp_path, rasters_only=False, zones={"path": own, "number_column": "ID"}, **sections)
    table = spectra(output).set_index(["zone", "name", "period_s"])
    factor = table["surface_gal"] / table["rock_gal"]
    # Between PGA, at 0.02 s, and 0.2 s; and held beyond 1 s.
    assert factor[7, "Hills", 0.1] == pytest.approx(1.2 * (1.3 / 1.2) ** np.log10(5), rel=1e-3)
    assert factor[2, "Lake", 3.0] == pytest.approx(2.0, rel=1e-3)
    assert pd.read_csv(tmp_path / "microzones.csv")["events/e/design_td_s"].isna().all()
    text = report_text(output)
    assert re.search(r"7\. Hills [\d. ]+ over 3 s 0%", text)
    assert "factors are known from 0.2 to 1 s" in text


def test_td_is_found_only_where_the_spectrum_reaches_it():
    code = DesignShape(400, 1000, 0.12, 0.6, 8)
    for periods_s, td_s in (
        (PERIODS_S, np.inf),
        (np.linspace(0.02, 4, 200), np.inf),
        (np.r_[PERIODS_S, 8, 10], 8),
    ):
        assert envelope(periods_s, code.sa_gal(periods_s), 400).td_s == pytest.approx(td_s)
    # Beyond 2 s only a weak member of a maximum goes on, so the fall there is no corner.
    sa_gal = code.sa_gal(PERIODS_S) * np.where(PERIODS_S > 2, 0.2, 1)
    assert envelope(PERIODS_S, sa_gal, 400, complete_until_s=2).td_s == np.inf


def test_a_higher_percentile_leaves_less_of_a_zone_above_its_shape(tmp_path):
    shares = []
    for percentile in (None, 70, 84, 100):
        zones = {"path": strips([(0, 1)], name=["All"]), "percentile": percentile}
        build(
            tmp_path,
            stations={"path": towns.stations()},
            grid={"cell_size_m": 100},
            zones=zones,
            event=HAZARD,
        )
        shares.append(pd.read_csv(tmp_path / "microzones.csv")["events/e/design_exceeded_share"][0])
    assert shares == sorted(shares, reverse=True)
    assert shares[0] > 0.4 and shares[2] < 0.35 and shares[3] == 0


def test_two_zones_of_one_name_are_warned_of(tmp_path):
    with pytest.warns(microzone.DataWarning, match="the names Hills each have several numbers"):
        build(tmp_path, zones={"path": strips([(0, 0.5), (0.5, 1)], name="Hills", number=[1, 2])})


def test_site_response_has_no_spike_under_0_1_s(tmp_path):
    beds = [(10, "sand", 6), (20, "clay", 3), (26, "gravel", 50)]
    holes = pd.concat(borings.table(beds, row.id, row.lon, row.lat) for row in towns.POINTS.itertuples())
    event = {"name": "e", "beneath": True, "magnitude": 7, "depth_km": 4}
    zones = {"path": strips([(0, 1)], name=["All"])}
    output = build(
        tmp_path,
        boreholes={"path": holes},
        amplification={"model": "site-response"},
        zones=zones,
        event=event,
    )
    table = spectra(output).set_index("period_s")
    factor = table["surface_gal"] / table["rock_gal"]
    assert factor[[0.05, 0.075]].max() <= 1.05 * factor[[0, 0.1]].max()


def test_a_report_on_a_past_earthquake_has_no_spectra_unless_they_are_asked_for(tmp_path):
    event = towns.SCENARIO | {"observations": towns.POINTS.assign(pgv_cms=20)}
    assert not shown_spectra(towns.publication(build(tmp_path, event=event)))
    assert shown_spectra(towns.publication(build(tmp_path, event=event, publish={"design_shapes": "all"})))
