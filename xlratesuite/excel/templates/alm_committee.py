"""The ALM committee's workbook: three systems' extracts, a market, limits, and the month's two buttons.

`python -m xlratesuite.excel.templates.alm_committee FILE` writes the same sample bank a month earlier.
"""

import datetime
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from xlratesuite.excel.template import InputSheet, SettingsGroup, Template
from xlratesuite.excel.templates import euro_bank as bank
from xlratesuite.excel.templates import euro_market, rate_shocks_var
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance import options as value
from xlratesuite.jobs.balance.grouping import GROUP_BY
from xlratesuite.jobs.balance.options import HEDGE_SETTINGS, KEY_TENORS
from xlratesuite.jobs.committee import month, pack
from xlratesuite.jobs.committee import options as committee
from xlratesuite.jobs.committee.limits import LIMITS
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks import options as shock
from xlratesuite.tables.cells import Rows
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import LEVEL, SHOCK_FILE
from xlratesuite.tables.cells.results import DATE, MONEY, NUMBER, RATIO, TEXT
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.curves.other_currencies import FOREIGN_OPTIONS
from xlratesuite.tables.gaps.schedule import REAL_OPTIONS
from xlratesuite.tables.trades.reader import TRADE_OPTIONS

MONTH_BEFORE = datetime.date(2025, 11, 30)
_RATES, _EXTRACT = (
    "0.000",
    "Paste the extract as it comes, header included. The Mapping sheet says how it is read.",
)
_MAIN = {
    "valuation_date": "Month end",
    "last_month": "Last month's close",
    "currency": "Reporting currency",
    "regime": "Supervisory rules",
    "deposits": "Deposits with no maturity",
    "option_vol": "Volatility of caps and floors",
    "level": "Confidence level of the VaR",
    "hedge_measure": "What the hedge brings down",
    "hedge_limit": "Down to (if blank, its amber level)",
    "group_by": "Split the VaR by",
}


def _limits() -> Rows:
    return [
        ["Measure", "Amber", "Red"],
        ["eve_ratio", "9%", "12%"],
        ["nii_ratio", "4%", "4.8%"],
        ["var", None, 7_000_000],
        ["dv01", None, 50_000],
    ]


def _optional_sheets() -> list[InputSheet]:
    """As the rate shocks workbook has them, with their headers alone."""
    theirs = {sheet.input.name: sheet for sheet in rate_shocks_var.TEMPLATE.sheets}
    hints = {
        shared.INFLATION.name: "Daily zero rates of inflation, for linked positions and regulated savings.",
        shared.REAL_CURVE.name: "For linked positions and regulated savings.",
        balance.OPTION_PARAMS.name: (
            "For caps, floors, swaptions and calls, in place of option_vol. Paste the values that the G2++"
            " workbook gives."
        ),
    }
    return [
        replace(sheet, input=one, hint=hints.get(one.name, sheet.hint), sample=partial(_header, sheet))
        for one in month.OPTIONAL
        if one is not shared.NOMINAL
        for sheet in [theirs[one.name]]
    ]


def _header(sheet: InputSheet) -> Rows:
    return sheet.sample()[:1]


def _settings(today: datetime.date) -> list[SettingsGroup]:
    groups = {
        "The closes": (committee.LAST_MONTH, committee.CLOSE_NAME, committee.REPLACE_CLOSE),
        "The hedge": HEDGE_SETTINGS,
        "IRRBB tests": value.IRRBB_OPTIONS,
        "NII projection": value.PROJECTION_OPTIONS,
        "VaR and key rates": (LEVEL, GROUP_BY, KEY_TENORS, shared.MANY_PATHS, *shock.RUN_OPTIONS, SHOCK_FILE),
        "Today's market": (
            *CURVE_OPTIONS,
            value.CURRENCY,
            value.EXTRAPOLATE,
            *REAL_OPTIONS,
            *FOREIGN_OPTIONS,
        ),
        "Reading the extracts": TRADE_OPTIONS,
        "Livret A": value.LIVRET_OPTIONS,
        "Histories": (*shared.HISTORIES_OPTIONS, *shock.WINDOW_OPTIONS),
        "The model of the shocks": (*shock.METHOD_OPTIONS, *shock.SERIES_OPTIONS),
    }
    values = {
        "valuation_date": today,
        "currency": "EUR",
        "regime": "eu",
        "option_vol": 0.008,
        "long_run": True,
        "arma": "0,0",
        "dependence": "monthly",
    }
    values |= {"paths": 10_000, "hedge_measure": "eve"}
    values |= {"hedge_tenors": "2Y, 5Y, 10Y", "slotting": "exact"}
    found, listed = [], set[str]()
    for title, options in groups.items():
        own = [one for one in merged(options) if one.name not in listed]
        listed |= {one.name for one in own}
        found.append(
            SettingsGroup(title, own, {one.name: values[one.name] for one in own if one.name in values})
        )
    return found


def template_on(today: datetime.date) -> Template:
    """With the sample as it stood on a date."""
    return Template(
        name=committee.TEMPLATE,
        purpose="From the month's extracts to limits, changes since last month and a hedge proposal.",
        sheets=(
            InputSheet(
                replace(balance.POSITIONS, help=f"A row a contract. {_EXTRACT}"),
                "Loans",
                _EXTRACT,
                partial(bank.loans, today),
                (*[TEXT] * 4, NUMBER, *[TEXT] * 4, NUMBER, TEXT, NUMBER, _RATES, NUMBER),
                room=(20_000, 40),
            ),
            InputSheet(
                replace(balance.MARKET, help="Today's curves, under curve, tenor, rate; or a single curve."),
                "Market",
                "Continuous zero rates, unless a column kind says deposit, swap or ois. ESTR discounts.",
                partial(euro_market.market, today),
                (TEXT, TEXT, _RATES),
            ),
            InputSheet(
                shared.NOMINAL,
                "History",
                "Daily zero rates, from which the VaR's shocks are drawn. Add the month's days at the foot.",
                partial(euro_market.history, today),
                (DATE, _RATES),
                room=(12_000, 100),
            ),
            InputSheet(
                balance.CAPITAL,
                "Capital",
                "In the unit of the balances.",
                lambda: [["Tier 1"], [bank.TIER1]],
                (MONEY,),
                room=(20, 2),
            ),
            InputSheet(
                LIMITS,
                "Limits",
                "An amount, or for a ratio a share of Tier 1. The Limit use sheet lists every measure.",
                _limits,
                (TEXT,),
            ),
            *_optional_sheets(),
        ),
        extracts=(
            InputSheet(balance.POSITIONS, "Deposits", _EXTRACT, partial(bank.deposits, today), (TEXT,)),
            InputSheet(
                balance.POSITIONS,
                "Treasury",
                _EXTRACT,
                partial(bank.treasury, today),
                (*[TEXT] * 4, MONEY, TEXT, TEXT, RATIO, TEXT, RATIO, "0.00000", RATIO),
            ),
        ),
        mapping=bank.mapping(),
        settings=_settings(today),
        main=_MAIN,
        studies=(pack.STUDY.name,),
        amounts_in="thousands",
    )


TEMPLATE = template_on(bank.LAST_DAY)

if __name__ == "__main__":
    from xlratesuite.excel.template_writer import write_template

    if len(sys.argv) != 2 or Path(sys.argv[1]).exists():
        sys.exit("Give the name of a new workbook, such as november.xlsx.")
    write_template(template_on(MONTH_BEFORE), Path(sys.argv[1]))
