"""`demo` and `example`: a synthetic town, and real regions whose files are fetched by commit and hash."""

import hashlib
import tomllib
from pathlib import Path
from urllib.parse import quote

from microzone.commands.build import build
from microzone.commands.output import Output
from microzone.core import limits
from microzone.core.progress import Progress, silent
from microzone.errors import InputError, OutputError, listing
from microzone.inputs.sources import PathName

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the examples inside the package; a checkout has them beside it.
if (_PACKAGE / "example_data").is_dir():
    EXAMPLES = _PACKAGE / "example_data"
else:
    EXAMPLES = _PACKAGE.parent / "data"
_DOWNLOADS = "downloads.toml"
_GITHUB = "https://raw.githubusercontent.com"


def demo(folder: PathName = "microzone-demo", *, progress: Progress | None = None) -> Output:
    """Write the bundled synthetic town into a folder, and build it.

    Parameters
    ----------
    folder : path
        Where to write the project. The maps go into its out/.
    progress : callable, optional
        It is called with a step's name, the amount done and the total.

    Returns
    -------
    Output
        The finished maps.

    Examples
    --------
    >>> import microzone
    >>> output = microzone.demo()
    >>> (output.folder / "report.pdf").is_file()
    True
    """
    return example("demo", folder, progress=progress)


def example(
    name: str,
    folder: PathName | None = None,
    *,
    source: PathName | None = None,
    progress: Progress | None = None,
) -> Output:
    """Write a real region's project into a folder, fetch its public data, and build it.

    Parameters
    ----------
    name : str
        The region: "wellington".
    folder : path, optional
        Where to write the project. The default is microzone-NAME.
    source : path or str, optional
        A folder that already holds the data, or the address of a mirror.
    progress : callable, optional
        It is called with a step's name, the amount done and the total.

    Returns
    -------
    Output
        The finished maps.

    Examples
    --------
    ``microzone.example("wellington")`` downloads its data. An unknown name lists the choices:

    >>> import microzone
    >>> microzone.example("atlantis")
    Traceback (most recent call last):
    microzone.errors.InputError: There is no example 'atlantis'. Choose from demo, wellington.
    """
    origin = None if source is None else str(source)
    project = write_example(name, Path(folder or f"microzone-{name}"), origin, progress or silent)
    return build(project, progress=progress)


def _put(path: Path, content: bytes) -> None:
    if path.exists() and (not path.is_file() or path.read_bytes() != content):
        raise OutputError(
            f"{path}: exists and differs from the example's, so it is left alone."
            " Choose another folder, or run `microzone build`."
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
            f"{origin}: differs from the published file."
            f" Move it away, or fetch it again from {entry['repository']}."
        )
    _put(target, content)


def write_example(name: str, folder: Path, source: str | None, progress: Progress) -> Path:
    """Write an example's files into the folder, and return its project file."""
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
