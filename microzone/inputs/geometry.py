"""The one reader of vector layers: polygons, boundaries, districts and points."""

import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from microzone.core import crs as crs_tools
from microzone.core import limits
from microzone.errors import InputError, listing, warn
from microzone.inputs import VECTOR_SUFFIXES
from microzone.inputs.tables import Table, frame_table
from microzone.inputs.text import detect_encoding
from microzone.project import LayerSettings

_POLYGON, _MULTIPOLYGON = 3, 6


@dataclass
class Features:
    """Flat geometries (None where a row has none) with their attributes."""

    geometries: np.ndarray
    table: Table
    crs: str


def refuse_indirect(path: Path, start: bytes) -> None:
    """GDAL follows a virtual file to other files and servers, whatever its name says."""
    markers = (
        b"<OGRVRT",
        b"<VRTDataset",
        b"<GDAL_WM",
        b"<WCS_GDAL",
        b"<OGRWFS",
        b"<GDALTileIndex",
        b"gdal_streamed_alg",
    )
    if any(marker.lower() in start.lower() for marker in markers):
        raise InputError(
            f"{path}: a virtual file that points to other files. Give the real file, or export it."
        )


def _zip_source(path: Path, layer: str | None) -> tuple[str, bytes | None]:
    """GDAL's name for the layer in a zip, and its attribute bytes where no encoding is declared."""
    try:
        with zipfile.ZipFile(path) as archive:
            limits.check_archive(
                path, sum(item.file_size for item in archive.infolist()), len(archive.infolist())
            )
            names = [name for name in archive.namelist() if "__MACOSX" not in name]
            inner = [name for name in names if Path(name).suffix.lower() in VECTOR_SUFFIXES - {".zip"}]
            # Windows in Japan stores member names as cp932, which Python takes for cp437.
            shown = {name: _member_name(archive.getinfo(name)) for name in inner}
            if len(inner) > 1 and layer is not None:
                inner = [name for name in inner if Path(shown[name]).stem == layer]
            if len(inner) != 1:
                layers = listing(Path(name).stem for name in shown.values()) or "it holds no shapefile"
                raise InputError(f"{path}: set `layer` to the one to use: {layers}.")
            with archive.open(inner[0]) as member:
                refuse_indirect(path, member.read(4096))
            parts = {Path(name).suffix.lower(): name for name in names if name[:-4] == inner[0][:-4]}
            undeclared = archive.read(parts[".dbf"]) if ".dbf" in parts and ".cpg" not in parts else None
    except (zipfile.BadZipFile, OSError, RuntimeError, EOFError) as error:
        raise InputError(
            f"{path}: not a readable zip archive ({error}). Download or pack it again."
        ) from error
    return f"/vsizip/{{{path}}}/{inner[0]}", undeclared


def _member_name(member: zipfile.ZipInfo) -> str:
    if member.flag_bits & 0x800:
        return member.filename
    raw = member.filename.encode("cp437")
    return raw.decode(detect_encoding(raw), errors="replace")


def _source(path: Path, layer: str | None) -> tuple[str, bytes | None]:
    if path.is_dir():
        return str(path), None
    with limits.checked_file(path, limits.GEOMETRY_BYTES).open("rb") as file:
        refuse_indirect(path, file.read(4096))
    if path.suffix.lower() == ".zip":
        return _zip_source(path, layer)
    parts = {part.suffix.lower(): part for part in sidecars(path)}
    return str(path), limits.read_bytes(parts[".dbf"]) if ".dbf" in parts and ".cpg" not in parts else None


def sidecars(path: Path) -> list[Path]:
    """The other files that a shapefile consists of."""
    if path.suffix.lower() != ".shp":
        return []
    parts = (".dbf", ".shx", ".prj", ".cpg")
    return sorted(
        file for file in path.parent.iterdir() if file.stem == path.stem and file.suffix.lower() in parts
    )


def _dbf_encoding(data: bytes) -> str:
    """Judged from the field names and records; the header's own language byte is often wrong."""
    header_bytes = int.from_bytes(data[8:10], "little")
    names = b" ".join(data[at : at + 11].split(b"\0")[0] for at in range(32, header_bytes - 1, 32))
    return detect_encoding(names + b" " + data[header_bytes:].replace(b"\0", b" "))


def _one_layer(path: Path, layers: np.ndarray, wanted: str | None, kind: str) -> str:
    names = [name for name, geometry in layers if geometry]
    fitting = [name for name, geometry in layers if geometry and (kind in geometry or "Unknown" in geometry)]
    if wanted in names or (len(names) == 1 and (wanted is None or path.suffix.lower() == ".zip")):
        return names[names.index(wanted) if wanted in names else 0]
    if wanted is None and len(fitting) == 1:
        return fitting[0]
    raise InputError(
        f"{path}: set `layer` to the one to use: {listing(names, 20) or 'it has none with geometry'}."
    )


def _read_frame(path: Path, settings: LayerSettings, kind: str) -> tuple[Any, list[str]]:
    import pyogrio

    source, undeclared = _source(path, settings.layer)
    encoding = settings.encoding or (_dbf_encoding(undeclared) if undeclared else None)
    if encoding and not settings.encoding and encoding != "utf-8":
        warn(f"{path.name}: no .cpg file, so read as {encoding}. If names look garbled, set `encoding`.")
    # Neither a schema download nor a .gfs file beside the user's GML is wanted.
    options = {"DOWNLOAD_SCHEMA": "NO", "WRITE_GFS": "NO"} if path.suffix.lower() in (".gml", ".xml") else {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # curves and M values, which we flatten on purpose
            layer = _one_layer(path, pyogrio.list_layers(source), settings.layer, kind)
            frame = pyogrio.read_dataframe(
                source, layer=layer, encoding=encoding, force_2d=True, on_invalid="fix", **options
            )
    except (RuntimeError, ValueError, LookupError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path}: cannot be read as a map layer ({error}). Export it again as a GeoPackage; "
            "a shapefile needs its .shx and .dbf files beside it."
        ) from error
    return frame, [f"layer {layer!r}" + (f", {encoding}" if encoding else "")]


def read_features(source: Any, settings: LayerSettings, kind: str) -> Features:
    """Read a file or GeoDataFrame. `kind`, "Polygon" or "Point", picks among several layers."""
    name = str(source) if isinstance(source, Path) else "the data frame"
    frame, notes = _read_frame(source, settings, kind) if isinstance(source, Path) else (source, [])
    if getattr(frame, "active_geometry_name", None) is None or frame.empty:
        raise InputError(f"{name}: holds no geometry. Give a layer of {kind.lower()}s.")
    if settings.crs is None and (frame.crs is None or "undefined" in frame.crs.name.lower()):
        raise InputError(
            f'{name}: has no CRS. Set `crs` beside its `path`, such as crs = "EPSG:6677", or assign one in a'
            " GIS."
        )
    crs = crs_tools.parse_crs(settings.crs or frame.crs, name)
    if settings.crs and frame.crs and not crs_tools.same_crs(crs, frame.crs.to_wkt()):
        warn(
            f"{Path(name).name}: read as {crs_tools.crs_name(crs)} as `crs` says, not as its own"
            f" {frame.crs.name}."
        )
    geometries = np.asarray(frame.geometry.array)
    west, south, east, north = shapely.total_bounds(geometries)
    if crs_tools.is_geographic(crs) and (max(-south, north) > 90 or max(-west, east) > 360):
        swapped = max(-west, east) <= 90 and max(-south, north) <= 360
        raise InputError(
            f"{name}: its coordinates ({west:g}, {south:g}) to ({east:g}, {north:g}) are not longitude and"
            " latitude. "
            + (
                "They fit in the other order; swap them."
                if swapped
                else "Set `crs` to the CRS that they are in."
            )
        )
    table = frame_table(frame, name)
    table.notes += [*notes, f"{len(table)} features in {crs_tools.crs_name(crs)}"]
    return Features(geometries, table, crs)


def read_polygons(source: Any, settings: LayerSettings) -> Features:
    """The layer's polygons, repaired; rows without one are dropped and reported."""
    features = read_features(source, settings, "Polygon")
    shapes, name = features.geometries.copy(), features.table.name
    broken = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    if broken.any():
        shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
        warn(
            f"{name}: {broken.sum()} invalid polygons, such as bow-ties, were repaired with their area kept."
        )
    for row in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), (_POLYGON, _MULTIPOLYGON, -1))):
        parts = shapely.get_parts(shapes[row])
        shapes[row] = shapely.union_all(parts[shapely.area(parts) > 0])
    kept = np.flatnonzero(shapely.area(shapes) > 0)
    if not kept.size:
        raise InputError(f"{features.table.source}: holds no polygons. Give a polygon layer.")
    if kept.size == len(shapes):
        return Features(shapes, features.table, features.crs)
    warn(f"{name}: {len(shapes) - kept.size} features have no polygon and were left out.")
    return Features(shapes[kept], features.table.select(kept), features.crs)


def reproject(shapes: np.ndarray, source: str, target: str) -> np.ndarray:
    """Shapes in another CRS. Long edges are divided first, since a straight line does not stay straight."""
    if crs_tools.same_crs(source, target):
        return shapes
    dense = shapely.segmentize(shapes, 0.01 if crs_tools.is_geographic(source) else 1000)
    return shapely.transform(dense, lambda xy: np.column_stack(crs_tools.transform(source, target, *xy.T)))
