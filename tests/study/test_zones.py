"""The engineer's own zones, and the zones' spectra. The towns are synthetic."""

import shutil
from itertools import combinations

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st
from towns import CRS, HEIGHT, SOUTH, WEST, WIDTH

import microzone
from microzone.core.scales import zone_colours
from microzone.products import findings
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
    assert shapes == pytest.approx(np.array([[900, 0.1, 0.5, 2], [450, 0.1, 2, 2]]), rel=1e-3)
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
