"""The QGIS plugin, as the zip that QGIS installs."""

import shutil
import sysconfig
import zipfile
from pathlib import Path

from microzone._version import __version__
from microzone.errors import OutputError

_FOLDER = "microzone_qgis"
_METADATA = f"""[general]
name=microzone
version={__version__}
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
description=Seismic microzonation maps from geology, stations and boreholes
about=Adds microzone to the Processing toolbox. It runs the installed microzone command.
author=The microzone developers
hasProcessingProvider=yes
category=Analysis
"""


def write_plugin(path: Path) -> None:
    """Write the plugin, with the place of this installation's command in it."""
    command = shutil.which("microzone", path=sysconfig.get_path("scripts")) or shutil.which("microzone")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in sorted(Path(__file__).with_name("plugin").glob("*.py")):
                archive.writestr(f"{_FOLDER}/{file.name}", file.read_bytes())
            archive.writestr(f"{_FOLDER}/metadata.txt", _METADATA)
            archive.writestr(f"{_FOLDER}/command.txt", command or "microzone")
    except OSError as error:
        raise OutputError(f"{path}: cannot be written ({error.strerror}). Choose another --out.") from error
