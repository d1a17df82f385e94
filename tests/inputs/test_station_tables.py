"""Station tables as people really save them."""

import contextlib

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest
import towns
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer
from support import real_data

import microzone
from microzone import InputError
from microzone.core.csvfile import write_csv
from microzone.inputs.stations import read_stations
from microzone.inputs.tables.points import Region
from microzone.inputs.tables.table import read_table
from microzone.project import StationSettings

CLEAN = "id,lon,lat,t1_s,vs30_mps\n001,139.73,35.645,0.25,1250\n"
CLEAN += "NA,139.74,35.65,0.5,180\n1E5,139.75,35.655,1.25,95.5\n"
REGION = Region(towns.CRS, (towns.WEST, towns.SOUTH, towns.WEST + towns.WIDTH, towns.SOUTH + towns.HEIGHT))


@pytest.fixture
def read(tmp_path):
    def read(content, region=None, name="観測 点.csv", **settings):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        stations = read_stations(StationSettings(path=tmp_path / name, **settings), region).stations
        values = {key: np.exp(values) for key, values in sorted(stations.ln_values.items())}
        return pd.DataFrame(
            {"id": stations.ids, "east": stations.places.easting, "north": stations.places.northing, **values}
        )

    return read


def test_the_clean_table(read):
    assert read(CLEAN).round(6).to_numpy().tolist() == [
        ["001", 139.73, 35.645, 0.25, 1250],
        ["NA", 139.74, 35.65, 0.5, 180],
        ["1E5", 139.75, 35.655, 1.25, 95.5],
    ]


def headed(header):
    return header + CLEAN[CLEAN.index("\n") :]


VARIANTS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp932": headed("地点名,経度,緯度,卓越周期(秒),AVS30").encode("cp932"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace("1250", '"1,250"'),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", "   "),
    "title and empty rows": "Survey of 2024, by the city\n,,,,\n\n" + CLEAN.replace("\nNA", "\n\n,,,,\nNA"),
    "a total": CLEAN + "Total,419.22,106.95,2,1525.5\n",
    "old mac lines": CLEAN.replace("\n", "\r"),
    "padded headers": headed(" ID , Long ,LATITUDE, T1 [s] ,Vs30 (m/s) "),
    "unit row": headed("id,lon,lat,t1,vs30\n,deg,deg,s,m/s"),
    "full-width digits": CLEAN.replace("139.74", "１３９．７４").replace("180", "１８０"),
    "degrees and minutes": CLEAN.replace("35.645", "35°38.7'").replace("139.75", "139度45分"),
    "frequency": (
        "id,lon,lat,f0,vs30\n001,139.73,35.645,4,1250\nNA,139.74,35.65,2,180\n1E5,139.75,35.655,0.8,95.5\n"
    ),
    "km/s": (
        "id,lon,lat,t1_s,Vs30"
        " (km/s)\n1E5,139.75,35.655,1.25,0.0955\n001,139.73,35.645,0.25,1.25\nNA,139.74,35.65,0.5,0.18\n"
    ),
    "comments and a repeated header": (
        "# made by hand\n" + CLEAN.replace("\nNA", "\n# north side\nid,lon,lat,t1_s,vs30_mps\nNA")
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_variants_read_as_the_clean_table(read, variant):
    pd.testing.assert_frame_equal(read(VARIANTS[variant]), read(CLEAN))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("髙砂①", "cp932"),
        ("山", "cp932"),
        ("Montréal", "cp1252"),
        ("Müllerstraße", "cp1252"),
        ("O’Brien", "cp1252"),
    ],
)
def test_legacy_encodings_are_told_apart_and_reported(read, name, encoding):
    with pytest.warns(microzone.DataWarning, match=encoding):
        assert read(CLEAN.replace("NA", name).encode(encoding))["id"][1] == name


def test_workbooks(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    sheet = book.create_sheet("data")
    for row in [["Title"], [], ["id", "lon", "lat", "t1_s", "vs30_mps"], *read(CLEAN).to_numpy().tolist()]:
        sheet.append(row)
    sheet["A4"].value, sheet["A4"].number_format = 1, "000"
    book.save(tmp_path / "a.xlsx")
    pd.testing.assert_frame_equal(read(None, name="a.xlsx"), read(CLEAN))
    book.copy_worksheet(sheet)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"set `sheet`.*data, data Copy"):
        read(None, name="a.xlsx")
    assert len(read(None, name="a.xlsx", sheet="data")) == 3


@pytest.mark.parametrize("cell", ["", "-", "-99999", "<0.1", "0", "-1", "n/a", "#N/A", "不明", "9999"])
def test_an_unusable_cell_is_left_out_for_that_quantity_only(read, cell):
    with pytest.warns(microzone.DataWarning, match=r"'t1_s': 1 of 3 rows left out"):
        table = read(CLEAN.replace("0.5,", f"{cell},"))
    assert np.isnan(table["t1"][1])
    assert table["vs30"][1] == pytest.approx(180)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("180", "0.18"), r"row 3: 0.18 m/s is implausible.*km/s"),
        (CLEAN.replace("180", "180-200"), r"row 3, column 'vs30_mps': '180-200' is not a number"),
        (CLEAN.replace("0.5", "0,5"), "row 3: 6 cells under 5 headers"),
        (CLEAN.replace("NA", '"NA'), "row 3: a quote opens"),
        ('lon,lat,vs30\n139,35,"1,250"\n', "could be a decimal or thousands"),
        (headed("id,lon,lat,t1_s,vs30 (mph)"), "the unit 'mph'"),
        (headed("id,lon,lat,vs30,AVS30"), "could each be vs30_mps"),
        (headed("id,lon,lat,a,b"), "no column of t1_s"),
        (headed("id,a,b,t1_s,vs30_mps"), "no position columns"),
        (headed("id,x,y,t1_s,vs30_mps"), "have no CRS"),
        (headed("id,lat,lon,t1_s,vs30_mps"), 'swapped.*lon = "lat"'),
        (CLEAN.replace("139.74,35.65", "35.65,139.74"), "row 3: .* not a place on earth"),
        ("id,lon,lat,t1_s\n", "no rows"),
        ("", "empty"),
        (CLEAN.replace("NA", "低地").encode() + b"\xe9", "cannot be read as utf-8"),
        (b"\xd0\xcf\x11\xe0", "damaged or password-protected workbook"),
    ],
)
def test_faults_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"観測 点.csv.*{message}"):
        read(content, REGION)


def test_japanese_plane_coordinates_are_never_misplaced(read):
    content = "id,X,Y,t1_s\nA,-39000,-9000,0.3\nB,-38000,-7000,0.4\n"
    with pytest.raises(InputError, match=r'northing X.*easting = "Y", northing = "X"'):
        read(content, REGION, crs=towns.CRS)
    assert read(content, REGION, crs=towns.CRS, columns={"easting": "Y", "northing": "X"})[
        "east"
    ].tolist() == [-9000, -7000]
    with pytest.raises(InputError, match="swapped"):
        read(content.replace("X,Y", "easting,northing"), REGION, crs=towns.CRS)
    with pytest.raises(InputError, match="state the order"):  # both orders fit
        read(content, Region(towns.CRS, (-50_000, -50_000, 0, 0)), crs=towns.CRS)


def test_tokyo_datum_is_shifted(read):
    moved, unmoved = read(CLEAN, REGION, crs="EPSG:4301"), read(CLEAN, REGION)
    np.testing.assert_allclose(moved["east"] - unmoved["east"], -292, atol=10)
    np.testing.assert_allclose(moved["north"] - unmoved["north"], 360, atol=10)


def test_a_point_layer_in_another_crs(read, tmp_path):
    table = read(CLEAN).rename(columns={"t1": "t1_s", "vs30": "vs30_mps"})
    east, north = Transformer.from_crs(4326, 3857, always_xy=True).transform(
        table.pop("east"), table.pop("north")
    )
    geopandas.GeoDataFrame(
        table, geometry=geopandas.points_from_xy(east, north, z=[1, 2, 3]), crs=3857
    ).to_file(tmp_path / "a.gpkg")
    pd.testing.assert_frame_equal(read(None, REGION, name="a.gpkg"), read(CLEAN, REGION))


def test_a_misspelt_key_in_columns_is_refused(read):
    with pytest.raises(InputError, match="Did you mean 'vs30_mps'"):
        read(CLEAN, columns={"vs3O_mps": "vs30_mps"})


def test_written_text_cannot_run_as_a_formula_and_reads_back(tmp_path):
    write_csv(tmp_path / "a.csv", [{"id": "=1+1", "value": -2.5}, {"id": "@髙", "value": np.nan}])
    assert (tmp_path / "a.csv").read_bytes().decode() == "\ufeffid,value\r\n'=1+1,-2.5\r\n'@髙,\r\n"
    assert read_table(tmp_path / "a.csv").text("id") == ["=1+1", "@髙"]


@given(
    st.lists(
        st.tuples(
            st.integers(0, len(CLEAN)),
            st.binary(max_size=3) | st.text(',;"\n\t-.e°０', max_size=3).map(str.encode),
        ),
        max_size=6,
    )
)
def test_a_damaged_table_gives_plausible_values_or_our_error(tmp_path_factory, damage):
    content, path = bytearray(CLEAN.encode()), tmp_path_factory.mktemp("damaged") / "a.csv"
    for place, inserted in damage:
        content[place : place + 1] = inserted
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        assert np.isfinite(read_stations(StationSettings(path=path), REGION).stations.places.easting).all()


def test_a_real_spreadsheet_with_several_rows_a_station_and_stray_text():
    with pytest.warns(microzone.DataWarning) as caught:
        read = read_stations(StationSettings(path=real_data("california/HVSR_tian.xlsx")), None)
    assert any("0.15/0.22" in str(warning.message) for warning in caught)
    assert np.exp(read.stations.ln_values["t1"][read.stations.ids == "PFO"]) == pytest.approx([1 / 7.5])


def test_xls_and_ods(read, tmp_path):
    clean = read(CLEAN)
    rows = [["id", "lon", "lat", "t1_s", "vs30_mps"], *clean.to_numpy().tolist()]
    pd.DataFrame(rows).to_excel(tmp_path / "a.ods", header=False, index=False)
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(tmp_path / "a.xls")
    for name in ("a.xls", "a.ods"):
        pd.testing.assert_frame_equal(read(None, name=name), clean)


def test_gpx_and_kml_positions(read, tmp_path):
    kml = "<Folder><name>{0}</name><Placemark><name>{0}</name><description>0.5</description>"
    kml += "<Point><coordinates>{1},35.65</coordinates></Point></Placemark></Folder>"
    gpx = '<wpt lat="35.65" lon="{1}"><name>{0}</name><cmt>0.5</cmt></wpt>'
    for name, form, frame, column in (
        (
            "a.kml",
            kml,
            '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}</Document></kml>',
            "description",
        ),
        ("a.gpx", gpx, '<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{}</gpx>', "cmt"),
    ):
        content = frame.format(form.format("P1", 139.73) + form.format("P2", 139.74))
        found = read(content, name=name, columns={"t1_s": column})
        assert found.to_numpy().tolist() == [["P1", 139.73, 35.65, 0.5], ["P2", 139.74, 35.65, 0.5]]


def test_period_and_frequency_fill_each_others_gaps_and_must_agree(read):
    content = "id,lon,lat,T0,f0\nA,139.73,35.65,0.5,\nB,139.74,35.65,,4\nC,139.75,35.65,0.33,3\n"
    assert read(content)["t1"].tolist() == pytest.approx([0.5, 0.25, 0.33])
    with pytest.raises(InputError, match=r"row 4: 'T0' gives 0.33 s, but 'f0' gives 1 s"):
        read(content.replace(",3\n", ",1\n"))


def test_a_mapped_columns_own_unit_counts(read):
    content = "id,lon,lat,Freq (Hz),Velocity (fps)\nA,139.73,35.65,4,1000\n"
    assert read(content, columns={"vs30_mps": "Velocity (fps)"})["vs30"][0] == pytest.approx(304.8)
    with pytest.raises(InputError, match="A frequency is `f0_hz`"):
        read(content, columns={"t1_s": "Freq (Hz)"})


def test_a_blank_cell_between_spaces_is_refused(read):
    with pytest.raises(InputError, match="row 3: 4 cells under 5 headers"):
        read("id lon lat t1_s gp\nA 139.73 35.65 0.5 2\nB 139.74 35.65     4.2\n")


def test_sigmas_are_read_and_other_columns_and_repeated_ids_are_reported(tmp_path):
    (tmp_path / "a.csv").write_text(
        "id,lon,lat,Vs30_median,Sigmaln_Vs30,Z1\nA,139.73,35.65,300,0.2,5\nA,139.74,35.65,400,0.1,9\n"
    )
    with pytest.warns(microzone.DataWarning, match="the ids A each stand at more than one place"):
        file = read_stations(StationSettings(path=tmp_path / "a.csv"), REGION)
    assert file.stations.sigmas["vs30"].tolist() == pytest.approx([0.2, 0.1])
    assert "columns not used: Z1" in file.notes


def test_several_station_files_give_the_map_of_one(tmp_path):
    stations = towns.stations()
    parts = [stations[:5], stations[5:].drop(columns="t1_s"), stations[5:][["id", "lon", "lat", "t1_s"]]]
    one, several = (
        microzone.build(towns.project(stations=given), out=tmp_path / "out", rasters_only=True)
        .read("site/t1")
        .values
        for given in ({"path": stations}, [{"path": part} for part in parts])
    )
    np.testing.assert_allclose(several, one)
