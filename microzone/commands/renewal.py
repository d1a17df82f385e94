"""What `shake`, `publish` and `validate` share: an output folder, held against the project."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from microzone.commands import stale_messages
from microzone.core.jsonfile import plain
from microzone.errors import OutputError
from microzone.inputs.sources import FRAME
from microzone.project import Project
from microzone.store import currency, parts
from microzone.store.currency import Fault
from microzone.store.earlier_releases import with_recipes
from microzone.store.output_folder import OutputFolder
from microzone.store.parts import Part
from microzone.store.recipes import Given
from microzone.store.run import Run
from microzone.store.staging import Stage


@dataclass(frozen=True)
class Renewal:
    verb: str
    stage: Stage
    project: Project
    given: Given
    before: Run
    damaged: list[str]  # the folder's files that are missing or edited

    @classmethod
    def start(
        cls,
        verb: str,
        stage: Stage,
        project: Project,
        target: Path,
        reads: Callable[[str, Run], bool],
        given: Given | None = None,
    ) -> "Renewal":
        """`reads` tells which stored files the verb works from. Those are checked byte by byte."""
        stored = (stage.previous or OutputFolder.open(target)).run
        given = given or Given.of(project)
        damaged = [
            file
            for file in stored.files
            if not (stage.is_intact(file) if reads(file, stored) else stage.seems_intact(file))
        ]
        return cls(verb, stage, project, given, with_recipes(stored, given), damaged)

    def faults(self, run: Run | None = None) -> dict[Part, Fault]:
        """Return what is out of date in the folder as it was, or as the run now has it."""
        return currency.out_of_date(run, self.given, self.damaged) if run else self._faults_before

    @cached_property
    def _faults_before(self) -> dict[Part, Fault]:
        return currency.out_of_date(self.before, self.given, self.damaged)

    def refuse_unless_current(self, needed: Iterable[Part], files: Collection[str]) -> None:
        """Refuse to work from parts that the project has left behind, or from files that are not ours."""
        faults = self.faults()
        changed = {part: faults[part] for part in needed if faults[part].is_changed}
        lost = [
            file
            for file in self.damaged
            if file in files
            and not (currency.is_used_though_edited(file) and (self.stage.out / file).is_file())
        ]
        if refusal := stale_messages.refusal(changed, lost, self.before):
            raise OutputError(f"{self.stage.out}: {refusal}")

    def commit(self, run: Run, replaced: Callable[[str], bool], with_warnings: Callable[[Run], Run]) -> None:
        """Swap the new files in, list those that are then out of date, and warn of them."""

        def finished(files: list[str], new: list[str]) -> Run:
            damaged = [file for file in self.damaged if file in files and file not in new]
            faults = currency.out_of_date(run, self.given, damaged)
            stale = currency.stale_files(faults, run, files)
            stale_messages.warn_of(self.verb, faults, stale, run)
            return with_warnings(run).changed(stale=stale)

        self.stage.commit(finished, replaced)

    def with_sections(self, run: Run, sections: Collection[str], roles: Collection[str]) -> Run:
        """Put these sections of the project into the run, with their files."""
        order = list(map(_identity, self.given.inputs))
        inputs = [entry for entry in run.inputs if entry["role"] not in roles]
        inputs += [entry for entry in self.given.inputs if entry["role"] in roles]
        inputs.sort(
            key=lambda entry: order.index(_identity(entry)) if _identity(entry) in order else len(order)
        )
        gone = {entry["file"] for entry in run.inputs} - {entry["file"] for entry in inputs}
        return run.changed(
            settings=run.settings | {name: self.given.settings[name] for name in sections},
            inputs=inputs,
            readings=[reading for reading in run.readings if reading["file"] not in gone],
        )

    def in_the_projects_order(self, run: Run) -> Run:
        """Order the events and layers as a build does, and so the rows and columns of our tables."""
        places = {name: place for place, name in enumerate(self.given.events)}

        def place_of(name: str | None) -> int:
            return -1 if name is None else places.get(name, len(places))

        stages = {"zone names": 1, "damage": 2}
        layers = sorted(
            run.layers,
            key=lambda layer: (stages.get(parts.part_of(layer.path, run).kind, 0), place_of(layer.event)),
        )
        settings = sorted(run.settings["event"], key=lambda entry: place_of(entry["name"]))
        return run.changed(
            events=sorted(run.events, key=lambda event: place_of(event.name)),
            layers=layers,
            settings=run.settings | {"event": plain(settings)},
        )


def _identity(entry: dict[str, str]) -> tuple[str, str | None]:
    return entry["role"], entry.get("event")


def with_readings(run: Run, readings: list[dict[str, str]]) -> Run:
    """Replace the readings of the files that were read again."""

    def key(reading: dict[str, str]) -> tuple[str, str]:
        return reading["file"], reading["column"] if reading["file"] == FRAME else ""

    again = set(map(key, readings))
    return run.changed(readings=[one for one in run.readings if key(one) not in again] + readings)
