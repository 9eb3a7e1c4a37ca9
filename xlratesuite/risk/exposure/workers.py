"""Cutting a book into parts, and running them in threads or on a Dask cluster.

The cut depends on the book and the number of paths alone. Each part draws the same paths from the seed, and
results are added in the parts' order, so no digit depends on where a part ran or how often.
"""

import contextlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from xlratesuite import __version__
from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.instruments.fx import FxOption
from xlratesuite.instruments.trades import Trades
from xlratesuite.parallel import Progress, no_progress, one_blas_thread, thread_count
from xlratesuite.pricing.exercise import exercisable
from xlratesuite.pricing.products import is_set_of_flows
from xlratesuite.risk.exposure.book import ExposureBook

Part = TypeVar("Part")
Result = TypeVar("Result")

PART_WORK = 5_000  # in swaps
_OPTION_WORK, _FX_OPTION_WORK = 400, 3
_PART_VALUES = 4_000_000  # (counterparties + netting sets) x paths
_CONNECT_SECONDS, _WORKER_SECONDS, _POLL_SECONDS = 10, 60.0, 1.0


def _work(trades: Trades) -> Floats:
    """What each trade costs to value, in swaps. Linear flows net before they meet the paths."""
    optional = trades.given("cap") | trades.given("floor") | exercisable(trades) | ~is_set_of_flows(trades)
    return np.where(trades.is_a(FxOption), _FX_OPTION_WORK, np.where(optional, _OPTION_WORK, 1.0))


def parts(book: ExposureBook, paths: int) -> list[ExposureBook]:
    """Books of whole counterparties. They leave the user's table behind, since they may travel."""
    trades, work = book.trades.with_columns(source=None), _work(book.trades)
    groups: list[list[Ints]] = []
    filled = 1.0
    for rows in trades.counterparty.groups().values():
        if filled >= 1 - 1e-9:
            groups.append([])
            filled = 0.0
        groups[-1].append(rows)
        sets = np.unique(trades.netting_set.codes[rows]).size
        filled += max(work[rows].sum() / PART_WORK, (1 + sets) * paths / _PART_VALUES)
    return [replace(book, trades=trades.take(np.concatenate(group))) for group in groups]


@dataclass(frozen=True)
class Workers:
    """This machine's threads, or the workers of the Dask scheduler at an address."""

    scheduler: str | None = None
    progress: Progress = no_progress

    def run(self, work: Callable[[Part], Result], pieces: Sequence[Part], message: str) -> Iterator[Result]:
        """The result of each part, in order. Only a few wait in memory at a time."""
        self.progress(message, 0.0)
        results = _on_cluster(self.scheduler, work, pieces) if self.scheduler else _in_threads(work, pieces)
        for done, result in enumerate(results, 1):
            self.progress(message, done / len(pieces))
            yield result


IN_PROCESS = Workers()


def _in_order(submit: Callable[[Part], Any], pieces: Sequence[Part], ahead: int) -> Iterator[Any]:
    waiting: deque[Any] = deque()
    for part in pieces:
        waiting.append(submit(part))
        if len(waiting) > ahead:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


def _in_threads(work: Callable[[Part], Result], pieces: Sequence[Part]) -> Iterator[Result]:
    with ThreadPoolExecutor(thread_count()) as pool:
        for future in _in_order(lambda part: pool.submit(work, part), pieces, thread_count()):
            yield future.result()


def _on_worker(version: str, work: Callable[[Part], Result], part: Part) -> Result:
    if version != __version__:
        raise InputError(
            f"A Dask worker has xlratesuite {__version__}, not {version}. Install the same version on all."
        )
    with one_blas_thread():
        return work(part)


def _on_cluster(address: str, work: Callable[[Part], Result], pieces: Sequence[Part]) -> Iterator[Result]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). "
            "Give its address as in tcp://HOST:8786, or leave --scheduler out."
        ) from None
    with contextlib.closing(client):
        ahead = 4 * max(sum(client.nthreads().values()), 2)
        for future in _in_order(
            lambda part: client.submit(_on_worker, __version__, work, part, pure=False), pieces, ahead
        ):
            yield _awaited(client, future, address)


def _awaited(client: Any, future: Any, address: str) -> Any:
    """A part's result. The scheduler hands a lost worker's parts to the others; with none left, give up."""
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    idle = 0.0
    try:
        while idle < _WORKER_SECONDS:
            with contextlib.suppress(TimeoutError):
                return future.result(timeout=_POLL_SECONDS)
            idle = 0.0 if client.nthreads() else idle + _POLL_SECONDS
    except KilledWorker:
        raise InputError(
            f"Workers of {address} keep dying on one part. Give them more memory, or use fewer paths."
        ) from None
    except (OSError, CancelledError):
        raise InputError(
            f"The Dask scheduler at {address} was lost during the run. Start it, and run again."
        ) from None
    raise InputError(f"The Dask scheduler at {address} has had no worker for {idle:.0f} seconds. Start one.")
