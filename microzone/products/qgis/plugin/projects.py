"""The algorithms that take a project file."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsSettings,
)

from . import command, results


class Algorithm(QgsProcessingAlgorithm):
    """A subclass's docstring is its help."""

    key = title = ""

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return "\n".join(" ".join(part.split()) for part in (self.__doc__ or "").split("\n\n"))

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("PROJECT", "Project file", extension="toml"))

    def project_file(self, parameters: Any, context: Any) -> str:
        return str(Path(self.parameterAsFile(parameters, "PROJECT", context)).absolute())


class BuildProject(Algorithm):
    """Builds every map of a project file, and loads the layers.

    The output folder also gets the web map (index.html) and the report (report.pdf).
    """

    key = "build_project"
    title = "Build a project file"
    subfolder = ""

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"))

    def prepareAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> bool:
        self.folder = Path(self.parameterAsString(parameters, "OUTPUT", context)).absolute()
        self.out = self.folder / self.subfolder
        if os.name == "nt" and context.project():  # Windows cannot replace a file that is open
            results.unload(context.project(), self.out)
        return True

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        command.run(["build", self.project_file(parameters, context), "--out", str(self.out)], feedback)
        return {"OUTPUT": str(self.folder)}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, str]:
        if context.project():
            results.load(context.project(), self.out)
        return {"OUTPUT": str(self.folder)}


class CheckProject(Algorithm):
    """Reads every input of a project file, and shows in the log how each was understood."""

    key = "check_project"
    title = "Check a project file"

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        command.run(["check", self.project_file(parameters, context)], feedback)
        return {}


class SuggestStations(Algorithm):
    """Finds the places where new measurements would improve the map most, and loads them as points."""

    key = "suggest_stations"
    title = "Suggest stations"

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm()
        self.addParameter(
            QgsProcessingParameterNumber("COUNT", "Number of places", defaultValue=10, minValue=1)
        )
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Table of places", "CSV (*.csv)"))

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        out = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        options = ["--count", str(self.parameterAsInt(parameters, "COUNT", context)), "--out", str(out)]
        command.run(["suggest", self.project_file(parameters, context), *options], feedback)
        details = QgsProcessingContext.LayerDetails("Suggested stations", context.project())
        context.addLayerToLoadOnCompletion(str(out.with_suffix(".geojson")), details)
        return {"OUTPUT": str(out.with_suffix(".csv"))}


class LocateCommand(Algorithm):
    """Use this if microzone is not found, or has moved. QGIS remembers your choice.

    The command is in the folder where you installed microzone: .venv\\Scripts\\microzone.exe on Windows,
    and .venv/bin/microzone elsewhere.
    """

    key = "locate_command"
    title = "Locate the microzone command"

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("COMMAND", "The microzone command"))

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, str]:
        path = str(Path(self.parameterAsFile(parameters, "COMMAND", context)).absolute())
        command.run(["--version"], feedback, path)
        QgsSettings().setValue(command.SETTING, path)
        return {}
