"""The toolbox's entry."""

from qgis.core import QgsProcessingProvider

from .make_map import MakeMap
from .projects import BuildProject, CheckProject, LocateCommand, SuggestStations


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "microzone"

    def name(self) -> str:
        return "microzone"

    def loadAlgorithms(self) -> None:
        for kind in (MakeMap, BuildProject, CheckProject, SuggestStations, LocateCommand):
            self.addAlgorithm(kind())
