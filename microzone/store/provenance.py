"""Hashes of a project's inputs, to record them and to notice that they changed."""

import hashlib
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from microzone.core import limits
from microzone.errors import InputError, listing
from microzone.inputs import LOG_SUFFIXES, TABLE_SUFFIXES, VECTOR_SUFFIXES, attribute_table_beside
from microzone.inputs.earthquakes.rupture import origin_files
from microzone.inputs.exposure.exposure_xml import named_tables
from microzone.project import EventSettings, Project, Section

_SITE_SECTIONS = {"grid", "geology", "stations", "blend", "records", "amplification"}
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


def _files(role: str, path: Path, release: str) -> list[Path]:
    """Earlier releases hashed other files, and their fingerprints hold those."""
    only_of_shapefiles = release == "1.0.0"
    only_logs = role == "boreholes" and release != "1.1.0"
    if path.is_dir():
        every = (file for file in path.rglob("*") if file.is_file())
        return sorted(file for file in every if not only_logs or file.suffix.lower() in LOG_SUFFIXES)
    if not path.is_file() or (only_of_shapefiles and path.suffix.lower() != ".shp"):
        if path.is_file():
            return [path]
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


def _checked_files(sources: list[tuple[str, Any]], release: str = "") -> list[list[Path]]:
    files = [_files(role, source, release) if isinstance(source, Path) else [] for role, source in sources]
    for path in (path for own in files for path in own):
        is_table = path.suffix.lower() in TABLE_SUFFIXES - {".txt", ".xyz"}
        limits.checked_file(path, limits.TABLE_BYTES if is_table else limits.GEOMETRY_BYTES)
    return files


def _entries(sources: list[tuple[str, Any]], release: str = "") -> Iterator[dict[str, str]]:
    files = _checked_files(sources, release)  # before any is hashed, which takes long
    for (role, source), own in zip(sources, files, strict=True):
        yield from (
            {"role": role, "file": path.name, "sha256": mark} for path in own if (mark := _hash(path))
        )
        if hasattr(source, "to_csv"):
            text = f"{getattr(source, 'crs', '')}{source.to_csv()}"
            yield {"role": role, "file": "(data frame)", "sha256": hashlib.sha256(text.encode()).hexdigest()}


def _site_sources(project: Project, release: str = "") -> list[tuple[str, Any]]:
    sources: list[tuple[str, Any]] = []
    if geology := project.geology:
        sources += [
            ("geology", geology.path),
            ("class_table", geology.class_table),
            ("vs30_raster", geology.vs30_raster),
        ]
        if release == "1.0.0" and geology.class_column and isinstance(geology.path, Path):
            sources.append(("geology", attribute_table_beside(geology.path)))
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


def site_inputs(project: Project, release: str = "") -> list[dict[str, str]]:
    return list(_entries(_site_sources(project, release), release))


def check_sizes(project: Project) -> None:
    _checked_files(_site_sources(project))


def product_inputs(project: Project) -> list[dict[str, str]]:
    """Return the inputs that neither the site model nor the damage depends on."""
    sources = [("districts", path) for path in (project.districts.path if project.districts else ())]
    sources += [("zones", project.zones.path)]
    sources.append(("words", project.publish.words))
    sources += [("landmarks", section.path) for section in project.landmarks]
    sources += [("population", path) for section in project.population for path in section.path]
    return list(_entries(sources))


def building_inputs(project: Project) -> list[dict[str, str]]:
    if (settings := project.buildings) is None:
        return []
    paths = [own for path in settings.path for own in (path, *named_tables(path))]
    return list(_entries([*(("buildings", path) for path in paths), ("fragility", settings.fragility)]))


def buildings_fingerprint(project: Project, inputs: list[dict[str, str]]) -> str | None:
    if project.buildings:
        return _digest(_stated(project.buildings), inputs)
    return None


def event_inputs(event: EventSettings) -> list[dict[str, str]]:
    sources = {"rupture": event.rupture, "observations": event.observations, "bedrock": event.bedrock}
    if isinstance(event.bedrock, dict):
        sources |= {f"bedrock {key}": path for key, path in event.bedrock.items()}
    beside = [path for path in origin_files(event.rupture, event.observations) if path.name == "event.xml"]
    return [
        entry | {"event": event.name}
        for entry in _entries(list(sources.items()) + [("origin", path) for path in beside])
    ]


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _stated(section: Section | tuple[Section, ...] | None) -> Any:
    """Return the settings that are not defaults, so that a new key does not change a fingerprint."""
    if isinstance(section, tuple):
        if len(section) > 1:
            return list(map(_stated, section))
        return _stated(next(iter(section), None))
    if section is None:
        return {}
    defaults = type(section).model_fields
    return {key: value for key, value in section.model_dump().items() if value != defaults[key].default}


def site_fingerprint(project: Project, inputs: list[dict[str, str]]) -> str:
    sections = _SITE_SECTIONS | {name for name in ("terrain", "boreholes", "basin") if getattr(project, name)}
    return _digest({name: _stated(getattr(project, name)) for name in sections}, inputs)


def event_fingerprint(event: EventSettings, inputs: list[dict[str, str]]) -> str:
    return _digest(_stated(event), inputs)


def raster_tags(project: Project, inputs: list[dict[str, str]]) -> dict[str, str]:
    """Return the tags of each GeoTIFF.

    Hashes and times stay in run.json, so that equal maps are equal files.
    """
    return {"project": project.name, "inputs": listing(dict.fromkeys(entry["file"] for entry in inputs), 50)}


class ProjectInputs(NamedTuple):
    """Every file of a project with its checksum, by what depends on it."""

    site: list[dict[str, str]]
    products: list[dict[str, str]]
    buildings: list[dict[str, str]]
    events: dict[str, list[dict[str, str]]]

    @classmethod
    def of(cls, project: Project) -> "ProjectInputs":
        site = site_inputs(project)
        events = {event.name: event_inputs(event) for event in project.event}
        return cls(site, product_inputs(project), building_inputs(project), events)

    @property
    def every(self) -> list[dict[str, str]]:
        of_events = [entry for own in self.events.values() for entry in own]
        return self.site + self.products + self.buildings + of_events
