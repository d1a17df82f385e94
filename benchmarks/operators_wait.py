"""`shake` on the metropolis, and an operator's whole wait, each in turn with another release.

python benchmarks/operators_wait.py FOLDER     FOLDER holds that release's source, as from `git worktree add`
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from pyproj import Transformer
from workloads import CRS, MICROZONE, network, write_city

RUNS = 5


def seconds(folder, release, *arguments):
    environment = os.environ | ({"PYTHONPATH": release} if release else {})
    command = [*MICROZONE, *arguments, "--out", "theirs" if release else "ours"]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def in_turn(title, ours, theirs):
    times_s = np.array([[ours(run), theirs(run)] for run in range(RUNS)])
    ratio = np.median(times_s[:, 0] / times_s[:, 1])
    ours_s, theirs_s = np.median(times_s, axis=0)
    print(f"{title}: {ours_s:.1f} s against {theirs_s:.1f} s; ratio {ratio:.2f}")


def metropolis(folder, release):
    write_city(folder)
    for one in (None, release):
        seconds(folder, one, "build", "project.toml", "--rasters-only")
    shake = "shake", "project.toml", "--event", "quake"
    in_turn("shake", lambda _: seconds(folder, None, *shake), lambda _: seconds(folder, release, *shake))
    ours, theirs = (
        sum(path.stat().st_size for path in folder.glob(f"{name}/events/*/*")) for name in ("ours", "theirs")
    )
    print(f"bytes: {ours / 2**20:.0f} MiB; ratio {ours / theirs:.2f}")


def whole_wait(folder, release):
    """The other release has no [incoming] and no facilities, so its event is typed, and it ranks nothing."""
    typed = write_city(folder, periods_s=[0.2, 0.5, 1.0]).read_text()
    network(10_000, 59_000, seed=3)[["id", "easting", "northing"]].to_csv(
        folder / "facilities.csv", index=False
    )
    facilities = f'[[facilities]]\npath = "facilities.csv"\ncrs = "{CRS}"\nthresholds = {{ si_cms = 10 }}\n'
    ground, _, event = typed.partition("[[event]]")
    (folder / "incoming").mkdir()
    (folder / "ours.toml").write_text(f'{ground}incoming = {{ path = "incoming" }}\n{facilities}')
    (folder / "theirs.toml").write_text(ground)
    seconds(folder, None, "build", "ours.toml")
    seconds(folder, release, "build", "theirs.toml")
    (folder / "theirs.toml").write_text(ground + "[[event]]" + event.replace('radius_m = "auto"', ""))

    observed = network(3818, 60_000)
    lon, lat = Transformer.from_crs(CRS, 4326, always_xy=True).transform(
        observed["easting"], observed["northing"]
    )
    observed = observed.filter(regex="^(id|pg|sa_)").assign(lon=lon, lat=lat)
    (arrived := folder / "incoming" / "quake").mkdir()
    observed.to_csv(arrived / "observations.csv", index=False, float_format="%.7g")
    (arrived / "event.xml").write_text('<earthquake lat="35.6" lon="140.1" depth="60" mag="6.6"/>')
    shake = "--event", "quake", "--publish"
    in_turn(
        "to the web map and 10,000 facilities",
        lambda _: seconds(folder, None, "shake", "ours.toml", *shake),
        lambda _: seconds(folder, release, "shake", "theirs.toml", *shake),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        metropolis(Path(scratch) / "metropolis", sys.argv[1])
        whole_wait(Path(scratch) / "wait", sys.argv[1])
