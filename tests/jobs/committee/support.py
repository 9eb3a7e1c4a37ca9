"""The two studies on small tables, with saved shocks in place of a history."""

import numpy as np

from xlratesuite.jobs.committee import close, pack
from xlratesuite.jobs.record import run_study
from xlratesuite.jobs.study import Inputs
from xlratesuite.named_files import run_saves
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.scenarios.moves_file import save_moves
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options

NOVEMBER, DECEMBER = "2025-11-30", "2025-12-31"


def flat(rate):
    return [["tenor", "rate"], ["1Y", rate], ["40Y", rate]]


def rows(*trades):
    """A trade table from a dictionary a row."""
    header = list(dict.fromkeys(name for trade in trades for name in trade))
    return [header, *([trade.get(name) for name in header] for trade in trades)]


def bond(name, maturity, notional=1000, **terms):
    return {
        "id": name,
        "type": "zero_coupon",
        "direction": "asset",
        "notional": notional,
        "maturity": maturity,
    } | terms


def moves(seed):
    """200 paths of the 2Y and the 10Y rate, then of inflation."""
    return (np.random.default_rng(seed).uniform(-0.02, 0.02, (200, 4)) * [1, 1, 0.3, 0.3]).round(5)


def shock_table(seed):
    return [["nominal 2Y", "nominal 10Y", "inflation 2Y", "inflation 10Y"], *moves(seed).tolist()]


def run(study, folder, date, positions, curve=None, settings="", seed=1, regime="eu", **tables):
    save_moves(
        CurveMoves(np.array([2.0, 10.0]), moves(seed)[:, :2], moves(seed)[:, 2:]), folder / "shocks.npz"
    )
    given = f"valuation_date={date}; shock_file=shocks.npz; level=0.95"
    if regime:
        given += f"; regime={regime}"
    tables |= {"positions": positions, "curve": curve or flat(0.03), "capital": [["Tier 1"], [300]]}
    cells = {name: Cells.of(name, table) for name, table in tables.items()}
    return run_study(study, Inputs(cells, read_options(study.options, given, settings), folder))


def packed(*arguments, **more):
    return run(pack.STUDY, *arguments, **more)


def closed(*arguments, **more):
    """The files that were written."""
    return list(run_saves(run(close.STUDY, *arguments, **more).saves))


def changes(report):
    """By measure: last month, the five steps, and this month."""
    found = next(one for one in report.highlights.tables if one.title == "Changes since last month")
    return {row[0]: list(row[1:]) for row in found.rows}


def every_kind(**changed):
    """A contract of each kind that a balance sheet takes, in dates, with no payment in December 2025."""
    dates = {"start": "2024-02-10", "maturity": "2031-02-10", "direction": "asset", "notional": 500}
    floats = {"index": "EURIBOR 6M", "fixing": 0.021}
    core = {"category": "retail_other", "core_share": 0.6, "core_life": "4Y"}
    trades = {
        "annuity": dates | {"type": "fixed", "rate": 0.04, "amortisation": "annuity", "prepayment": 0.05},
        "stepped": dates | {"type": "fixed", "rate": 0.035, "amortisation": "schedule"},
        "capped": dates | floats | {"type": "floating", "spread": 0.01, "cap": 0.045},
        "linked": dates | {"type": "inflation", "rate": 0.01, "index_ratio": 1.04},
        "called": dates
        | {"type": "fixed", "direction": "liability", "rate": 0.03, "callable_from": "2027-02-10"},
        "swap": dates | floats | {"type": "swap", "direction": "payer", "rate": 0.028},
        "bermudan": dates | {"type": "bermudan", "direction": "payer", "start": "2027-02-10", "rate": 0.03},
        "dollars": dates | {"type": "fixed", "currency": "USD", "rate": 0.045},
        "forward": {
            "type": "fx_forward",
            "pair": "EURUSD",
            "direction": "buy",
            "notional": 90,
            "strike": 1.1,
            "maturity": "2027-03-10",
        },
        "sight": core | {"type": "deposit", "balance": 900, "rate": 0.005, "beta_up": 0.4},
        "livret": {"type": "livret_a", "balance": 400, "rate": 0.017, "decay": 0.1, "maturity": "15Y"},
    }
    market = [["curve", "tenor", "rate"], ["EURUSD", "spot", 1.08]]
    for name, rate in (("ESTR", 0.025), ("EURIBOR 6M", 0.027), ("USD", 0.04)):
        market += [[name, "1Y", rate], [name, "40Y", rate + 0.005]]
    return {
        "positions": rows(*({"id": name} | terms | changed.get(name, {}) for name, terms in trades.items())),
        "curve": market,
        "real_curve": flat(0.01),
        "schedules": [["id", "date", "outstanding"], ["stepped", "2027-02-10", 300]],
        "cash_flows": [["id", "date", "principal"], ["given", "2026-06-17", 40], ["given", "2029-06-17", 60]],
        "params": [["a", 0.5], ["b", 0.05], ["sigma", 0.01], ["eta", 0.008], ["rho", -0.7]],
    }
