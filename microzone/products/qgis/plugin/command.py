"""Finds the installed microzone, and runs it as a process of its own."""

from __future__ import annotations

import os
import queue
import re
import shutil
import signal
import subprocess
import threading
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsSettings

SETTING = "microzone/command"
# QGIS sets these for its own Python and libraries. They would break microzone's.
_OF_QGIS = re.compile("PYTHON|GDAL_|OGR_|CPL_|PROJ_|GEOTIFF_|QT_|QGIS|MPL|(DY)?LD_|__PYVENV", re.IGNORECASE)
_PROGRESS = re.compile(r"progress: (\d+)/(\d+) (.*)")
_GRACE_S = 5


def find() -> str:
    """Find the command that the user chose; else the one that wrote this plugin; else one on the PATH."""
    chosen = QgsSettings().value(SETTING, "")
    written = Path(__file__).with_name("command.txt").read_text(encoding="utf-8")
    for path in [chosen] if chosen else [written, "microzone"]:
        found = shutil.which(path)
        if found:
            return found
    raise QgsProcessingException(
        f"The microzone command was not found at {chosen or written}. Install microzone as its README says."
        ' Then run "Locate the microzone command" in this toolbox.'
    )


def _stop(process: subprocess.Popen[str]) -> None:
    """A build leaves the old output whole, even if it is killed."""
    process.send_signal(signal.SIGTERM if os.name == "nt" else signal.SIGINT)
    try:
        process.wait(_GRACE_S)
    except subprocess.TimeoutExpired:
        process.kill()


def _show(line: str, feedback: Any) -> None:
    progress = _PROGRESS.fullmatch(line)
    if progress:
        if progress[3] != getattr(feedback, "microzone_step", None):
            feedback.microzone_step = progress[3]
            feedback.setProgressText(progress[3])
        feedback.setProgress(100 * int(progress[1]) / max(int(progress[2]), 1))
    elif line.lstrip().startswith("warning: "):
        feedback.pushWarning(line)
    elif line:
        feedback.pushInfo(line)


def run(arguments: list[str], feedback: Any, command: str = "") -> None:
    """Run the command, and raise with microzone's own message if it fails."""
    environment = {name: value for name, value in os.environ.items() if not _OF_QGIS.match(name)}
    environment.update(PYTHONUTF8="1", PYTHONUNBUFFERED="1", MICROZONE_PROGRESS="lines")
    whole = [command or find(), *arguments]
    feedback.pushCommandInfo(subprocess.list2cmdline(whole))
    try:
        process = subprocess.Popen(
            whole,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=environment,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(f"{whole[0]} cannot be started ({error}). Install it again.") from error
    lines: queue.Queue[str] = queue.Queue()

    def read() -> None:
        for line in process.stdout or ():
            lines.put(line.rstrip())

    reader = threading.Thread(target=read, daemon=True)
    errors: list[str] = []
    with process:
        reader.start()
        while reader.is_alive() or not lines.empty():
            if feedback.isCanceled() and process.poll() is None:
                _stop(process)
            try:
                line = lines.get(timeout=0.1)
            except queue.Empty:
                continue
            if errors or line.startswith(("error: ", "Traceback")):
                errors.append(line)
            else:
                _show(line, feedback)
    if process.returncode and feedback.isCanceled():
        raise QgsProcessingException("Cancelled. Any earlier output is unchanged.")
    if process.returncode:
        raise QgsProcessingException(
            "\n".join(errors) or f"microzone stopped with status {process.returncode}."
        )
