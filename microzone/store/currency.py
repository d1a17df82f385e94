"""The one rule for what in an output folder is out of date. Every verb asks it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

from microzone.store import parts
from microzone.store.parts import Part
from microzone.store.recipes import Given, every_part, marks_of_sources
from microzone.store.run import Run


def is_used_though_edited(file: str) -> bool:
    """A GIS can rewrite a GeoPackage just by opening it, so an edit there is no ground to refuse."""
    return file.endswith(".gpkg")


@dataclass(frozen=True)
class Fault:
    """Why a part is not what a build of the project would give. One without a cause is false."""

    sections: list[str] = field(default_factory=list)  # of the project, which have changed
    inputs: list[str] = field(default_factory=list)  # the files that have
    is_new: bool = False  # an event that the folder lacks
    is_removed: bool = False  # one that the project lacks
    is_by_other_method: bool = False
    damaged: list[str] = field(default_factory=list)  # its own files that are missing or edited
    behind: list[Part] = field(default_factory=list)  # the parts that were made again after it
    inherited: list[Part] = field(default_factory=list)  # those of its sources that are out of date

    @property
    def is_changed(self) -> bool:
        """Whether the project now asks for something else."""
        return bool(self.sections or self.inputs or self.is_new)

    @property
    def is_own(self) -> bool:
        """Whether making this part again would give other files."""
        return self.is_changed or self.is_by_other_method or bool(self.damaged or self.behind)

    @property
    def is_passed_on(self) -> bool:
        """A file that was harmed later spoils nothing that was made from it, unless verbs go on using it."""
        return bool(replace(self, damaged=list(filter(is_used_though_edited, self.damaged))))

    def __bool__(self) -> bool:
        return self.is_own or self.is_removed or bool(self.inherited)


def _differing(new: dict[str, str], old: dict[str, str]) -> list[str]:
    return [name for name in {**new, **old} if new.get(name) != old.get(name)]


def _behind(part: Part, run: Run) -> list[Part]:
    used = run.made_from[part.key].parts
    stored = {key: run.made_from[key].mark for key in used if key in run.made_from}
    if part.event is None:  # it must also show the events that have come since
        stored |= marks_of_sources(part, run)
    return list(map(Part.of_key, _differing(stored, used)))


def _own_fault(part: Part, run: Run, given: Given, damaged: list[str]) -> Fault:
    if part.event is not None and part.event not in given.events:
        return Fault(is_removed=True, damaged=damaged, behind=_behind(part, run))
    used = run.made_from[part.key]
    wanted = given.recipe(part, run)
    return Fault(
        sections=_differing(wanted.settings, used.settings),
        inputs=[name.partition(": ")[2] for name in _differing(wanted.inputs, used.inputs)],
        is_by_other_method=wanted.method != used.method,
        damaged=damaged,
        behind=_behind(part, run),
    )


def _sources(part: Part, run: Run, given: Given) -> list[Part]:
    """Return what it was made from, and the project's events that it would show."""
    sources = list(map(Part.of_key, run.made_from[part.key].parts))
    for name, event in given.events.items():
        is_shown = part in (parts.STATIONS, parts.SCORES) and parts.is_in_points_or_tests(
            part, given.settings, event
        )
        if is_shown or part in parts.SUMMARIES:
            sources.append(Part("event", name))
    return list(dict.fromkeys(sources))


def out_of_date(run: Run, given: Given, damaged_files: Collection[str]) -> dict[Part, Fault]:
    """Hold the folder against the project. Return a fault, which may be none, for each part of either."""
    damaged: dict[Part, list[str]] = {}
    for file in damaged_files:
        damaged.setdefault(parts.part_of(file, run), []).append(file)
    stored_events = {event.name for event in run.events}
    faults = {Part("event", name): Fault(is_new=True) for name in given.events if name not in stored_events}
    for part in every_part(run):
        if part.key not in run.made_from:  # a verb is about to make it
            faults[part] = Fault(is_new=True)
            continue
        inherited = [one for one in _sources(part, run, given) if one in faults and faults[one].is_passed_on]
        faults[part] = replace(_own_fault(part, run, given, damaged.get(part, [])), inherited=inherited)
    return faults


def stale_files(faults: dict[Part, Fault], run: Run, files: Iterable[str]) -> list[str]:
    stale = []
    for file in files:
        fault = faults[parts.part_of(file, run)]
        if file in fault.damaged or replace(fault, damaged=[]):
            stale.append(file)
    return sorted(stale)
