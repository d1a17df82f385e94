"""`export`: the mapped Vs30 as OpenQuake's site model, and as ShakeMap's Vs30 grid."""

import math
from itertools import product
from pathlib import Path

import numpy as np

from microzone.commands.output import Output, opened
from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.layers import BASIN, GEOLOGY
from microzone.core.rasters import mapped_blocks
from microzone.core.regions import region_at
from microzone.errors import InputError, OutputError, warn
from microzone.inputs.sources import PathName
from microzone.site.basin_depths import usual_depths
from microzone.store.land import on_land
from microzone.store.output_folder import OutputFolder

_MOST_NODES = 50_000_000
_VS30 = "site/vs30"
_Z2P5 = f"site/{BASIN}"


def export(
    output: Output | PathName, *, out: PathName, spacing_m: float = 250.0, fill_mps: float | None = None
) -> list[Path]:
    """Write the mapped Vs30 for other programs: site_model.csv for OpenQuake, and vs30.grd for ShakeMap.

    The site model has the depths of [basin] where they are known, and elsewhere those usual for the Vs30.

    Parameters
    ----------
    output : Output or path
        The output folder.
    out : path
        The folder to write into.
    spacing_m : float
        The distance between points, in metres.
    fill_mps : float, optional
        The grid's Vs30, in m/s, where nothing is mapped.

    Returns
    -------
    list of pathlib.Path
        The two files.

    Examples
    --------
    >>> import geopandas, pandas, shapely, microzone
    >>> square = shapely.box(0, 0, 500, 500)
    >>> geology = geopandas.GeoDataFrame({"unit": ["Clay"]}, geometry=[square], crs=6677)
    >>> classes = pandas.DataFrame({"class": ["Clay"], "vs30_mps": [180]})
    >>> project = {"geology": {"path": geology, "class_table": classes}}
    >>> output = microzone.build(project, out="out", rasters_only=True)
    >>> [path.name for path in microzone.export(output, out="export", fill_mps=600)]
    ['site_model.csv', 'vs30.grd']
    """
    stored = opened(output)
    if _VS30 not in stored.layers or stored.layers[_VS30].method == "assumed":
        raise InputError(f"{stored.folder}: has no map of Vs30. Give the stations or the classes a Vs30.")
    if not stored.grid.cell_size_m <= spacing_m <= 100_000:
        raise InputError(f"Set `spacing_m` between the cell size, {stored.grid.cell_size_m:g} m, and 100 km.")
    if fill_mps is not None and not 50 <= fill_mps <= 4000:
        raise InputError("Set `fill_mps` to a Vs30 between 50 and 4,000 m/s.")

    lon, lat, means = _averaged(on_land(stored, [GEOLOGY]), spacing_m)
    vs30_mps = np.nan_to_num(np.exp(means[2]), nan=fill_mps or np.nan)

    site_model = Path(out) / "site_model.csv"
    grid = Path(out) / "vs30.grd"
    try:
        Path(out).mkdir(parents=True, exist_ok=True)
        _write_site_model(site_model, means)
        _write_grid(grid, lon, lat, vs30_mps)
    except OSError as error:
        raise OutputError(f"{out}: cannot be written ({error.strerror}). Choose another --out.") from error
    if empty := int(np.isnan(vs30_mps).sum()):
        warn(
            f"{grid.name}: {empty:,} of its {vs30_mps.size:,} nodes lie off the mapped ground and hold NaN."
            " ShakeMap needs a Vs30 at each. Set `fill_mps`, or lay this grid over a regional one."
        )
    for warning in stored.run.warnings:
        if warning.on_map and "vs30" in warning.on_map.on:
            warn(warning.message)
    return [site_model, grid]


def _averaged(output: OutputFolder, spacing_m: float) -> tuple[Floats, Floats, Floats]:
    """Return the nodes' lon and lat, and the means of the land around each node.

    The means are of lon, lat, ln Vs30 and any known Z2.5, shaped (4, lat, lon).
    """
    grid = output.grid
    west, south, east, north = crs_tools.transform_bounds(grid.crs, crs_tools.LONLAT, grid.bounds)
    step_lat = spacing_m / crs_tools.METRES_PER_DEGREE
    step_lon = step_lat / math.cos(math.radians((south + north) / 2))
    lon = west + step_lon * np.arange(-1, (east - west) % 360 / step_lon + 2)
    lat = south + step_lat * np.arange(-1, (north - south) / step_lat + 2)
    if len(lon) * len(lat) > _MOST_NODES:
        raise InputError(f"A spacing of {spacing_m:g} m gives too many points. Raise `spacing_m`.")
    sums = np.zeros((6, len(lat), len(lon)))
    # At a fine spacing, each cell counts at four points, so that no node falls between cells.
    shifts_m = grid.cell_size_m * np.array([0] if spacing_m >= 2 * grid.cell_size_m else [-0.25, 0.25])
    for block, _ in mapped_blocks(output):
        vs30_mps = output.read_part(output.layers[_VS30], block)
        rows, columns = np.nonzero(~np.isnan(vs30_mps))
        ln_vs30 = np.log(vs30_mps[rows, columns])
        z2p5_km = np.full(len(rows), np.nan)
        if _Z2P5 in output.layers:
            z2p5_km = output.read_part(output.layers[_Z2P5], block)[rows, columns]
        easting, northing = grid.centres(rows + block.row, columns + block.column)
        for east_m, north_m in product(shifts_m, shifts_m):
            x, y = crs_tools.transform(grid.crs, crs_tools.LONLAT, easting + east_m, northing + north_m)
            x = crs_tools.wrapped(x, lon.mean())
            node = np.rint((y - lat[0]) / step_lat).astype(int), np.rint((x - lon[0]) / step_lon).astype(int)
            summed = np.ones(len(x)), x, y, ln_vs30, ~np.isnan(z2p5_km), np.nan_to_num(z2p5_km)
            for total, values in zip(sums, summed, strict=True):
                np.add.at(total, node, values)
    cells, cells_with_depth = np.where(sums[[0, 4]] > 0, sums[[0, 4]], np.nan)
    return lon, lat, np.array([*(sums[1:4] / cells), sums[5] / cells_with_depth])


def _write_site_model(path: Path, means: Floats) -> None:
    lon, lat, ln_vs30, given_km = means[:, ~np.isnan(means[2])]
    lon = crs_tools.wrapped(lon)
    vs30_mps = np.exp(ln_vs30)
    z1p0_m, usual_km = usual_depths(vs30_mps, in_japan=region_at(float(lon[0]), float(lat[0])) == "japan")
    z2p5_km = np.where(np.isnan(given_km), usual_km, given_km)
    z1p0_m = np.fmin(z1p0_m, given_km * 1000)  # the slower ground cannot lie under the faster
    table = np.column_stack([lon, lat, vs30_mps, z1p0_m, z2p5_km])
    header = "lon,lat,vs30,z1pt0,z2pt5,vs30measured"
    np.savetxt(path, table, "%.5f,%.5f,%.1f,%.1f,%.4f,0", header=header, comments="")


def _write_grid(path: Path, lon: Floats, lat: Floats, vs30_mps: Floats) -> None:
    """Write GMT's netCDF grid, with values at the nodes."""
    from scipy.io import netcdf_file

    with netcdf_file(path, "w") as file:
        file.Conventions = "COARDS, CF-1.5"
        for name, values, unit in (("lon", lon, "degrees_east"), ("lat", lat, "degrees_north")):
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:] = values
            axis.units = unit
            axis.actual_range = values[[0, -1]]
        z = file.createVariable("z", "f", ("lat", "lon"))
        z[:] = vs30_mps
        z.long_name = "Vs30"
        z.units = "m/s"
        z._FillValue = np.float32(np.nan)
