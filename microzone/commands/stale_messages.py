"""What a user is told of the parts of a folder that are out of date, and the verb that renews each."""

from microzone.errors import listing, warn
from microzone.store import parts
from microzone.store.currency import Fault
from microzone.store.file_names import VALIDATION_FILE
from microzone.store.parts import Part
from microzone.store.run import Run

_BUILD = "Run `microzone build` again."
_SECTIONS = ("name", "language", "zones", "publish", "title")  # these lead, in a message


def _causes(fault: Fault) -> list[str]:
    return fault.inputs or [f"[{name}]" for name in fault.sections]


def _remedy_for_files(files: list[str], run: Run) -> str:
    owners = [parts.part_of(file, run) for file in files]
    if files == [VALIDATION_FILE]:
        return "Run `microzone validate --out`."
    if all(part.kind == "event" for part in owners):
        return f"Run `microzone shake` on {listing(dict.fromkeys(part.event for part in owners))}."
    if all(parts.is_product(part) or part.kind in ("zone names", "spectra", "damage") for part in owners):
        return "Run `microzone publish`."
    return _BUILD


def refusal(changed: dict[Part, Fault], lost_files: list[str], run: Run) -> str:
    """Return why a verb cannot go on, or an empty text."""
    if parts.BUILDINGS in changed:
        return f"its buildings or their curves differ from the project's. {_BUILD}"
    if parts.SITE in changed:
        return (
            f"its site model is out of date, since {listing(_causes(changed[parts.SITE]))} changed. {_BUILD}"
        )
    if causes := [cause for part, fault in changed.items() if part.event is None for cause in _causes(fault)]:
        return f"{listing(causes)} changed since the build. {_BUILD}"
    if changed:
        files = dict.fromkeys(file for fault in changed.values() for file in fault.inputs)
        which = f" ({listing(files)})" if files else ""
        return (
            f"the events {listing(part.event for part in changed)} are new or changed{which}."
            " Run `microzone shake` on each, or `microzone build`."
        )
    if lost_files:
        return (
            f"{listing(lost_files)}: missing or changed since the build. {_remedy_for_files(lost_files, run)}"
        )
    return ""


def _warn_of_unapplied(verb: str, faults: dict[Part, Fault]) -> None:
    changed = {part: fault for part, fault in faults.items() if fault.is_changed and part.kind != "event"}
    sections = {section for fault in changed.values() for section in fault.sections}
    files = {file for fault in changed.values() for file in fault.inputs}
    in_order = [*(name for name in _SECTIONS if name in sections), *sorted(sections - set(_SECTIONS))]
    # On the command line, `publish` would be shown as the flag of that name.
    keys = ["[publish]" if name == "publish" else f"`{name}`" for name in in_order]
    if causes := [*keys, *sorted(files)]:
        remedy = "build" if any(parts.KINDS[part.kind].verb == "build" for part in changed) else "publish"
        warn(
            f"The project's {listing(causes)} changed, which `{verb}` does not apply."
            f" Run `microzone {remedy}`."
        )


def _warn_of_events(faults: dict[Part, Fault]) -> None:
    events = {part.event: fault for part, fault in faults.items() if part.kind == "event"}
    if changed := [name for name, fault in events.items() if fault.is_changed and not fault.is_new]:
        warn(
            f"The events {listing(changed)} have changed too, and keep their earlier maps."
            " Run `microzone shake` on them."
        )
    if removed := [name for name, fault in events.items() if fault.is_removed]:
        warn(
            f"The project no longer has the events {listing(removed)}, but the folder still shows them."
            " Run `microzone build` to remove them."
        )


def _warn_of_earlier_methods(faults: dict[Part, Fault]) -> None:
    earlier = [part for part, fault in faults.items() if fault.is_by_other_method]
    if maps := [
        repr(part.event) if part.event else "the ground" for part in earlier if part.kind in ("site", "event")
    ]:
        warn(
            f"An earlier release made the maps of {listing(maps)}. Its methods have been corrected since,"
            " and its zones' spectra may be wrong or missing. Run `microzone build` to renew them."
        )
    if counted := [part.event for part in earlier if part.kind == "damage"]:
        warn(
            f"An earlier release counted the damage of {listing(counted)} at the median shaking,"
            " which gives too little. Run `microzone publish` to count it again."
        )


def _warn_of_files_behind(faults: dict[Part, Fault], stale: list[str], run: Run) -> None:
    owners = {file: parts.part_of(file, run) for file in stale}
    behind = [file for file, part in owners.items() if faults[part].behind and part.event is None]
    named = [
        file for file in behind if not file.startswith(("sheets/", "web/")) and not file.endswith(".qml")
    ]
    if sheets := sum(file.startswith("sheets/") for file in behind):
        named.append(f"{sheets} sheets")
    if named:
        remedy = "Run `microzone publish` to renew them"
        if {owners[file] for file in behind} & {parts.TABLES, parts.WEB_MAP}:
            remedy += ", or add --publish to `shake` for the web map and tables"
        warn(f"{listing(named, 30)} still show earlier results. {remedy}.")


def warn_of(verb: str, faults: dict[Part, Fault], stale: list[str], run: Run) -> None:
    _warn_of_earlier_methods(faults)
    _warn_of_unapplied(verb, faults)
    _warn_of_events(faults)
    _warn_of_files_behind(faults, stale, run)
    if damaged := [file for fault in faults.values() for file in fault.damaged]:
        warn(f"{listing(damaged)}: missing or changed since the build. {_remedy_for_files(damaged, run)}")
