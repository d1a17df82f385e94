"""The names of the output folder's files that more than one module needs."""

WEB_MAP_FILE = "index.html"
REPORT_FILE = "report.pdf"
QGIS_FILE = "project.qgz"
ZONES_FILE = "zones.gpkg"
MESH_FILE = "mesh_250m.csv"
BACKDROP_FILE = "backdrop.gpkg"
STATIONS_FILE = "stations.gpkg"
OUTLINES_FILE = "outlines.gpkg"
VALIDATION_FILE = "validation.json"
OBSERVATIONS_FILE = "observations.csv"  # in each event's folder
