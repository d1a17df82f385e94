"""Geology from a J-SHIS mesh file: a landform class and an AVS30 for each 250 m square."""

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core import jis_mesh
from microzone.core.arrays import Floats, Ints
from microzone.core.stations import NO_CLASS
from microzone.errors import InputError, collect_warnings
from microzone.inputs.geology.base import Geology
from microzone.inputs.tables import columns
from microzone.inputs.tables.table import Table, read_table_parts
from microzone.inputs.tables.text import class_key
from microzone.project import GeologySettings

# JCODE 1 to 24 of Wakamatsu and Matsuoka's classification; the English names are ours.
_NAMES = {
    "ja": (
        "山地,山麓地,丘陵,火山地,火山山麓地,火山性丘陵,岩石台地,砂礫質台地,火山灰台地,谷底低地,扇状地,自然堤防,後背湿地,"
        "旧河道・旧池沼,三角州・海岸低地,砂州・砂礫州,砂丘,砂丘・砂州間低地,干拓地,埋立地,磯・岩礁,河原,河道,湖沼"
    ),
    "en": (
        "Mountain,Mountain footslope,Hill,Volcano,Volcanic footslope,Volcanic hill,Rocky terrace,Gravelly"
        " terrace,Volcanic-ash terrace,Valley bottom,Alluvial fan,Natural levee,Back marsh,Former channel"
        " or pond,Delta and coastal lowland,Sand or gravel bar,Dune,Lowland between"
        " dunes,Drained land,Filled land,Rocky shore,Dry riverbed,River channel,Lake"
    ),
}
_ROW_STRIDE = 1 << 16
_CODE_HEADERS = ("CODE", "meshcode", "メッシュコード")
_HEADERS = (*_CODE_HEADERS, "JCODE", "AVS", "ARV")


def is_mesh(settings: GeologySettings) -> bool:
    with collect_warnings():  # the real reading gives them
        top = next(
            read_table_parts(settings.path, known=_HEADERS, encoding=settings.encoding, rows_at_once=1)
        )
    return bool(
        top.find("JCODE") or (top.find(*_CODE_HEADERS) and not top.find(*columns.NAMES["lon"].split()))
    )


def mesh_squares(table: Table, code_header: str) -> tuple[Ints, Ints, int]:
    """Return the row and column of each code's south-western 250 m square, and how many of those span it."""
    codes = np.nan_to_num(table.numbers(code_header)).clip(0, 1e11).astype(np.int64)
    digits = min(max(len(str(codes[0])), 8), 10)
    full = codes * 10 ** (10 - digits) + int("0" + "1" * (10 - digits))
    row, column = jis_mesh.decode(full)
    if (
        odd := np.flatnonzero(
            (jis_mesh.encode(row, column) != full) | (full // 10**9 == 0) | (full >= 10**10)
        )
    ).size:
        raise InputError(
            f"{table.source}, row {table.lines[odd[0]]}:"
            f" {table.text(code_header)[odd[0]]!r} is not a mesh code of {digits} digits."
            " Use the file as downloaded; a spreadsheet may have rounded the codes."
        )
    return row, column, jis_mesh.SIDE_BY_DIGITS[digits]


def _squares(table: Table) -> tuple[Ints, Ints, Floats]:
    """Return each 250 m square's key, landform code and Vs30.

    A coarser square counts as all of those in it.
    """
    remedy = "A mesh file needs the columns CODE, JCODE and AVS; give other geology as polygons or a raster."
    row, column, side = mesh_squares(table, table.require(*_CODE_HEADERS, remedy=remedy))
    landform = (
        np.nan_to_num(table.numbers(table.require("JCODE", remedy=remedy))).clip(0, 30_000).astype(np.int16)
    )
    found = columns.quantities(table, {}).get("vs30_mps")
    if found:
        vs30_mps = columns.read_values(table, found._replace(unit=found.unit or "m/s"), report=False)
    else:
        vs30_mps = np.full(len(table), np.nan)
    offsets = (np.arange(side)[:, None] * _ROW_STRIDE + np.arange(side)).ravel()
    keys = ((row * _ROW_STRIDE + column)[:, None] + offsets).ravel()
    return keys, landform.repeat(side**2), vs30_mps.astype(np.float32).repeat(side**2)


class MeshGeology(Geology):
    water = ("0",)
    pixel_m2 = 250.0**2

    def __init__(self, settings: GeologySettings) -> None:
        parts = read_table_parts(settings.path, known=_HEADERS, encoding=settings.encoding)
        keys, landform, vs30_mps = map(np.concatenate, zip(*map(_squares, parts), strict=True))
        order = np.lexsort((vs30_mps, landform, keys))
        self._keys = keys[order]
        self._landform = landform[order]
        self._vs30_mps = vs30_mps[order]
        self.source = str(settings.path)
        self.has_vs30 = bool(np.isfinite(vs30_mps).any())
        self.crs = crs_tools.parse_crs(settings.crs or "EPSG:6668", self.source)
        row, column = np.divmod(self._keys, _ROW_STRIDE)
        west, south = jis_mesh.corner(row.min(), column.min())
        east, north = jis_mesh.corner(row.max() + 1, column.max() + 1)
        self.bounds = float(west), float(south), float(east), float(north)
        self._share = len(keys) / ((np.ptp(row) + 1) * (np.ptp(column) + 1))
        missing = int((np.isnan(vs30_mps) & (landform > 0)).sum())
        self.notes = [
            f"J-SHIS mesh of {len(keys):,} squares in {crs_tools.crs_name(self.crs)};"
            f" {missing:,} on land lack AVS30"
        ]

    def covered_share(self) -> float:
        return float(self._share)

    def focus(self, crs: str, bounds: crs_tools.Bounds) -> None:
        self._map_crs = crs
        self._codes = np.unique(self._landform)
        self.classes = [class_key(code) for code in self._codes]

    def _look_up(self, easting: Floats, northing: Floats) -> tuple[Ints, np.ndarray]:
        lon, lat = (
            np.nan_to_num(part, posinf=0)
            for part in crs_tools.transform(self._map_crs, self.crs, easting, northing)
        )
        row, column = jis_mesh.square_at(lon, lat)
        keys = row * _ROW_STRIDE + column
        index = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        return index, (self._keys[index] == keys) & (column >= 0)

    def class_at(self, easting: Floats, northing: Floats) -> Ints:
        index, found = self._look_up(easting, northing)
        return np.where(found, np.searchsorted(self._codes, self._landform[index]), NO_CLASS).astype(np.int32)

    def vs30_at(self, easting: Floats, northing: Floats) -> Floats:
        index, found = self._look_up(easting, northing)
        return np.where(found, self._vs30_mps[index], np.nan)

    def class_name(self, key: str, language: str) -> str:
        names = _NAMES.get(language, _NAMES["en"]).split(",")
        if 1 <= int(key) <= len(names):
            return names[int(key) - 1]
        return key
