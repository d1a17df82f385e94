"""What a reader of the report sees: its sheets, captions, cautions, findings and sources."""

import re

import geopandas
import numpy as np
import pandas as pd
import pypdf
import pytest
import rasterio
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from support import ROOT, report_pages, report_text

import microzone
from microzone.core.language import BUILT_IN, built_in
from microzone.products.styles import SEA, round_marks, scale_for


def where(path, colour):
    """The pixels of a colour in a sheet's map, as rows and columns."""
    pixels = np.array(Image.open(path).convert("RGB"))
    height, width, _ = pixels.shape
    on_map = pixels[:, : int(0.7 * width)] if width > height else pixels[: int(0.75 * height)]
    return np.nonzero((on_map == list(bytes.fromhex(colour[1:]))).all(axis=2))


def test_it_opens_with_a_title_block_a_map_and_findings(published):
    pages = pypdf.PdfReader(published.folder / "report.pdf").pages
    first = "".join(pages[0].extract_text().split())
    assert pages[0].images
    assert all(
        part in first
        for part in (
            "発注者髙砂市",
            "版2",
            "主な結果",
            "揺れの平均が最も強いのは、髙砂①",
            "検証",
            "マイクロゾーン",
        )
    )
    detail = "".join((pages[1].extract_text() + pages[2].extract_text()).split())
    assert "となる確率は" in detail and "人(" in detail
    sizes = {(round(page.mediabox.width), round(page.mediabox.height)) for page in pages}
    assert sizes == {(595, 842), (842, 595)}


def test_it_has_all_its_characters_and_users_text_stays_text(published):
    text = report_text(published).replace(" ", "")
    wanted = (
        "目次",
        "卓越周期T1",
        "不確かさ(σ)",
        "精度検証",
        "5強",
        "第一小学校",
        "国道",
        "六本木",
        "#lorem(9)",
    )
    assert all(part in text for part in (*wanted, towns.HOSTILE.replace(" ", "")))
    assert not any("characters" in warning["message"] for warning in published.run["warnings"])
    sheets = {path.stem for path in (published.folder / "sheets").iterdir()}
    assert {
        "site_geology",
        "site_site_class",
        "site_population",
        "events_bay_intensity_sigma",
        "site_zone",
    } <= sheets
    assert "events_bay_mmi" not in sheets


def test_the_contents_give_each_sheets_own_page(harbour):
    pages = report_pages(harbour)
    listed = re.findall(r"^(Recorded Mw 6.9 earthquake: .*?)[ .]+(\d+)$", pages[0] + pages[1], re.M)
    assert len(listed) == 3
    assert all(title in " ".join(pages[int(number) - 1].split()) for title, number in listed)


def test_the_sources_are_those_of_the_models_used(published):
    sources = report_text(published).rpartition("区分と観測点の値の統合")[2].replace(" ", "")
    assert all(name in sources for name in ("末冨", "紺野", "翠川(1999)", "Chiou", "Worden", "GeoNames"))
    assert not any(
        name in sources for name in ("Akkar", "Kuehn", "Boulanger", "神奈川県地震観測点", "Newmark")
    )


@pytest.mark.parametrize(("crs", "lon", "lat"), [(2065, 14.4, 50.1), (2048, 18.5, -33.9)])
def test_north_is_up_whatever_the_crs(tmp_path, crs, lon, lat):
    corners = {"NW": (0, 1), "NE": (1, 1), "SW": (0, 0), "SE": (1, 0)}
    boxes = [
        shapely.box(lon + x / 100, lat + y / 80, lon + (x + 1) / 100, lat + (y + 1) / 80)
        for x, y in corners.values()
    ]
    polygons = geopandas.GeoDataFrame({"unit": list(corners)}, geometry=boxes, crs=4326).to_crs(crs)
    table = pd.DataFrame({"class": list(corners), "t1_s": [0.1, 0.2, 0.4, 0.8]})
    output = microzone.build(
        {"geology": {"path": polygons, "class_table": table}, "publish": {"paper": "A3"}}, out=tmp_path
    )
    sheet = tmp_path / "sheets/site_geology.png"
    middle = {row["class"]: np.mean(where(sheet, row["colour"]), axis=1) for row in output.run["classes"]}
    assert middle["NW"][0] + 500 < middle["SW"][0] and middle["NW"][1] + 300 < middle["NE"][1]
    assert abs(middle["NW"][0] - middle["NE"][0]) < 30
    assert Image.open(sheet).size == pytest.approx((1754, 2480), abs=1)


@pytest.fixture(scope="module")
def harbour(tmp_path_factory):
    """A supplied Vs30 raster that runs on across Wellington's harbour, and PGA alone observed."""
    folder = tmp_path_factory.mktemp("harbour")
    transform = rasterio.Affine(0.05, 0, 174.72, 0, -0.12, -41.2)
    with rasterio.open(
        folder / "vs30.tif", "w", "GTiff", 4, 1, 1, "EPSG:4326", transform, "float32"
    ) as raster:
        raster.write(np.array([[[500, 250, 250, 400]]], dtype="float32"))
    observed = pd.DataFrame(
        {"lon": [174.75, 174.77, 174.9], "lat": [-41.28, -41.26, -41.22], "pga_g": [0.3, 0.4, 0.2]}
    )
    event = {
        "name": "e",
        "magnitude": 6.9,
        "lon": 174.75,
        "lat": -41.24,
        "depth_km": 12,
        "observations": observed,
    }
    project = {
        "grid": {"cell_size_m": 200},
        "geology": {"path": folder / "vs30.tif", "kind": "vs30"},
        "event": event,
    }
    return microzone.build(project, out=folder / "out")


def test_sea_and_names_appear_without_districts_or_a_water_class(harbour):
    sheet = harbour.folder / "sheets/events_e_mmi.png"
    rows, columns = where(sheet, SEA)
    assert ((abs(rows - 620) < 30) & (abs(columns - 800) < 30)).sum() > 3000
    assert all(name in report_text(harbour) for name in ("Wellington", "Epicentre", "GeoNames"))
    assert {"site_geology.png", "events_e_intensity.png"} <= {path.name for path in sheet.parent.iterdir()}


def test_captions_claim_no_more_than_was_done(harbour):
    explain, layers = towns.publication(harbour).captions.explanation, harbour.layers
    assert (
        "supplied map" in explain(layers["site/vs30"]) and "supplied map" in layers["site/vs30"].description
    )
    assert "estimated from 3 observations of PGA" in explain(layers["events/e/pga"])
    for name in ("pgv", "sa_1.0", "mmi", "intensity"):
        assert "inferred from 3 observations of PGA" in explain(layers[f"events/e/{name}"])
    assert "blended with" not in report_text(harbour)


def test_a_warning_stands_on_the_sheets_that_it_bears_on(harbour):
    pages = pypdf.PdfReader(harbour.folder / "report.pdf").pages
    texts = zip(pages, report_pages(harbour), strict=True)
    sheets = [" ".join(text.split()) for page, text in texts if page.mediabox.width > 600]
    assert {("Epicentre" in text, "See the cautions on page 2: no. 1" in text) for text in sheets} == {
        (True, True),
        (False, False),
    }
    assert "1. Recorded Mw 6.9 earthquake — The fault's position is not given" in " ".join(
        report_text(harbour).split()
    )
    assert "`" not in report_text(harbour)


def test_the_scale_of_shaking_is_one_in_every_event_and_unit(published, harbour):
    styles = [
        scale_for(published._stored, layer)
        for layer in published.layers.values()
        if (layer.unit, layer.role) == ("gal", "value")
    ]
    assert len(styles) == 8 and len({(style.marks, style.colours) for style in styles}) == 1
    in_g = scale_for(harbour._stored, harbour.layers["events/e/pga"])
    for style, label in ((styles[0], "600 – 800"), (in_g, "0.6 – 0.8")):
        step = np.digitize(700, style.marks)
        assert style.labels[step] == label and sum(bytes.fromhex(style.colours[step][1:])) < 350
    assert harbour.layers["events/e/pga"].unit == "gal"


@given(st.floats(1e-3, 1e4), st.floats(1.05, 1e3))
def test_legends_break_at_a_few_round_numbers(low, ratio):
    marks = round_marks(low, low * ratio)
    assert 2 <= len(marks) <= 8 and marks[0] <= low * 1.002 and marks[-1] >= low * ratio * 0.998
    assert all(float(f"{mark:.3g}") == mark for mark in marks)


def test_every_caution_has_its_sentence_in_each_language_without_setting_names():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "microzone").rglob("*.py"))
    of_old_folders = {"hard_rock", "earlier_method"}
    for language in BUILT_IN:
        cautions = built_in(language)["caution"]
        assert set(re.findall(r'Caution\(\s*"(\w+)"', source)) | of_old_folders == set(cautions)
        assert not any("`" in text or "_" in text for text in cautions.values())
