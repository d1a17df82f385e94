"""Layers and rasters: the map's area, terrain, shoreline and names."""
