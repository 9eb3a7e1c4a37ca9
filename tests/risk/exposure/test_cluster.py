"""A real Dask scheduler and two worker processes, all on loopback."""

import socket
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest

from tests.pricing.quantlib_twin import TODAY
from tests.risk.exposure.support import CURVE, PARAMS, RISKY, payer, random_swaps, simulation, trade
from tests.risk.exposure.support import book as make_book
from xlratesuite.errors import InputError
from xlratesuite.excel.template import templates
from xlratesuite.instruments.fx import CrossCurrencySwap, FxOption
from xlratesuite.instruments.options import BermudanSwaption, EquityOption
from xlratesuite.instruments.products import FixedLoan, Term
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import INDICES
from xlratesuite.market.market import Market
from xlratesuite.models.currencies import CurrencyModel
from xlratesuite.risk.exposure import workers
from xlratesuite.risk.exposure.book import Agreement
from xlratesuite.risk.exposure.collateral import Collateral
from xlratesuite.risk.exposure.cva import credit_adjustments
from xlratesuite.risk.exposure.profiles import exposure_profiles
from xlratesuite.risk.exposure.workers import Workers
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

distributed = pytest.importorskip("distributed")

MARKET = Market({"EUR": CURVE, "USD": Curve.flat(0.04)}, "EUR", TODAY, spots={("EUR", "USD"): 1.1})
BOOK = make_book(
    (
        *random_swaps(100, sets=24),
        trade("call", "C2", FxOption(Term(0.0, 8.0), "EURUSD", 1e6, 1.2), "N4"),
        trade(
            "cross",
            "C3",
            CrossCurrencySwap(Term(0.0, 9.0), "EURUSD", 1e7, 1.1, 0.02, second_index=INDICES["SOFR"]),
            "N6",
        ),
        trade("put", "C1", EquityOption("ACME", 1e4, 90.0, 7.0, call=False, american=True), "N2", new=True),
        trade("bermudan", "C1", BermudanSwaption(payer(2.0, 14.0, notional=1e7)), "N2"),
        trade("callable", "C3", FixedLoan(Term(0.0, 14.0), 1e7, 0.035, callable_from=3.0), "N6"),
    ),
    {f"N{k}": Agreement(Collateral(1e5, 1e5, 5e4)) for k in range(0, 48, 3)},
    TODAY,
    MARKET,
)
SIMULATION = replace(
    simulation(200),
    model=CurrencyModel(dict.fromkeys(("EUR", "USD"), PARAMS), {"EURUSD": 0.1}, {("EURUSD", "USD y"): 0.3}),
    curves=MARKET.curves,
    spots={"USD": 1 / 1.1},
)
TIMES = BOOK.grid(6.0)


@pytest.fixture(autouse=True)
def a_part_a_counterparty(monkeypatch):
    monkeypatch.setattr(workers, "PART_WORK", 1)


@pytest.fixture(scope="module")
def cluster():
    settings = {
        "host": "127.0.0.1",
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **settings) as started:
        yield started


def digits(where):
    exposure = exposure_profiles(BOOK, SIMULATION, TIMES, by_trade=True, workers=where)
    credit = dict.fromkeys(BOOK.trades.counterparty, RISKY) | {"C3": replace(RISKY, hazard_doubles_at=2e6)}
    cva = credit_adjustments(BOOK, SIMULATION, TIMES, credit, RISKY, workers=where)
    figures = np.array([cva.cva, cva.dva, cva.error, cva.increments[0].cva])
    return [
        one.tobytes()
        for one in (exposure.total.data, exposure.netting_sets.data, exposure.trades.data, figures)
    ]


def test_threads_and_a_cluster_that_loses_a_worker_give_the_same_digits(cluster, monkeypatch):
    expected = digits(Workers())
    monkeypatch.setenv("XLRATESUITE_THREADS", "1")
    assert digits(Workers()) == expected

    nanny, stopped_at = cluster.workers[0], []
    victim = psutil.Process(nanny.pid)

    def stop_a_worker(message, done):
        if done > 0.1 and not stopped_at:
            # The nanny would start another.
            nanny.process.on_exit = lambda code: None
            victim.kill()
            stopped_at.append(done)

    assert digits(Workers(cluster.scheduler_address, stop_a_worker)) == expected
    assert stopped_at[0] < 0.2
    assert len(cluster.scheduler.workers) == 1


def test_the_workbook_runs_on_the_scheduler_that_the_shell_is_given(cluster):
    saved, settings = (
        SavedBook(templates()["counterparty_exposure"].path),
        ("paths=100", "step=5Y", "starts=1"),
    )
    done = cluster.scheduler.n_tasks
    local, remote = (
        read_book(saved, settings, address).run("exposure") for address in (None, cluster.scheduler_address)
    )
    assert cluster.scheduler.n_tasks == done + 10
    assert [table.rows for table in remote.sheets[0].tables] == [
        table.rows for table in local.sheets[0].tables
    ]


def test_bad_input_found_on_a_worker_comes_back_as_it_is(cluster):
    with pytest.raises(InputError, match="no share called ACME"):
        exposure_profiles(
            BOOK, replace(SIMULATION, equities=()), TIMES[:1], workers=Workers(cluster.scheduler_address)
        )


def test_a_scheduler_with_no_worker_does_not_hang(monkeypatch):
    monkeypatch.setattr(workers, "_WORKER_SECONDS", 0.2)
    monkeypatch.setattr(workers, "_POLL_SECONDS", 0.1)
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0"
        ) as idle,
        pytest.raises(InputError, match="no worker"),
    ):
        digits(Workers(idle.scheduler_address))


def test_an_address_where_no_scheduler_answers_is_named(monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address, start = f"tcp://127.0.0.1:{held.getsockname()[1]}", time.monotonic()
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"):
            digits(Workers(address))
    assert time.monotonic() - start < 10
