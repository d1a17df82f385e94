"""The bundled synthetic town, and real regions whose public files are fetched by commit and hash."""

import hashlib
import tomllib
from pathlib import Path
from urllib.parse import quote

from microzone.core import limits
from microzone.core.progress import Progress
from microzone.errors import InputError, OutputError, listing

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the examples inside the package; a checkout has them beside it.
EXAMPLES = _PACKAGE / "example_data" if (_PACKAGE / "example_data").is_dir() else _PACKAGE.parent / "data"
_DOWNLOADS = "downloads.toml"
_GITHUB = "https://raw.githubusercontent.com"


def _put(path: Path, content: bytes) -> None:
    if path.exists() and (not path.is_file() or path.read_bytes() != content):
        raise OutputError(
            f"{path}: exists and differs from the example's, so it is left alone. Choose another folder, or"
            " run `microzone build`."
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f".{path.name}.partial")
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise OutputError(f"{path}: cannot be written ({error.strerror}). Choose another folder.") from error


def _download(entry: dict[str, str], folder: Path, server: str) -> None:
    import pooch

    url = f"{server.rstrip('/')}/{entry['repository']}/{entry['commit']}/{quote(entry['path'])}"
    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.retrieve(url, f"sha256:{entry['sha256']}", fname=entry["name"], path=folder)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{entry['name']}: cannot be downloaded from {url} ({str(error)[:200]}). "
            "Check the network, or put the files in a folder and name it with --source."
        ) from error


def _fetch(entry: dict[str, str], folder: Path, source: str | None) -> None:
    target = folder / entry["name"]
    is_server = source is None or source.startswith(("http://", "https://"))
    if is_server and not target.exists():
        _download(entry, folder, source or _GITHUB)
    origin = target if is_server else Path(source or "") / entry["name"]
    content = limits.read_bytes(origin)
    if hashlib.sha256(content).hexdigest() != entry["sha256"]:
        raise InputError(
            f"{origin}: differs from the published file. Move it away, or fetch it again from"
            f" {entry['repository']}."
        )
    _put(target, content)


def write_example(name: str, folder: Path, source: str | None, progress: Progress) -> Path:
    """Write an example's files into the folder; returns its project file."""
    names = sorted(path.parent.name for path in EXAMPLES.glob("*/project.toml"))
    if name not in names:
        raise InputError(f"There is no example {name!r}. Choose from {listing(names)}.")
    for path in sorted((EXAMPLES / name).iterdir()):
        if path.name != _DOWNLOADS:
            _put(folder / path.name, path.read_bytes())
    if (manifest := EXAMPLES / name / _DOWNLOADS).is_file():
        entries = tomllib.loads(manifest.read_text(encoding="utf-8"))["file"]
        for done, entry in enumerate(entries, 1):
            _fetch(entry, folder, source)
            progress("Fetching the data", done, len(entries))
    return folder / "project.toml"
