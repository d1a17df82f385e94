"""Heights as they are downloaded."""

import gzip
import zipfile

import numpy as np
import pytest

from microzone.core.grid import Grid
from microzone.inputs.gis.terrain import Terrain
from microzone.project import TerrainSettings

GRID = Grid("EPSG:6677", -12_000, -34_300, 4500, 2, 3)
TILE = (
    '<Dataset xmlns:gml="http://www.opengis.net/gml/3.2" xmlns="http://fgd.gsi.go.jp/spec/2008/FGD_GMLSchema">'
    "<DEM><gml:lowerCorner>35.6 139.7</gml:lowerCorner><gml:upperCorner>35.7 139.85</gml:upperCorner>"
    "<gml:high>2"
    " 1</gml:high><gml:startPoint>1 0</gml:startPoint><gml:tupleList>\n"
    "地表面,4.5\nデータなし,-9999.\n地表面,7\n地表面,8\n</gml:tupleList></DEM></Dataset>"
)


def heights_m(path):
    return Terrain(TerrainSettings(path=path), GRID).heights_m(GRID, np.ones((2, 3), bool))


@pytest.mark.parametrize("name", ["a.xml", "a.zip"])
def test_gsis_list_starts_late_and_ends_early(tmp_path, name):
    (tmp_path / "a.xml").write_text(TILE, encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("tile.xml", TILE.encode("cp932"))
    np.testing.assert_array_equal(heights_m(tmp_path / name), [[np.nan, 4.5, np.nan], [7, 8, np.nan]])


def test_a_gzipped_srtm_tile(tmp_path):
    (tmp_path / "N35E139.hgt.gz").write_bytes(gzip.compress(np.full((1201, 1201), 900, ">i2").tobytes(), 1))
    assert heights_m(tmp_path / "N35E139.hgt.gz") == pytest.approx(900)
