"""AGS and Japan's XML, as archives hold them."""

import re

import borings
import pytest
from borings import AGS, element, group, japanese_xml, values

from microzone import DataWarning
from microzone.inputs.boreholes.ags import read_ags

BRITAIN = {"crs": "EPSG:27700", "method": "jra-2017"}
NO_TESTS = AGS[: AGS.index('"GROUP","ISPT"')]


def hole(text):
    [found] = read_ags(text.encode(), "a.ags", "EPSG:27700", [])
    return found


def drives(blows, lengths_mm):
    return {
        f"{name}{number}": cell
        for name, cells in (("INC", blows), ("PEN", lengths_mm))
        for number, cell in enumerate(cells, 1)
    }


@pytest.mark.parametrize(
    ("cells", "blows"),
    [
        ({"NVAL": 50, **drives((10, 15, 30, 20), (75, 75, 75, 50))}, 120),
        ({"MAIN": 50, "NPEN": 210, **drives((20, 5, 30, 20), (75, 10, 75, 50))}, 120),
        ({"REP": "50/125mm"}, 120),
        ({"REP": "N=12 (2,2/3,3,3,3)"}, 12),
        (drives((1, 2, 3, 3, 3, 3), ()), 12),
        ({"MAIN": 31, "NVAL": 31, "NPEN": 75, "INC3": 31, "PEN3": 75}, 31),
        ({"SEAT": 50, "NPEN": 40}, 300),
    ],
)
def test_the_increments_and_penetrations_decide(cells, blows):
    headings = " ".join(f"ISPT_{name}" for name in ("TOP", *cells))
    [test] = hole(NO_TESTS + group("ISPT", headings, [(3, *cells.values())])).tests["n_value"]
    assert test.value == pytest.approx(blows)


@pytest.mark.parametrize(("cell", "depth_m"), [("1.5", 1.5), ("DRY", float("inf"))])
def test_water_beside_the_tests(cell, depth_m):
    rows = [(depth_m, 8, cell) for depth_m in (3, 19)]
    assert hole(NO_TESTS + group("ISPT", "ISPT_TOP ISPT_NVAL ISPT_WAT", rows)).water_depth_m == depth_m


@pytest.mark.parametrize("heading", ["LLPL_PI", "LLPL_PL", "LLPL_LL"])
def test_non_plastic_in_any_of_the_limits(heading):
    [test] = hole(AGS + group("LLPL", f"SAMP_TOP {heading}", [(8, "NP")])).tests["plasticity_index"]
    assert test.value == 0


def test_ags3_reads_as_ags4(read):
    text = re.sub('"GROUP","', '"**', AGS[: AGS.index('"GROUP","WSTG"')]).replace('"DATA",', "")
    text = re.sub('"HEADING"(.*)', lambda row: row[1].replace(',"', ',"*')[1:], text).replace("LOCA", "HOLE")
    text = text.replace('"Soft sandy CLAY"', '"Soft sandy"\r\n"<CONT>","",""," CLAY"')
    text += '"**WSTK"\r\n"*HOLE_ID","*WSTK_DEP",\r\n"*WSTK_POST"\r\n"<UNITS>","m","m"\r\n"B1","3.5","2.0"\r\n'
    assert values(read(text, "a.ags", **BRITAIN)) == values(read(AGS, "a.ags", **BRITAIN))


def test_a_stray_quote_or_a_broken_row_costs_no_more_than_itself(read):
    expected = values(read(AGS, "a.ags", **BRITAIN))
    quoted = group("PROJ", "PROJ_NAME", [('The "old" 6" main',)]) + AGS
    assert values(read(quoted, "a.ags", **BRITAIN)) == expected
    with pytest.warns(DataWarning, match=r"rows \d+ \(ISPT\) do not fit"):
        assert values(read(AGS.replace('"B1","3","8",', '"B1",'), "a.ags", **BRITAIN)) == expected


def test_the_irish_grid(read):
    text = group("LOCA", "LOCA_NATE LOCA_NATN LOCA_GREF", [(315904, 234671, "OSI")])
    text += AGS[AGS.index('"GROUP","GEOL"') :]
    row = read(text, "a.ags")
    assert (row["lon"], row["lat"]) == pytest.approx((-6.2603, 53.3498), abs=2e-4)  # the Spire of Dublin
    with pytest.warns(DataWarning, match="LOCA_GREF says EPSG:29902"):
        read(text, "a.ags", crs="EPSG:27700")


def test_the_xmls_codes_tell_no_water_and_mud_from_the_water_table(read):
    readings = (("91", 0), ("22", 0.5), ("13", 1), ("12", 6))
    extra = "".join(element("孔内水位", 水位種別コード=code, 孔内水位=depth_m) for code, depth_m in readings)
    found = read(japanese_xml("3.00", water=(), extra=extra), "a.xml")
    assert values(found) == pytest.approx(values(read(borings.table(water_depth_m=6))))
