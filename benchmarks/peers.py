"""What other tools need for the same work. As a script, the geopandas and rasterio baseline."""

import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import rasterio
from rasterio.features import rasterize
from rasterio.transform import from_origin

COG = {"driver": "COG", "compress": "deflate", "level": 1, "count": 1, "dtype": "float32", "nodata": -9999}


def write_rasters(folder, bands, crs, transform):
    """Only the writing, as COGs with deflate level 1."""
    for number, band in enumerate(bands):
        with rasterio.open(
            folder / f"peer-{number}.tif",
            "w",
            width=band.shape[1],
            height=band.shape[0],
            crs=crs,
            transform=transform,
            **COG,
        ) as raster:
            raster.write(band, 1)


def gdal_grid(folder, column, cells):
    """One band in gdal_grid's fastest mode: invdist over all points, in single precision, on all threads."""
    half = str(cells * 25)
    extent = "-txe", f"-{half}", half, "-tye", f"-{half}", half, "-outsize", str(cells), str(cells)
    options = (
        "--config",
        "GDAL_NUM_THREADS",
        "ALL_CPUS",
        "-ot",
        "Float32",
        "-co",
        "COMPRESS=DEFLATE",
        "-co",
        "ZLEVEL=1",
    )
    subprocess.run(
        [
            "gdal_grid",
            "-q",
            "-a",
            "invdist:power=2",
            "-zfield",
            column,
            *extent,
            *options,
            "points.gpkg",
            "gdal.tif",
        ],
        cwd=folder,
        check=True,
    )


def read_rasterise_and_write(polygons, column, folder, count):
    """Each raster is a value for each class times a smooth field, as a map without stations is."""
    frame = geopandas.read_file(polygons)
    west, south, east, north = frame.total_bounds
    shape, transform = (
        (round((north - south) / 50), round((east - west) / 50)),
        from_origin(west, north, 50, 50),
    )
    classes = rasterize(
        zip(frame.geometry, frame[column].factorize()[0] + 1, strict=True),
        out_shape=shape,
        transform=transform,
        dtype="uint8",
    )
    field = np.hypot(*np.indices(shape, dtype="float32"))
    write_rasters(folder, (classes * (field + number) for number in range(count)), frame.crs, transform)


if __name__ == "__main__":
    read_rasterise_and_write(sys.argv[1], sys.argv[2], Path(sys.argv[3]), int(sys.argv[4]))
