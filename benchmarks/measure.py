"""Clocks, peak memory and the verdict line that every benchmark shares."""

import multiprocessing
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

# Benchmarks time the work, never a remembered result.
os.environ["XLRATESUITE_CACHE"] = "0"


def seconds(work: Callable[[], object], repeat: int = 1) -> float:
    """The shortest wall time of `repeat` runs."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def _peak_megabytes() -> float:
    if sys.platform == "linux":
        # ru_maxrss would start from the parent's size.
        with open("/proc/self/status", encoding="ascii") as status:  # noqa: PTH123
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def _with_peak(work: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float]:
    return work(*arguments), _peak_megabytes()


def in_new_process(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result of a module-level function run in a new process, and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def verdict(what: str, value: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
    """Print a figure beside its target."""
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = f"at least {at_least:,g}" if at_least is not None else f"at most {at_most:,g}"
    print(
        f"{what}: {value:,.{2 if value < 100 else 0}f} (target {target}): {'met' if met else 'MISSED'}",
        flush=True,
    )
