"""Speed and memory, beside the peers in the same run. Needs Linux, gdal_grid and Chromium.

python benchmarks/speed.py [PART ...]     parts: as listed at the end of this file
"""

import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import peers
import pyogrio
import shapely
from damage import damage
from timing import Process, show, spread, timed
from workloads import (
    CRS,
    DATA,
    MICROZONE,
    PERIODS_S,
    network,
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


def gdal_grid_task(folder):
    """Return a task that grids the workload's 20 periods."""
    table = network(3818, 60_000).rename(columns=lambda column: column.replace(".", "_"))
    points = geopandas.points_from_xy(table["easting"], table["northing"])
    geopandas.GeoDataFrame(table, geometry=points, crs=CRS).to_file(folder / "points.gpkg", VERSION="1.2")
    return lambda: [peers.gdal_grid(folder, column.replace(".", "_"), 1200) for column in COLUMNS]


def interpolation(folder):
    table = network(3818, 60_000)
    grid = Grid.covering(CRS, (-30_000, -30_000, 30_000, 30_000), cell_size_m=50)
    stations = Places.unclassified(table["easting"].to_numpy(), table["northing"].to_numpy())
    settings = BlendOptions(zeta=1, rg_m=1000, radius_m=5000, smoothing_m=0)
    blend = fit_blend(Sample(stations, np.log(table[COLUMNS].to_numpy().T), np.empty((20, 0)), 0.5), settings)

    def one(tile):
        return blend.interpolate(
            Places.unclassified(*grid.part(tile).centres(*np.indices(tile[2:]).reshape(2, -1)))
        )[0]

    def every_tile():
        with ThreadPoolExecutor(Workers().threads) as pool:
            return list(pool.map(one, grid.tiles(TILE_SIZE)))

    every_tile()  # loads the kernel
    ours, theirs = timed(every_tile, gdal_grid_task(folder))
    show("interpolation, 20 bands", ours)
    show("  gdal_grid", theirs)
    print(f"  {spread(theirs / ours)} times as fast")


def shake(folder):
    project = write_city(folder / "city")
    Process(*MICROZONE, "build", project, "--rasters-only")()
    output = microzone.Output.open(project.parent / "out")
    bands = [output.read(name).values for name, layer in output.layers.items() if layer.event]
    command = *MICROZONE, "shake", project, "--event", "quake"
    usual = Process(*command)

    def uncompiled():
        Process(*command, env={"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)})()

    write = partial(peers.write_rasters, folder, bands, CRS, output.grid.transform)
    ours, first, writing, gridding = timed(usual, uncompiled, write, gdal_grid_task(folder))
    theirs = gridding * len(bands) / len(COLUMNS)
    show(f"shake, {len(bands)} rasters", ours, usual)
    show("  gdal_grid, scaled to as many", theirs)
    print(f"  {spread(theirs / ours)} times as fast")
    show("first run after installing", first)
    print(f"  {spread(theirs / first)} times as fast as gdal_grid")
    show("only writing the rasters", writing)
    print(f"  we take {spread(ours / writing)} times that")


def demo(folder):
    Process(*MICROZONE, "demo", folder)()
    command = *MICROZONE, "build", folder / "project.toml"
    rasters, full = timed(Process(*command, "--rasters-only"), Process(*command))
    show("demo, full build", full)
    show("  --rasters-only", rasters)
    print(f"  {spread(full / rasters)} times that")


def publishing(folder):
    """Each run changes the event, so that nothing of it can be reused."""

    def shake_anew(project, event, *flags):
        project.write_text(re.sub(r"(magnitude = 6\.\d+)", r"\g<1>1", project.read_text()))
        Process(*MICROZONE, "shake", project, "--event", event, *flags)()

    Process(*MICROZONE, "demo", folder / "demo")()
    city = write_city(folder / "city")
    city.write_text('districts = { path = "wards.gpkg" }\n' + city.read_text())
    wards = [
        shapely.box(x, y, x + 7500, y + 7500) for x, y in product(range(-30_000, 30_000, 7500), repeat=2)
    ]
    geopandas.GeoDataFrame({"name": range(64)}, geometry=wards, crs=CRS).to_file(city.with_name("wards.gpkg"))
    Process(*MICROZONE, "build", city)()
    for project, event in ((folder / "demo" / "project.toml", "offshore-m6.8"), (city, "quake")):
        task = partial(shake_anew, project, event)
        with_page, alone = timed(partial(task, "--publish"), task)
        show(f"{project.parent.name}, shake --publish", with_page)
        show("  shake", alone)
        print(f"  {spread(with_page / alone)} times that")


def compare_builds(projects, *flags):
    """Time the builds of several projects, by name, against the first."""
    builds = [Process(*MICROZONE, "build", project, *flags) for project in projects.values()]
    seconds = timed(*builds)
    for (name, project), build, own in zip(projects.items(), builds, seconds, strict=True):
        output = microzone.Output.open(project.parent / "out")
        cells = output.grid.rows * output.grid.columns
        show(f"{name}, {cells:,} cells, {len(output.layers)} rasters", own, build)
        print(f"  {spread(own / seconds[0])} times the first")


def dense(folder):
    """Ten times the stations in one area."""
    city = partial(write_city, periods_s=[0.2, 0.5, 1.0])
    counts = 10_000, 100_000
    compare_builds({f"{count:,} stations": city(folder / str(count), stations=count) for count in counts})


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
        command = Process(*MICROZONE, "hvsr", folder / name)
        show(f"hvsr of 24 hours, {name}", timed(command), command)


def tokyo(folder):
    build = Process(*MICROZONE, "build", write_tokyo(folder))
    build()
    count = len(microzone.Output.open(folder / "out").layers)
    peer = Process(sys.executable, peers.__file__, DATA / "tokyo" / "landform.gpkg", "code", folder, count)
    ours, theirs = timed(build, peer)
    show(f"Tokyo, full build, {count} rasters", ours, build)
    show("  read, rasterise and write", theirs)
    print(f"  {spread(ours / theirs)} times that")


def publish(folder):
    """`publish` on Tokyo as a share of the full build just before it, for each kind of change."""
    project = write_tokyo(folder)
    text = project.read_text(encoding="utf-8")
    changes = {
        "findings": f'{text}[publish]\nmore_findings = ["One more."]',
        "zones": f"{text}[zones]\ncount = 3",
        "language": f'language = "ja"\n{text}[zones]\ncount = 3',
    }

    def run(verb, settings):
        project.write_text(settings, encoding="utf-8")
        Process(*MICROZONE, verb, project)()

    publishes = [partial(run, "publish", changed) for changed in changes.values()]
    built, *published = timed(partial(run, "build", text), *publishes)
    for name, seconds in zip(changes, published, strict=True):
        print(f"publish with other {name}: {spread(seconds / built)} of a full build")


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
        ready, click = timed(
            lambda: (tab.goto(path.as_uri()), tab.wait_for_selector("[aria-busy=false]")),
            lambda: (tab.mouse.click(750, 300), tab.wait_for_selector(".answer")),
        )
    beside_mb = sum(file.stat().st_size for file in output.folder.glob("web/*/*")) / 1e6
    print(
        f"web map, {len(output.layers)} layers: {path.stat().st_size / 1e6:.1f} MB, and {beside_mb:.1f} MB in"
        " web/"
    )
    show("  drawn", ready)
    show("  the first click", click)


def scaling(folder):
    projects = {
        "the workload": write_city(folder / "usual"),
        "10 times the cells": write_city(folder / "fine", cell_size_m=50 / 10**0.5),
        "10 times the stations and the area": write_city(folder / "wide", side_m=190_000, stations=38_180),
    }
    compare_builds(projects, "--rasters-only")


def fitting(folder):
    rng = np.random.default_rng(3)
    east, north = np.c_[
        rng.uniform(0, 30_000, (2, 500)),
        rng.uniform(0, 30_000, (2, 5)).repeat(1900, axis=1) + rng.normal(0, 300, (2, 9500)),
    ]
    values = np.exp(np.sin(east / 3000) + rng.normal(0, 0.2, 10_000))
    seconds = timed(lambda: microzone.Blend().fit(east, north, values, classes=east // 5000))
    show("fitting 10,000 clustered stations", seconds)
    flatfile = write_flatfile(folder / "flatfile.csv")
    command = Process(*MICROZONE, "site-terms", flatfile, "--out", folder / "terms.csv")
    show("site-terms, 200,000 records, 4,000 stations, 20 periods", timed(command), command)


def country(folder):
    compare_builds({"a country": write_city(folder / "country", side_m=612_400, periods_s=[0.5])})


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
