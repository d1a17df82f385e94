"""The geology: class polygons, a class or Vs30 raster, a J-SHIS mesh file, or a table of Vs30."""

from pathlib import Path
from typing import Any, Literal

from microzone.core import limits
from microzone.errors import InputError, listing, warn
from microzone.inputs import RASTER_SUFFIXES, TABLE_SUFFIXES, VECTOR_SUFFIXES
from microzone.inputs.archives import unpacked
from microzone.inputs.geology.base import Geology, NoGeology
from microzone.inputs.geology.mesh import MeshGeology, is_mesh
from microzone.inputs.geology.polygons import PolygonGeology
from microzone.inputs.geology.rasters import ClassRaster, Vs30Raster
from microzone.inputs.gis.layer_files import has_geometry
from microzone.inputs.gis.raster_file import RasterFile, opens_as_raster
from microzone.project import GeologySettings


def format_of(source: Any) -> Literal["polygons", "raster", "table"]:
    """Tell the format by the file's ending if possible, so that a damaged file gets the right message."""
    if not isinstance(source, Path):
        return "polygons"
    source = unpacked(source)
    suffix = source.suffix.lower()
    if suffix in RASTER_SUFFIXES:
        return "raster"
    if suffix in TABLE_SUFFIXES:
        with limits.checked_file(source, limits.GEOMETRY_BYTES).open("rb") as file:
            is_grid = file.read(20).lower().lstrip().startswith((b"ncols", b"north:", b"dsaa"))
        if is_grid:
            return "raster"
        return "table"
    if suffix in VECTOR_SUFFIXES - {".gpkg"}:
        return "polygons"
    if opens_as_raster(source) and not (suffix == ".gpkg" and has_geometry(source)):
        return "raster"
    return "polygons"


def _vs30_table(
    path: Path, crs: str | None, encoding: str | None, mapping: dict[str, str] | None = None
) -> Geology:
    from microzone.inputs.geology.vs30_table import Vs30Table

    return Vs30Table(path, crs, encoding, mapping or {})


def _warn_of_unused(settings: GeologySettings, what: str, *keys: str) -> None:
    if given := [f"`{key}`" for key in keys if getattr(settings, key) not in (None, {})]:
        warn(f"{settings.path.name}: {what}, so {listing(given)} is unused.")


def open_geology(settings: GeologySettings) -> Geology:
    kind = format_of(settings.path)
    if kind == "table":
        _warn_of_unused(settings, "a table", "class_column", "layer")
        if is_mesh(settings):
            _warn_of_unused(settings, "a mesh", "columns")
            return MeshGeology(settings)
        return _vs30_table(settings.path, settings.crs, settings.encoding, settings.columns)
    if settings.kind == "classes":
        if kind == "raster":
            return ClassRaster(settings)
        return PolygonGeology(settings)
    if kind == "polygons" and isinstance(settings.path, Path):
        raise InputError(
            f'{settings.path}: no raster or table, as kind = "vs30" needs. For polygons, remove `kind`'
            " and give each class's Vs30 in a `class_table`."
        )
    if kind == "polygons":
        return PolygonGeology(settings)
    _warn_of_unused(settings, "a raster of Vs30", "class_column", "encoding")
    return Vs30Raster(RasterFile(settings.path, settings.crs, layer=settings.layer))


def open_vs30_prior(settings: GeologySettings) -> Geology:
    """Open `vs30_raster`. If it states no CRS, it takes the geology's `crs`."""
    if format_of(settings.vs30_raster) != "table":
        return Vs30Raster(RasterFile(settings.vs30_raster, None, crs_if_none=settings.crs))
    try:
        return _vs30_table(settings.vs30_raster, None, None)
    except InputError:
        if settings.crs is None:
            raise
        return _vs30_table(settings.vs30_raster, settings.crs, None)


__all__ = ["Geology", "NoGeology", "PolygonGeology", "format_of", "open_geology", "open_vs30_prior"]
