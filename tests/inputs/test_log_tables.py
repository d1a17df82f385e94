"""Boring logs as engineers type them into tables."""

import borings
import openpyxl
import pandas as pd
import pytest
import towns
from borings import values

import microzone
from microzone import DataWarning, InputError
from microzone.inputs.boreholes.log_fields import TESTS, WATER
from microzone.inputs.tables.fields import NumberStyle, Unreadable

LOOSE = [(20, "sand", 6)]
BLOWS = {
    0: ("WOH", "W.O.R.", "自沈", "ﾓﾝｹﾝ自沈", "0/45", "WOH/18in", "WOH-WOH-WOH"),
    0.5: ("1/60",),
    12: (
        "N=12",
        "１２",
        "12/30",
        "12/300",
        "4-5-7",
        "4,5,7",
        "4/5/7",
        "4-5-7-9",
        "2,2/3,3,3,3",
        "4-5-7 (12)",
    ),
    50: ("R", "Refusal", "貫入不能", ">50", "50+", "50以上", "12-20-30"),
    125: ("50/12", "50/120", "50/12cm", "50 for 120mm", "50/0.12m"),
    196.85: ("50/3in", '50/3"', "30-50/3"),
}


@pytest.mark.parametrize(("text", "blows"), [(text, n) for n, texts in BLOWS.items() for text in texts])
def test_blow_counts(text, blows):
    assert TESTS["n_value"].read(text) == pytest.approx(blows, rel=1e-3)


def test_a_penetration_in_a_log_in_feet_is_in_inches():
    assert TESTS["n_value"].read("50/6", NumberStyle(in_feet=True)) == pytest.approx(50 * 30 / 15.24)


@pytest.mark.parametrize("text", ["soft", "12-14", "12 kPa", "UD", "-3"])
def test_other_words_are_no_blow_counts(text):
    with pytest.raises(Unreadable):
        TESTS["n_value"].read(text)


@pytest.mark.parametrize(
    ("text", "depth_m"),
    [
        *((text, 6.5) for text in ("GL-6.5", "ＧＬ－６．５ｍ", "6.5 m bgl", "650cm", "6.5-7.0", ">6.5")),
        *((text, float("inf")) for text in ("Dry", "Not encountered", "NE", "水位なし")),
        *((text, 0) for text in ("GL+0.4", "artesian")),
        ("10 ft", 3.048),
    ],
)
def test_water_depths(text, depth_m):
    assert WATER.read(text) == pytest.approx(depth_m)


def test_a_negative_water_depth_is_below_the_ground(read):
    with pytest.warns(DataWarning, match="artesian"):
        assert values(read(borings.table(water_depth_m=-2))) == values(read(borings.table()))


@pytest.mark.parametrize(
    "headers",
    [
        ("top (ft)", "bottom (ft)", "water depth (ft)"),
        ("top_ft", "bottom_ft", "water"),
        ("Depth From (feet)", "Depth To (feet)", "GWT"),
    ],
)
def test_feet(read, headers):
    table, depths = borings.table(), ["top_m", "bottom_m", "water_depth_m"]
    table[depths] = table[depths] / 0.3048
    found = read(table.rename(columns=dict(zip(depths, headers, strict=True))))
    assert values(found) == pytest.approx(values(read(borings.table())))


@pytest.mark.parametrize(
    ("header", "cell", "ours"),
    [
        ("D50 (um)", 150, {"d50_mm": 0.15}),
        ("Unit weight (t/m3)", 1.9, {"unit_weight_knm3": 1.9 * 9.81}),
        ("unit weight (pcf)", 120, {"unit_weight_knm3": 18.85}),
        ("Fines", "35%", {"fines_pct": 35}),
        ("PI", "NP", {"plasticity_index": 0}),
    ],
)
def test_laboratory_units_and_words(read, header, cell, ours):
    beds = [(20, "silt" if cell == "NP" else "sand", 2)]
    found, expected = (read(borings.table(beds, **more), pga_gal=600) for more in ({header: cell}, ours))
    assert expected["pl"] > 10
    assert values(found) == pytest.approx(values(expected), rel=1e-3)


def test_an_unknown_unit_is_refused(read):
    with pytest.raises(InputError, match=r"'D50 \(phi\)': has the unit 'phi'"):
        read(borings.table(**{"D50 (phi)": 2}))


@pytest.mark.parametrize("depths", [{"top_m": 0, "bottom_m": 0.45}, {"depth": 0.3}])
def test_a_sample_stands_for_the_ground_around_it(read, depths):
    rows = [{name: 1 + 1.5 * row + depth_m for name, depth_m in depths.items()} for row in range(13)]
    samples = pd.DataFrame(rows).assign(id="B1", lon=139.75, lat=35.65, soil="sand", N=6, water=2)
    assert values(read(samples)) == pytest.approx(values(read(borings.table(LOOSE))), rel=0.01)


@pytest.mark.parametrize("column", ["n_value", "soil", "plasticity_index", "water_depth_m"])
def test_ground_that_rests_on_an_unread_cell_is_not_called_safe(read, column):
    table = borings.table([(20, "clay" if column == "plasticity_index" else "sand", 60)])
    assert read(table)["pl"] == 0
    with pytest.warns(DataWarning, match="qzx"):
        assert read(table.assign(**{column: "qzx"}))["pl"] is None


def test_a_bad_hole_costs_only_itself(read):
    bad = borings.table(name="BAD", lat="35.6.1")
    with pytest.warns(DataWarning) as caught:
        found = read(pd.concat([bad, borings.table()]))
    assert values(found) == values(read(borings.table()))
    assert any("hole BAD: has no position" in str(one.message) for one in caught)


def test_tables_of_locations_strata_and_tests_beside_other_files(read, tmp_path):
    folder, table = tmp_path / "logs", borings.table()
    folder.mkdir()
    table[["id", "lon", "lat", "water_depth_m"]][:1].to_csv(folder / "locations.csv", index=False)
    table[["id", "top_m", "bottom_m", "soil"]].to_csv(folder / "strata.csv", index=False)
    table[["id", "n_value"]].assign(depth=[3, 10, 17]).to_csv(folder / "spt.csv", index=False)
    (folder / "README.txt").write_text("Logs\nOf the river works, 2019, by name.\nAsk us.")
    with (folder / "core.mp4").open("wb") as file:
        file.truncate(5 * 2**30)
    with pytest.warns(DataWarning, match="2 files are no boring logs"):
        [row] = microzone.boreholes(folder, pga_gal=400).rows
    assert values(row) == values(read(table))


def test_a_sheet_for_each_hole_with_merged_cells_and_percentages(read, tmp_path):
    book = openpyxl.Workbook()
    for name in ("B1", "B2"):
        sheet = book.create_sheet(name)
        sheet.append(["lon", "lat", "From (m)", "To (m)", "Description", "SPT N", "GWL", "Fines"])
        for top_m in range(0, 20, 5):
            sheet.append([139.75, 35.65, top_m, top_m + 5, "sand", 6, 2, 0.35])
            sheet.cell(sheet.max_row, 8).number_format = "0%"
        sheet.merge_cells("E2:E5")
    book.save(tmp_path / "a.xlsx")
    rows = microzone.boreholes(tmp_path / "a.xlsx", pga_gal=400).rows
    assert [row["id"] for row in rows] == ["B1", "B2"]
    assert values(rows[1]) == pytest.approx(values(read(borings.table(LOOSE, fines_pct=35))))


def test_columns_and_sheet_in_a_project_and_a_hole_named_as_a_station(tmp_path):
    stations = towns.stations(3)
    table = borings.table(lon=stations["lon"][0] + 0.002, lat=stations["lat"][0])
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        borings.table(LOOSE).to_excel(book, sheet_name="old", index=False)
        theirs = table.assign(id=stations["id"][1]).rename(columns={"n_value": "Golpes", "soil": "Suelo"})
        theirs.to_excel(book, sheet_name="new", index=False)
    own = {"path": tmp_path / "a.xlsx", "sheet": "new", "columns": {"n_value": "Golpes", "soil": "Suelo"}}
    found, expected = (
        microzone.fit(towns.project(stations={"path": stations}, boreholes=section)).predict(table[:1])
        for section in (own, {"path": table})
    )
    assert found["site/vs30"][0] == pytest.approx(expected["site/vs30"][0])
