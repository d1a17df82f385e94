"""index.html in real headless Chromium, from disk, with the network blocked."""

import io
import re
from contextlib import contextmanager

import borings
import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import towns
from PIL import Image
from playwright.sync_api import expect, sync_playwright
from pyproj import Transformer
from support import tool

import microzone
from microzone.core.colours import INK
from microzone.products import styles
from microzone.products.webmap import packing, page


@pytest.fixture(scope="module")
def browser():
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    path = tool("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@contextmanager
def opened(browser, output, view="", size=(1200, 800)):
    """The page, which must log no error, show no dialog and ask the network for nothing."""
    tab, faults = browser.new_page(viewport={"width": size[0], "height": size[1]}), []
    tab.route(re.compile("^https?:"), lambda route: (faults.append(route.request.url), route.abort()))
    tab.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    tab.goto((output.folder / "index.html").as_uri() + view)
    drawn(tab)
    yield tab
    tab.close()
    assert not faults


def drawn(tab):
    tab.wait_for_selector(".folium-map[aria-busy=false]")
    tab.wait_for_function(
        "[...document.querySelectorAll('.leaflet-tile')].every((tile) => tile.style.opacity == 1)"
    )


def shown_values(tab):
    tab.wait_for_selector("#details tr[data-layer]", state="attached")
    cells = tab.eval_on_selector_all(
        "#details tr[data-layer]",
        "rows => rows.map(row => [row.dataset.layer, row.cells[1].textContent, row.cells[2].textContent])",
    )
    return {
        name: [float(number) for number in re.findall(r"\d+\.?\d*", f"{value.rpartition('(')[2]} {limits}")]
        for name, value, limits in cells
    }


def assert_click_equals_rasters(tab, output, x, y):
    place = tab.evaluate("([clientX, clientY]) => map.mouseEventToLatLng({clientX, clientY})", [x, y])
    tab.mouse.click(x, y)
    shown = shown_values(tab)
    truth = microzone.sample(output, pd.DataFrame({"lon": [place["lng"]], "lat": [place["lat"]]})).iloc[0]
    assert len(shown) == sum(layer.role == "value" for layer in output.layers.values()) - 1
    for name, (value, *limits) in shown.items():
        if name.endswith(("intensity", "mmi")):
            assert value == pytest.approx(truth[name], abs=0.011)
        elif name == "site/zone":
            zone = output.run["microzones"]["zones"][int(truth[name]) - 1]
            assert f"{zone['zone']}. {zone['name']}" in "".join(
                tab.locator("#zone, .answer h3").all_text_contents()
            )
        elif name == "site/site_class":
            assert tab.text_content(f"tr[data-layer='{name}'] td + td").startswith("I" * int(truth[name]))
        elif not limits:
            assert value == pytest.approx(
                truth[name] * (100 if name.endswith("probability") else 1), abs=0.6, rel=0.01
            )
        else:
            last_digit = 10 ** min(np.floor(np.log10(value)) - 2, 0)
            assert abs(value - truth[name]) <= last_digit / 2 + 0.0005 * value
            assert limits == pytest.approx(
                truth[name] * np.exp([-1.645, 1.645] * np.array(truth[f"{name}_sigma"])), rel=0.06
            )
    assert tab.inner_text("#details h2") == truth["class"]
    tab.keyboard.press("Escape")
    tab.evaluate("fitMap()")


def test_clicked_values_equal_the_rasters(browser, published):
    with opened(browser, published) as tab:
        for x, y in ((500, 300), (766, 410), (1000, 550)):
            assert_click_equals_rasters(tab, published, x, y)


def test_cell_edges_are_drawn_where_they_are_on_the_ground(browser, published):
    """Placing this grid by its corners would be over a cell off here."""
    grid, codes = published.grid, published.read("site/geology").values
    to_lonlat = Transformer.from_crs(grid.crs, 4326, always_xy=True).transform
    colours = {row["code"]: tuple(bytes.fromhex(row["colour"][1:])) for row in published.run["classes"]}
    for row in (6, grid.rows - 7):
        column = np.flatnonzero(np.abs(np.diff(codes[row])) > 0)[0]
        lon, lat = to_lonlat(grid.west_m + (column + 1) * 50, grid.north_m - (row + 0.5) * 50)
        with opened(browser, published, f"#layer=site/geology&lat={lat}&lon={lon}&zoom=16") as tab:
            picture = Image.open(io.BytesIO(tab.locator(".folium-map").screenshot())).convert("RGB")
            for side, own in ((-2, column), (2, column + 1)):  # two pixels are 4 m
                assert (
                    picture.getpixel((picture.width // 2 + side, picture.height // 2))
                    == colours[codes[row, own]]
                )


def seen(tab):
    drawn(tab)
    return np.array(Image.open(io.BytesIO(tab.locator(".folium-map").screenshot())).convert("RGB")).astype(
        int
    )


def share_in(pixels, colours):
    return np.isin(pixels @ [65536, 256, 1], [int(colour[1:], 16) for colour in colours]).mean()


@pytest.mark.parametrize(("zoom", "size"), [(14.25, (1366, 650)), (14.5, (740, 360)), (13.75, (360, 700))])
def test_the_map_is_drawn_in_the_legends_colours_after_every_control(browser, published, zoom, size):
    lon, lat = towns.to_lonlat(towns.WEST + 2000, towns.SOUTH + 1500)
    with opened(browser, published, f"#layer=site/t1&lat={lat}&lon={lon}&zoom={zoom}", size) as tab:
        tab.evaluate("byId('options').open = true")
        controls = [
            lambda: tab.select_option("#quantity", "geology"),
            lambda: tab.select_option("#group", "events/bay"),
            lambda: tab.select_option("#quantity", "sa"),
            lambda: tab.select_option("#period_s", "1"),
            lambda: (tab.select_option("#role", "sigma"), tab.select_option("#role", "value")),
            lambda: (
                tab.select_option("#group", published.run["layers"][-2]["name"].rpartition("/")[0]),
                tab.uncheck("#stations"),
            ),
            lambda: (tab.fill("#opacity", "0.5"), tab.fill("#opacity", "1")),
            lambda: (
                tab.click(".leaflet-control-zoom-in"),
                tab.wait_for_function(f"map.getZoom() > {zoom} && !map._animatingZoom"),
            ),
            lambda: (
                tab.fill("#place", "公民館"),
                tab.press("#place", "Enter"),
                tab.wait_for_selector(".answer"),
            ),
            lambda: tab.click("#details > button"),
        ]
        for number, control in enumerate(controls):
            control()
            colours = tab.evaluate("current.style.listed.map((at) => current.style.colours[at])")
            assert share_in(seen(tab), colours) > 0.15, number


CLIPPED = """() => {
  const parts = document.querySelectorAll("#panel *, #details *, #caution, .name span, .leaflet-control");
  const isOff = (box) => box.width && (box.left < 0 || box.right > innerWidth + 0.5);
  const overflows = (one) => one.matches("td, th") && one.scrollWidth > one.clientWidth + 1;
  return [...parts]
    .filter((one) => one.checkVisibility() && !one.closest("select, datalist, svg"))
    .filter((one) => isOff(one.getBoundingClientRect()) || overflows(one))
    .map((one) => one.outerHTML.slice(0, 120));
}"""


@pytest.mark.parametrize("size", [(1366, 650), (900, 700), (320, 600), (740, 360)])
def test_a_tap_gives_one_plain_answer_hides_nothing_and_clips_nothing(browser, published, size):
    lon, lat = towns.to_lonlat(towns.WEST + 2000, towns.SOUTH + 1500)
    with opened(browser, published, f"#lat={lat}&lon={lon}&zoom=16", size) as tab:
        assert tab.evaluate(CLIPPED) == []
        box = tab.locator(".folium-map").bounding_box()
        tab.mouse.click(box["x"] + box["width"] - 25, box["y"] + box["height"] - 45)
        expect(tab.locator(".answer h3")).to_have_text(re.compile("^(5強|6弱)$"))
        expect(tab.locator(".answer h3")).to_be_in_viewport(ratio=1)
        expect(tab.locator("#details tr[data-layer]").first).to_be_hidden()
        tab.click("#table summary")
        expect(tab.locator("#details tr[data-layer]").first).to_be_visible()
        tab.wait_for_function("map.getBounds().pad(-0.02).contains(asked)")
        assert share_in(seen(tab), ["#0b57d0"]) > 0
        assert tab.evaluate(CLIPPED) == []


def test_the_source_and_landmarks_are_drawn_and_the_totals_shown(browser, published):
    with opened(
        browser, published, f"#layer={published.run['layers'][-3]['name']}".replace("+", "%2B")
    ) as tab:
        expect(tab.locator(".epicentre")).to_be_in_viewport()
        expect(tab.locator(".name", has_text="公民館")).to_be_in_viewport()
        pixels = seen(tab)
        assert share_in(pixels, [INK]) > 3e-4 and share_in(pixels, styles.LANDMARK_COLOURS[:1]) > 0
        people = tab.locator(".totals td + td").all_inner_texts()
        assert sum(int(text.replace(",", "")) for text in people) == pytest.approx(
            published.run["counts"][0]["mapped"], rel=0.01
        )


def test_gsi_is_credited_with_its_link(browser, published):
    tab = browser.new_page()
    tab.route(re.compile("^https?:"), lambda route: route.abort())
    tab.goto((published.folder / "index.html").as_uri())
    tab.check("#basemap")
    expect(tab.locator(".leaflet-control-attribution a")).to_have_attribute(
        "href", "https://maps.gsi.go.jp/development/ichiran.html"
    )
    tab.close()


def test_the_legend_follows_the_choice_and_the_address_keeps_it(browser, published):
    with opened(browser, published) as tab:
        tab.select_option("#group", "events/bay")
        tab.select_option("#quantity", "sa")
        tab.select_option("#period_s", "0.5")
        expect(tab.locator("#legend h2")).to_have_text("bay: 加速度応答 (Sa) 周期0.5秒 [gal]")
        tab.select_option("#group", "amplification")
        expect(tab.locator("#legend h2")).to_have_text("地盤増幅率: 加速度応答 (Sa) 周期0.5秒 [倍]")
        tab.select_option("#group", "events/bay")
        tab.select_option("#quantity", "intensity")
        tab.fill("#place", "東区")
        tab.press("#place", "Enter")
        centre = tab.evaluate("map.getCenter()")
        tab.reload()
        expect(tab.locator("#legend li", has_text="5強 (5.4)").locator("i")).to_be_visible()
        expect(tab.locator("#legend td", has_text="5強")).to_have_text("5強")
        assert tab.evaluate("map.getCenter()") == pytest.approx(centre, abs=1e-4)
        assert centre["lng"] == pytest.approx(towns.to_lonlat(towns.WEST + 3500, towns.SOUTH)[0], abs=0.002)


def test_a_station_shows_measured_beside_mapped_and_text_stays_text(browser, published):
    station = towns.stations(20).iloc[0]
    with opened(browser, published, "#layer=site/t1") as tab:
        tab.fill("#place", f"{station['lat']}, {station['lon']}")
        tab.press("#place", "Enter")
        expect(tab.locator("#station th").first).to_contain_text(towns.HOSTILE)
        assert tab.locator("#station tr").nth(1).inner_text().count(f"{station['t1_s']:.3g} s") == 2
        assert (tab.title(), tab.inner_text("h1")) == (towns.HOSTILE, towns.HOSTILE)
        assert tab.locator("img").count() == 0
        assert tab.locator("#details svg circle").count() == 3


def test_phone_width_and_keyboard(browser, published):
    with opened(browser, published, size=(360, 700)) as tab:
        assert tab.evaluate("document.documentElement.scrollWidth") == 360
        assert tab.locator(".folium-map").bounding_box()["height"] > 350
        expect(tab.locator("#legend i").first.locator("..")).to_be_in_viewport()
        while not tab.evaluate("document.activeElement === map.getContainer()"):
            tab.keyboard.press("Tab")
        tab.keyboard.press("Enter")
        assert "site/t1" in shown_values(tab)


def test_a_large_map_keeps_its_resolution_in_files_beside_the_page(browser, tmp_path, monkeypatch):
    for name, value in (("MOST_INLINE_BYTES", 1000), ("CHUNK", 32), ("_OVERVIEW_CELLS", 500)):
        monkeypatch.setattr(packing, name, value)
    output = microzone.build(
        towns.project(geology={"path": towns.geology(), "class_table": towns.CLASSES}),
        out=tmp_path,
        rasters_only=True,
    )
    with pytest.warns(microzone.DataWarning, match="web/"):
        page.write_web_map(towns.publication(output))
    with opened(browser, output) as tab:
        assert_click_equals_rasters(tab, output, 1000, 550)
        assert "Predominant period T1" in tab.text_content("#details")
        tab.evaluate("map.setZoom(9, {animate: false}) && 0")
        tab.wait_for_selector(".folium-map[aria-busy=false]")
        assert tab.evaluate("[...cache.keys()].some((key) => key.startsWith('2-'))")


@pytest.mark.parametrize("side", [7, 16])
def test_every_cell_comes_back_whatever_the_classes_and_chunks(browser, tmp_path, monkeypatch, side):
    monkeypatch.setattr(packing, "CHUNK", side)
    codes = np.random.default_rng(side).choice([0, 1, 1, 1, 2, 2, 3], (15, 20)).astype("uint8")
    transform = rasterio.Affine(200, 0, towns.WEST, 0, -200, towns.SOUTH + towns.HEIGHT)
    with rasterio.open(tmp_path / "g.tif", "w", "GTiff", 20, 15, 1, towns.CRS, transform, "uint8", 0) as file:
        file.write(codes, 1)
    project = towns.project(geology={"path": tmp_path / "g.tif"}, grid={"cell_size_m": 100})
    output = microzone.build(project, out=tmp_path / "out", rasters_only=True)
    page.write_web_map(towns.publication(output))
    values = output.read("site/t1").values
    cells = np.argwhere(np.isfinite(values))
    with opened(browser, output) as tab:
        found = tab.evaluate(
            """(cells) => Promise.all(cells.map(async ([row, column]) => {
                const layer = layers.find((one) => one.name === "site/t1");
                return valueOf(layer, (await chunk(placeOf(0, column, row), layer))[indexOf(0, column, row)]);
            }))""",
            cells.tolist(),
        )
    np.testing.assert_allclose(found, values[tuple(cells.T)], rtol=5.1e-4)


def test_a_map_across_the_date_line_is_whole(browser, tmp_path):
    boxes = [shapely.box(179.98, -16.82, 180, -16.8), shapely.box(-180, -16.82, -179.98, -16.8)]
    geology = geopandas.GeoDataFrame({"unit": ["soft", "rock"]}, geometry=boxes, crs=4326)
    table = pd.DataFrame({"class": ["soft", "rock"], "t1_s": [0.8, 0.2]})
    output = microzone.build({"geology": {"path": geology, "class_table": table}}, out=tmp_path / "out")
    with opened(browser, output, "#layer=site/geology") as tab:
        assert all(share_in(seen(tab), [row["colour"]]) > 0.1 for row in output.run["classes"])
        for typed, t1_s in {"-16.81, 179.985": 0.8, "-16.81, -179.985": 0.2, "180.015 -16.81": 0.2}.items():
            tab.evaluate("(text) => (byId('details').replaceChildren(), goTo(text))", typed)
            assert shown_values(tab)["site/t1"][0] == pytest.approx(t1_s, rel=0.01)


def test_ground_that_is_not_assessed_is_grey_and_says_so(browser, tmp_path):
    lon, lat = towns.to_lonlat(towns.WEST + np.array([1000, 3000]), towns.SOUTH + np.array([1500, 1500]))
    holes = {"path": borings.table([(20, "sand", 3)], lon=lon[0], lat=lat[0]), "cannot_liquefy": []}
    output = microzone.build(towns.project(boreholes=holes, event=towns.SCENARIO), out=tmp_path / "out")
    with opened(browser, output, "#layer=events/bay/pl") as tab:
        for east, text in zip(lon, ("Very high", "Not assessed"), strict=True):
            tab.evaluate("(text) => goTo(text)", f"{lat[0]}, {east}")
            expect(tab.locator("[data-answer='events/bay/pl'] h3")).to_have_text(text)
        wide = {"pl": 3, "liquefaction": 3, "pl_over_5": 0.46, "pl_over_15": 0.1}
        wide |= {"intensity": 6.2, "intensity_sigma": 0.8}
        said = tab.evaluate(
            "(wide) => [liquefactionAnswer('events/bay', new Map(wide), 'h3').textContent,"
            " howSure(layerNamed.get('events/bay/intensity'), new Map(wide))]",
            [[f"events/bay/{name}", value] for name, value in wide.items()],
        )
        assert "Cannot tell" in said[0] and "The chance of a high or very high risk is 46%." in said[0]
        assert tab.evaluate("stationMarkers.getLayers().map((hole) => hole.options.fillColor)") == ["#1f1766"]
        assert said[1].endswith("The chance of 6 upper or more is 60%.")
        drawn(tab)
        middle = tab.evaluate("map.latLngToContainerPoint(map.getCenter())")
        left, top = tab.evaluate("(({x, y}) => [x, y])(map.getContainer().getBoundingClientRect())")
        pixel = Image.open(io.BytesIO(tab.screenshot())).getpixel((left + middle["x"], top + middle["y"]))
        assert pixel[:3] == pytest.approx((0x9A, 0xA0, 0xA6), abs=20)


def test_facilities_are_listed_and_a_faulty_station_says_so(browser, tmp_path):
    observed = towns.stations(12)[["id", "lon", "lat"]].assign(pgv_cms=[0.05, *[30.0] * 11])
    facilities = {"path": towns.POINTS.assign(name=towns.HOSTILE), "thresholds": {"si_cms": 35}}
    event = {"name": "tonight", "observations": observed}
    output = microzone.build(towns.project(event=[event], facilities=[facilities]), out=tmp_path)
    first = pd.read_csv(tmp_path / "events/tonight/facilities.csv").iloc[0]
    with opened(browser, output, "#layer=events/tonight/si") as tab:
        tab.click("#facilities summary")
        tab.locator("#facilities button").first.click()
        expect(tab.locator("#facility td").first).to_have_text(towns.HOSTILE)
        expect(tab.locator("#facility td").last).to_have_text(f"{first['chance']:.0%}")
        tab.fill("#place", f"{observed['lat'][0]}, {observed['lon'][0]}")
        tab.press("#place", "Enter")
        expect(tab.locator("#details")).to_contain_text("Left out as faulty")
