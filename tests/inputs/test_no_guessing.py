"""A reader says how it read each field, and a guess must survive the evidence. All files are synthetic."""

import json
import math
import re
import warnings

import borings
import geopandas
import numpy as np
import pandas as pd
import pytest
import towns
from typer.testing import CliRunner

import microzone
from microzone import DataWarning, InputError, LimitError
from microzone.cli import app
from microzone.core.grid import Grid
from microzone.inputs.boreholes.soil_names import type_by_words
from microzone.inputs.earthquakes.rupture import read_rupture
from microzone.inputs.exposure.buildings import read_stock
from microzone.inputs.exposure.fragility import read_fragility
from microzone.inputs.geology.class_table import read_class_table
from microzone.inputs.stations import read_stations
from microzone.inputs.tables import table as tables
from microzone.project import BuildingSettings, StationSettings

DEPTH_M = np.arange(1, 61) / 4
QC_MPA = 4 + DEPTH_M / 10
READINGS = pd.DataFrame({"depth_m": DEPTH_M, "qc_mpa": QC_MPA, "fs_mpa": QC_MPA / 160})
CONE = READINGS.assign(id="C1", lon=110.4, lat=-7.0, water_depth_m=1.0)
SAMPLES = pd.DataFrame(
    {"id": "B1", "lon": 91.3, "lat": 24.1, "depth_m": np.arange(1, 11) * 1.5, "soil": "SM", "N": 5}
)
LOG = SAMPLES.assign(water_depth_m=0.7)
MPA_PER_KGCM2 = 0.0980665
GRID = Grid(towns.CRS, towns.WEST, towns.SOUTH + 20_000, 1000, 20, 20)


def survey(source, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = microzone.boreholes(source, **{"pga_gal": 300, "magnitude": 7} | options)
    return found, [str(one.message) for one in caught]


def pl_of(source, **options):
    return survey(source, **options)[0].rows[0]["pl"]


def in_kgcm2(qc, fs):
    table = CONE.assign(qc_mpa=CONE["qc_mpa"] / MPA_PER_KGCM2, fs_mpa=CONE["fs_mpa"] / MPA_PER_KGCM2)
    return table.rename(columns={"qc_mpa": qc, "fs_mpa": fs})


def test_our_own_names_give_no_warning_and_each_is_stated():
    found, said = survey(CONE)
    assert said == [] and found.rows[0]["pl"] > 30
    assert {one["field"]: one["basis"] for one in found.readings} == dict.fromkeys(CONE.columns, "stated")


def test_a_cone_that_would_be_rock_is_refused_and_its_remedy_works():
    with pytest.raises(InputError, match=r'as hard as rock.*"qc \(kg/cm2\)" = "qc"'):
        survey(in_kgcm2("qc", "fs"))
    found, said = survey(in_kgcm2("qc", "fs"), columns={"qc (kg/cm2)": "qc"})
    assert found.rows[0]["pl"] == pytest.approx(pl_of(CONE))
    by_field = {one["field"]: (one["unit"], one["basis"]) for one in found.readings}
    assert (by_field["qc_mpa"], by_field["fs_mpa"]) == (("kg/cm2", "set"), ("kg/cm2", "assumed"))
    assert len(said) == 1 and "'fs' states no unit" in said[0]


def test_a_plausible_bare_cone_is_still_read_with_a_warning():
    found, said = survey(CONE.rename(columns={"qc_mpa": "qc", "fs_mpa": "fs"}))
    assert found.rows[0]["pl"] == pl_of(CONE)
    assert any("'qc' states no unit, and is read in mpa" in message for message in said)


def test_a_bare_column_beside_one_in_feet_is_refused(tmp_path):
    with pytest.raises(InputError, match="'Depth \\(ft\\)' is in ft"):
        survey(CONE.rename(columns={"qc_mpa": "qc", "depth_m": "Depth (ft)"}))
    with pytest.raises(InputError, match="'Vs' states no unit"):
        microzone.vs30(pd.DataFrame({"Thickness (ft)": [40, 80], "Vs": [500, 1200]}))
    (tmp_path / "a.csv").write_text(
        "All depths are in feet\n" + LOG.rename(columns={"depth_m": "depth"}).to_csv(index=False)
    )
    with pytest.raises(InputError, match="the lines above the header speak of ft"):
        survey(tmp_path / "a.csv")


def test_the_unit_of_a_key_overrides_the_headers():
    wrong = CONE.assign(qc_mpa=1000 * CONE["qc_mpa"]).rename(columns={"qc_mpa": "qc (MPa)"})
    assert pl_of(wrong, columns={"qc_kpa": "qc (MPa)"}) == pytest.approx(pl_of(CONE))
    assert pl_of(LOG.rename(columns={"depth_m": "深(公尺)"}), columns={"depth_m": "深(公尺)"}) == pl_of(LOG)
    assert pl_of(LOG.rename(columns={"depth_m": "z (ft)"}), columns={"depth (m)": "z (ft)"}) == pl_of(LOG)


def test_our_usual_name_leaves_a_header_in_feet_as_earlier_releases_read_it():
    in_feet = LOG.assign(depth_m=LOG["depth_m"] / 0.3048).rename(columns={"depth_m": "z (ft)"})
    found, said = survey(in_feet, columns={"depth_m": "z (ft)"})
    assert found.rows[0]["pl"] == pytest.approx(pl_of(LOG))
    assert '"depth (m)" = "z (ft)"' in said[0]


@pytest.mark.parametrize(
    "water",
    [
        {"Ground level (m)": 25, "Water level (m)": 24.3},
        {"rl_m": 5, "gwl_m": 4.3},
        {"Elevation (m)": 25, "Water level (m)": 0.7},
        {"Ground level (mOD)": 1, "Water level (mOD)": 0.3},
        {"ground_elevation_m": -2, "water_elevation_m": -2.7},
    ],
)
def test_water_as_an_elevation(water):
    assert pl_of(SAMPLES.assign(**water)) == pytest.approx(pl_of(LOG))


def test_water_below_the_end_of_the_log():
    found, said = survey(SAMPLES.assign(**{"Water level (m)": 24.3}))
    assert found.rows[0]["pl"] is None and any("below the end of the log" in message for message in said)
    found, said = survey(SAMPLES.assign(water_depth_m=24.3))
    assert found.rows[0]["why_pl_0"].startswith("dry") and "below the end of the log" in said[0]
    with pytest.raises(InputError, match="no column gives that of the ground"):
        survey(SAMPLES.assign(water_elevation_m=3))


@pytest.mark.parametrize("columns", [{"wL": 26, "wP": 23}, {"WL (%)": 26}, {"water": np.arange(20, 30)}])
def test_a_laboratory_value_is_no_water_depth(columns):
    found, said = survey(SAMPLES.assign(**columns), water_depth_m=0.7)
    assert found.rows[0]["pl"] == pl_of(LOG) and "seems to be" in said[0]


def test_both_columns_of_soil_count():
    silt = LOG.drop(columns="soil").assign(uscs="ML")
    assert pl_of(silt.assign(description="Grey loose silt")) == pl_of(silt) > 30
    assert pl_of(LOG.assign(soil="CL", description="Made ground")) == 0


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("粉砂夹粘土", "silty-sand"),
        ("細砂夾岩塊", "fine-sand"),
        ("粉质黏土夹粉砂", "clay"),
        ("含砾粗砂", "coarse-sand"),
        ("中砂含黏土", "sand"),
        ("砂质粉土", "non-plastic-silt"),
        ("黏土与粉砂互层", "silty-sand"),
        ("强风化砂岩", "rock"),
        ("杂色地层", "unknown"),
        ("粘土質砂", "silty-sand"),  # Japanese
    ],
)
def test_chinese_soil_names(name, kind):
    assert type_by_words(name) == kind


@pytest.mark.parametrize(
    ("changed", "pga_gal", "reason"),
    [
        ({"soil": "CH"}, 300, "clay"),
        ({"N": 45}, 300, "dense"),
        ({}, 20, "not shaken enough"),
        ({"water_depth_m": "dry"}, 300, "dry"),
    ],
)
def test_a_pl_of_0_says_why(changed, pga_gal, reason):
    (row,) = survey(LOG.assign(**changed), pga_gal=pga_gal)[0].rows
    thicknesses_m = {part.rsplit(" ", 2)[0]: float(part.split()[-2]) for part in row["why_pl_0"].split(", ")}
    assert row["pl"] == 0 and max(thicknesses_m, key=thicknesses_m.get).startswith(reason)
    assert sum(thicknesses_m.values()) == pytest.approx(row["log_depth_m"], abs=0.15)


def test_other_forms_of_a_cone_table(tmp_path):
    facts = [("Name", "C1"), ("Latitude", -7.0), ("Longitude", 110.4), ("Assumed water depth (m):", 1.0)]
    (tmp_path / "above.csv").write_text(
        "".join(f"{key},{value}\n" for key, value in facts) + READINGS.to_csv(index=False)
    )
    for name, sheet in (("down", pd.DataFrame(facts)), ("across", pd.DataFrame(facts).T)):
        with pd.ExcelWriter(tmp_path / f"{name}.xlsx") as book:
            sheet.to_excel(book, sheet_name="Header", index=False, header=False)
            READINGS.to_excel(book, sheet_name="Data", index=False)
    forms = [
        CONE.rename(columns={"qc_mpa": "qt (MPa)"}),
        CONE.assign(**{"u (m)": 0}),
        *sorted(tmp_path.iterdir()),
    ]
    for form in forms:
        found, said = survey(form)
        assert (found.rows[0]["id"], found.rows[0]["pl"], said) == ("C1", pytest.approx(pl_of(CONE)), [])


def test_a_fact_that_is_not_used_is_named(tmp_path):
    (tmp_path / "a.csv").write_text("Hammer energy ratio: 80%\n" + LOG.to_csv(index=False))
    assert "Hammer energy ratio = 80%" in survey(tmp_path / "a.csv")[1][0]


def test_a_second_cone_test_at_one_place_is_a_sounding_of_its_own():
    stiff = CONE[:12].assign(qc_mpa=25, fs_mpa=0.2)
    found, said = survey(pd.concat([stiff, CONE]))
    assert [row["id"] for row in found.rows] == ["C1 test 1", "C1 test 2"] and len(said) == 1
    assert found.rows[1]["pl"] == pl_of(CONE) == pl_of(CONE.sample(frac=1, random_state=0))


def test_the_dutch_registrys_gef(tmp_path):
    header = (
        "#GEFID= 1, 1, 0\n#COLUMNINFO= 1, m (meter), lengte, 1\n#COLUMNINFO= 2, MPa (megaPascal), conus, 2\n"
        "#COLUMNINFO= 3, MPa (megaPascal), wrijving, 3\n#COLUMNSEPARATOR= ;\n#XYID= 28992, 155000,"
        " 463000\n#EOH=\n"
    )
    (tmp_path / "a.gef").write_text(header + READINGS.to_csv(sep=";", index=False, header=False))
    (row,) = survey(tmp_path / "a.gef", water_depth_m=1)[0].rows
    assert (row["lon"], row["lat"], row["pl"]) == pytest.approx(
        (5.3872, 52.1552, pl_of(CONE)), rel=1e-4
    )  # Amersfoort


def test_ids_are_joined_whatever_their_spaces():
    places = pd.DataFrame({"id": ["BH\u00a0 1"], "lon": [91.3], "lat": [24.1]})
    assert pl_of([LOG.drop(columns=["lon", "lat"]).assign(id="BH 1"), places]) == pl_of(LOG)


def test_a_fault_of_many_rows_or_files_is_said_once(tmp_path):
    for number in range(30):
        LOG.assign(id=f"B{number}").rename(columns={"depth_m": "depth"}).to_csv(
            tmp_path / f"{number}.csv", index=False
        )
    found, said = survey(tmp_path)
    assert len(said) == 1 and "29 more" in said[0] and len(found.readings) == len(LOG.columns)
    _, said = survey(pd.concat(LOG.assign(id=f"B{number}", N="lost") for number in range(80)))
    assert len(said) == 1 and len(said[0]) < 400


def test_a_file_does_not_hide_what_was_assumed_of_another_with_its_name(tmp_path):
    headers = {"east": "qc", "north": "qc_mpa", "west": "qc_mpa"}
    for folder, header in headers.items():
        (tmp_path / folder).mkdir()
        cone = CONE.assign(id=folder).rename(columns={"qc_mpa": header})
        cone.to_csv(tmp_path / folder / "cone.csv", index=False)
    found, _ = survey(tmp_path)
    assert {one["file"]: one["basis"] for one in found.readings if one["field"] == "qc_mpa"} == {
        "east/cone.csv": "assumed",
        "north/cone.csv and 1 more": "stated",
    }


def test_a_plain_depth_of_a_profile_says_how_it_was_taken():
    profile = pd.DataFrame({"depth_m": [0, 2, 4, 14, 30], "vs_mps": [120, 120, 180, 300, 760]})
    with pytest.warns(DataWarning, match="taken as each layer's top"):
        assert microzone.vs30(profile).rows[0]["vs30_mps"] == pytest.approx(
            30 / (4 / 120 + 10 / 180 + 16 / 300)
        )
    as_bottoms = microzone.vs30(profile, columns={"bottom_m": "depth_m"}).rows[0]["vs30_mps"]
    assert as_bottoms == pytest.approx(30 / (2 / 120 + 2 / 180 + 10 / 300 + 16 / 760))


def test_columns_serve_the_other_tables(tmp_path):
    classes = read_class_table(pd.DataFrame({"Kind": ["a"], "V": [1000]}), {"class": "Kind", "vs30_fps": "V"})
    assert math.exp(classes.for_classes(["a"])["vs30"][0]) == pytest.approx(304.8)
    curves = pd.DataFrame({"T": ["w"], "state": "all", "measure": "pga_g", "M": 0.5, "beta": 0.4})
    houses = pd.DataFrame({"X1": [139.73], "Y1": [35.65], "T": "w", "Casas": 7})
    names = {"lon": "X1", "lat": "Y1", "type": "T", "count": "Casas", "median": "M"}
    stock = read_stock(BuildingSettings(path=houses, fragility=curves, columns=names), GRID)
    assert stock.files[0].values.tolist() == [7] and stock.fragility.curves["w"][
        "all"
    ].median == pytest.approx(490.3, 1e-3)
    with pytest.raises(InputError, match="no table has a column Houses"):
        read_stock(BuildingSettings(path=houses, fragility=curves, columns=names | {"count": "Houses"}), GRID)
    with pytest.raises(InputError, match="unknown key 'vs_mpss'"):
        microzone.vs30(houses, columns={"vs_mpss": "Casas"})


def test_the_commands_show_the_readings_and_a_build_keeps_them(tmp_path):
    in_kgcm2("qc", "fs").to_csv(tmp_path / "a.csv", index=False)
    arguments = [
        "boreholes",
        str(tmp_path / "a.csv"),
        "--pga-gal",
        "300",
        "--column",
        "qc_kg/cm2=qc",
        "--json",
    ]
    result = CliRunner().invoke(app, arguments)
    assert json.loads(result.stdout)[0]["pl"] > 30
    assert ["fs_mpa", "fs", "kg/cm2", "assumed"] in [line.split() for line in result.stderr.splitlines()]

    project = towns.project(stations={"path": towns.stations().rename(columns={"vs30_mps": "Vs30"})})
    assert ["vs30_mps", "Vs30", "m/s", "assumed"] in [
        one.split() for one in microzone.check(project)["message"]
    ]
    run = microzone.build(project, out=tmp_path / "out", rasters_only=True).run
    assert [one["column"] for one in run["readings"] if one["basis"] == "assumed"] == ["Vs30"]
    assert any("'Vs30' states no unit" in warning["message"] for warning in run["warnings"])


def test_an_ags_count_is_a_count_whatever_its_unit(read):
    plain = re.sub(r'(?s)"GROUP","ISPT".*?(?="GROUP"|\Z)', "", borings.AGS)
    plain += '"GROUP","ISPT"\n"HEADING","LOCA_ID","ISPT_TOP","ISPT_NVAL"\n"UNIT","","m",""\n'
    name = read(borings.AGS, "a.ags", crs="EPSG:27700")["id"]
    plain += "".join(f'"DATA","{name}","{depth_m}","8"\n' for depth_m in range(1, 20))
    with pytest.warns(DataWarning, match="read as a count of blows"):
        found = read(plain.replace('"m",""\n', '"m","mm"\n'), "a.ags", crs="EPSG:27700")
    assert found["pl"] == read(plain, "a.ags", crs="EPSG:27700")["pl"] > 5


def nrml(body, version="0.5"):
    return f'<nrml xmlns="http://openquake.org/xmlns/nrml/{version}" xmlns:gml="gml">{body}</nrml>'


def curves_of(tmp_path, text, encoding="utf-8"):
    (tmp_path / "f.xml").write_text(text, encoding=encoding)
    return read_fragility(BuildingSettings(path="unused.csv", fragility=tmp_path / "f.xml")).curves["w"]


def continuous(states, scale=1):
    means = {"slight": 0.3 * scale, "collapse": 0.8 * scale}
    params = "".join(
        f'<params ls="{state}" mean="{mean}" stddev="{mean / 2}"/>' for state, mean in means.items()
    )
    function = f'<fragilityFunction id="w" format="continuous"><imls imt="PGA"/>{params}</fragilityFunction>'
    return nrml(f"<fragilityModel><limitStates>{states}</limitStates>{function}</fragilityModel>")


def test_nrml_has_the_checks_of_a_table(tmp_path):
    assert list(curves_of(tmp_path, continuous("collapse slight"), "utf-16")) == ["slight", "collapse"]
    with pytest.raises(InputError, match="implausible"):
        curves_of(tmp_path, continuous("slight collapse", scale=980))
    with pytest.raises(InputError, match="XML entities"):
        curves_of(tmp_path, '<!DOCTYPE nrml [<!ENTITY a "b">]>' + continuous("slight collapse"), "utf-16-le")


def test_the_declared_order_of_states_stands_and_an_odd_type_changes_no_other(tmp_path):
    odd = (
        '<fragilityFunction id="adobe" format="discrete"><imls imt="PGA">0.1 0.4 1.0</imls>'
        '<poes ls="slight">0 0 0</poes><poes ls="collapse">0.1 0.6 1</poes></fragilityFunction>'
    )
    model = continuous("slight collapse").replace("</limitStates>", f"</limitStates>{odd}")
    (tmp_path / "f.xml").write_text(model)
    rows = [
        ("adobe", "slight", 900),
        ("adobe", "collapse", 200),
        ("w", "slight", 300),
        ("w", "collapse", 800),
    ]
    table = pd.DataFrame(rows, columns=["type", "state", "median"]).assign(measure="pga_gal", beta=0.5)
    stock = pd.DataFrame({"lon": 139.73, "lat": 35.65, "type": ["adobe", "w"], "count": [1, 1000]})

    def damage_of_wood(buildings, curves):
        project = towns.project(buildings={"path": buildings, "fragility": curves}, event=towns.SCENARIO)
        output = microzone.build(project, out=tmp_path / "out", rasters_only=True)
        assert output.run["events"][0]["damage"]["state"] == "collapse"
        return pd.read_csv(output.folder / "damage.csv").query("type == 'w'")["count"].tolist()

    for curves in (tmp_path / "f.xml", table):
        with pytest.warns(microzone.DataWarning, match=r"one: adobe \(collapse over slight\)\."):
            beside_adobe = damage_of_wood(stock, curves)
        assert beside_adobe == pytest.approx(damage_of_wood(stock[1:], curves))


def test_nrml_0_4(tmp_path):
    state = '<ffc ls="all"><params mean="0.9" stddev="0.5"/></ffc>'
    function = f'<ffs><taxonomy>w</taxonomy><IML IMT="PGA" imlUnit="g"/>{state}</ffs>'
    model = f'<fragilityModel format="continuous"><limitStates>all</limitStates>{function}</fragilityModel>'
    curve = curves_of(tmp_path, nrml(model, "0.4"))["all"]
    assert (curve.median / 980.665, curve.beta) == pytest.approx((0.787, 0.519), abs=1e-3)


def test_openquakes_exposure_and_its_counts(tmp_path):
    assets = pd.DataFrame(
        {"lon": [139.73], "lat": 35.65, "taxonomy": "W1.PC", "value-number": 120, "cost": 9e5}
    )
    assets.to_csv(tmp_path / "b.csv", index=False)
    listed = '<asset id="a" number="120" taxonomy="W1.PC"><location lon="139.73" lat="35.65"/></asset>'
    for content in ("b.csv", listed):
        (tmp_path / "e.xml").write_text(nrml(f"<exposureModel><assets>{content}</assets></exposureModel>"))
        assert (
            read_stock(BuildingSettings(path=tmp_path / "e.xml", fragility="hazus"), GRID)
            .files[0]
            .values.sum()
            == 120
        )
    with pytest.warns(DataWarning, match="each row counts 1, and the numbers in 'casas', 'cost'"):
        read_stock(
            BuildingSettings(path=assets.rename(columns={"value-number": "casas"}), fragility="hazus"), GRID
        )


def test_openquakes_ruptures(tmp_path):
    event = '<magnitude>6.3</magnitude><rake>90</rake><hypocenter lon="0.05" lat="0.1" depth="6"/>'
    east = 1 / 111.32  # of a degree, for each km of depth at a dip of 45°
    quad = [(2 * east, 0, 2), (2 * east, 0.2, 2), (12 * east, 0.2, 12), (12 * east, 0, 12)]
    tags = ("topLeft", "topRight", "bottomRight", "bottomLeft")
    corners = "".join(
        f'<{tag} lon="{x}" lat="{y}" depth="{z}"/>' for tag, (x, y, z) in zip(tags, quad, strict=True)
    )

    def edge(tag, *points):
        return f"<{tag}><gml:posList>{' '.join(map(str, np.ravel(points)))}</gml:posList></{tag}>"

    depths = "<dip>45</dip><upperSeismoDepth>2</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth>"
    trace = "<gml:posList>0 0 0 0.2</gml:posList>"
    edges = edge("faultTopEdge", *quad[:2]) + edge("faultBottomEdge", quad[3], quad[2])
    geometries = {
        "singlePlaneRupture": f"<planarSurface>{corners}</planarSurface>",
        "simpleFaultRupture": f"<simpleFaultGeometry>{trace}{depths}</simpleFaultGeometry>",
        "complexFaultRupture": f"<complexFaultGeometry>{edges}</complexFaultGeometry>",
    }
    for tag, geometry in geometries.items():
        (tmp_path / "r.xml").write_text(nrml(f"<{tag}>{event}{geometry}</{tag}>"))
        rupture = read_rupture(tmp_path / "r.xml")
        np.testing.assert_allclose(rupture.quads, [quad], atol=1e-4)
        assert rupture.stated == {"magnitude": 6.3, "rake_deg": 90, "lon": 0.05, "lat": 0.1, "depth_km": 6}


def test_spatialite_points(tmp_path):
    points = geopandas.GeoDataFrame(
        {"vs30_mps": [250.0]}, geometry=geopandas.points_from_xy([107], [-6.8]), crs=4326
    )
    points.to_file(tmp_path / "a.sqlite", driver="SQLite")
    stations = read_stations(StationSettings(path=tmp_path / "a.sqlite"), None).stations
    assert np.exp(stations.ln_values["vs30"]) == pytest.approx([250])


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"# Layered model 1: value=0.1\n2\n4 400 120 1800\n", "Geopsy"),
        (b"%PDF-1.7", "a PDF"),
        (b"\0\1\0\0Standard Jet DB", "gINT"),
    ],
)
def test_a_known_format_is_named(tmp_path, content, named):
    (tmp_path / "a.bin").write_bytes(content)
    for verb in (microzone.vs30, microzone.boreholes):
        with pytest.raises(InputError, match=named):
            verb(tmp_path / "a.bin")


def test_too_many_rows_are_refused_before_they_are_parsed(tmp_path, monkeypatch):
    (tmp_path / "a.csv").write_text("A title\nlon,lat\n" + "1,2\n\n# note\n" * 1000)
    assert len(tables.read_table(tmp_path / "a.csv", known=("lon", "lat"), most_rows=1000)) == 1000
    parsed = []
    regular_rows = tables._regular_rows
    monkeypatch.setattr(
        tables,
        "_regular_rows",
        lambda *given, **more: (parsed.append(row) or row for row in regular_rows(*given, **more)),
    )
    with pytest.raises(LimitError):
        tables.read_table(tmp_path / "a.csv", known=("lon", "lat"), most_rows=999)
    assert len(parsed) == 1
