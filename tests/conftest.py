import io
import os
from pathlib import Path

import pytest
from hypothesis import settings

from xlratesuite.models.g2pp.many_curves import G2Options

NO_DATA = "real market data is not shipped: set XLRATESUITE_MARKET_DATA to its folder"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def market_data():
    folder = os.environ.get("XLRATESUITE_MARKET_DATA")
    if not folder:
        pytest.skip(NO_DATA)
    return Path(folder)


@pytest.fixture
def caps_on_forwards(monkeypatch):
    """A balance sheet's caps and floors ignore the G2++ parameters, as they did up to release 0.2.0."""
    monkeypatch.setattr(G2Options, "values_caps", False)


@pytest.fixture
def touched(monkeypatch):
    """Each attempt on a made-up server is noted, and fails before it reaches the system."""
    attempts = []

    def watch(module, name):
        real = getattr(module, name)

        def watched(path=".", *arguments, **named):
            if "farhost" in str(path).lower():
                attempts.append(str(path))
                raise FileNotFoundError(2, "No such file")
            return real(path, *arguments, **named)

        monkeypatch.setattr(module, name, watched)

    for name in ("stat", "lstat", "open", "access", "scandir", "readlink"):
        watch(os, name)
    watch(io, "open")
    return attempts


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where everything is meant to be installed, a skip is a failure. Only the market data cannot be."""
    report = yield
    if report.skipped and os.environ.get("XLRATESUITE_NO_SKIPS") and NO_DATA not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"skipped, with XLRATESUITE_NO_SKIPS set: {report.longrepr}"
    return report
