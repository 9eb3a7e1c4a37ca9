"""The debt workbook."""

from xlratesuite.excel.template import InputSheet, LiveFormula, SettingsGroup, Template
from xlratesuite.excel.templates import debt_sample as sample
from xlratesuite.instruments.trade import TREATMENTS
from xlratesuite.jobs.balance.options import LIVRET_OPTIONS
from xlratesuite.jobs.debt import inputs
from xlratesuite.jobs.debt import model as debt_model
from xlratesuite.jobs.debt import options as settings
from xlratesuite.jobs.debt.rates import CURVE, HISTORY, HISTORY_OPTIONS
from xlratesuite.jobs.side_tables import FIXINGS, SCHEDULES
from xlratesuite.pricing.products import words_where
from xlratesuite.tables.cells.options import merged
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, SAVE_SHOCKS, SHOCK_FILE
from xlratesuite.tables.cells.results import DATE, MONEY, RATE, TEXT, YEARS
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.models.debt_market import VOL_OPTIONS
from xlratesuite.tables.trades.reader import TRADE_OPTIONS

_CURVE_OPTIONS = "curve_options"
_CURVE_SETTINGS = (*CURVE_OPTIONS, FIXED_FREQUENCY)
_LINE_SETTINGS = merged(_CURVE_SETTINGS, (settings.CURRENCY,), TRADE_OPTIONS)[len(_CURVE_SETTINGS) :]

_TYPES = words_where(lambda entry: entry.in_debt_cost)

TEMPLATE = Template(
    name="debt_cost_var",
    purpose="From a debt, its hedges and a history of curves to how high each year's expense can go.",
    sheets=(
        InputSheet(
            inputs.LINES,
            "Lines",
            "Notional is at the start; head it Balance for today's. Fixing is the running period's rate.",
            sample.lines,
            tuple(sample.COLUMNS.values()),
            {
                "Type": _TYPES,
                "Direction": ("liability", "asset", "payer", "receiver", "bought", "sold"),
                "Amortisation": ("bullet", "linear", "annuity", "schedule"),
                "Treatment": TREATMENTS,
                "Barrier type": ("up_out", "up_in", "down_out", "down_in"),
            },
            room=(2000, 60),
        ),
        InputSheet(
            CURVE,
            "Curve",
            "Continuous zero rates, unless Settings say otherwise. For several: Curve, Tenor, Rate.",
            sample.curve,
            (TEXT, "0.000"),
        ),
        InputSheet(
            HISTORY,
            "History",
            "Continuous zero rates; for par rates, set history_curve_type. Give ten years or more.",
            sample.history,
            (DATE, "0.000"),
            room=(20_000, 60),
        ),
        InputSheet(
            inputs.VOLS,
            "Volatilities",
            "Normal caplet volatilities, unless Settings say otherwise.",
            lambda: [
                ["Expiry", "Volatility (bp)"],
                ["6M", 45],
                ["1Y", 58],
                ["2Y", 68],
                ["5Y", 75],
                ["10Y", 72],
            ],
            (TEXT, "0.0"),
        ),
        InputSheet(
            inputs.PLAN,
            "Plan",
            "The debt at each year's end, with today at 100. Clear the rows for a constant debt.",
            lambda: [["Year", "Index"], [1, 103], [2, 108], [3, 112], [4, 114], [5, 115]],
            ("0", "0.0"),
        ),
        InputSheet(
            SCHEDULES,
            "Schedules",
            "What is outstanding from each date on, for a line whose amortisation is schedule.",
            lambda: [["Id", "Date", "Outstanding"]],
            (TEXT, DATE, MONEY),
            room=(10_000, 10),
        ),
        InputSheet(
            FIXINGS,
            "Fixings",
            "For lines that have an Index and no Fixing. An overnight index needs every day's.",
            lambda: [["Index", "Date", "Rate (%)"]],
            (TEXT, DATE, "0.000"),
            room=(10_000, 10),
        ),
    ),
    settings=(
        SettingsGroup("Risk and accounting", settings.ACCOUNTING_OPTIONS, {"closings": 4}),
        SettingsGroup("Refinancing", settings.REFINANCING_OPTIONS, {"credit_spread": 0.009}),
        SettingsGroup("Limits", settings.LIMIT_OPTIONS, {"amount_limit": 600e6, "rate_limit": 0.06}),
        SettingsGroup("Today's curve", _CURVE_SETTINGS, {"valuation_date": sample.TODAY}, _CURVE_OPTIONS),
        SettingsGroup("Reading the lines", _LINE_SETTINGS),
        SettingsGroup("Livret A", LIVRET_OPTIONS),
        SettingsGroup("Volatilities", VOL_OPTIONS),
        SettingsGroup("History", HISTORY_OPTIONS),
        SettingsGroup(
            "Rate model",
            (settings.CENTRE, settings.INFLATION_VOL, *debt_model.FIT_OPTIONS),
            {"centre": "forwards", "long_run": "yes", "correlated": "yes", "inflation_vol": 0.015},
        ),
        SettingsGroup("Your own view of the factors", tuple(debt_model.OVERRIDES.values())),
        SettingsGroup("Simulation", (*settings.RUN_OPTIONS, SAVE_SHOCKS, SHOCK_FILE)),
    ),
    formulas=(
        LiveFormula(
            "Today's curve, from which every path starts",
            "CURVE_READ",
            ("curve", _CURVE_OPTIONS),
            {"tenor": YEARS, "zero_rate": RATE},
        ),
    ),
    main={
        "valuation_date": "Valuation date",
        "currency": "Currency",
        "portfolio": "Debt, or bonds held",
        "horizon": "Years ahead",
        "level": "Confidence level",
        "standard": "Accounting standard",
        "credit_spread": "Spread on new loans",
        "new_term": "Term of new loans",
        "amount_limit": "Limit on the expense of all years",
        "rate_limit": "Limit on the rate of any year",
    },
    amounts_in="millions",
)
