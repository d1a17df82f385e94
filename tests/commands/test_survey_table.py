"""A first map from one table of H/V results. The survey is synthetic."""

import re
import tomllib
import warnings

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import towns
from pytest import approx
from support import report_text

import microzone
from microzone.inputs.tables.header_parts import parts_of

RANDOM = np.random.default_rng(1)
EAST, NORTH = RANDOM.uniform(0, 0.04, (2, 30))
SURVEY = pd.DataFrame(
    {
        "lon": 110.33 + EAST,
        "lat": -7.85 + NORTH,
        "f0_hz": np.exp(40 * EAST + 0.1 * RANDOM.normal(size=30)).round(2),
        "A0": np.exp(1.5 - 15 * NORTH + 0.1 * RANDOM.normal(size=30)).round(2),
    }
)
PLACES = SURVEY[["lon", "lat"]]
EVENT = {"name": "m6", "magnitude": 6.4, "lon": 110.45, "lat": -7.96, "depth_km": 12}
FROM_T1 = {"amplification": {"vs30_from_t1": True}}


def project(table=SURVEY, columns=None, **sections):
    return {"grid": {"cell_size_m": 200}, "stations": {"path": table, "columns": columns or {}}} | sections


def at_stations(given):
    return microzone.fit(given).predict(PLACES)


def messages(given):
    return "\n".join(microzone.check(given).query("level != 'info'")["message"])


def advice(text):
    """The `columns` line of a message, as a user would paste it."""
    return tomllib.loads(re.search(r"columns = \{.*?\}", text)[0])["columns"]


def test_init_and_build_need_no_edit(tmp_path):
    own = SURVEY.assign(lat=-SURVEY["lat"], Kg=SURVEY["A0"] ** 2 / SURVEY["f0_hz"])
    headers = {"lon": "Bujur Timur", "lat": "Lintang Selatan", "f0_hz": "Frekuensi Dominan (Hz)"}
    own.rename(columns=headers).to_excel(tmp_path / "survey.xlsx", index=False)
    assert microzone.init(stations=tmp_path / "survey.xlsx", out=tmp_path / "project.toml") == []
    output = microzone.build(tmp_path / "project.toml")

    t1_s, f0_hz, peak, kg = (output.read(f"site/{name}").values for name in ("t1", "f0", "hv_peak", "kg"))
    np.testing.assert_allclose(f0_hz, 1 / t1_s, rtol=2e-3)
    np.testing.assert_allclose(kg, peak**2 * t1_s, rtol=2e-3)
    assert microzone.sample(output, PLACES)["site/hv_peak"].to_numpy() == approx(SURVEY["A0"], rel=0.2)
    scores = pd.DataFrame(output.validation()["scores"]).query("method == 'microzone'")
    assert set(scores["target"]) == {"t1", "hv_peak", "kg"}
    assert "no other map uses it" in " ".join(report_text(output).split())
    assert (output.folder / "index.html").is_file()


def test_ground_far_from_every_station_is_not_mapped(tmp_path):
    two_towns = pd.concat([SURVEY, SURVEY.assign(lon=SURVEY["lon"] + 0.15), SURVEY[:1].assign(lat=7.85)])
    with pytest.warns(microzone.MicrozoneWarning, match="far from all the others"):
        output = microzone.build(project(two_towns.reset_index(drop=True)), out=tmp_path, rasters_only=True)
    between = pd.DataFrame({"lon": [110.425], "lat": [-7.83]})
    assert microzone.sample(output, between)["site/t1"].isna().all()
    assert microzone.sample(output, PLACES)["site/t1"].notna().all()


@pytest.mark.parametrize(
    ("meaning", "headers"),
    {
        "f0_hz": "fo|Freq|Natural Frequency (Hz)|fpeak|fr|f0_mean|F (Hz)|H/V peak (Hz)"
        "|Zemin Hakim Frekansı (Hz)|Fréquence propre|Frequência (Hz)|Frequenza di risonanza|卓越频率(Hz)"
        "|FrecuenciaFundamental",
        "t1_s": "To (s)|Ts (s)|Tdom|Dominant Period (s)|Período (seg)|Periyot (sn)"
        "|场地卓越周期（秒）|Periodo (T0)",
        "vs30_mps": "Vs(30)|VS,30|Vs30_mean|Local_Vs30|Vs30 (m s-1)|Vs30 (m/det)",
        "hv_peak": "A0|Ao|Amplitud|H/V Amplitude|Faktor Amplifikasi (A0)|Genlik",
        "lon": "Longitud|Boylam|st_Lon|经度|Longitude (WGS84)",
        "": "f0 std (Hz)|Second peak frequency|Building period (s)|log Vs30|Frequency (s)|1/f0|To"
        "|Sampling frequency|Vs30 min|Longitud (m)|ev_lat|Duration (s)|Amplitude (Hz)|f0 error %",
    }.items(),
)
def test_a_header_is_read_only_if_all_its_parts_are(meaning, headers):
    assert {header: parts_of(header).meaning for header in headers.split("|")} == dict.fromkeys(
        headers.split("|"), meaning
    )


@pytest.mark.parametrize("header", ["Frequenz (Hz)", "Frequency of campaign 2", "Eigenperiode (s)"])
def test_the_remedy_for_an_unknown_header_gives_the_right_map(header):
    values = 1 / SURVEY["f0_hz"] if "(s)" in header else SURVEY["f0_hz"]
    table = PLACES.assign(**{header: values})
    found = at_stations(project(table, advice(messages(project(table)))))
    assert found["site/t1"].to_numpy() == approx(1 / SURVEY["f0_hz"], rel=0.02)


def test_init_writes_one_likely_line_for_all_faults(tmp_path):
    headers = {"lon": "Lon of pit", "lat": "Lat of pit", "f0_hz": "Frequenz (Hz)"}
    SURVEY.rename(columns=headers).to_csv(tmp_path / "survey.csv", index=False)
    path = tmp_path / "project.toml"
    assert microzone.init(stations=tmp_path / "survey.csv", out=path)
    path.write_text(path.read_text(encoding="utf-8").replace("\n# columns", "\ncolumns"), encoding="utf-8")
    assert at_stations(path)["site/t1"].to_numpy() == approx(1 / SURVEY["f0_hz"], rel=0.02)


@pytest.mark.parametrize(
    ("key", "header", "remedy"),
    [("t1_s", "Frecuencia", "f0_hz"), ("t1_s", "fo", "f0_hz"), ("f0_hz", "Periodo", "t1_s")],
)
def test_one_quantity_is_never_taken_for_another(key, header, remedy):
    table = PLACES.assign(**{header: SURVEY["f0_hz"]})
    assert f"is `{remedy}`" in messages(project(table, {key: header}))


def test_an_unused_column_in_hz_is_a_warning():
    assert "'f2 (Hz)' are not used" in messages(project(SURVEY.assign(**{"f2 (Hz)": 12.0})))
    assert "not used" not in messages(project(SURVEY.assign(**{"Periode (s)": 1 / SURVEY["f0_hz"]})))


def test_a0_as_gp_runs_with_a_caution_on_the_map(tmp_path):
    output = microzone.build(project(columns={"gp": "A0"}), out=tmp_path)
    assert "worse than ignoring the ground" in " ".join(report_text(output).split())


def test_an_event_without_a_map_names_the_line_that_gives_one(tmp_path):
    with pytest.warns(microzone.MicrozoneWarning, match="events get no map.*vs30_from_t1 = true"):
        microzone.fit(project(event=[EVENT]))
    observed = PLACES[:9].assign(pgv_cms=20.0, lon=PLACES["lon"][:9] + 0.03)  # some are beyond the map
    given = project(event=[EVENT | {"observations": observed}], **FROM_T1)
    output = microzone.build(given, out=tmp_path)
    t1_s, vs30_mps, sigma = (output.read(f"site/{name}").values for name in ("t1", "vs30", "vs30_sigma"))
    np.testing.assert_allclose(vs30_mps, 300 * np.clip(1 / t1_s, 0.5, 20) ** 0.3, rtol=5e-3)
    assert 0.5 <= np.nanmin(sigma) <= np.nanmax(sigma) < 0.6
    assert "can be 60% off" in " ".join(report_text(output).split())
    built = output.read("events/m6/pgv").values
    shaken = microzone.shake(given, event="m6", out=tmp_path).read("events/m6/pgv").values
    np.testing.assert_allclose(shaken, built, rtol=1e-3)


@pytest.mark.parametrize("count", [1, 3, 12])
def test_measured_vs30_sets_the_level_and_wins_at_its_station(count):
    truth_mps = 180 * SURVEY["f0_hz"] ** 0.3
    measured_mps = (truth_mps * np.resize([1, 1.2, 1 / 1.2], 30))[:count]
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*60% off")
        found = at_stations(project(SURVEY.assign(vs30_mps=measured_mps), **FROM_T1))["site/vs30"]
    assert found[:count].to_numpy() == approx(measured_mps, rel=0.01)
    assert np.log(found / truth_mps)[count:].mean() == approx(0, abs=0.08)


def test_a_class_tables_vs30_sets_each_classs_level():
    stations = towns.stations(40)[["lon", "lat", "t1_s"]]
    given = towns.project(stations={"path": stations}, **FROM_T1)
    found = microzone.fit(given).predict(stations)
    levels = np.exp(np.log(found["site/vs30"]).groupby(found["class"]).mean())
    assert levels.to_dict() == approx(towns.CLASSES.set_index("class")["vs30_mps"].to_dict(), rel=0.05)
    for _, own in found.groupby("class"):
        assert own["site/vs30"].corr(own["site/t1"], "spearman") < -0.95


def test_dots_round_stations_are_one_zone(tmp_path):
    random = np.random.default_rng(3)
    east, north = random.uniform(0, 0.25, (2, 16))
    table = pd.DataFrame(
        {"lon": 33 + east, "lat": 39 + north, "vs30_mps": np.resize([190, 350, 800, 400], 16)}
    )
    grid = {"cell_size_m": 200, "bounds_lonlat": [33, 39, 33.25, 39.25]}
    output = microzone.build(project(table, grid=grid), out=tmp_path)
    (zone,) = output.run["microzones"]["zones"]
    assert zone["name"].startswith("Whole area")
    assert "only one zone" in " ".join(report_text(output).split())


@pytest.mark.parametrize("as_table", [False, True])
def test_a_layers_attributes_are_its_class_table(tmp_path, as_table):
    path = tmp_path / "zones.gml"
    towns.geology().assign(vs30=[130, 600], FV=[3.2, 1.3]).to_file(path)
    path.with_suffix(".xsd").unlink()
    geology = {"path": path, "class_column": "unit", "columns": {"af_sa_1.0": "FV"}}
    model = microzone.fit({"geology": geology | ({"class_table": path} if as_table else {})})
    found = model.predict(geopandas.GeoDataFrame(geometry=towns.geology().centroid))
    assert found["site/vs30"].tolist() == approx([130, 600], rel=1e-3)
    assert found["amplification/sa_1.0"].tolist() == approx([3.2, 1.3], rel=1e-3)
    assert list(tmp_path.iterdir()) == [path]


def test_a_few_bad_cells_of_a_grid_are_left_out_and_counted(tmp_path):
    values = np.full((30, 30), 250, dtype="float32")
    values[3, 4], values[20, 7] = 18, 4
    layout = {"width": 30, "height": 30, "count": 1, "dtype": "float32", "crs": towns.CRS}
    with rasterio.open(
        tmp_path / "vs30.tif", "w", transform=rasterio.Affine(100, 0, 0, 0, -100, 0), **layout
    ) as file:
        file.write(values, 1)
    with pytest.warns(microzone.MicrozoneWarning, match="2 of 900 cells"):
        model = microzone.fit({"geology": {"path": tmp_path / "vs30.tif", "kind": "vs30"}})
    assert float(model.grid("site/vs30")["site/vs30"].min()) == approx(250)


def test_only_a_header_that_plainly_says_south_or_west_gives_a_sign():
    for header in ("Lat (S)", "Latitud Sur", "Longitude W", "西经"):
        assert parts_of(header).sign == -1
    for header in ("Lat (N/S)", "Longitud (º)", "Longitude (o)", "Longitude (west negative)", "Lon E/W"):
        assert parts_of(header).sign == 1
