"""Gives the folders of releases up to 1.3 the recipes that they did not record.

No other code needs to know which release wrote a folder.
"""

from pathlib import Path

from microzone.core.jsonfile import plain
from microzone.inputs import LOG_SUFFIXES
from microzone.store import parts
from microzone.store.file_names import STATIONS_FILE, VALIDATION_FILE
from microzone.store.parts import Part
from microzone.store.provenance import SITE_ROLES
from microzone.store.recipes import Given, every_part, with_recipe
from microzone.store.run import Run

_EARLIER = 0  # a method that is none of today's


def _as_hashed_today(run: Run, today: list[dict[str, str]]) -> list[dict[str, str]]:
    """Release 1.0 left out most side files, and 1.1 hashed every file among the logs."""
    if run.microzone_version == "1.1.0":
        return [
            entry
            for entry in run.inputs
            if entry["role"] != "boreholes"
            or entry in today
            or Path(entry["file"]).suffix.lower() in LOG_SUFFIXES
        ]
    if run.microzone_version == "1.0.0":
        hashed = {(entry["role"], entry["file"]) for entry in run.inputs}
        stems = {(role, file.partition(".")[0]) for role, file in hashed}
        return run.inputs + [
            entry
            for entry in today
            if entry["role"] in SITE_ROLES
            and (entry["role"], entry["file"]) not in hashed
            and (entry["role"], entry["file"].partition(".")[0]) in stems
        ]
    return run.inputs


def _as_given(run: Run, today: Given) -> Given:
    """Undo what those releases filled in: the region's relation, and the periods of the buildings' curves."""
    amplification = dict(run.settings["amplification"])
    asked = today.settings["amplification"]
    reason = run.amplification.get("vs30_relation_reason")
    if reason is None and amplification["vs30_relation"] == (asked["vs30_relation"] or "yokohama"):
        amplification["vs30_relation"] = asked["vs30_relation"]  # 1.0 does not say whether it was named
    elif reason not in (None, "as given"):
        amplification["vs30_relation"] = None
    if run.settings.get("buildings") and set(asked["periods_s"]) <= set(amplification["periods_s"]):
        amplification["periods_s"] = asked["periods_s"]
    return Given(plain(run.settings | {"amplification": amplification}), _as_hashed_today(run, today.inputs))


def _is_by_an_earlier_method(part: Part, run: Run) -> bool:
    if part.kind == "damage":
        damage = run.event(part.event).damage
        return damage is not None and damage.shaking is None  # 1.2 counted at the median
    if part in (parts.ZONES, parts.ZONE_NAMES):
        return not run.zones or run.zones[0].rank is None  # as before 1.3
    return part.kind in ("site", "event", "spectra") or parts.is_product(part)


def with_recipes(run: Run, today: Given) -> Run:
    """Return the run as this release would have recorded it. One that has recipes stays as it is."""
    if run.made_from:
        return run
    given = _as_given(run, today)
    # The first releases said only for the whole folder which one they were.
    events = [
        event.model_copy(update={"microzone_version": event.microzone_version or run.microzone_version})
        for event in run.events
    ]
    run = run.changed(events=events)
    for part in every_part(run):
        recipe = given.recipe(part, run)
        if _is_by_an_earlier_method(part, run):
            recipe.method = _EARLIER
        run = with_recipe(run, part, recipe)
        made_from = run.made_from[part.key].parts
        if part.kind == "spectra":  # their sample serves any zones
            del made_from[parts.ZONES.key]
        elif part == parts.STATIONS and STATIONS_FILE in run.stale:
            made_from |= dict.fromkeys(made_from.keys() - {parts.CLASS_NAMES.key}, "")
        elif part == parts.SCORES and VALIDATION_FILE in run.stale:
            changed = {Part("event", name).key for name in run.untested or [one.name for one in events]}
            made_from |= dict.fromkeys(changed, "")
    return run
