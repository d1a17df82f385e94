"""OpenQuake's exposure model: an XML file that names tables of assets, or lists the assets itself."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from microzone.core import limits
from microzone.errors import InputError
from microzone.inputs.xml_files import parse_xml


def _model(source: Any) -> Element | None:
    if not (isinstance(source, Path) and source.suffix.lower() == ".xml" and source.is_file()):
        return None
    with source.open("rb") as file:
        if b"exposureModel" not in file.read(4000).replace(b"\0", b""):
            return None
    return parse_xml(limits.read_bytes(source), source)


def _tables_of(model: Element, path: Path) -> list[Path]:
    return [path.parent / name for name in (model.findtext(".//assets") or "").split()]


def named_tables(source: Any) -> list[Path]:
    """Return the files that an exposure model names. Any other source names none."""
    model = _model(source)
    if model is None:
        return []
    return _tables_of(model, source)


def _listed_assets(model: Element, path: Path) -> Any:
    import pandas as pd

    rows = []
    for asset in model.iter("asset"):
        place = {key: location.get(key) for location in asset.iter("location") for key in ("lon", "lat")}
        rows.append({"taxonomy": asset.get("taxonomy"), "number": asset.get("number"), **place})
    if not rows:
        raise InputError(f"{path}: this exposure model has no assets. Give the CSV file that holds them.")
    table = pd.DataFrame(rows).dropna(axis="columns", how="all")
    table.attrs["source"] = str(path)
    return table


def exposure_sources(source: Any) -> list[Any]:
    """Return the tables of an exposure model, and any other source as it is."""
    model = _model(source)
    if model is None:
        return [source]
    for field in model.iter("field"):
        ours, theirs = field.get("oq"), field.get("input", "")
        is_usual = theirs.lower() in (ours, "buildings", "number", "value-number", "longitude", "latitude")
        if ours in ("number", "taxonomy", "lon", "lat") and not is_usual:
            raise InputError(
                f"{source}: it takes {ours} from the column {theirs!r}."
                " Give its CSV file as `path`, and name that column in `columns`."
            )
    return _tables_of(model, source) or [_listed_assets(model, source)]
