"""Evaluates the maps tile by tile, on local threads or a Dask cluster."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from microzone._version import __version__
from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.grid import Grid, Tile
from microzone.core.stations import Places
from microzone.core.threads import usable_threads
from microzone.errors import InputError, MicrozoneError
from microzone.study.maps import Maps

TILE_SIZE = 256
_CONNECT_S, _WORKERLESS_S = 10, 60


class TileGround(NamedTuple):
    tile: Tile
    classes: Ints
    vs30_prior_mps: Floats | None


class TileValues(NamedTuple):
    tile: Tile
    mapped: Bools
    values: Floats  # (layers, mapped cells)
    clamped: dict[tuple[str, str], int]


@dataclass(frozen=True)
class Computing:
    """Where the tiles are computed. None of it changes a result."""

    workers: int | None = None
    scheduler: str | None = None

    @property
    def threads(self) -> int:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"workers must be 1 or more, not {self.workers}.")
        return self.workers or usable_threads()


def evaluate_tile(maps: Maps, grid: Grid, ground: TileGround) -> TileValues:
    mapped = ground.classes >= 0
    rows, columns = np.nonzero(mapped)
    easting, northing = grid.centres(rows + ground.tile.row, columns + ground.tile.column)
    prior = None if ground.vs30_prior_mps is None else ground.vs30_prior_mps[mapped]
    return TileValues(
        ground.tile, mapped, *maps.predict(Places(easting, northing, ground.classes[mapped], prior))
    )


def _in_order(
    submit: Callable[[TileGround], Any],
    wait: Callable[[Any], TileValues],
    tiles: Iterable[TileGround],
    ahead: int,
) -> Iterator[TileValues]:
    """Only a few tiles are under way at once, which bounds the memory."""
    pending: deque[Any] = deque()
    for tile in tiles:
        pending.append(submit(tile))
        if len(pending) > ahead:
            yield wait(pending.popleft())
    while pending:
        yield wait(pending.popleft())


def _unpack(packed: bytes, version: str) -> Maps:
    if version != __version__:
        raise InputError(
            f"A Dask worker has microzone {__version__}, not {version}. Install the same version on all."
        )
    return pickle.loads(packed)


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            '--scheduler needs Dask. Install microzone with its extra: pip install ".[dask]".'
        ) from error
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address, and that it runs."
        ) from error
    try:
        with client:
            yield client
    except (distributed.KilledWorker, distributed.CancelledError, ImportError) as error:
        raise MicrozoneError(
            f"The Dask cluster at {address} failed: {error}. See its logs; each worker needs microzone."
        ) from error


def _on_cluster(maps: Maps, grid: Grid, tiles: Iterable[TileGround], address: str) -> Iterator[TileValues]:
    with _cluster(address) as client:
        # A task, not scattered data: the scheduler can then restore the model when a worker is lost.
        model = client.submit(_unpack, pickle.dumps(maps), __version__, pure=False)

        def wait(future: Any) -> TileValues:
            workerless_s = 0
            while workerless_s < _WORKERLESS_S:
                try:
                    return future.result(timeout=5)
                except TimeoutError:
                    workerless_s = 0 if client.nthreads() else workerless_s + 5
            raise MicrozoneError(
                f"The Dask scheduler at {address} has had no worker for {_WORKERLESS_S} s. Start one."
            )

        ahead = 2 * max(sum(client.nthreads().values()), 2)
        yield from _in_order(
            lambda tile: client.submit(evaluate_tile, model, grid, tile, pure=False), wait, tiles, ahead
        )


def evaluate(
    maps: Maps, grid: Grid, tiles: Iterable[TileGround], computing: Computing
) -> Iterator[TileValues]:
    if computing.scheduler:
        yield from _on_cluster(maps, grid, tiles, computing.scheduler)
        return
    with ThreadPoolExecutor(computing.threads) as pool:
        yield from _in_order(
            lambda tile: pool.submit(evaluate_tile, maps, grid, tile),
            lambda future: future.result(),
            tiles,
            computing.threads + 1,
        )
