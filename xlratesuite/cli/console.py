"""What the shell shows: progress on standard error, figures on standard output."""

import io
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from xlratesuite.jobs.report import Report
from xlratesuite.parallel import Progress
from xlratesuite.tables.cells.results import render

_LOG_SECONDS = 10.0


def use_utf8() -> None:
    """Windows would otherwise write redirected output in a code page that lacks most characters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar on a terminal; in a log, a line every ten seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(message: str, done: float) -> None:
            nonlocal last
            if time.monotonic() - last > _LOG_SECONDS:
                last = time.monotonic()
                print(f"{done:4.0%} {message}", file=sys.stderr)

        yield log
        return
    from rich import console, markup
    from rich import progress as bars

    with bars.Progress(console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1.0)
        yield lambda message, done: bar.update(task, description=markup.escape(message), completed=done)


def print_headline(report: Report) -> None:
    print(report.sheets[0].title)
    width = max((len(figure.label) for figure in report.headline), default=0)
    for figure in report.headline:
        print(f"  {figure.label:<{width}}  {render(figure.value, figure.format)}")
    for warning in report.warnings:
        print(f"  Warning: {warning}")
    print()
