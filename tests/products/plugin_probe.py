"""Runs under the system Python: uses the plugin in a folder as an analyst would, and prints JSON."""

import importlib
import json
import os
import sys
from pathlib import Path

from qgis import core


class Log(core.QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.lines, self.cancel_at = [], cancel_at

    def setProgressText(self, text):
        self.lines.append(f"step: {text}")
        if self.cancel_at == sum(line.startswith("step") for line in self.lines):
            self.cancel()

    def pushInfo(self, text, *_):
        self.lines.append(text)

    pushWarning = reportError = pushInfo


def run(name, cancel_at=None, **parameters):
    context, log = core.QgsProcessingContext(), Log(cancel_at)
    context.setProject(core.QgsProject.instance())
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById(f"microzone:{name}")
    _, ok = algorithm.run(parameters, context, log)
    return {"ok": ok, "log": "\n".join(log.lines), "loads": list(context.layersToLoadOnCompletion())}


def main(folder):
    sys.path.insert(0, str(folder))
    plugin = importlib.import_module("microzone_qgis").classFactory(None)
    plugin.initProcessing()
    project, made = core.QgsProject.instance(), folder / "町 1"
    geology = core.QgsVectorLayer(str(folder / "geology.gpkg")).materialize(core.QgsFeatureRequest())
    stations, holes = (core.QgsVectorLayer(str(folder / name)) for name in ("points.gpkg", "holes.gpkg"))
    project.addMapLayers([geology, stations, holes])
    stations.setSubsetString("fid > 2")
    stations.selectByExpression("fid < 11")
    os.environ.update(PYTHONHOME="/nowhere", PROJ_LIB="/nowhere")
    layers = {"GEOLOGY": geology, "CLASS_FIELD": "unit", "DISTRICTS": geology, "NAME_FIELD": "unit"}
    layers |= {"STATIONS": core.QgsProcessingFeatureSourceDefinition(stations.id(), True), "BOREHOLES": holes}
    event = {"MAGNITUDE": 7, "EPICENTRE": "139.8,35.6 [EPSG:4326]", "DEPTH_KM": 20}
    found = {
        "made": run("make_map", **layers, **event, TITLE='A "town"\x7f', CELL_SIZE_M=100, OUTPUT=str(made))
    }
    group, file = project.layerTreeRoot().children()[0], str(made / "project.toml")
    found["groups"] = [group.name(), *(one.name() for one in group.findGroups())]
    found["shown"] = [
        one.renderer().type() for one in group.checkedLayers() if isinstance(one, core.QgsRasterLayer)
    ]
    found["survey"] = run("make_map", STATIONS=stations, CELL_SIZE_M=250, OUTPUT=str(folder / "survey"))
    before = (made / "out/run.json").read_bytes()
    found["cancelled"] = run("build_project", 2, PROJECT=file, OUTPUT=str(made / "out"))
    found["unchanged"] = before == (made / "out/run.json").read_bytes()
    found["suggested"] = run("suggest_stations", PROJECT=file, COUNT=3, OUTPUT=str(folder / "next.csv"))
    found["faulty"] = run("check_project", PROJECT=str(folder / "faulty.toml"))
    (folder / "microzone_qgis/command.txt").write_text("/nowhere/microzone")
    found["missing"] = run("check_project", PROJECT=file)
    run("locate_command", COMMAND=sys.argv[2])
    found["located"] = run("check_project", PROJECT=file)
    json.dump(found, sys.stdout)
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    main(Path(sys.argv[1]))
