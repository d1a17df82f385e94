"""A real Dask scheduler and worker processes, on loopback."""

import json
import subprocess
import sys
import time

import pytest
import towns
from distributed import Client, LocalCluster

import microzone
from microzone.study import tiles


def test_a_cluster_gives_identical_rasters_even_when_it_loses_a_worker(tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "TILE_SIZE", 10)
    project = towns.project(stations={"path": towns.stations(80)}, event=[towns.SCENARIO])
    local = microzone.build(project, out=tmp_path / "local", rasters_only=True)
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as client:
        killed = []

        def kill_the_models_holder(step, done, total):
            if step == "Computing cells" and done > total / 3 and not killed:
                holder = next(workers[0] for key, workers in client.who_has().items() if "unpack" in key)
                killed.append(holder)
                next(
                    nanny for nanny in cluster.workers.values() if nanny.worker_address == holder
                ).process.process._process.kill()

        address = cluster.scheduler_address
        microzone.build(
            project,
            out=tmp_path / "remote",
            rasters_only=True,
            scheduler=address,
            progress=kill_the_models_holder,
        )
        assert killed[0] not in client.nthreads()
    for layer in local.layers.values():
        assert (tmp_path / "remote" / layer.path).read_bytes() == (
            tmp_path / "local" / layer.path
        ).read_bytes()


def test_an_address_that_is_no_schedulers_is_a_clear_error(tmp_path):
    with pytest.raises(microzone.InputError, match="No Dask scheduler answers"):
        microzone.build(towns.project(), out=tmp_path, scheduler="nonsense://127.0.0.1")


def test_a_scheduler_that_lacks_microzone_gets_a_message(tmp_path):
    without = "import sys, distributed.cli.dask_scheduler as cli; sys.modules['microzone'] = None; cli.main()"
    file = tmp_path / "scheduler.json"
    options = ["--host", "127.0.0.1", "--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    command = [sys.executable, "-c", without, *options, "--scheduler-file", str(file)]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as scheduler:
        try:
            while not (file.exists() and file.read_text().rstrip().endswith("}")):
                assert scheduler.poll() is None
                time.sleep(0.1)
            address = json.loads(file.read_text())["address"]
            with pytest.raises(
                microzone.MicrozoneError, match="The scheduler and each worker need microzone"
            ):
                microzone.build(towns.project(), out=tmp_path / "out", scheduler=address)
        finally:
            scheduler.kill()
