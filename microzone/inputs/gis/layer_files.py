"""Opens a vector file: its archive, encoding and layer."""

import codecs
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from microzone.core import limits
from microzone.errors import InputError, listing, warn
from microzone.inputs import VECTOR_SUFFIXES
from microzone.inputs.archives import opened_zip, suffix_of, unpacked
from microzone.inputs.known_formats import refuse_known_format
from microzone.inputs.tables.text import codec_for, decode, decodes, detect_encoding
from microzone.project import LayerSettings

_KML_SUFFIXES = (".kml", ".kmz")
KML_FOLDER = "folder"
# Fields that GDAL gives every placemark.
_KML_DISPLAY = (
    "timestamp",
    "begin",
    "end",
    "altitudeMode",
    "tessellate",
    "extrude",
    "visibility",
    "drawOrder",
    "icon",
    "snippet",
)


class _Source(NamedTuple):
    name: str | bytes  # for GDAL
    dbf: bytes | None = None
    cpg: bytes | None = None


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


def _zip_source(path: Path, layer: str | None) -> _Source:
    with opened_zip(path) as (archive, names):
        inner = [name for name in names if Path(name).suffix.lower() in VECTOR_SUFFIXES - {".zip"}]
        # Windows in Japan stores member names as cp932, which Python takes for cp437.
        shown = {name: _member_name(archive.getinfo(name)) for name in inner}
        if len(inner) > 1 and layer is not None:
            inner = [name for name in inner if Path(shown[name]).stem == layer]
        if not shown:
            raise InputError(f"{path}: holds no shapefile or other layer. Unzip a raster or table first.")
        if len(inner) != 1:
            layers = listing(Path(name).stem for name in shown.values())
            raise InputError(f"{path}: set `layer` to the one to use: {layers}.")
        with archive.open(inner[0]) as member:
            refuse_indirect(path, member.read(4096))
        parts = {Path(name).suffix.lower(): name for name in names if name[:-4] == inner[0][:-4]}
        dbf, cpg = (archive.read(parts[part]) if part in parts else None for part in (".dbf", ".cpg"))
    return _Source(f"/vsizip/{{{path}}}/{inner[0]}", dbf, cpg)


def _member_name(member: zipfile.ZipInfo) -> str:
    if member.flag_bits & 0x800:
        return member.filename
    raw = member.filename.encode("cp437")
    return raw.decode(detect_encoding(raw), errors="replace")


def _source(path: Path, settings: LayerSettings) -> _Source:
    if path.is_dir():
        return _Source(str(path))
    path = unpacked(path)
    with limits.checked_file(path, limits.GEOMETRY_BYTES).open("rb") as file:
        refuse_indirect(path, start := file.read(4096))
    suffix = path.suffix.lower()
    if suffix in (".gml", ".xml"):
        refuse_known_format(start, path)
    if suffix == ".zip":
        return _zip_source(path, settings.layer)
    if suffix in (".geojson", ".json") and detect_encoding(start).startswith(("utf-16", "utf-32")):
        text = decode(limits.read_bytes(path), path)[0].encode()
        refuse_indirect(path, text[:4096])
        return _Source(text)
    if suffix not in (".shp", ".dbf"):
        return _Source(str(path))
    parts = {file.suffix.lower(): file for file in path.parent.iterdir() if file.stem == path.stem}
    return _Source(
        str(path), *(limits.read_bytes(parts[part]) if part in parts else None for part in (".dbf", ".cpg"))
    )


def _declared(cpg: bytes) -> str | None:
    """Return Python's name for a .cpg file's encoding, which may be a bare code page."""
    name = re.sub(r"(?i)^(?:ansi |oem )?(?=\d{3,4}$)", "cp", cpg.decode("latin-1").strip())
    try:
        return codecs.lookup(codec_for(name)).name
    except (LookupError, ValueError):
        return None


def _encoding(path: Path, source: _Source) -> str | None:
    """Return the .cpg file's encoding, unless the text belies it.

    The header's language byte is often wrong.
    """
    if not source.dbf:
        return None
    header_bytes = int.from_bytes(source.dbf[8:10], "little")
    names = b" ".join(source.dbf[at : at + 11].split(b"\0")[0] for at in range(32, header_bytes - 1, 32))
    text = names + b" " + source.dbf[header_bytes:].replace(b"\0", b" ")
    found = detect_encoding(text)
    declared = source.cpg and _declared(source.cpg)
    if source.cpg and (not declared or text.isascii()):
        return None
    if declared and (found == declared or (decodes(text, declared) and not decodes(text, "utf-8"))):
        return declared
    if declared or found != "utf-8":
        if declared:
            cause = f"not {declared} as its .cpg file says"
        else:
            cause = "no .cpg file"
        warn(
            f"{path.name}: {cause}, so read as {found}. If names look garbled, set `encoding`.",
            minor="guessed encodings",
        )
    return found


def _one_layer(path: Path, layers: np.ndarray, wanted: str | None, kind: str) -> str:
    names = [name for name, geometry in layers if geometry]
    fitting = [name for name, geometry in layers if geometry and (kind in geometry or "Unknown" in geometry)]
    if wanted in names or (len(names) == 1 and (wanted is None or path.suffix.lower() == ".zip")):
        return names[names.index(wanted) if wanted in names else 0]
    if wanted is None and len(fitting) == 1:
        return fitting[0]
    if not names:
        needed = f"{kind.lower()}s" if kind else "shapes"
        raise InputError(
            f"{path}: is a plain table, but {needed} are needed here. Give a map layer, such as a GeoPackage."
        )
    raise InputError(f"{path}: set `layer` to the one to use: {listing(names, 20)}.")


@contextmanager
def _gdal(path: Path) -> Iterator[Any]:
    import pyogrio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # curves and M values, which we flatten on purpose
            yield pyogrio
    except UnicodeError as error:
        raise InputError(
            f"{path}: its text cannot be decoded ({error}). Set `encoding`, or save it as UTF-8."
        ) from error
    except (RuntimeError, ValueError, LookupError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path}: cannot be read as a map layer ({error})."
            " Export it again: polygons or points as a GeoPackage, a raster as a GeoTIFF."
            " A shapefile needs its .shx and .dbf files beside it."
        ) from error


def has_geometry(path: Path) -> bool:
    try:
        with _gdal(path) as pyogrio:
            return any(geometry for _, geometry in pyogrio.list_layers(path))
    except InputError:
        return False


def read_attributes(path: Path, encoding: str | None) -> Any:
    """Read a lone .dbf file."""
    encoding = encoding or _encoding(path, _source(path, LayerSettings()))
    with _gdal(path) as pyogrio:
        return pyogrio.read_dataframe(path, encoding=encoding, read_geometry=False)


def _placemarks(frames: list[Any], folders: list[str]) -> Any:
    """Return KML's folders as one layer."""
    import pandas as pd

    filled = [(folder, frame) for folder, frame in zip(folders, frames, strict=True) if len(frame)]
    if not filled:
        return frames[0]
    frame = pd.concat(
        [one.assign(**{KML_FOLDER: folder}) if len(filled) > 1 else one for folder, one in filled],
        ignore_index=True,
    )
    empty = [
        name for name in frame.columns.drop("geometry") if (frame[name].isna() | (frame[name] == "")).all()
    ]
    return frame.drop(columns=[*_KML_DISPLAY, *empty], errors="ignore")


def _chosen_layers(path: Path, layers: Any, settings: LayerSettings, kind: str) -> dict[int, str]:
    """Return the layers to read by their numbers, since two of KML's folders may share a name."""
    suffix = suffix_of(path)
    names = [layer for layer, geometry in layers if geometry]
    takes_every_folder = suffix in _KML_SUFFIXES and settings.layer is None and names
    if not takes_every_folder:
        usual = "waypoints" if suffix == ".gpx" else None
        names = [_one_layer(path, layers, settings.layer or usual, kind)]
    return {number: layer for number, (layer, _) in enumerate(layers) if layer in names}


def _layer_notes(path: Path, layers: Any, chosen: list[str], encoding: str | None) -> list[str]:
    notes = [f"layer {listing(map(repr, chosen), 20)}"]
    if encoding:
        notes[0] += f", {encoding}"
    others = [layer for layer, geometry in layers if geometry and layer not in chosen]
    if others and suffix_of(path) != ".gpx":
        notes.append(f"layers not used: {listing(others, 20)}")
    return notes


_OF_GML = {"DOWNLOAD_SCHEMA": "NO", "WRITE_GFS": "NO"}  # no request, and no file beside the input


def _gml_layers(pyogrio: Any, name: str) -> list[tuple[str, str]]:
    """List the layers one by one, since `list_layers` takes no options."""
    layers: list[tuple[str, str]] = []
    with suppress(pyogrio.errors.DataLayerError):
        while True:
            info = pyogrio.read_info(name, layer=len(layers), **_OF_GML)
            layers.append((info["layer_name"], info["geometry_type"]))
    return layers


def _count(pyogrio: Any, name: str | bytes, layer: int, options: dict[str, Any]) -> int:
    """Count a layer's features first. To cap them while reading would reserve memory for the whole cap."""
    for_gdal = {key: value for key, value in options.items() if key.isupper()}
    return int(
        pyogrio.read_info(name, layer=layer, encoding="latin-1", force_feature_count=True, **for_gdal)[
            "features"
        ]
    )


def read_frame(path: Path, settings: LayerSettings, kind: str, most_rows: int) -> tuple[Any, list[str]]:
    """Return a GeoDataFrame, and notes on the reading."""
    source = _source(path, settings)
    encoding: str | None
    if settings.encoding:
        encoding = codec_for(settings.encoding)
    else:
        encoding = _encoding(path, source)
    options: dict[str, Any] = {"force_2d": True, "on_invalid": "fix"}
    if is_gml := suffix_of(path) in (".gml", ".xml"):
        options |= _OF_GML
    with _gdal(path) as pyogrio:
        if isinstance(source.name, bytes):
            limits.check_rows(path, _count(pyogrio, source.name, 0, options), most_rows)
            return pyogrio.read_dataframe(source.name, **options), ["GeoJSON in UTF-16"]
        layers = _gml_layers(pyogrio, source.name) if is_gml else pyogrio.list_layers(source.name)
        chosen = _chosen_layers(path, layers, settings, kind)
        count = sum(_count(pyogrio, source.name, number, options) for number in chosen)
        limits.check_rows(path, count, most_rows)
        frames = [
            pyogrio.read_dataframe(source.name, layer=number, encoding=encoding, **options)
            for number in chosen
        ]
    notes = _layer_notes(path, layers, list(chosen.values()), encoding)
    if suffix_of(path) not in _KML_SUFFIXES:
        return frames[0], notes
    # GDAL numbers the later ones of folders that share a name.
    folders = [re.sub(r" \(#\d+\)$", "", layer) for layer in chosen.values()]
    return _placemarks(frames, folders), notes
