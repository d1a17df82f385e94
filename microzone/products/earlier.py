"""The products that are being replaced. Whatever still holds in them need not be made again."""

from dataclasses import dataclass
from pathlib import Path

from microzone._version import __version__
from microzone.store.file_names import WEB_MAP_FILE
from microzone.store.staging import Stage


@dataclass(frozen=True)
class EarlierProducts:
    stage: Stage | None = None  # None in a full build, which uses nothing again
    has_same_zones: bool = False  # in every cell; their names may differ

    def current(self, file: str) -> Path | None:
        """Return the file, if this release wrote it for the maps as they are, and nobody has changed it."""
        stage = self.stage
        if stage is None or stage.previous is None:
            return None
        run = stage.previous.run
        if run.microzone_version == __version__ and file not in run.stale and stage.is_intact(file):
            return stage.out / file
        return None

    def page(self) -> tuple[str, list[str]]:
        """Return the web map's text, and its files in web/. Each of their parts is named by its values."""
        stage = self.stage
        if stage is None:
            return "", []
        text = ""
        if stage.is_intact(WEB_MAP_FILE):
            text = (stage.out / WEB_MAP_FILE).read_text(encoding="utf-8")
        files = [file for file in stage.owned if file.startswith("web/")]
        if all((stage.out / file).is_file() for file in files):
            return text, files
        return text, []
