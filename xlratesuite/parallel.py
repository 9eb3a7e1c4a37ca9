"""Compiled kernels and the threads that drive them.

Work is cut into pieces by the problem, never by the number of threads, and each piece draws from its own
random stream. That is why a seed gives the same digits on any machine size.
"""

import functools
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from typing import Any, Generic, TypeVar, cast

import numba
import numpy as np

from xlratesuite import kernel_cache

Item = TypeVar("Item")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

# Told what is under way and the share of it that is done, from 0 to 1.
Progress = Callable[[str, float], None]

_thread = threading.local()


def no_progress(message: str, done: float) -> None:
    """The progress report of a caller who wants none."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """The report of one step, which takes the share of the whole from `start` to `end`."""
    return lambda message, done: progress(message, start + done * (end - start))


def kernel(function: Function) -> Function:
    """Compile on first use, keep the machine code in `kernel_cache`'s folder, and release the GIL."""
    return _compiled(function, False)


def fused_kernel(function: Function) -> Function:
    """A `kernel` that may round a x b + c once, which speeds up a polynomial. Nothing is reordered."""
    return _compiled(function, {"contract"})


def _compiled(function: Function, fastmath: Any) -> Function:
    folder = kernel_cache.folder()
    # No kernel is passed as a value, so the wrapper for that need not be compiled.
    choices = {"nogil": True, "error_model": "numpy", "fastmath": fastmath, "no_cfunc_wrapper": True}
    compiled = numba.njit(cache=folder is not None, **choices)
    # numba settles a function's folder as it is declared. The setting is put back for the caller's own code.
    config: Any = numba.config
    before, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        return cast(Function, compiled(function))
    finally:
        config.CACHE_DIR = before


def thread_count() -> int:
    """The value of XLRATESUITE_THREADS, else the number of cores up to eight."""
    asked = os.environ.get("XLRATESUITE_THREADS", "")
    return max(1, int(asked)) if asked.isdecimal() else min(os.cpu_count() or 1, 8)


@functools.cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401 (it brings its own BLAS, which must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    """BLAS cuts its sums by the number of cores, which moves last digits and fights our own threads."""
    return _libraries().limit(limits=1, user_api="blas")


def thread_map(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`work` on each item, in threads; the results keep the items' order."""
    pieces = list(items)
    beside = getattr(_thread, "caller_is_busy", None)
    threads = min(thread_count() - bool(beside and beside.is_set()), len(pieces))
    if threads <= 1:
        return [work(piece) for piece in pieces]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, pieces))


class Background(Generic[Result]):
    """Pieces of work that are mostly kernels, done in turn on another thread while the caller runs Python.

    Until the caller asks for the results, they leave it a core. Leaving the `with` drops what has not begun.
    """

    def __init__(self) -> None:
        self._busy, self._results = threading.Event(), list[Callable[[], Result]]()
        self._busy.set()
        self._pool = ThreadPoolExecutor(1, initializer=lambda: setattr(_thread, "caller_is_busy", self._busy))

    def __enter__(self) -> "Background[Result]":
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def add(self, work: Callable[..., Result], *arguments: Any) -> None:
        if thread_count() > 1:
            self._results.append(self._pool.submit(work, *arguments).result)
        else:
            done = work(*arguments)
            self._results.append(lambda: done)

    def results(self, progress: Progress = no_progress, message: str = "") -> list[Result]:
        """In the order of adding."""
        self._busy.clear()
        found: list[Result] = []
        for result in self._results:
            progress(message, len(found) / len(self._results))
            found.append(result())
        return found


def blocks(count: int, size: int) -> list[slice]:
    """Cut `range(count)` into slices of at most `size`."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def stream(seed: int, *key: int) -> np.random.Generator:
    """The random stream that belongs to one piece of a seeded job."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
