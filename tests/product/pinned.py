"""What release 0.2.0 gave for every study and every formula, kept in `tests/stored/results_2.json.gz`.

The studies run on the stored workbooks of format 2, with fewer paths. Each formula runs on its own example.
Most also run on those workbooks' tables, since an example is too small to reach most of the code.

The file holds what `of_report`, `of_example` and `of_sample` gave with the package of release 0.2.0.
Never write it again from later code: a figure that moves needs a `Correction`.
"""

import datetime
import functools
import gzip
import json
from pathlib import Path

from xlratesuite.excel import udfs
from xlratesuite.excel.declare import functions
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

STORED = Path(__file__).parents[1] / "stored"
PINNED = STORED / "results_2.json.gz"

SIMPLE_SERIES = "arma=0,0; garch=0,0; dist=normal; copula=gaussian; window_years=2"
FEW_SHOCKS = f"paths=1000; pool_rows=4096; {SIMPLE_SERIES}"
QUICK_SETTINGS = {
    "g2pp_calibration": ["max_maturity=10", "starts=6", "paths=200"],
    "rate_shocks_var": [
        FEW_SHOCKS,
        "compare_paths=500; compare_windows=1; compare_tenors=10",
        "backtest_step=260; backtest_paths=500; npv_paths=100",
    ],
    "counterparty_exposure": ["paths=200"],
    "debt_cost_var": ["paths=512"],
    "alm_committee": [FEW_SHOCKS],
}

TODAY = "valuation_date=2025-12-31"
PARAMS = [["a", 0.5], ["b", 0.05], ["sigma", 0.01], ["eta", 0.008], ["rho", -0.7]]
SHOCKS = [
    ["nominal 1Y", "nominal 10Y", "inflation 10Y"],
    *([(path % 7 - 3) * 0.004, (path % 11 - 5) * 0.002, (path % 5 - 2) * 0.001] for path in range(200)),
]


@functools.cache
def stored_book(template):
    return read_book(SavedBook(STORED / f"{template}_2.xlsx"), QUICK_SETTINGS[template])


def stored_tables(template):
    return {name: [list(row) for row in cells.rows] for name, cells in stored_book(template).tables.items()}


def balance_sheet_calls():
    tables = stored_tables("rate_shocks_var")
    book = {name: tables[name] for name in ("positions", "curve", "real_curve")}
    book["options"] = TODAY
    with_volatility = book | {"options": f"{TODAY}; option_vol=0.008"}
    history = {"history": tables["nominal_history"], "options": "arma=0,0; garch=0,0; from=2024-01-01"}
    return {
        "NPV_POSITIONS": book,
        "KEY_RATES": book,
        "POSITION_GAPS": book,
        "NII_PROJECTION": with_volatility,
        "POSITION_FLOWS": book | {"position": "Mortgages"},
        "IRRBB_TESTS": with_volatility | {"tier1": 1500},
        "NPV_VAR": book | {"shocks": SHOCKS},
        "NPV_CONTRIBUTIONS": book | {"shocks": SHOCKS},
        "HEDGE_PROPOSAL": book | {"shocks": SHOCKS, "options": f"{TODAY}; limit=30"},
        "NPV_STOCHASTIC": book | {"params": PARAMS, "options": f"{TODAY}; npv_paths=100"},
        "TRADES_READ": {"table": tables["positions"], "options": TODAY},
        "GAP_VAR": {name: tables[name] for name in ("gaps", "curve", "real_curve")} | {"shocks": SHOCKS},
        "SHOCKS_SIMULATE": {"nominal": tables["nominal_history"], "options": FEW_SHOCKS},
        "VINE_FIT": history,
    }


def exposure_calls():
    tables = stored_tables("counterparty_exposure")
    book = {name: tables[name] for name in ("trades", "curve", "netting_sets")}
    shares = [row[0] for row in tables["equities"][1:]]
    book["equities"] = [["name", "spot", "vol"], *([share, 100, 0.25] for share in shares)]
    book |= {"params": PARAMS, "options": f"{TODAY}; fx_vol=EURUSD: 8%"}
    simulated = book | {"options": f"{book['options']}; paths=200; step=1Y"}
    return {
        "EXPOSURE_PROFILE": simulated,
        "CVA_ESTIMATE": simulated | {"credit": tables["credit"]},
        "SACCR_EAD": book,
        "BACVA_CAPITAL": book | {"credit": tables["credit"]},
        "RATE_FACTORS": {"history": tables["rate_history"]},
        "RATE_BANDS": {"history": tables["rate_history"]},
        "EQUITY_FACTORS": {"indices": tables["index_prices"], "stocks": tables["stock_prices"]},
    }


def debt_calls():
    tables = stored_tables("debt_cost_var")
    history = {"history": tables["history"]}
    book = {name: tables[name] for name in ("lines", "curve", "vols", "plan")}
    book |= {"model": udfs.DEBT_CALIBRATE(**history), "options": f"{TODAY}; credit_spread=0.009; paths=256"}
    return {
        **dict.fromkeys(("DEBT_COST_VAR", "DEBT_COST_PATHS", "DEBT_CONTRIBUTIONS"), book),
        **dict.fromkeys(("DEBT_CALIBRATE", "DEBT_JUMPS", "DEBT_PCA", "CURVE_PCA"), history),
    }


def g2pp_calls():
    tables = stored_tables("g2pp_calibration")
    market = {"curve": tables["curve"], "vols": tables["vols"], "options": "max_maturity=10; starts=6"}
    return {
        "G2PP_CALIBRATE": market,
        "G2PP_ERRORS": market | {"params": PARAMS},
        "CURVE_READ": {"curve": tables["curve"]},
        "NSS_FIT": {"curve": tables["curve"]},
    }


@functools.cache
def sample_calls():
    """The arguments of each formula that is also run on a stored workbook's tables."""
    return balance_sheet_calls() | exposure_calls() | debt_calls() | g2pp_calls()


def as_json(value):
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, float):
        return float(f"{value:.12g}")
    if isinstance(value, str):
        return str(value)
    return value


def of_example(name):
    function = functions()[name]
    return as_json(function(*function.example.arguments))


def of_sample(name):
    return as_json(getattr(udfs, name)(**sample_calls()[name]))


def of_report(report):
    """Each table by `sheet: title`, with its header first. The record is left out: it holds the time."""
    tables = {}
    for sheet in report.sheets[:-1]:
        figures = [(figure.label, figure.value) for figure in sheet.figures]
        tables[f"{sheet.name}: figures"] = [("Figure", "Value"), *figures]
        for table in (*sheet.tables, *(chart.table for chart in sheet.charts)):
            tables[f"{sheet.name}: {table.title}"] = [[column.label for column in table.columns], *table.rows]
    figures = [(figure.label, figure.value, figure.limit) for figure in report.highlights.figures]
    tables["Summary: figures"] = [("Figure", "Value", "Limit"), *figures]
    for table in report.highlights.tables:
        tables[f"Summary: {table.title}"] = [[column.label for column in table.columns], *table.rows]
    return {title: as_json(rows) for title, rows in tables.items()}


@functools.cache
def released():
    return json.loads(gzip.decompress(PINNED.read_bytes()))
