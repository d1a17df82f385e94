"""The output folder: staging, GeoTIFFs, vector files, run.json and the stored site model."""
