"""The products that are being replaced. Whatever still holds in them need not be made again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from microzone.store import parts
from microzone.store.currency import Fault
from microzone.store.file_names import WEB_MAP_FILE
from microzone.store.parts import Part
from microzone.store.staging import Stage

_ONLY_LABELS = (parts.CLASS_NAMES, parts.ZONE_NAMES, parts.SCORES, parts.STATIONS)


@dataclass(frozen=True)
class EarlierProducts:
    stage: Stage | None = None  # None in a full build, which uses nothing again
    faults: Mapping[Part, Fault] = field(default_factory=dict)  # beside the maps as they are now

    @property
    def has_same_zones(self) -> bool:
        """In every cell; their names may differ."""
        return parts.ZONES not in self.faults[parts.REPORT].behind

    def intact(self, file: str) -> Path | None:
        """Return a file that goes with the report, if today's method made it and nobody has changed it."""
        if self.stage and not self.faults[parts.REPORT].is_by_other_method and self.stage.is_intact(file):
            return self.stage.out / file
        return None

    def current(self, file: str) -> Path | None:
        """Return such a file only if it shows today's maps. Its words and its zones may differ."""
        if self.stage is None:
            return None
        renewed = [part for part in self.faults[parts.REPORT].behind if part not in _ONLY_LABELS]
        follows_the_zones = ("zones", "spectra") + ("damage",) * (not self.has_same_zones)
        if all(part.kind in follows_the_zones for part in renewed):
            return self.intact(file)
        return None

    @property
    def has_same_backdrop(self) -> bool:
        if self.stage is None:
            return False
        fault = self.faults[parts.WEB_MAP]
        return not (fault.is_changed or fault.is_by_other_method)

    def page(self) -> tuple[str, list[str]]:
        """Return the web map's text, and its files in web/. Each of their parts is named by its values."""
        stage = self.stage
        if stage is None:
            return "", []
        text = ""
        if stage.is_intact(WEB_MAP_FILE):
            text = (stage.out / WEB_MAP_FILE).read_text(encoding="utf-8")
        if self.faults[parts.WEB_MAP].damaged:
            return text, []
        return text, [file for file in stage.owned if file.startswith("web/")]
