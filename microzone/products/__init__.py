"""The products that are made from an output folder: web map, QGIS project, report and tables."""
