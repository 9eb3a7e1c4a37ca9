"""Every product and every term, put to every job: it counts, or the job refuses or notes it by row.

One table holds a plain row of each type and, beside it, a copy with each term changed in turn. Where a job
gives a copy the figures of the plain row and says nothing, the term must be one that cannot bear on that job.
"""

import re

import numpy as np
import pytest

from xlratesuite import InputError, messages
from xlratesuite.excel.declare import functions
from xlratesuite.instruments.columns import columns_of
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.capital import inputs as capital
from xlratesuite.jobs.debt import inputs as debt
from xlratesuite.jobs.exposure import inputs as exposure
from xlratesuite.jobs.study import Inputs
from xlratesuite.pricing.book import Case
from xlratesuite.pricing.products import ENTRY_OF_WORD, TYPE_WORDS
from xlratesuite.risk.capital.products import positions_of
from xlratesuite.risk.exposure.cube import Cube
from xlratesuite.risk.exposure.flows import discounters
from xlratesuite.risk.irrbb.income import IncomeOutlook, income
from xlratesuite.risk.irrbb.measures import Method, measure
from xlratesuite.risk.irrbb.standards import Rules
from xlratesuite.tables.cells import Cells
from xlratesuite.tables.cells.options import read_options
from xlratesuite.tables.trades.terms import TERMS

RATES = {"ESTR": 0.02, "EURIBOR 3M": 0.022, "EURIBOR 6M": 0.024, "USD": 0.04, "GBP": 0.045}
TABLES = {
    "curve": [
        ["curve", "tenor", "rate"],
        *([name, f"{years}Y", rate + years / 2000] for name, rate in RATES.items() for years in (1, 30)),
        ["EURUSD", "spot", 1.1],
        ["EURGBP", "spot", 0.85],
    ],
    "real_curve": [["1Y", "0.5%"], ["30Y", "0.5%"]],
    "params": [["a", 0.5], ["b", 0.05], ["sigma", 0.01], ["eta", 0.008], ["rho", -0.7]],
    "equities": [["name", "spot", "vol", "dividend_yield"], ["ACME", 100, 0.2, 0.05], ["ZED", 90, 0.3, 0.05]],
    "vols": [["maturity", "volatility"], ["1Y", "80bp"]],
}
OPTIONS = "valuation_date=2025-06-16; currency=EUR"

# Each maturity is a Sunday, and the trades run through a leap day, so that conventions matter.
RUNNING = {"start": "2025-02-28", "maturity": "2028-05-28"}
SIZED = {"direction": "asset", "notional": 1000}
FLOATS = {"index": "EURIBOR 6M", "fixing": 0.025}
LOAN = {**SIZED, **RUNNING, "rate": 0.05}
OPTION = {**SIZED, **RUNNING, **FLOATS}
SWAP = {"direction": "payer", "notional": 1000, "rate": 0.025, "spread": 0.001, "index": "EURIBOR 6M"}
FORWARD = {**SWAP, "start": "2026-02-28", "maturity": "2029-09-16"}
SAVINGS = {"balance": 1000, "maturity": "10Y", "rate": 0.02, "decay": 0.1}
SHARES = {"direction": "long", "underlying": "ACME", "quantity": 10, "strike": 100, "maturity": "2Y"}
EXCHANGE = {**SIZED, "pair": "EURUSD", "strike": 1.12, "maturity": "2028-05-28"}
PLAIN = {
    **dict.fromkeys(("fixed", "loan", "lease", "term_deposit"), LOAN),
    "inflation": LOAN | {"index_ratio": 1.05},
    "zero_coupon": LOAN,
    "credit_line": LOAN | {"limit": 3000, "commitment_fee": 0.002},
    "floating": OPTION | {"spread": 0.01},
    "swap": SWAP | RUNNING | FLOATS,
    "basis_swap": OPTION | {"second_index": "EURIBOR 3M", "second_fixing": 0.02},
    "fra": FORWARD | {"maturity": "2026-08-16", "spread": None},
    "cap": OPTION | {"cap": 0.026},
    "floor": OPTION | {"floor": 0.026},
    "collar": OPTION | {"cap": 0.026, "floor": 0.024},
    "deposit": {"balance": 1000, "rate": 0.01, "category": "wholesale", "core_share": 0.4, "core_life": "3Y"},
    "cash": {"balance": 1000, "rate": 0.01},
    "overdraft": {"balance": 1000, "rate": 0.01},
    "livret_a": SAVINGS,
    "ldds": SAVINGS,
    "lep": SAVINGS | {"rate": 0.025},
    "swaption": FORWARD,
    "bermudan": FORWARD,
    **dict.fromkeys(("equity_forward", "call", "put", "american_call", "american_put"), SHARES),
    **dict.fromkeys(("fx_forward", "fx_call", "fx_put"), EXCHANGE),
    "fx_swap": EXCHANGE | {"start": "2025-12-16", "near_strike": 1.11},
    "cross_currency_swap": EXCHANGE | RUNNING | FLOATS | {"second_rate": 0.04},
}

# A value for each term, which no plain row has.
CHANGES = {
    "currency": "USD",
    "balance": 600,
    "notional": 1500,
    "start": "2026-01-16",
    "maturity": "2029-12-20",
    "rate": 0.031,
    "index": "EURIBOR 3M",
    "spread": 0.004,
    "cap": 0.028,
    "floor": 0.022,
    "gearing": 0.8,
    "index_ratio": 1.2,
    "amortisation": "linear",
    "annuity_rate": 0.09,
    "instalment": 60,
    "balloon": 400,
    "first_repayment": "2027-05-28",
    "next_reset": "2026-11-28",
    "reset_frequency": "12M",
    "fixing": 0.035,
    "frequency": "monthly",
    "day_count": "ACT/365",
    "business_day": "preceding",
    "strike": 0.033,
    "callable_from": "2026-05-30",
    "exercise_frequency": 2,
    "pair": "EURGBP",
    "near_strike": 1.05,
    "second_rate": 0.05,
    "second_index": "ESTR",
    "second_spread": 0.003,
    "second_fixing": 0.03,
    "second_frequency": "monthly",
    "second_day_count": "ACT/365",
    "float_frequency": "monthly",
    "float_day_count": "ACT/365",
    "prepayment": 0.1,
    "redemption": 0.1,
    "prepay_slope": 5,
    "new_margin": 0.001,
    "drop": 0.1,
    "decay": 0.2,
    "core_share": 0.2,
    "core_life": "2Y",
    "beta_up": 0.3,
    "beta_down": 0.3,
    "break": "6M",
    "value": 77,
    "underlying": "ZED",
    "quantity": 20,
    "barrier": 0.04,
    "volatility": "120bp",
    "carrying_amount": 950,
    "credit_spread": 0.02,
    "limit": 5000,
    "commitment_fee": 0.005,
    "inflation": 0.04,
}
# These have a sense only beside another term or on a certain day, or are another header for one above. The
# tests of the reader and of the schedules hold each to its value.
NOT_CHANGED = {
    *("id", "type", "direction", "counterparty", "netting_set", "new", "category"),
    *("term", "expiry", "position", "index_tenor", "fixed_frequency", "rate_type"),
    *("next_fixing", "second_next_fixing", "fixing_days", "calendar", "end_of_month"),
    *("prepay_threshold", "lag", "settlement", "barrier_type", "barrier_watch"),
    *("treatment", "hedges", "embedded"),
}


def rows_by_id():
    rows = {}
    for word, plain in PLAIN.items():
        rows[word] = {"type": word, **plain}
        for term, value in CHANGES.items():
            rows[f"{word} {term}"] = rows[word] | {term: value}
        rows[f"{word} barrier"]["barrier_type"] = "up_in"
        if word in LOAN_TYPES - {"zero_coupon"}:
            rows[f"{word} instalment"]["frequency"] = 2 if word == "floating" else 1
    return rows


def inputs_of(function, argument, rows, options):
    header = list(dict.fromkeys(column for row in rows.values() for column in row))
    table = [["id", "counterparty", *header]]
    table += [[name, "Bank", *map(row.get, header)] for name, row in rows.items()]
    declared = functions()[function]
    taken = {each.name for each in declared.arguments}
    tables = {name: Cells.of(name, cells) for name, cells in TABLES.items() if name in taken}
    tables[argument] = Cells.of(argument, table, "Trades")
    return Inputs.of(read_options(declared.options, f"{OPTIONS}; {options}"), **tables)


def summed(ids, figures):
    totals = {}
    for name, row in zip(ids, np.nan_to_num(figures), strict=True):
        totals[name] = totals.get(name, 0.0) + row
    return totals


def on_the_balance_sheet(rows):
    inputs = inputs_of("IRRBB_TESTS", "positions", rows, "")
    sheet = inputs[balance.POSITIONS]
    result = measure(sheet.books, Method(Rules.of("eu"), bucketed=False), 1.0)
    figures = []
    for part in result.currencies:
        fifth_year = income(part.book, [Case(part.book.curve)], IncomeOutlook(years=5)).amounts[0, :, -1]
        figures.append(np.vstack((part.values, part.eve, part.nii, fifth_year)))
    return summed(sheet.trades.id, np.hstack(figures).T), inputs, ()


def in_exposure(rows):
    inputs = inputs_of("EXPOSURE_PROFILE", "trades", rows, "paths=10; fx_vol=0.1")
    case = exposure.load(inputs)
    cube = Cube(case.book, discounters(case.simulation(case.models.params()).start()))
    today = np.vstack([values for _, values in cube.by_trade(0.0, 0.0)])[:, 0]
    return summed(case.book.trades.id, np.column_stack((today, case.book.ends))), inputs, ()


def in_capital(rows):
    inputs = inputs_of("SACCR_EAD", "trades", rows, "fx_vol=0.1")
    case = capital.load(inputs)
    positions = positions_of(case.trades, case.market, case.shares)
    risks = np.bincount(positions.owner, positions.deltas() * positions.adjusted)
    figures = np.column_stack((case.valuer.values(case.trades), risks))
    return summed(case.trades.id, figures), inputs, case.warnings


def in_the_debt_cost(rows):
    at_fair_value = {name: row | {"treatment": "fair_value_profit"} for name, row in rows.items()}
    for row in at_fair_value.values():
        if row["type"] == "inflation":
            row.setdefault("inflation", 0.02)
    inputs = inputs_of("DEBT_COST_VAR", "lines", at_fair_value, "")
    book = inputs[debt.LINES]
    figures = [
        (account.stream.gain_today(), *(part.sum() for part in flows.amounts(book.market.discounting())))
        for account, flows in zip(book.accounts, book.flows, strict=True)
    ]
    return summed(book.trades.id, np.array(figures)), inputs, book.warnings


def rows_named(told, ids):
    """Row 1 of the sheet is the header."""
    cells = [cell for message in told for cell in message.first_cells or [message.cell] if cell]
    numbers = {int(re.search(r"\d+$", cell)[0]) for cell in cells}
    return {ids[number - 2] for number in numbers if number > 1}


def silent_changes(job):
    """The copies that the job neither refuses nor notes, and to which it gives their plain row's figures."""
    rows = rows_by_id()
    while True:
        try:
            figures, inputs, own_warnings = job(rows)
            break
        except InputError as error:
            refused = rows_named(error.problems, list(rows))
            assert refused, f"a refusal names no row: {error}"
            rows = {name: row for name, row in rows.items() if name not in refused}
    noted = {}
    for warning in (*inputs.warnings, *own_warnings):
        for name in rows_named([warning], list(rows)):
            noted.setdefault(name, set()).add(warning.text)
    # A column that the job does not read at all is named once, in its header.
    unread = {
        header for read in inputs.readings.values() for part in read.ledger for header in part.source.unused
    }
    taken = [word for word in PLAIN if word in figures]
    assert all(word in noted for word in PLAIN if word in rows and word not in figures)
    return taken, {
        (word, term)
        for word in taken
        for term in CHANGES.keys() - unread
        if f"{word} {term}" in rows
        and noted.get(f"{word} {term}", set()) <= noted.get(word, set())
        and np.allclose(figures[f"{word} {term}"], figures[word], rtol=1e-12, atol=1e-12)
    }


def test_every_type_and_every_term_is_here():
    assert PLAIN.keys() == TYPE_WORDS.keys()
    assert CHANGES.keys() | NOT_CHANGED == TERMS.keys()


def cannot_bear(word, term):
    """Whether a term means nothing on this type, in any job. A blotter may fill such a cell on every row."""
    has = columns_of(ENTRY_OF_WORD[word].terms)
    floats = "index" in has
    return {
        # Conventions of a leg or of a schedule that the product does not have
        "second_frequency": "second_frequency" not in has,
        "second_day_count": "second_day_count" not in has,
        "float_frequency": not floats or word == "fra",
        "float_day_count": not floats,
        "frequency": "frequency" not in has or word == "zero_coupon",
        "day_count": "day_count" not in has,
        "business_day": "business_day" not in has,
        "index": "underlying" in has,
        "fixing": word in ("swaption", "bermudan"),  # no period is running
        "currency": "pair" in has,  # it may name either side of the pair
        "notional": "notional" not in has,  # an account has its balance
        "volatility": word not in ("cap", "floor", "collar"),  # the plain row holds no option
    }.get(term, False)


# Each job, with the types that it leaves out and the terms that belong to another job's measure alone.
SHARE_TYPES = {"equity_forward", "call", "put", "american_call", "american_put"}
ACCOUNT_TYPES = {"deposit", "cash", "overdraft", "livret_a", "ldds", "lep"}
LOAN_TYPES = {"fixed", "floating", "inflation", "zero_coupon", "loan", "lease", "credit_line", "term_deposit"}
JOBS = [
    (on_the_balance_sheet, SHARE_TYPES | {"fx_call", "fx_put"}, {"carrying_amount"}),
    (in_exposure, ACCOUNT_TYPES | {"inflation"}, {"carrying_amount", "new_margin"}),
    (in_capital, ACCOUNT_TYPES | LOAN_TYPES, set()),
    (in_the_debt_cost, PLAIN.keys() - LOAN_TYPES - {"swap", "fra", "cap", "floor", "collar"}, set()),
]


@pytest.mark.parametrize(("job", "left_out", "of_other_measures"), JOBS)
def test_each_term_counts_or_is_refused_or_noted_by_row(job, left_out, of_other_measures, monkeypatch):
    monkeypatch.setattr(messages, "SHOWN_CELLS", 10_000)
    taken, silent = silent_changes(job)
    assert set(taken) == PLAIN.keys() - left_out
    dropped = [
        (word, term) for word, term in silent if not (cannot_bear(word, term) or term in of_other_measures)
    ]
    assert sorted(dropped) == []
