"""A style beside each raster, and the QGIS project."""
