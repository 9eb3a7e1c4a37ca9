"""The counterparty exposure workbook."""

from xlratesuite.excel.template import InputSheet, LiveFormula, SettingsGroup, Template
from xlratesuite.excel.templates import exposure_sample as sample
from xlratesuite.excel.templates.g2pp_calibration import TEMPLATE as G2PP
from xlratesuite.jobs.capital.inputs import CAPITAL_SHIFT
from xlratesuite.jobs.exposure import inputs as given
from xlratesuite.jobs.exposure import options as setup
from xlratesuite.jobs.exposure.book import TRADE_TYPES
from xlratesuite.jobs.exposure.sensitivity import CAP_VOLS
from xlratesuite.jobs.exposure.study import BY_TRADE, SCENARIOS
from xlratesuite.jobs.g2pp.options import CAP_OPTIONS
from xlratesuite.risk.capital.standards import GRADES, RISK_WEIGHTS
from xlratesuite.tables.cells.parsers import FIXED_FREQUENCY, FLOAT_FREQUENCY, LEVEL, PATHS, SEED
from xlratesuite.tables.cells.results import DATE, MONEY, NUMBER, PERCENT, TEXT, YEARS
from xlratesuite.tables.credit.netting_sets import COLLATERAL_KINDS
from xlratesuite.tables.credit.quotes import LGD
from xlratesuite.tables.curves.options import CURVE_OPTIONS
from xlratesuite.tables.models.currency_model import CORRELATIONS, FX_VOL
from xlratesuite.tables.trades.reader import TRADE_OPTIONS

_MARKET = {sheet.input.name: sheet for sheet in G2PP.sheets}
_CURVES = (*CURVE_OPTIONS, setup.CURRENCY, FIXED_FREQUENCY, FLOAT_FREQUENCY, LGD)
_LONG = (10_000, 60)

TEMPLATE = Template(
    name=given.TEMPLATE,
    purpose="From a list of trades to exposure profiles, limit breaches, the CVA provision and capital.",
    sheets=(
        InputSheet(
            given.TRADES,
            "Trades",
            "Dates, or tenors from the valuation date. A swaption's start is its expiry. A blank netting set "
            "stands alone. The dollar book is the rows USD01 to USD05: delete them if you have none. "
            "For capital, a column headed value overrides the model.",
            sample.trades,
            tuple(sample.TRADE_COLUMNS.values()),
            {
                "type": TRADE_TYPES,
                "direction": ("payer", "receiver", "long", "short"),
                "amortisation": ("bullet", "linear", "annuity", "schedule"),
                "position": ("long", "short"),
                "settlement": ("physical", "cash"),
                "new": ("yes", "no"),
            },
            (5000, 60),
        ),
        InputSheet(
            given.NETTING_SETS,
            "Netting sets",
            "one_way: only they post. Amounts that we hold are positive. "
            "A blank balance is what today's value calls for. Periods are calendar days. "
            "A blank currency is the reporting one.",
            sample.netting_sets,
            (*[TEXT] * 3, *[MONEY] * 5, TEXT),
            {"collateral": COLLATERAL_KINDS},
        ),
        InputSheet(
            given.CREDIT,
            "Credit",
            "For each name, CDS spreads or cumulative default probabilities. Add your own name for the DVA. "
            "hazard_doubles_at, an amount, adds wrong-way risk. "
            "CVA capital needs sector and grade, on one of a name's rows.",
            sample.credit,
            (TEXT, TEXT, "0.0", NUMBER, "0", MONEY, TEXT),
            {"sector": tuple(RISK_WEIGHTS), "grade": GRADES},
            room=(5000, 20),
        ),
        InputSheet(
            given.LIMITS,
            "Limits",
            "Each limit holds from the horizon before it to its own.",
            sample.limits,
            (TEXT, TEXT, MONEY),
            room=(5000, 20),
        ),
        InputSheet(
            given.CURVE,
            "Curve",
            "A curve for each index or currency, and a spot row for each exchange rate; a column headed "
            "kind takes deposits, futures and swaps. For one currency, tenors and rates alone will do.",
            lambda: sample.market(_MARKET[given.CURVE.name].sample()),
            (TEXT, TEXT, "0.0000"),
            room=(2000, 20),
        ),
        InputSheet(
            given.VOLS,
            "Swaptions",
            "Normal volatilities in bp, unless Settings say otherwise: expiries down, tenors across. A "
            "grid for each currency, one below another; a single one needs no Currency column.",
            lambda: sample.grids(_MARKET[given.VOLS.name].sample()),
            (TEXT, TEXT, "0.0"),
        ),
        InputSheet(
            given.PARAMS,
            "Parameters",
            "Leave empty to calibrate to the Swaptions sheet. Decimals: 1% is 0.01. One row serves every "
            "currency; or give a row for each, with its currency.",
            lambda: [["a", "b", "sigma", "eta", "rho", "currency"]],
            ("0.000000",),
        ),
        InputSheet(
            given.EQUITIES,
            "Equities",
            "With no price history, give spot and vol, and loading_1: the correlation with the market. "
            "For capital, a column headed kind marks an index.",
            sample.equities,
            (TEXT, NUMBER),
        ),
        InputSheet(
            given.RATES,
            "Rate history",
            "Daily, weekly or monthly. Clear it if you use neither real-world scenarios nor equities.",
            sample.rate_history,
            (DATE, "0.000"),
            room=_LONG,
        ),
        InputSheet(
            given.INDICES,
            "Index prices",
            "A blank is no quote. Clear this sheet and the next if you trade no equities.",
            sample.index_prices,
            (DATE, NUMBER),
            room=_LONG,
        ),
        InputSheet(
            given.STOCKS,
            "Stock prices",
            "Prices adjusted for splits, each headed by its name on the Equities sheet.",
            sample.stock_prices,
            (DATE, NUMBER),
            room=_LONG,
        ),
        InputSheet(
            given.FIXINGS,
            "Fixings",
            "For trades that name an index, in a column headed index.",
            lambda: [["index", "date", "rate (%)"]],
            (TEXT, DATE, "0.000"),
        ),
        InputSheet(
            given.SCHEDULES,
            "Schedules",
            "The notional that is left from each date or tenor on.",
            lambda: [["id", "date", "outstanding"]],
            (TEXT, DATE, MONEY),
        ),
        InputSheet(
            CAP_VOLS,
            "Caps",
            "Normal volatilities in bp, maturities down and strikes across.",
            _MARKET[CAP_VOLS.name].sample,
            (TEXT, "0.0"),
        ),
    ),
    settings=(
        SettingsGroup(
            "Simulation", (SCENARIOS, PATHS, setup.STEP, LEVEL, BY_TRADE, SEED), {"paths": 2000, "step": "6M"}
        ),
        SettingsGroup(
            "Collateral, credit and funding",
            (setup.MARGIN_FLOWS, setup.BREAKS, setup.OWN_NAME, setup.FUNDING_SPREAD),
            {"own_name": "Our bank"},
        ),
        SettingsGroup("Capital", (CAPITAL_SHIFT,)),
        SettingsGroup("Exchange rates", (FX_VOL, CORRELATIONS), {"fx_vol": "EURUSD: 8%"}),
        SettingsGroup(
            "Reading the trades",
            (*(one for one in TRADE_OPTIONS if one not in _CURVES), setup.MISSING_FIXING),
        ),
        SettingsGroup("Curves", _CURVES, {"valuation_date": sample.TODAY}, name="credit_options"),
        SettingsGroup(
            "Real-world models",
            (
                setup.BAND_LEVEL,
                setup.BAND_HORIZON,
                *(one for one in given.HISTORY_OPTIONS if one not in _CURVES),
            ),
            {"long_run": "yes"},
        ),
        SettingsGroup("G2++ calibration", (*given.FIT_OPTIONS, *CAP_OPTIONS)),
    ),
    main={
        "valuation_date": "Valuation date",
        "currency": "Reporting currency",
        "own_name": "Our name on the Credit sheet",
        "fx_vol": "Volatility of exchange rates",
        "level": "Confidence level of the PFE",
        "scenarios": "Scenarios behind the limits",
        "paths": "Number of scenarios",
        "step": "Time between dates",
        "by_trade": "Show each trade",
        "funding_spread": "Funding spread",
    },
    studies=("exposure", "capital"),
    formulas=(
        LiveFormula(
            "Credit curves",
            "CREDIT_CURVE",
            ("credit", "curve", "credit_options"),
            {"tenor": YEARS} | dict.fromkeys(("default_probability", "lgd", "hazard_rate"), PERCENT),
        ),
    ),
)
