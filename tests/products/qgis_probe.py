"""Runs under the system Python: opens an output folder in QGIS, exports its layout, and prints JSON."""

import json
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QSize


def picture(layers, extent, crs, size):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(crs)
    settings.setOutputSize(size)
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def describe(layer):
    found = {
        "name": layer.name(),
        "valid": layer.isValid(),
        "source": layer.source(),
        "crs": layer.crs().authid(),
    }
    found["renderer"] = layer.renderer() and layer.renderer().type()
    if not isinstance(layer, QgsRasterLayer):
        found["features"] = layer.featureCount()
    if isinstance(layer, QgsRasterLayer):
        image = picture([layer], layer.extent(), layer.crs(), QSize(layer.width(), layer.height()))
        found["legend"] = [label for label, _ in layer.renderer().legendSymbologyItems()]
        found["colours"] = [
            image.pixelColor(part * layer.width() // 4, layer.height() // 2).name() for part in (1, 3)
        ]
    return found


def main(folder):
    project = QgsProject.instance()
    assert project.read(str(folder / "project.qgz"))
    root = project.layerTreeRoot()
    rasters = {
        path.relative_to(folder).as_posix(): QgsRasterLayer(str(path), "dragged")
        for path in folder.rglob("*.tif")
    }
    found = {
        "crs": project.crs().authid(),
        "shown": [layer.name() for layer in root.checkedLayers()],
        "groups": [group.name() for group in root.findGroups()],
        "layers": [describe(layer) for layer in project.mapLayers().values()],
        "dragged": {name: describe(layer) for name, layer in rasters.items()},
    }
    layouts = project.layoutManager().printLayouts()
    found["layouts"] = {
        one.name(): [
            layer.source() for layer in one.itemById("map").layers() if isinstance(layer, QgsRasterLayer)
        ]
        for one in layouts
    }
    layout = layouts[0]
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 100
    assert QgsLayoutExporter(layout).exportToImage(sys.argv[2], settings) == QgsLayoutExporter.Success
    found["labels"] = [item.currentText() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]
    (legend,) = (item for item in layout.items() if isinstance(item, QgsLayoutItemLegend))
    model, context = legend.model(), legend.createExpressionContext()
    nodes = (node for layer in model.rootGroup().findLayers() for node in model.layerLegendNodes(layer))
    found["legend"] = [node.evaluateLabel(context) for node in nodes if hasattr(node, "evaluateLabel")]
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    main(Path(sys.argv[1]))
    QgsProject.instance().clear()
    application.exitQgis()
