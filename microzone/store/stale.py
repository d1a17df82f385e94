"""Which files of an output folder still show values that `shake` has since changed."""

from collections.abc import Collection
from typing import Any

# What shows every event, beside the web map and the tables.
_SUMMARIES = ("project.qgz", "report.pdf", "zones.gpkg", "mesh_250m.csv")
_EXACT = ("cells", "minimum", "maximum", "mean", "std")


def _values(run: dict[str, Any], name: str) -> dict[str, list[float | None]]:
    own = (layer for layer in run["layers"] if layer.get("event") == name)
    return {layer["name"]: [(layer["statistics"] or {}).get(key) for key in _EXACT] for layer in own}


def stale_files(before: dict[str, Any], after: dict[str, Any], summaries: Collection[str]) -> list[str]:
    """From run.json before and after. An event has changed if its settings or any of its values have."""
    found, earlier = set(before["stale"]), {event["name"]: event for event in before["events"]}
    for event in after["events"]:
        name, old = event["name"], earlier.get(event["name"], {})
        if old.get("fingerprint") == event["fingerprint"] and _values(before, name) == _values(after, name):
            continue
        found |= {*summaries, *_SUMMARIES}
        found |= {file for file in before["files"] if file.startswith(f"sheets/events_{event['folder']}_")}
        if any(old.get(key) != event[key] for key in ("lon", "lat", "rupture")):
            found.add("backdrop.gpkg")
        if event["observations"] or old.get("observations"):
            found |= {"stations.gpkg", "validation.json"}
        if any(layer.endswith("/pl") for layer in _values(after, name)):
            found.add("validation.json")
    return sorted(found & before["files"].keys())
