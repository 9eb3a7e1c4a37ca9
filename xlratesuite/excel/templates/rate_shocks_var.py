"""The rate shocks workbook: histories and gaps, then the balance sheet's positions."""

from xlratesuite.excel.template import InputSheet, LiveFormula, SettingsGroup, Template
from xlratesuite.excel.templates import savings_bank as bank
from xlratesuite.instruments.accounts import DEPOSIT_CATEGORIES
from xlratesuite.jobs.balance import inputs as balance
from xlratesuite.jobs.balance import options as value
from xlratesuite.jobs.balance.grouping import GROUP_BY
from xlratesuite.jobs.balance.options import HEDGE_SETTINGS, KEY_TENORS, NPV_LIMIT, POSITION
from xlratesuite.jobs.balance.supervised import OWN_SCENARIOS, PLAN
from xlratesuite.jobs.shocks import backtest, book_backtest, comparison, review
from xlratesuite.jobs.shocks import inputs as shared
from xlratesuite.jobs.shocks import options as shock
from xlratesuite.jobs.shocks.options import GAP_LIMIT
from xlratesuite.jobs.side_tables import FIXINGS, SCHEDULES
from xlratesuite.pricing.products import words_where
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, LONG_RUN, SAVE_SHOCKS, SHOCK_FILE
from xlratesuite.tables.cells.results import COUNT, DATE, MONEY, NUMBER, PRECISE, RATE, RATIO, TEXT, YEARS
from xlratesuite.tables.curves.options import CURVE_OPTIONS, NAME
from xlratesuite.tables.curves.other_currencies import FOREIGN_OPTIONS
from xlratesuite.tables.gaps.schedule import GAP_OPTIONS, REAL_OPTIONS
from xlratesuite.tables.trades.reader import TRADE_OPTIONS

_RATES, _LONG = "0.000", (12_000, 100)
_CURVE_OPTIONS = "curve_options"
_HISTORY_HINT = "Daily zero rates; for par rates set {}_curve_type. A blank is no quote."

TEMPLATE = Template(
    name=shared.TEMPLATE,
    purpose=(
        "From rate and inflation histories to one-year shocks, the VaR of gaps and of positions, and the"
        " supervisory tests."
    ),
    sheets=(
        InputSheet(
            shared.NOMINAL,
            "Nominal history",
            _HISTORY_HINT.format("nominal"),
            bank.nominal_history,
            (DATE, _RATES),
            room=_LONG,
        ),
        InputSheet(
            shared.INFLATION,
            "Inflation history",
            _HISTORY_HINT.format("inflation") + " Clear it if nothing is linked to inflation.",
            bank.inflation_history,
            (DATE, _RATES),
            room=_LONG,
        ),
        InputSheet(
            shared.CURVE,
            "Curve",
            "Continuous zero rates, unless the header or Settings say otherwise. It also takes a market"
            " table: curve, tenor, rate.",
            bank.curve,
            (TEXT, _RATES),
        ),
        InputSheet(
            shared.REAL_CURVE,
            "Real curve",
            "Needed only for inflation gaps, linked positions and regulated savings.",
            bank.real_curve,
            (TEXT, _RATES),
        ),
        InputSheet(
            shared.GAPS,
            "Gaps",
            "In any one unit. Columns such as fixed_assets and fixed_liabilities may stand for a gap."
            " Clear it to take the gaps of the positions.",
            bank.gaps,
            (TEXT, MONEY),
        ),
        InputSheet(
            balance.POSITIONS,
            "Positions",
            "Clear this sheet if you work from gaps alone. Start and maturity are tenors from today, or dates"
            " with valuation_date set.",
            bank.positions,
            (
                TEXT,
                TEXT,
                TEXT,
                TEXT,
                MONEY,
                TEXT,
                TEXT,
                NUMBER,
                NUMBER,
                TEXT,
                TEXT,
                NUMBER,
                NUMBER,
                NUMBER,
                RATIO,
                NUMBER,
                NUMBER,
                NUMBER,
                NUMBER,
                TEXT,
                NUMBER,
                TEXT,
                NUMBER,
                NUMBER,
                TEXT,
                NUMBER,
            ),
            {
                "type": words_where(lambda entry: entry.legs),
                "direction": ("asset", "liability", "payer", "receiver"),
                "amortisation": ("bullet", "linear", "annuity", "schedule"),
                "category": DEPOSIT_CATEGORIES,
            },
            (20_000, 40),
        ),
        InputSheet(
            balance.CAPITAL,
            "Capital",
            "For the IRRBB tests.",
            lambda: [["Tier 1"], [bank.TIER1]],
            (MONEY,),
            room=(20, 2),
        ),
        InputSheet(
            balance.PARAMS,
            "G2++",
            "For Stochastic NPV, and for caps, floors, swaptions and calls in place of option_vol. Paste the"
            " values that the G2++ workbook gives.",
            bank.params,
            (TEXT, PRECISE),
            room=(60, 4),
        ),
        InputSheet(
            balance.CASH_FLOWS,
            "Cash flows",
            "What is received is positive. With no positions at all, put the cash flows on the Positions"
            " sheet.",
            lambda: [["id", "currency", "date", "principal", "interest", "indexed"]],
            (TEXT, TEXT, DATE, NUMBER, NUMBER, TEXT),
            {"indexed": ("yes", "no")},
        ),
        InputSheet(
            balance.CURRENCIES,
            "Currencies",
            "fx_rate is the worth of one unit in the reporting currency.",
            lambda: [["currency", "fx_rate", "tenor", "rate (%)"]],
            (TEXT, RATIO, TEXT, _RATES),
        ),
        InputSheet(
            shared.OTHERS,
            "Other histories",
            "Head each column with its currency and tenor. A currency with no history takes the main shocks.",
            lambda: [["Date", "USD 2Y (%)", "USD 10Y (%)"]],
            (DATE, _RATES),
            room=_LONG,
        ),
        InputSheet(
            FIXINGS,
            "Fixings",
            "For running periods of positions that name an index and give no fixing.",
            lambda: [["index", "date", "rate (%)"]],
            (TEXT, DATE, _RATES),
        ),
        InputSheet(
            SCHEDULES,
            "Schedules",
            "The amount left from each date or tenor on, where amortisation is schedule.",
            lambda: [["id", "date", "outstanding"]],
            (TEXT, DATE, MONEY),
        ),
        InputSheet(
            OWN_SCENARIOS,
            "Scenarios",
            "They add to zero rates, linearly between tenors. A blank currency is every one.",
            bank.scenarios,
            (TEXT, TEXT, COUNT, TEXT),
        ),
        InputSheet(
            PLAN,
            "Plan",
            "Linear from today's balance, and flat after the last date. Other positions stay constant.",
            lambda: [["id", "date", "outstanding"]],
            (TEXT, DATE, MONEY),
        ),
        InputSheet(
            balance.GRID,
            "Proxy grid",
            "About 30 pairs from another system. If empty, the positions are valued on a grid.",
            lambda: [["nominal (bp)", "inflation (bp)", "value"]],
            (MONEY, MONEY, NUMBER),
        ),
        InputSheet(
            shared.CHOICES,
            "Series choices",
            "Name a series as the results do, such as nominal 10Y. A blank cell keeps the general setting.",
            lambda: [["series", "arma", "garch", "dist", "nu", "mean", "differences"]],
            (TEXT, "@", "@", TEXT),
            {"dist": shock.DIST.choices, "mean": shock.MEAN.choices},
        ),
    ),
    settings=(
        SettingsGroup(
            "Method and paths",
            (shock.METHOD, LONG_RUN, shared.MANY_PATHS, *GAP_OPTIONS, value.CURRENCY, value.REGIME),
            {LONG_RUN.name: "yes", value.REGIME.name: "eu"},
        ),
        SettingsGroup("Limits", (GAP_LIMIT, NPV_LIMIT)),
        SettingsGroup("Histories", (*shared.HISTORIES_OPTIONS, *shock.WINDOW_OPTIONS, review.SUB_PERIODS)),
        SettingsGroup(
            "Today's curve", (*CURVE_OPTIONS, FIXED_FREQUENCY), {"valuation_date": bank.TODAY}, _CURVE_OPTIONS
        ),
        SettingsGroup("Other curves", (NAME, *REAL_OPTIONS, *FOREIGN_OPTIONS)),
        SettingsGroup(
            "The model", (*shock.METHOD_OPTIONS[1:], *shock.SERIES_OPTIONS), {shock.ARMA.name: "0,0"}
        ),
        SettingsGroup(
            "The simulation",
            (*shock.RUN_OPTIONS[1:], *shock.SAMPLE_OPTIONS, SAVE_SHOCKS, SHOCK_FILE),
            {shock.DEPENDENCE.name: "monthly"},
        ),
        SettingsGroup("Compare methods", comparison.COMPARE_OPTIONS),
        SettingsGroup("Backtest", (*backtest.BACKTEST_OPTIONS, book_backtest.MONTHS)),
        SettingsGroup(
            "Positions",
            (
                POSITION,
                GROUP_BY,
                value.EXTRAPOLATE,
                value.PROXY_TENOR,
                value.PROXY_DEGREE,
                *value.DYNAMICS_OPTIONS,
            ),
        ),
        SettingsGroup(
            "Reading the positions", [one for one in TRADE_OPTIONS if one not in shared.TODAY_OPTIONS]
        ),
        SettingsGroup("Livret A", value.LIVRET_OPTIONS),
        SettingsGroup("IRRBB tests", value.IRRBB_OPTIONS[1:], {value.OPTION_VOL.name: 0.008}),
        SettingsGroup("NII projection", value.PROJECTION_OPTIONS),
        SettingsGroup(
            "Key rates and the hedge", (KEY_TENORS, *HEDGE_SETTINGS), {"hedge_limit": bank.VAR_LIMIT}
        ),
    ),
    formulas=(
        LiveFormula(
            "Today's curve as it is read",
            "CURVE_READ",
            ("curve", _CURVE_OPTIONS),
            {"tenor": YEARS, "zero_rate": RATE},
        ),
        LiveFormula("Its Svensson fit", "NSS_FIT", ("curve", _CURVE_OPTIONS)),
    ),
    main={
        "valuation_date": "Valuation date",
        "currency": "Reporting currency",
        "level": "Confidence level",
        "gap_var_limit": "Limit on the gap VaR",
        "npv_var_limit": "Limit on the NPV VaR",
        "nominal_curve_type": "The history: zero or par rates",
        "curve_type": "Today's curve: zero or par rates",
        "long_run": "Floor the shocks for a policy cycle",
        "regime": "Supervisory rules",
        "group_by": "Split the NPV VaR by",
    },
    studies=("gap_var", "npv_var", "irrbb"),
)
