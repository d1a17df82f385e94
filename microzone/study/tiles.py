"""Evaluates the maps tile by tile, on local threads or a Dask cluster."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from microzone._version import __version__
from microzone.core.arrays import Bools, Floats, Ints
from microzone.core.grid import Grid, Tile
from microzone.core.stations import Places
from microzone.core.threads import usable_threads
from microzone.errors import Caution, InputError, MicrozoneError, RangeWarning, warn
from microzone.study.maps import Maps

if TYPE_CHECKING:  # `shake` must not wait for the readers of the ground
    from microzone.inputs.gis.area import Area

TILE_SIZE = 256
_NOTABLE_SHARE = 0.1
_CONNECT_S = 10
_WORKERLESS_S = 60


class TileGeology(NamedTuple):
    tile: Tile
    classes: Ints
    vs30_prior_mps: Floats | None


class TileValues(NamedTuple):
    tile: Tile
    mapped: Bools
    values: Floats  # (layers, mapped cells)
    clamped: dict[tuple[str, str], int]


@dataclass(frozen=True)
class Workers:
    """Where the tiles are computed. None of it changes a result."""

    count: int | None = None
    scheduler: str | None = None

    @property
    def threads(self) -> int:
        if self.count is not None and self.count < 1:
            raise InputError(f"workers must be 1 or more, not {self.count}.")
        return self.count or usable_threads()


def geology_tiles(area: "Area") -> Iterator[TileGeology]:
    """Yield the tiles that have mapped cells, straight from the geology."""
    for tile in area.grid.tiles(TILE_SIZE):
        part = area.grid.part(tile)
        classes, _ = area.class_and_water_on(part)
        if classes.max() < 0:
            continue
        prior_mps = None
        if area.prior is not None:
            prior_mps = np.full(classes.shape, np.nan, dtype=np.float32)
            prior_mps[classes >= 0] = area.prior.vs30_at(*part.centres(*np.nonzero(classes >= 0)))
        yield TileGeology(tile, classes, prior_mps)


def evaluate_tile(maps: Maps, grid: Grid, ground: TileGeology) -> TileValues:
    mapped = ground.classes >= 0
    rows, columns = np.nonzero(mapped)
    easting, northing = grid.centres(rows + ground.tile.row, columns + ground.tile.column)
    if ground.vs30_prior_mps is None:
        prior = None
    else:
        prior = ground.vs30_prior_mps[mapped]
    return TileValues(
        ground.tile, mapped, *maps.predict(Places(easting, northing, ground.classes[mapped], prior))
    )


def _in_order(
    submit: Callable[[TileGeology], Any],
    wait: Callable[[Any], TileValues],
    tiles: Iterable[TileGeology],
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


def _packed(maps: Maps) -> bytes:
    import cloudpickle  # which comes with Dask, and can send a model that a notebook defines

    return cloudpickle.dumps(maps)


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
    except (distributed.KilledWorker, distributed.CancelledError, ImportError, RuntimeError) as error:
        # A scheduler that cannot unpickle the tasks raises a plain RuntimeError.
        if isinstance(error, RuntimeError) and "deserialization" not in str(error):
            raise
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise MicrozoneError(
            f"The Dask cluster at {address} failed: {cause}."
            " See its logs. The scheduler and each worker need microzone."
        ) from error


def _on_cluster(maps: Maps, grid: Grid, tiles: Iterable[TileGeology], address: str) -> Iterator[TileValues]:
    with _cluster(address) as client:
        # A task, not scattered data: the scheduler can then restore the model when a worker is lost.
        model = client.submit(_unpack, _packed(maps), __version__, pure=False)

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


def evaluate(maps: Maps, grid: Grid, tiles: Iterable[TileGeology], workers: Workers) -> Iterator[TileValues]:
    if workers.scheduler:
        yield from _on_cluster(maps, grid, tiles, workers.scheduler)
        return
    with ThreadPoolExecutor(workers.threads) as pool:
        yield from _in_order(
            lambda tile: pool.submit(evaluate_tile, maps, grid, tile),
            lambda future: future.result(),
            tiles,
            workers.threads + 1,
        )


def warn_of_clamping(clamped: Mapping[tuple[str, str], int], cells: int) -> None:
    """`clamped` has the number of cells outside each Vs30 relation's range."""
    for (relation, valid), count in clamped.items():
        message = (
            f"Vs30 in {count:,} of {cells:,} cells is outside the range of the {relation} relation ({valid}),"
            " and was clamped to it."
        )
        if count > _NOTABLE_SHARE * cells:
            warn(
                message, RangeWarning, on_map=Caution("clamped", ("amplification", "event"), via=(relation,))
            )
        elif count:
            warn(message, RangeWarning, minor="a few cells beyond a relation's range")
