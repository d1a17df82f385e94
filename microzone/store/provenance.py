"""Hashes of a project's inputs, to record them and to notice that they changed."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from microzone.errors import listing
from microzone.inputs import attribute_table_beside
from microzone.inputs.rupture import origin_files
from microzone.project import EventSettings, Project, Section

_SITE_SECTIONS = {"grid", "geology", "stations", "blend", "records", "amplification"}
_SHAPEFILE_PARTS = (".shp", ".dbf", ".shx", ".prj", ".cpg")


def _files(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    if path.suffix.lower() != ".shp" or not path.is_file():
        return [path] * path.is_file()
    return sorted(
        file
        for file in path.parent.iterdir()
        if file.stem == path.stem and file.suffix.lower() in _SHAPEFILE_PARTS
    )


def _entries(sources: list[tuple[str, Any]]) -> Iterator[dict[str, str]]:
    for role, source in sources:
        if isinstance(source, Path):
            for path in _files(source):
                with path.open("rb") as file:
                    yield {
                        "role": role,
                        "file": path.name,
                        "sha256": hashlib.file_digest(file, "sha256").hexdigest(),
                    }
        elif hasattr(source, "to_csv"):
            text = f"{getattr(source, 'crs', '')}{source.to_csv()}"
            yield {"role": role, "file": "(data frame)", "sha256": hashlib.sha256(text.encode()).hexdigest()}


def site_inputs(project: Project) -> list[dict[str, str]]:
    sources: list[tuple[str, Any]] = []
    if geology := project.geology:
        sources += [
            ("geology", geology.path),
            ("class_table", geology.class_table),
            ("vs30_raster", geology.vs30_raster),
        ]
        if geology.class_column and isinstance(geology.path, Path):
            sources.append(("geology", attribute_table_beside(geology.path)))
    sources += [("terrain", path) for path in (project.terrain.path if project.terrain else ())]
    if holes := project.boreholes:
        sources += [*(("boreholes", path) for path in holes.path), ("soils", holes.soils)]
    sources += [("boundary", path) for path in project.grid.boundary]
    sources += [("stations", section.path) for section in project.stations]
    sources += [("records", project.records.path)] if project.records else []
    return list(_entries(sources))


def district_inputs(project: Project) -> list[dict[str, str]]:
    return list(
        _entries([("districts", path) for path in (project.districts.path if project.districts else ())])
    )


def event_inputs(event: EventSettings) -> list[dict[str, str]]:
    sources = {"rupture": event.rupture, "observations": event.observations}
    beside = [path for path in origin_files(*sources.values()) if path.name == "event.xml"]
    return [
        entry | {"event": event.name}
        for entry in _entries(list(sources.items()) + [("origin", path) for path in beside])
    ]


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _stated(section: Section | tuple[Section, ...] | None) -> Any:
    """Settings other than defaults, so that a key added by a later release does not change a fingerprint."""
    if isinstance(section, tuple):
        return list(map(_stated, section)) if len(section) > 1 else _stated(next(iter(section), None))
    if section is None:
        return {}
    defaults = type(section).model_fields
    return {key: value for key, value in section.model_dump().items() if value != defaults[key].default}


def site_fingerprint(project: Project, inputs: list[dict[str, str]]) -> str:
    sections = _SITE_SECTIONS | {name for name in ("terrain", "boreholes") if getattr(project, name)}
    return _digest({name: _stated(getattr(project, name)) for name in sections}, inputs)


def event_fingerprint(event: EventSettings, inputs: list[dict[str, str]]) -> str:
    return _digest(_stated(event), inputs)


def raster_tags(project: Project, inputs: list[dict[str, str]]) -> dict[str, str]:
    """For each GeoTIFF. Hashes and times stay in run.json, so that equal maps are equal files."""
    return {"project": project.name, "inputs": listing(dict.fromkeys(entry["file"] for entry in inputs), 50)}
