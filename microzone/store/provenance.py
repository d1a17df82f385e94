"""Hashes of a project's inputs, to record them and to notice that they changed."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from microzone.core import limits
from microzone.errors import InputError, listing
from microzone.inputs import LOG_SUFFIXES, TABLE_SUFFIXES, VECTOR_SUFFIXES
from microzone.inputs.earthquakes.rupture import origin_files
from microzone.inputs.exposure.exposure_xml import named_tables
from microzone.project import EventSettings, Project
from microzone.shaking.model_check import behaviour_of
from microzone.shaking.models import own_models

SITE_ROLES = (
    "geology", "class_table", "vs30_raster", "terrain", "basin", "boreholes", "soils", "water_depth_m",
    "curves", "boundary", "stations", "records",
)  # fmt: skip
_SHAPEFILE = (".shp", ".dbf", ".shx", ".prj", ".cpg")
_MAPINFO = (".tab", ".dat", ".map", ".id")
# The files that GDAL reads beside the named one. Any format that is not listed is taken as a raster's.
_SIDE_FILES = {
    ".shp": _SHAPEFILE,
    ".dbf": _SHAPEFILE,
    ".mif": (".mid",),
    ".mid": (".mif",),
    ".tab": _MAPINFO,
    ".gml": (".xsd", ".gfs"),
    ".xml": (".xsd", ".gfs"),
    ".gpkg": (".gpkg-wal",),
}
_BESIDE_A_RASTER = re.compile(
    r"(\.\w+)?\.(prj|hdr|wld|\w\ww|tiffw|sgrd|rdc|ref|clr|msk|aux|aux\.xml|vat\.(dbf|cpg))"
)
_CACHED_STATISTICS = re.compile(
    rb"(?s)<Histograms>.*?</Histograms>|<MDI key=.STATISTICS_.*?</MDI>|</?(PAM\w+|Metadata)\b[^>]*>|\s"
)


def _belongs(file: Path, named: Path) -> bool:
    suffix = named.suffix.lower()
    ending = file.name.removeprefix(named.stem).lower()
    if suffix in _SIDE_FILES:
        return ending in _SIDE_FILES[suffix]
    is_single = suffix in (VECTOR_SUFFIXES | TABLE_SUFFIXES) - {".txt", ".xyz"}
    return (
        not is_single
        and (found := _BESIDE_A_RASTER.fullmatch(ending)) is not None
        and found[1] in (None, suffix)
    )


def _files(role: str, path: Path) -> list[Path]:
    if path.is_dir():
        every = (file for file in path.rglob("*") if file.is_file())
        return sorted(file for file in every if role != "boreholes" or file.suffix.lower() in LOG_SUFFIXES)
    if not path.is_file():
        return []
    beside = (file for file in path.parent.iterdir() if file.name.startswith(path.stem) and file.is_file())
    return sorted({path, *(file for file in beside if _belongs(file, path))})


def _hash(path: Path) -> str | None:
    """Return a checksum, or None for a file that no reader uses, such as the statistics that a GIS leaves."""
    if path.name.lower().endswith(".aux.xml"):
        rest = _CACHED_STATISTICS.sub(b"", limits.read_bytes(path))
        if rest:
            return hashlib.sha256(rest).hexdigest()
        return None
    if path.suffix == ".gpkg-wal" and not path.stat().st_size:
        return None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Close it in other programs.") from error


def _checked_files(sources: list[tuple[str, Any]]) -> list[list[Path]]:
    files = [_files(role, source) if isinstance(source, Path) else [] for role, source in sources]
    for path in (path for own in files for path in own):
        is_table = path.suffix.lower() in TABLE_SUFFIXES - {".txt", ".xyz"}
        limits.checked_file(path, limits.TABLE_BYTES if is_table else limits.GEOMETRY_BYTES)
    return files


def _entries(sources: list[tuple[str, Any]]) -> Iterator[dict[str, str]]:
    files = _checked_files(sources)  # before any is hashed, which takes long
    for (role, source), own in zip(sources, files, strict=True):
        yield from (
            {"role": role, "file": path.name, "sha256": mark} for path in own if (mark := _hash(path))
        )
        if hasattr(source, "to_csv"):
            text = f"{getattr(source, 'crs', '')}{source.to_csv()}"
            yield {"role": role, "file": "(data frame)", "sha256": hashlib.sha256(text.encode()).hexdigest()}


def _site_sources(project: Project) -> list[tuple[str, Any]]:
    sources: list[tuple[str, Any]] = []
    if geology := project.geology:
        sources += [
            ("geology", geology.path),
            ("class_table", geology.class_table),
            ("vs30_raster", geology.vs30_raster),
        ]
    sources += [("terrain", path) for path in (project.terrain.path if project.terrain else ())]
    if project.basin:
        sources.append(("basin", project.basin.path))
    if holes := project.boreholes:
        sources += [*(("boreholes", path) for path in holes.path), ("soils", holes.soils)]
        sources += [("water_depth_m", holes.water_depth_m), ("curves", holes.curves)]
    sources += [("boundary", path) for path in project.grid.boundary]
    sources += [("stations", section.path) for section in project.stations]
    if project.records:
        sources.append(("records", project.records.path))
    return sources


def check_sizes(project: Project) -> None:
    _checked_files(_site_sources(project))


def _product_sources(project: Project) -> list[tuple[str, Any]]:
    sources = [("districts", path) for path in (project.districts.path if project.districts else ())]
    sources += [("zones", project.zones.path), ("words", project.publish.words)]
    sources += [("facilities", section.path) for section in project.facilities]
    sources += [("landmarks", section.path) for section in project.landmarks]
    return sources + [("population", path) for section in project.population for path in section.path]


def _building_sources(project: Project) -> list[tuple[str, Any]]:
    if (settings := project.buildings) is None:
        return []
    paths = [own for path in settings.path for own in (path, *named_tables(path))]
    return [*(("buildings", path) for path in paths), ("fragility", settings.fragility)]


def event_inputs(event: EventSettings) -> list[dict[str, str]]:
    sources = {"rupture": event.rupture, "observations": event.observations, "bedrock": event.bedrock}
    if isinstance(event.bedrock, dict):
        sources |= {f"bedrock {key}": path for key, path in event.bedrock.items()}
    beside = [path for path in origin_files(event.rupture, event.observations) if path.name == "event.xml"]
    entries = list(_entries([*sources.items(), *(("origin", path) for path in beside)]))
    for model in own_models(event.ground_motion_model):
        entries.append({"role": "model", "file": model.name, "sha256": behaviour_of(model)})
    return [entry | {"event": event.name} for entry in entries]


def project_inputs(project: Project) -> list[dict[str, str]]:
    """Return every file of a project, with its role and its checksum."""
    sources = [*_site_sources(project), *_product_sources(project), *_building_sources(project)]
    return [*_entries(sources), *(entry for event in project.event for entry in event_inputs(event))]


def raster_tags(project_name: str, inputs: list[dict[str, str]]) -> dict[str, str]:
    """Return the tags of each GeoTIFF.

    Hashes and times stay in run.json, so that equal maps are equal files.
    """
    files = dict.fromkeys(entry["file"] for entry in inputs if entry["role"] in SITE_ROLES)
    return {"project": project_name, "inputs": listing(files, 50)}
