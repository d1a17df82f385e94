"""The geology: class polygons, a class or Vs30 raster, or a J-SHIS mesh file."""

from pathlib import Path

from microzone.inputs.geology.base import Geology
from microzone.inputs.geology.mesh import MeshGeology
from microzone.inputs.geology.polygons import PolygonGeology
from microzone.inputs.geology.rasters import RASTER_SUFFIXES, ClassRaster, Vs30Raster
from microzone.project import GeologySettings


def open_geology(settings: GeologySettings) -> Geology:
    suffix = settings.path.suffix.lower() if isinstance(settings.path, Path) else ""
    if settings.kind == "vs30" and suffix:
        return Vs30Raster(settings.path, settings.crs)
    if suffix in RASTER_SUFFIXES:
        return ClassRaster(settings.path, settings.crs)
    if suffix in (".csv", ".txt", ".tsv", ".xlsx"):
        return MeshGeology(settings)
    return PolygonGeology(settings)


__all__ = ["Geology", "PolygonGeology", "Vs30Raster", "open_geology"]
