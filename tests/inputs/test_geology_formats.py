"""Geology in other formats, across the date line, and none at all."""

import tomllib
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import rasterio.shutil
import shapely
import towns
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Transformer
from rasterio.transform import from_origin
from towns import CRS, SOUTH, WEST

import microzone
from microzone import InputError
from microzone.core.crs import in_one_piece

TABLE = pd.DataFrame({"class": [1, 2], "t1_s": [0.1, 1.0]})
HALVES = pd.DataFrame({"easting": [WEST + 500, WEST + 1500], "northing": SOUTH + 500})


@pytest.fixture
def build(tmp_path):
    def build(path, table=TABLE, sections=None, **geology):
        project = {"geology": {"path": path, "class_table": table, **geology}, **(sections or {})}
        return microzone.build(project, out=tmp_path / "out", rasters_only=True)

    return build


def at(output, layer="site/t1", points=HALVES):
    return microzone.sample(output, points, crs=None if "lon" in points else CRS)[layer].tolist()


def raster(path, values=((1, 2),), crs=CRS, origin=(WEST, SOUTH + 1000, 1000, 1000), dtype="uint8"):
    values = np.array(values, dtype=dtype)
    options = {"crs": crs, "transform": from_origin(*origin), "dtype": dtype}
    with rasterio.open(path, "w", "GTiff", *values.shape[::-1], 1, **options) as file:
        file.write(values, 1)
    return path


def halves(names):
    boxes = [shapely.box(WEST + step, SOUTH, WEST + step + 1000, SOUTH + 1000) for step in (0, 1000)]
    return geopandas.GeoDataFrame({"unit": names}, geometry=boxes, crs=CRS)


@pytest.mark.parametrize(
    ("driver", "name"),
    [
        ("SAGA", "g.sdat"),
        ("EHdr", "g.flt"),
        ("RST", "g.rst"),
        ("GPKG", "g.gpkg"),
        ("ENVI", "g.dat"),
        ("AAIGrid", "g.txt"),
    ],
)
def test_any_raster_that_gdal_reads(build, tmp_path, driver, name):
    rasterio.shutil.copy(raster(tmp_path / "a.tif", dtype="float32"), tmp_path / name, driver=driver)
    assert at(build(tmp_path / name, crs=CRS)) == pytest.approx([0.1, 1.0], rel=1e-3)


def test_one_of_several_rasters_in_a_file(build, tmp_path):
    for name, values in {"old": [[2, 1]], "new": [[1, 2]]}.items():
        source = raster(tmp_path / f"{name}.tif", values, dtype="float32")
        rasterio.shutil.copy(
            source, tmp_path / "g.gpkg", driver="GPKG", RASTER_TABLE=name, APPEND_SUBDATASET="YES"
        )
    with pytest.raises(InputError, match=r"holds the rasters old, new.*`layer`"):
        build(tmp_path / "g.gpkg")
    assert at(build(tmp_path / "g.gpkg", layer="new")) == pytest.approx([0.1, 1.0], rel=1e-3)


LEGEND = pd.DataFrame(
    {
        "Value": [1, 2],
        "UNIT": [2, 1],
        "Label": ["台地", "Mud"],
        "Red": [255, 0],
        "Green": 16,
        "Blue": [0, 255],
    }
)


def write_vat(path):
    pyogrio.write_dataframe(LEGEND, f"{path}.vat.dbf", encoding="cp932")


def write_aux(path):
    fields = "".join(
        f'<FieldDefn index="{index}"><Name>{name}</Name><Type>{2 * (name == "Label")}</Type>'
        "<Usage>0</Usage></FieldDefn>"
        for index, name in enumerate(LEGEND)
    )
    rows = "".join(
        f'<Row index="{index}">' + "".join(f"<F>{cell}</F>" for cell in row) + "</Row>"
        for index, row in enumerate(LEGEND.to_numpy())
    )
    table = f"<GDALRasterAttributeTable>{fields}{rows}</GDALRasterAttributeTable>"
    path.with_name("g.tif.aux.xml").write_text(
        f'<PAMDataset><PAMRasterBand band="1">{table}</PAMRasterBand></PAMDataset>', encoding="utf-8"
    )


@pytest.mark.parametrize("write", [write_vat, write_aux])
def test_an_attribute_table_gives_names_colours_and_classes(build, tmp_path, write):
    path = raster(tmp_path / "g.tif")
    with pytest.raises(InputError, match=r"no attribute table.*Remove `class_column`"):
        build(path, class_column="UNIT")
    write(path)
    assert [(row["name"], row["colour"]) for row in build(path).run["classes"]] == [
        ("台地", "#ff1000"),
        ("Mud", "#0010ff"),
    ]
    assert at(build(path, class_column="UNIT")) == pytest.approx([1.0, 0.1], rel=1e-3)
    by_name = TABLE.assign(**{"class": ["Mud", "台地"]})
    assert at(build(path, by_name, class_column="Label")) == pytest.approx([1.0, 0.1], rel=1e-3)


def test_a_palette_gives_colours(build, tmp_path):
    with rasterio.open(raster(tmp_path / "g.tif"), "r+") as file:
        file.write_colormap(1, {1: (1, 2, 3), 2: (250, 0, 0)})
    assert [row["colour"] for row in build(tmp_path / "g.tif").run["classes"]] == ["#010203", "#fa0000"]


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    ("written", "declared"),
    [
        ("cp932", "Shift_JIS"),
        ("cp932", "SJIS"),
        ("cp932", "932"),
        ("cp932", "UTF-8"),
        ("utf-8", "1252"),
        ("utf-8", "SJIS"),
    ],
)
def test_a_cpg_file_is_believed_only_where_the_text_agrees(build, tmp_path, written, declared, zipped):
    names, path = ["台地", "埋立地①"], tmp_path / "g.shp"
    halves(names).to_file(path, encoding=written)
    (tmp_path / "g.cpg").write_text(declared)
    if zipped:
        with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
            for part in tmp_path.glob("g.*"):
                archive.write(part, part.name)
    assert at(build(path, TABLE.assign(**{"class": names})), "class") == names


def test_geojson_in_utf16(build, tmp_path):
    (tmp_path / "g.geojson").write_text(halves([1, 2]).to_crs(4326).to_json(drop_id=True), encoding="utf-16")
    assert at(build(tmp_path / "g.geojson")) == pytest.approx([0.1, 1.0], rel=1e-3)


def kml(path, folders):
    def placemark(name, shape):
        ring = " ".join(f"{x},{y}" for x, y in shape.exterior.coords)
        polygon = (
            f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs>"
        )
        return f"<Placemark><name>{name}</name><Polygon>{polygon}</Polygon></Placemark>"

    shapes = halves([1, 2]).to_crs(4326).geometry
    body = "".join(
        f"<Folder><name>{folder}</name>{placemark(name, shape)}</Folder>"
        for (folder, name), shape in zip(folders, shapes, strict=True)
    )
    path.write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>')
    return path


def test_kml_with_a_folder_for_each_class(build, tmp_path):
    path = kml(tmp_path / "g.kml", [(1, "Untitled Polygon"), (2, "Untitled Polygon")])
    assert at(build(path)) == pytest.approx([0.1, 1.0], rel=1e-3)
    by_sheet = kml(tmp_path / "g.kml", [("west sheet", "mud"), ("east sheet", "mud")])
    with pytest.raises(InputError, match="set `class_column`"):
        build(by_sheet)
    assert (
        at(build(by_sheet, TABLE.assign(**{"class": ["mud", "x"]}), class_column="Name"), "class")
        == ["mud"] * 2
    )


def grid_points():
    east, north = np.meshgrid(WEST + 250 + 500 * np.arange(4), SOUTH + 100 + 200 * np.arange(5))
    return pd.DataFrame(
        {"x": east.ravel(), "y": north.ravel(), "vs30": np.where(east.ravel() < WEST + 1000, 200, 700)}
    )


def test_vs30_as_a_table_of_grid_points(build, tmp_path):
    points = grid_points().sample(frac=1, random_state=0)
    points.to_csv(tmp_path / "plane.csv", index=False)
    with pytest.raises(InputError, match="northing X"):
        build(tmp_path / "plane.csv", None, crs=CRS)
    points.rename(columns={"x": "easting", "y": "northing"}).to_csv(tmp_path / "plane.csv", index=False)
    assert at(build(tmp_path / "plane.csv", None, crs=CRS), "site/vs30") == pytest.approx(
        [200, 700], rel=1e-3
    )
    lon, lat = Transformer.from_crs(CRS, 4326, always_xy=True).transform(points.pop("x"), points.pop("y"))
    points.assign(lon=lon, lat=lat).to_csv(tmp_path / "degrees.txt", sep=" ", index=False)
    assert at(build(tmp_path / "degrees.txt", None), "site/vs30") == pytest.approx([200, 700], rel=1e-3)
    as_prior = build(halves([1, 2]), vs30_raster=tmp_path / "degrees.txt")
    assert at(as_prior, "site/vs30") == pytest.approx([200, 700], rel=1e-3)


def test_scattered_stations_are_no_vs30_grid(build, tmp_path):
    towns.stations(40).to_csv(tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"not a regular grid.*\[stations\]"):
        build(tmp_path / "a.csv", None)


def test_the_geologys_crs_serves_a_prior_without_one(build, tmp_path):
    prior = raster(tmp_path / "v.tif", [[300, 500]], crs=None, dtype="int16")
    with pytest.raises(InputError, match=r"Set `crs` under \[geology\]"):
        build(halves([1, 2]), vs30_raster=prior)
    assert at(build(halves([1, 2]), vs30_raster=prior, crs=CRS), "site/vs30") == pytest.approx(
        [300, 500], rel=1e-3
    )


FIJI = pd.DataFrame({"lon": [179.99, 180.005, -179.985], "lat": -16.81})


def lonlat_box(west, east):
    return shapely.box(west, -16.82, east, -16.8)


@pytest.mark.parametrize(
    "shapes",
    [
        [lonlat_box(179.98, 180.01), lonlat_box(180.01, 180.02)],
        [lonlat_box(-180.02, -179.99), lonlat_box(-179.99, -179.98)],
        [
            shapely.MultiPolygon([lonlat_box(179.98, 180), lonlat_box(-180, -179.99)]),
            lonlat_box(-179.99, -179.98),
        ],
        [lonlat_box(179.98, -179.99), lonlat_box(-179.99, -179.98)],
    ],
)
@pytest.mark.parametrize("grid", [{}, {"bounds_lonlat": [179.98, -16.82, -179.98, -16.8]}])
def test_polygons_across_the_date_line(build, shapes, grid):
    output = build(
        geopandas.GeoDataFrame({"unit": [1, 2]}, geometry=shapes, crs=4326), sections={"grid": grid}
    )
    assert at(output, points=FIJI) == pytest.approx([0.1, 0.1, 1.0], rel=1e-3)
    assert output.grid.columns < 90
    assert not output.run["warnings"]


@pytest.mark.parametrize("west", [179.98, -180.02])
def test_a_raster_across_the_date_line(build, tmp_path, west):
    path = raster(tmp_path / "g.tif", [[1, 1, 1, 2]], "EPSG:4326", (west, -16.8, 0.01, 0.02))
    assert at(build(path), points=FIJI) == pytest.approx([0.1, 0.1, 1.0], rel=1e-3)


@pytest.mark.parametrize(("west", "lon"), [(-180, 180), (0, 0), (0, -118)])
def test_a_global_vs30_raster_is_read_across_its_edge(build, tmp_path, west, lon):
    values = np.where((west + np.arange(360) - lon) % 360 < 180, 700, 200)
    path = raster(tmp_path / "v.tif", [values], "EPSG:4326", (west, 0, 1, 20), "int16")
    grid = {"bounds_lonlat": [(lon - 0.02) % 360, -16.82, (lon + 0.02) % 360, -16.8]}
    points = pd.DataFrame({"lon": [lon - 0.01, lon + 0.01], "lat": -16.81})
    assert at(build(path, None, {"grid": grid}, kind="vs30"), "site/vs30", points) == pytest.approx(
        [200, 700], rel=1e-3
    )


@given(st.floats(-180, 180), st.floats(0.01, 80), st.booleans())
def test_a_region_keeps_its_width_in_either_range_of_longitudes(west, width, positive):
    lon = np.linspace(west, west + width, 7)
    assert np.ptp(in_one_piece(lon % 360 if positive else (lon + 180) % 360 - 180)) == pytest.approx(width)


def test_no_geology_gives_one_class(tmp_path):
    stations = towns.stations()
    with pytest.raises(InputError, match=r"add \[geology\] or.*bounds_lonlat"):
        microzone.build({}, out=tmp_path / "a")
    sections = {"stations": {"path": stations}, "grid": {"boundary": [towns.geology()]}}
    bare = microzone.build(sections, out=tmp_path / "a", rasters_only=True)
    uniform = towns.geology()[["geometry"]].assign(unit="ground")
    drawn = microzone.build(sections | {"geology": {"path": uniform}}, out=tmp_path / "b", rasters_only=True)
    np.testing.assert_array_equal(bare.read("site/t1").values, drawn.read("site/t1").values)


def test_observations_alone_are_mapped_on_ground_that_could_be_anything(tmp_path):
    observed = towns.POINTS.assign(pga_gal=np.linspace(150, 300, 6))
    project = {"grid": {"boundary": [towns.geology()]}, "event": towns.SCENARIO | {"observations": observed}}
    output = microzone.build(project, out=tmp_path / "a", rasters_only=True)
    assert at(output, "events/bay/pga", towns.POINTS) == pytest.approx(observed["pga_gal"].tolist(), rel=0.1)
    assert output.read("site/vs30_sigma").values.min() > 0.55
    assert any("Nothing describes the ground" in row["message"] for row in output.run["warnings"])


@pytest.mark.parametrize("values", [[[120, 920]], [[150.0, 230, 600, 1000]], [[0.5, 12.25]]])
def test_init_asks_what_a_raster_holds_and_nothing_builds_until_it_is_told(tmp_path, values):
    path, project = raster(tmp_path / "g.tif", values, dtype="float32"), tmp_path / "project.toml"
    [question] = microzone.init(geology=path, out=project)
    assert 'or heights. Set kind = "vs30"' in question
    with pytest.raises(InputError, match="kind: should be"):
        microzone.build(project)


def test_init_suggests_places_in_the_users_own_region(tmp_path):
    path = raster(tmp_path / "g.tif", crs="EPSG:4326", origin=(-118.3, 34.05, 0.02, 0.02))
    microzone.init(geology=path, out=tmp_path / "project.toml")
    text = (tmp_path / "project.toml").read_text()
    for key in ("[[event]]", "lon =", "lat =", "bounds_lonlat", "crs ="):
        text = text.replace(f"# {key}", key)
    values = tomllib.loads(text)
    assert list(filter(None, values["event"])) == [{"lon": -118.28, "lat": 34.04}]
    assert values["geology"]["crs"] == "EPSG:32611"
    assert values["grid"]["bounds_lonlat"] == [-118.3, 34.03, -118.26, 34.05]
