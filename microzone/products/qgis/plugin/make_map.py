"""The algorithm that makes a project from layers that are open in QGIS, and builds it."""

from __future__ import annotations

import json
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from . import layer_files
from .projects import BuildProject

_LANGUAGES = {"en": "English", "ja": "日本語", "es": "Español"}
_TYPES = ("crustal", "interface", "intraslab")
_FIELDS = {"GEOLOGY": ("CLASS_FIELD", "class_column"), "DISTRICTS": ("NAME_FIELD", "name_column")}
_EVENT_PARTS = ("MAGNITUDE", "EPICENTRE", "DEPTH_KM")


def _as_toml(value: Any) -> str:
    """JSON escapes all that TOML forbids in a text, except the delete character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")


def _toml(sections: dict[str, dict[str, Any]]) -> str:
    lines = []
    for header, values in sections.items():
        lines += [
            header,
            *(f"{key} = {_as_toml(one)}" for key, one in values.items()),
            "",
        ]
    return "\n".join(lines)


def _free_name(folder: Path, stem: str, suffix: str = "") -> Path:
    """Earlier project files and their inputs stay as they are."""
    paths = (folder / (f"{stem}-{number}{suffix}" if number > 1 else stem + suffix) for number in count(1))
    return next(path for path in paths if not path.exists())


class MakeMap(BuildProject):
    """Makes the maps from stations or boreholes. Without geology polygons, they follow the stations.

    Stations need a field of frequency, period or Vs30. A borehole layer has a row for each
    stratum, with id, top_m, bottom_m, soil, n_value and water_depth_m.

    For maps of shaking, give the earthquake's magnitude, epicentre and depth.

    The folder gets the maps in "out", a copy of the inputs, and project.toml. Edit that file for more
    settings, and use "Build a project file".
    """

    key = "make_map"
    title = "Make a map from layers"
    subfolder = "out"

    def initAlgorithm(self, config: Any = None) -> None:
        source = QgsProcessingParameterFeatureSource
        field = QgsProcessingParameterField
        number = QgsProcessingParameterNumber
        polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
        rows = [QgsProcessing.SourceType.TypeVector]
        for parameter in (
            QgsProcessingParameterString("TITLE", "Title", "Microzonation"),
            source("GEOLOGY", "Geology", polygons, optional=True),
            field(
                "CLASS_FIELD", "Field of the geology class", parentLayerParameterName="GEOLOGY", optional=True
            ),
            source("STATIONS", "Stations", rows, optional=True),
            source("BOREHOLES", "Boreholes, as a layer", rows, optional=True),
            QgsProcessingParameterFile("LOGS", "Boreholes, as an AGS, XML or zip file", optional=True),
            source("DISTRICTS", "Districts", polygons, optional=True),
            field(
                "NAME_FIELD",
                "Field of the district name",
                parentLayerParameterName="DISTRICTS",
                optional=True,
            ),
            number("MAGNITUDE", "Earthquake: magnitude (Mw)", number.Type.Double, None, True, 3, 10),
            QgsProcessingParameterPoint("EPICENTRE", "Earthquake: epicentre", optional=True),
            number("DEPTH_KM", "Earthquake: depth (km)", number.Type.Double, None, True, 0, 700),
            QgsProcessingParameterEnum("TYPE", "Earthquake: type", list(_TYPES), defaultValue=0),
            number("CELL_SIZE_M", "Cell size (m)", number.Type.Double, 50, False, 1),
            QgsProcessingParameterEnum("LANGUAGE", "Language", list(_LANGUAGES.values()), defaultValue=0),
            QgsProcessingParameterBoolean(
                "VS30_FROM_T1", "Estimate a rough Vs30 from the H/V frequency", False
            ),
            QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the project and its maps"),
        ):
            self.addParameter(parameter)

    def _event(self, parameters: Any, context: Any) -> dict[str, dict[str, Any]]:
        given = [parameters.get(name) not in (None, "") for name in _EVENT_PARTS]
        if not any(given):
            return {}
        if not all(given):
            raise QgsProcessingException(
                "Give the earthquake's magnitude, epicentre and depth, or none of them."
            )
        point = self.parameterAsPoint(parameters, "EPICENTRE", context, layer_files.LONLAT)
        event = {"name": "scenario", "lon": round(point.x(), 5), "lat": round(point.y(), 5)}
        event.update(
            {
                key: self.parameterAsDouble(parameters, key.upper(), context)
                for key in ("magnitude", "depth_km")
            }
        )
        return {"[[event]]": {**event, "type": _TYPES[self.parameterAsEnum(parameters, "TYPE", context)]}}

    def project_file(self, parameters: Any, context: Any) -> str:
        event = self._event(parameters, context)
        inputs = _free_name(self.folder, "inputs")
        sections: dict[str, dict[str, Any]] = {
            "# Written by the microzone plugin for QGIS.": {
                "name": self.parameterAsString(parameters, "TITLE", context),
                "language": list(_LANGUAGES)[self.parameterAsEnum(parameters, "LANGUAGE", context)],
            },
            "[grid]": {"cell_size_m": self.parameterAsDouble(parameters, "CELL_SIZE_M", context)},
        }
        if self.parameterAsBoolean(parameters, "VS30_FROM_T1", context):
            sections["[amplification]"] = {"vs30_from_t1": True}
        for name in ("GEOLOGY", "STATIONS", "BOREHOLES", "DISTRICTS"):
            source = self.parameterAsSource(parameters, name, context)
            if source is None:
                if parameters.get(name):
                    raise QgsProcessingException(self.invalidSourceError(parameters, name))
                continue
            saved = layer_files.save(source, inputs / name.lower(), context, as_table=name == "BOREHOLES")
            section = sections[f"[{name.lower()}]"] = {"path": saved.relative_to(self.folder).as_posix()}
            if name in _FIELDS and parameters.get(_FIELDS[name][0]):
                section[_FIELDS[name][1]] = self.parameterAsString(parameters, _FIELDS[name][0], context)
        if parameters.get("LOGS"):
            logs = str(Path(self.parameterAsFile(parameters, "LOGS", context)).absolute())
            sections["[boreholes]"] = {"path": [*sections.get("[boreholes]", {}).values(), logs]}
        path = self.folder / "project.toml"
        if path.exists():
            path.rename(_free_name(self.folder, "project-earlier", ".toml"))
        path.write_text(_toml({**sections, **event}), encoding="utf-8")
        return str(path)
