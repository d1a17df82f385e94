"""What a class raster says of its codes: its attribute table, category names and palette."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import rasterio.shutil
from defusedxml import ElementTree
from rasterio.io import MemoryFile

from microzone.errors import InputError, listing
from microzone.inputs import attribute_table_beside
from microzone.inputs.gis.layer_files import read_attributes
from microzone.inputs.gis.raster_file import RasterFile
from microzone.inputs.tables.table import Table, frame_table
from microzone.inputs.tables.text import class_key, decode

# GDAL's usages of a field, and our name for each.
_USAGES = {"1": "Count", "5": "Value", "6": "Red", "7": "Green", "8": "Blue", "9": "Alpha"}
_NAME_HEADERS = ("name", "class_name", "class_names", "label", "名称", "description", "class", "unit")


@dataclass
class RasterLegend:
    """Each by the pixel value's class key."""

    classes: dict[str, str] | None = None  # where `class_column` gives the class
    names: dict[str, str] = field(default_factory=dict)
    colours: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _band(file: RasterFile, encoding: str | None) -> Element:
    """Return the band's VRT description.

    GDAL writes the attribute table there, which rasterio has no call for.
    """
    with file.opened() as raster, MemoryFile(ext=".vrt") as memory:
        rasterio.shutil.copy(raster, memory.name, driver="VRT")
        return ElementTree.fromstring(decode(memory.read(), file.path, encoding)[0]).find("VRTRasterBand")


def _gdal_table(band: Element, path: Path) -> Table | None:
    fields = [
        _USAGES.get(one.findtext("Usage", ""), one.findtext("Name", "")) for one in band.iter("FieldDefn")
    ]
    rows = [[cell.text or "" for cell in row] for row in band.iter("Row")]
    if not rows:
        fields = ["name"]
        rows = [[category.text or ""] for category in band.iter("Category")]
    if not rows:
        return None
    table = Table(str(path), fields, list(zip(*rows, strict=False)), list(range(1, len(rows) + 1)))
    if table.find("Value"):
        return table
    stated = next(band.iter("GDALRasterAttributeTable"), band).attrib
    values = float(stated.get("Row0Min", 0)) + float(stated.get("BinSize", 1)) * np.arange(len(rows))
    return Table(str(path), [*fields, "Value"], [*table.columns, list(map(str, values))], table.lines)


def _table_colours(table: Table, keys: list[str]) -> dict[str, str]:
    headers = [table.find(name, name[0]) for name in ("red", "green", "blue")]
    if not all(headers):
        return {}
    parts = np.nan_to_num([table.numbers(header) for header in filter(None, headers)]).T
    parts = (
        (parts * (255 if parts.max() <= 1 else 1)).round().clip(0, 255).astype(np.uint8)
    )  # ArcGIS writes 0 to 1
    return {key: f"#{row.tobytes().hex()}" for key, row in zip(keys, parts, strict=True)}


def _name_header(table: Table) -> str | None:
    worded = [
        header
        for header, cells in zip(table.headers, table.columns, strict=True)
        if any(letter.isalpha() for cell in cells for letter in cell)
    ]
    return next(
        (header for header in map(table.find, _NAME_HEADERS) if header in worded), next(iter(worded), None)
    )


def read_legend(file: RasterFile, class_column: str | None, encoding: str | None) -> RasterLegend:
    band = _band(file, encoding)
    beside = attribute_table_beside(file.path)
    legend = RasterLegend(
        colours={
            str(code): "#" + bytes(int(entry.attrib[part]) % 256 for part in ("c1", "c2", "c3")).hex()
            for code, entry in enumerate(band.iter("Entry"))
        }
    )
    table: Table | None
    if beside:
        table = frame_table(read_attributes(beside, encoding), str(beside))
    else:
        table = _gdal_table(band, file.path)
    if table is None and class_column is not None:
        raise InputError(
            f"{file.path}: has no attribute table, so its pixel values are the classes."
            f" Remove `class_column`, or put {file.path.name}.vat.dbf beside it."
        )
    if table is None:
        return legend
    keys = list(
        map(class_key, table.text(table.require("Value", remedy="Export the attribute table again.")))
    )
    legend.colours |= _table_colours(table, keys)
    if class_column is not None:
        header = table.require(class_column, remedy="Correct `class_column`.")
        legend.classes = dict(zip(keys, map(class_key, table.text(header)), strict=True))
        legend.notes.append(f"class from {header!r} of its attribute table")
    elif name_header := _name_header(table):
        legend.names = dict(zip(keys, table.text(name_header), strict=True))
        legend.notes.append(
            f"names from {name_header!r} of its attribute table:"
            f" {listing(filter(None, legend.names.values()))}"
        )
    table.note_unused()
    legend.notes += table.notes
    return legend
