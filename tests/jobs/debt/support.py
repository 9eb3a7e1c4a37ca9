"""Small tables that the tests of the debt job share."""

import csv

from tests.risk.debt.support import MODEL
from xlratesuite.excel import udfs
from xlratesuite.excel.templates.debt_cost_var import TEMPLATE
from xlratesuite.jobs.debt.model import model_rows
from xlratesuite.workbook.book import read_book
from xlratesuite.workbook.saved import SavedBook

CURVE = [["1Y", 0.025], ["30Y", 0.03]]
PARAMS = model_rows(MODEL)
BOND = {"id": "bond", "type": "fixed", "notional": 100, "maturity": "8Y", "rate": 0.04}
NOTE = {"id": "note", "type": "floating", "notional": 100, "maturity": "8Y", "spread": 0.01}
SWAP = {"id": "swap", "type": "swap", "direction": "payer", "notional": 100, "maturity": "8Y", "rate": 0.03}
HEDGE = SWAP | {"treatment": "cash_flow_hedge", "hedges": "note"}
CAP = {"id": "cap", "type": "cap", "notional": 100, "maturity": "5Y", "cap": 0.03, "volatility": "80bp"}
SAMPLES = {sheet.input.name: sheet.sample() for sheet in TEMPLATE.sheets}


def table(*lines):
    header = list(dict.fromkeys(name for line in lines for name in line))
    return [header, *([line.get(name) for name in header] for line in lines)]


def by_label(rows):
    return {row[0]: row[1:] for row in rows}


def cost(*lines, options="", **tables):
    return by_label(
        udfs.DEBT_COST_VAR(table(*lines), CURVE, PARAMS, f"paths=100; sampler=pseudo; {options}", **tables)
    )


def run(*settings):
    return read_book(SavedBook(TEMPLATE.path), ["paths=600", *settings]).run("debt_cost")


def real_history(market_data, name="eur_ecb_aaa_zero"):
    with (market_data / "history" / f"{name}.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return [header, *([row[0], *(float(cell) if cell else None for cell in row[1:])] for row in rows)]
