"""Products made from the rasters: styles, QGIS project, web map, report and tables."""
