"""Speed and memory, beside the peers in the same run. Needs Linux, gdal_grid and Chromium.

python benchmarks/speed.py [PART ...]     parts: as listed at the end of this file
"""

import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import product
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import peers
import pyogrio
import shapely
from damage import damage
from workloads import (
    CRS,
    DATA,
    MICROZONE,
    PERIODS_S,
    network,
    timed,
    timed_process,
    write_city,
    write_flatfile,
    write_tokyo,
)

import microzone
from microzone.core.grid import Grid
from microzone.core.stations import Places
from microzone.errors import collect_warnings
from microzone.interpolation.blend_fit import fit_blend
from microzone.interpolation.options import BlendOptions
from microzone.interpolation.sample import Sample
from microzone.study.tiles import TILE_SIZE, Workers

COLUMNS = [f"sa_{period_s}_gal" for period_s in PERIODS_S]


@cache
def gdal_seconds_per_band():
    with tempfile.TemporaryDirectory() as name:
        table = network(3818, 60_000).rename(columns=lambda column: column.replace(".", "_"))
        points = geopandas.points_from_xy(table["easting"], table["northing"])
        geopandas.GeoDataFrame(table, geometry=points, crs=CRS).to_file(
            Path(name) / "points.gpkg", VERSION="1.2"
        )
        return timed(
            lambda: [peers.gdal_grid(name, column.replace(".", "_"), 1200) for column in COLUMNS], 1
        ) / len(COLUMNS)


def interpolation(folder):
    table, grid = (
        network(3818, 60_000),
        Grid.covering(CRS, (-30_000, -30_000, 30_000, 30_000), cell_size_m=50),
    )
    stations = Places.unclassified(table["easting"].to_numpy(), table["northing"].to_numpy())
    settings = BlendOptions(zeta=1, rg_m=1000, radius_m=5000, smoothing_m=0)
    blend = fit_blend(Sample(stations, np.log(table[COLUMNS].to_numpy().T), np.empty((20, 0)), 0.5), settings)

    def one(tile):
        return blend.interpolate(
            Places.unclassified(*grid.part(tile).centres(*np.indices(tile[2:]).reshape(2, -1)))
        )[0]

    with ThreadPoolExecutor(Workers().threads) as pool:
        ours = timed(lambda: list(pool.map(one, grid.tiles(TILE_SIZE))), 5)
    theirs = 20 * gdal_seconds_per_band()
    print(
        f"interpolation, 20 bands: {ours:.2f} s; gdal_grid {theirs:.1f} s; {theirs / ours:.0f} times as fast"
    )


def shake(folder):
    project = write_city(folder / "city")
    seconds, memory = timed_process(*MICROZONE, "build", project, "--rasters-only")
    output = microzone.Output.open(project.parent / "out")
    print(f"build --rasters-only, {len(output.layers)} rasters: {seconds:.1f} s, {memory:.0f} MiB")
    command = *MICROZONE, "shake", project, "--event", "quake"
    ours, memory = min(timed_process(*command) for _ in range(3))
    first, _ = timed_process(*command, env={"NUMBA_CACHE_DIR": str(folder / "cold")})
    bands = [output.read(name).values for name, layer in output.layers.items() if layer.event]
    writing = timed(lambda: peers.write_rasters(folder, bands, CRS, output.grid.transform))
    theirs = len(bands) * gdal_seconds_per_band()
    print(
        f"shake, {len(bands)} rasters: {ours:.1f} s, {memory:.0f} MiB;"
        f" gdal_grid {theirs:.1f} s; {theirs / ours:.1f} times as fast"
    )
    print(f"  only writing them: {writing:.1f} s; we take {ours / writing:.2f} times that")
    print(f"  first run after installing: {first:.1f} s; {theirs / first:.1f} times as fast as gdal_grid")
    print(f"--help: {min(timed_process(*MICROZONE, '--help')[0] for _ in range(3)):.2f} s")


def demo(folder):
    timed_process(*MICROZONE, "demo", folder)
    command = *MICROZONE, "build", folder / "project.toml"
    rounds = [[timed_process(*command, *flags)[0] for flags in (["--rasters-only"], [])] for _ in range(3)]
    rasters, full = np.min(rounds, axis=0)
    print(f"demo: full build {full:.1f} s; --rasters-only {rasters:.1f} s; {full / rasters:.2f} times that")


def publishing(folder):
    """Each run changes the event, so that nothing of it can be reused."""
    timed_process(*MICROZONE, "demo", folder / "demo")
    city = write_city(folder / "city")
    city.write_text('districts = { path = "wards.gpkg" }\n' + city.read_text())
    wards = [
        shapely.box(x, y, x + 7500, y + 7500) for x, y in product(range(-30_000, 30_000, 7500), repeat=2)
    ]
    geopandas.GeoDataFrame({"name": range(64)}, geometry=wards, crs=CRS).to_file(city.with_name("wards.gpkg"))
    timed_process(*MICROZONE, "build", city)
    for project, event in ((folder / "demo" / "project.toml", "offshore-m6.8"), (city, "quake")):
        seconds = []
        for flags in (["--publish"], ["--publish"], [], []):
            project.write_text(re.sub(r"(magnitude = 6\.\d+)", r"\g<1>1", project.read_text()))
            seconds.append(timed_process(*MICROZONE, "shake", project, "--event", event, *flags)[0])
        with_page, alone = min(seconds[:2]), min(seconds[2:])
        print(
            f"{project.parent.name}: shake --publish {with_page:.1f} s;"
            f" shake {alone:.1f} s; {with_page / alone:.2f} times"
        )


def dense(folder):
    """Ten times the stations in one area."""
    seconds = {
        count: timed_process(
            *MICROZONE, "build", write_city(folder / str(count), stations=count, periods_s=[0.2, 0.5, 1.0])
        )
        for count in (10_000, 100_000)
    }
    for count, (taken, memory) in seconds.items():
        print(
            f"full build, {count:,} stations:"
            f" {taken:.0f} s ({taken / seconds[10_000][0]:.1f} times), {memory:.0f} MiB"
        )


def long_recording(folder):
    import obspy

    samples = np.random.default_rng(0).integers(-600, 600, (3, 8_640_000), dtype=np.int32)
    table = pd.DataFrame(dict(zip(("ns", "ew", "ud"), samples, strict=True)))
    table.set_axis(table.index / 100).to_csv(folder / "day.csv", index_label="time")
    traces = [
        obspy.Trace(own, {"channel": f"HH{axis}", "sampling_rate": 100})
        for own, axis in zip(samples, "NEZ", strict=True)
    ]
    obspy.Stream(traces).write(folder / "day.mseed", "MSEED")
    for name in ("day.mseed", "day.csv"):
        print(
            "hvsr of 24 hours, {}: {:.1f} s, {:.0f} MiB".format(
                name, *timed_process(*MICROZONE, "hvsr", folder / name)
            )
        )


def tokyo(folder):
    project = write_tokyo(folder)
    ours, memory = min(timed_process(*MICROZONE, "build", project) for _ in range(2))
    count = len(microzone.Output.open(folder / "out").layers)
    theirs, _ = min(
        timed_process(sys.executable, peers.__file__, DATA / "tokyo" / "landform.gpkg", "code", folder, count)
        for _ in range(2)
    )
    print(
        f"Tokyo, full build, {count} rasters: {ours:.1f} s, {memory:.0f} MiB;"
        f" read, rasterise and write {theirs:.1f} s; {ours / theirs:.2f} times that"
    )


def publish(folder):
    """`publish` on Tokyo as a share of the full build just before it, for each kind of change."""
    project = write_tokyo(folder)
    text = project.read_text(encoding="utf-8")
    changes = {
        "findings": f'{text}[publish]\nmore_findings = ["One more."]',
        "zones": f"{text}[zones]\ncount = 3",
        "language": f'language = "ja"\n{text}[zones]\ncount = 3',
    }
    shares = {name: [] for name in changes}
    for _ in range(3):
        project.write_text(text, encoding="utf-8")
        built, _ = timed_process(*MICROZONE, "build", project)
        print(f"Tokyo, full build: {built:.1f} s")
        for name, changed in changes.items():
            project.write_text(changed, encoding="utf-8")
            shares[name].append(timed_process(*MICROZONE, "publish", project)[0] / built)
    for name, own in shares.items():
        print(f"publish with other {name}: {np.median(own):.2f} of that ({min(own):.2f} to {max(own):.2f})")


def page(folder):
    """Tokyo's web map with 4,000 synthetic stations, in Chromium with the network blocked."""
    from playwright.sync_api import sync_playwright

    west, south, east, north = pyogrio.read_info(DATA / "tokyo" / "landform.gpkg")["total_bounds"]
    table = network(4000, 60_000)[["id", "easting", "northing", "t1_s", "gp", "vs30_mps"]]
    table["easting"] = (west + east) / 2 + table["easting"] / 60_000 * (east - west)
    table["northing"] = (south + north) / 2 + table["northing"] / 60_000 * (north - south)
    table.to_csv(folder / "stations.csv", index=False)
    output = microzone.build(write_tokyo(folder, f'[stations]\npath = "stations.csv"\ncrs = "{CRS}"\n'))
    path = output.folder / "index.html"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 1400, "height": 900})
        tab.route(re.compile("^https?:"), lambda route: route.abort())
        ready = timed(lambda: (tab.goto(path.as_uri()), tab.wait_for_selector("[aria-busy=false]")), 1)
        click = timed(lambda: (tab.mouse.click(750, 300), tab.wait_for_selector(".answer")), 1)
    beside_mb = sum(file.stat().st_size for file in output.folder.glob("web/*/*")) / 1e6
    print(
        f"web map, {len(output.layers)} layers: {path.stat().st_size / 1e6:.1f} MB,"
        f" and {beside_mb:.1f} MB in web/; drawn in {ready:.1f} s; a click {click:.1f} s"
    )


def scaling(folder):
    cases = {
        "the workload": {},
        "10 times the cells": {"cell_size_m": 50 / 10**0.5},
        "10 times the stations and the area": {"side_m": 190_000, "stations": 38_180},
    }
    times = []
    for number, (name, changes) in enumerate(cases.items()):
        seconds, memory = timed_process(
            *MICROZONE, "build", write_city(folder / str(number), **changes), "--rasters-only"
        )
        times.append(seconds)
        print(
            f"build --rasters-only, {name}:"
            f" {seconds:.1f} s ({seconds / times[0]:.1f} times), {memory:.0f} MiB"
        )


def fitting(folder):
    rng = np.random.default_rng(3)
    east, north = np.c_[
        rng.uniform(0, 30_000, (2, 500)),
        rng.uniform(0, 30_000, (2, 5)).repeat(1900, axis=1) + rng.normal(0, 300, (2, 9500)),
    ]
    values = np.exp(np.sin(east / 3000) + rng.normal(0, 0.2, 10_000))
    seconds = timed(lambda: microzone.Blend().fit(east, north, values, classes=east // 5000))
    print(f"fitting 10,000 clustered stations: {seconds:.1f} s")
    seconds, memory = timed_process(
        *MICROZONE, "site-terms", write_flatfile(folder / "flatfile.csv"), "--out", folder / "terms.csv"
    )
    print(
        "site-terms, 200,000 records, 4,000 stations, 20 periods, whole process:"
        f" {seconds:.1f} s, {memory:.0f} MiB"
    )


def country(folder):
    project = write_city(folder / "country", side_m=612_400, periods_s=[0.5])
    for flags in (["--rasters-only"], []):
        seconds, memory = timed_process(*MICROZONE, "build", project, *flags)
        output = microzone.Output.open(project.parent / "out")
        print(
            f"build {flags}, {output.grid.rows * output.grid.columns:,} cells, {len(output.layers)} rasters:"
            f" {seconds:.0f} s, {memory:.0f} MiB"
        )


if __name__ == "__main__":
    every = [
        interpolation,
        shake,
        demo,
        publishing,
        tokyo,
        publish,
        damage,
        page,
        scaling,
        dense,
        fitting,
        long_recording,
        country,
    ]
    parts = {part.__name__: part for part in every}
    for chosen in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch, collect_warnings():
            parts[chosen](Path(scratch))
