"""Saves the features that QGIS gives an algorithm, after its filters and selections, as files."""

from __future__ import annotations

import csv
import re
from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

LONLAT = QgsCoordinateReferenceSystem("EPSG:4326")
_NUMBER = re.compile(r" *[-+][0-9.,]* *(m|cm|ft)? *")
_POSITIONS = ("lon", "lat", "longitude", "latitude")


def _features(source: Any, request: Any) -> Any:
    # microzone repairs invalid polygons itself, and says so.
    return source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)


def _save_layer(source: Any, path: Path, context: Any) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName = "features"
    options.layerOptions = ["FID=microzone_fid"]
    writer = QgsVectorFileWriter.create(
        str(path), source.fields(), source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    has_failed = writer.hasError() != QgsVectorFileWriter.WriterError.NoError
    if has_failed or not all(map(writer.addFeature, _features(source, QgsFeatureRequest()))):
        raise QgsProcessingException(f"{path} cannot be written: {writer.errorMessage()}")


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula. A signed number or a lone dash is none."""
    if value is None or value == NULL:
        return ""
    if (
        isinstance(value, str)
        and value.lstrip().startswith(("=", "+", "-", "@"))
        and not _NUMBER.fullmatch(value)
    ):
        return f"'{value}"
    return value


def _save_table(source: Any, path: Path, context: Any) -> None:
    """Points give their lon and lat."""
    has_points = source.wkbType() != QgsWkbTypes.Type.NoGeometry
    names = [name for name in source.fields().names() if not (has_points and name.lower() in _POSITIONS)]
    request = QgsFeatureRequest().setDestinationCrs(LONLAT, context.transformContext())
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_cell, [*names, "lon", "lat"] if has_points else names))
        for feature in _features(source, request):
            cells = [_cell(feature[name]) for name in names]
            if feature.hasGeometry():
                point = feature.geometry().centroid().asPoint()
                cells += [point.x(), point.y()]
            writer.writerow(cells)


def save(source: Any, stem: Path, context: Any, *, as_table: bool = False) -> Path:
    """Save the layer, and return the file."""
    has_geometry = source.wkbType() != QgsWkbTypes.Type.NoGeometry
    if has_geometry and not source.sourceCrs().isValid():
        raise QgsProcessingException(f"The layer {source.sourceName()} has no CRS. Set it in its properties.")
    path = stem.with_suffix(".gpkg" if has_geometry and not as_table else ".csv")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        (_save_table if path.suffix == ".csv" else _save_layer)(source, path, context)
    except OSError as error:
        raise QgsProcessingException(f"{path} cannot be written ({error}). Choose another folder.") from error
    return path
