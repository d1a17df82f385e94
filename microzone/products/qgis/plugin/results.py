"""Loads an output folder's layers, with the styles and groups of its own QGIS project."""

from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTree, QgsProject

_FOLDER = "microzone/folder"


def unload(project: Any, folder: Path) -> None:
    """Remove what `load` added for this folder."""
    for group in project.layerTreeRoot().findGroups():
        if group.customProperty(_FOLDER) == str(folder):
            project.removeMapLayers(group.findLayerIds())
            project.layerTreeRoot().removeChildNode(group)


def _copy(source: Any, target: Any, project: Any) -> None:
    for node in source.children():
        if QgsLayerTree.isGroup(node):
            copied = target.addGroup(node.name())
            _copy(node, copied, project)
        else:
            copied = target.addLayer(project.addMapLayer(node.layer().clone(), False))
        copied.setItemVisibilityChecked(node.itemVisibilityChecked())
        copied.setExpanded(node.isExpanded())


def load(project: Any, folder: Path) -> None:
    unload(project, folder)
    built = QgsProject()
    built.read(str(folder / "project.qgz"), QgsProject.ReadFlag.FlagDontLoadLayouts)
    group = project.layerTreeRoot().insertGroup(0, built.title() or folder.name)
    group.setCustomProperty(_FOLDER, str(folder))
    _copy(built.layerTreeRoot(), group, project)
    built.clear()  # or Windows would keep its files locked
