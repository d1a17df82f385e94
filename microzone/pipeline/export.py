"""`export`: the mapped Vs30 as OpenQuake's site model, and as ShakeMap's Vs30 grid."""

import math
from pathlib import Path

import numpy as np

from microzone.core import crs as crs_tools
from microzone.core.arrays import Floats
from microzone.core.regions import region_at
from microzone.errors import InputError, OutputError, warn
from microzone.output import GEOLOGY, OutputFolder
from microzone.store.reading import mapped_blocks, on_land, read_part

_MOST_NODES = 50_000_000
_VS30 = "site/vs30"


def _averaged(output: OutputFolder, spacing_m: float) -> tuple[Floats, Floats, Floats]:
    """The nodes' lon and lat; and the mean lon, lat and ln Vs30 of the land around each, as (3, lat, lon)."""
    grid = output.grid
    west, south, east, north = crs_tools.transform_bounds(grid.crs, crs_tools.LONLAT, grid.bounds)
    step_lat = spacing_m / crs_tools.METRES_PER_DEGREE
    step_lon = step_lat / math.cos(math.radians((south + north) / 2))
    lon = west + step_lon * np.arange(-1, (east - west) % 360 / step_lon + 2)
    lat = south + step_lat * np.arange(-1, (north - south) / step_lat + 2)
    if len(lon) * len(lat) > _MOST_NODES:
        raise InputError(f"A spacing of {spacing_m:g} m gives too many points. Raise `spacing_m`.")
    sums = np.zeros((4, len(lat), len(lon)))
    # At a fine spacing, each cell counts at four points, so that no node falls between cells.
    shifts_m = grid.cell_size_m * np.array([0] if spacing_m >= 2 * grid.cell_size_m else [-0.25, 0.25])
    for block, _ in mapped_blocks(output):
        vs30_mps = read_part(output, output.layers[_VS30], block)
        rows, columns = np.nonzero(~np.isnan(vs30_mps))
        ln_vs30 = np.log(vs30_mps[rows, columns])
        easting, northing = grid.centres(rows + block.row, columns + block.column)
        for east_m, north_m in ((one, other) for one in shifts_m for other in shifts_m):
            x, y = crs_tools.transform(grid.crs, crs_tools.LONLAT, easting + east_m, northing + north_m)
            x = crs_tools.wrapped(x, lon.mean())
            node = np.rint((y - lat[0]) / step_lat).astype(int), np.rint((x - lon[0]) / step_lon).astype(int)
            for total, values in zip(sums, (np.ones(len(x)), x, y, ln_vs30), strict=True):
                np.add.at(total, node, values)
    return lon, lat, sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)


def usual_depths(vs30_mps: Floats, *, in_japan: bool) -> tuple[Floats, Floats]:
    """Z1.0 in m by Chiou and Youngs (2014), and Z2.5 in km by Campbell and Bozorgnia (2014)."""
    slope, power, corner_mps, a, b = (
        (5.23, 2, 412.0, 5.359, 1.102) if in_japan else (7.15, 4, 571.0, 7.089, 1.144)
    )
    ratio = (vs30_mps**power + corner_mps**power) / (1360.0**power + corner_mps**power)
    return ratio ** (-slope / power), np.exp(a - b * np.log(vs30_mps))


def _write_site_model(path: Path, means: Floats) -> None:
    lon, lat, ln_vs30 = means[:, ~np.isnan(means[2])]
    lon, vs30_mps = crs_tools.wrapped(lon), np.exp(ln_vs30)
    depths = usual_depths(vs30_mps, in_japan=region_at(float(lon[0]), float(lat[0])) == "japan")
    table, header = np.column_stack([lon, lat, vs30_mps, *depths]), "lon,lat,vs30,z1pt0,z2pt5,vs30measured"
    np.savetxt(path, table, "%.5f,%.5f,%.1f,%.1f,%.4f,0", header=header, comments="")


def _write_grid(path: Path, lon: Floats, lat: Floats, vs30_mps: Floats) -> None:
    """GMT's netCDF grid, with values at the nodes."""
    from scipy.io import netcdf_file

    with netcdf_file(path, "w") as file:
        file.Conventions = "COARDS, CF-1.5"
        for name, values, unit in (("lon", lon, "degrees_east"), ("lat", lat, "degrees_north")):
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units, axis.actual_range = values, unit, values[[0, -1]]
        z = file.createVariable("z", "f", ("lat", "lon"))
        z[:], z.long_name, z.units, z._FillValue = vs30_mps, "Vs30", "m/s", np.float32(np.nan)


def export_ground(output: OutputFolder, out: Path, spacing_m: float, fill_mps: float | None) -> list[Path]:
    if _VS30 not in output.layers or output.layers[_VS30].method == "assumed":
        raise InputError(f"{output.folder}: has no map of Vs30. Give the stations or the classes a Vs30.")
    if not output.grid.cell_size_m <= spacing_m <= 100_000:
        raise InputError(f"Set `spacing_m` between the cell size, {output.grid.cell_size_m:g} m, and 100 km.")
    if fill_mps is not None and not 50 <= fill_mps <= 4000:
        raise InputError("Set `fill_mps` to a Vs30 between 50 and 4,000 m/s.")
    lon, lat, means = _averaged(on_land(output, [GEOLOGY]), spacing_m)
    paths = [out / "site_model.csv", out / "vs30.grd"]
    try:
        out.mkdir(parents=True, exist_ok=True)
        _write_site_model(paths[0], means)
        _write_grid(paths[1], lon, lat, np.nan_to_num(np.exp(means[2]), nan=fill_mps or np.nan))
    except OSError as error:
        raise OutputError(f"{out}: cannot be written ({error.strerror}). Choose another --out.") from error
    for warning in output.run["warnings"]:
        if "vs30" in (warning.get("on_map") or {}).get("on", ()):
            warn(warning["message"])
    return paths
