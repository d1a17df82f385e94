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
FACILITIES_FILE = "facilities.csv"  # in each event's folder
SPECTRA_FILE = "ground_spectra.npz"  # in each event's folder
MODEL_FILE = "site/model.json"
STOCK_FILE = "site/buildings.npz"
DISTRICTS, POPULATION, SPECTRA, MICROZONES, DAMAGE, DAMAGE_BY_AREA, ZONE_SPECTRA = TABLES = (
    "districts.csv",
    "population.csv",
    "spectra.csv",
    "microzones.csv",
    "damage.csv",
    "damage_by_area.csv",
    "zone_spectra.csv",
)
