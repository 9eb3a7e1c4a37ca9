# Written by `python -m xlratesuite.api.stub`. Edit the declarations, not this file.
import datetime
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray
from pandas import DataFrame, Series

from xlratesuite.api.frames import ResultWarning as ResultWarning
from xlratesuite.api.frames import numbers as numbers
from xlratesuite.errors import InputError as InputError

_Value: TypeAlias = str | float | datetime.date | PathLike[str]
_Cells: TypeAlias = _Value | DataFrame | Series | NDArray[Any] | Sequence[Any]
_Setting: TypeAlias = _Value | Sequence[str | float] | Mapping[str, Any]

def american_price(
    spot: _Cells, strike: _Cells, expiry: _Cells, vol: _Cells, rate: _Cells, *, type: Literal["call", "put"] | None = 'call', dividend_yield: float | None = 0.0
) -> float:
    """The Black-Scholes price of an American call or put.

    Args:
        spot: Today's price of the asset.
        strike: The strike, in the same unit.
        expiry: When the option ends, such as 6M.
        vol: The Black-Scholes volatility, as a decimal.
        rate: The continuous interest rate, as a decimal.
        type: A call or a put. Default: 'call'.
        dividend_yield: Continuous dividend yield. For a future, give the rate. Default: 0.0.
    """

def bachelier_price(
    forward: _Cells, strike: _Cells, expiry: _Cells, vol: _Cells, *, direction: Literal["payer", "receiver"] | None = 'payer', annuity: float | None = 1.0
) -> float:
    """The Bachelier (normal) price of an option on a forward rate.

    Args:
        forward: The forward rate, as a decimal.
        strike: The strike, as a decimal.
        expiry: When the option ends, such as 5Y.
        vol: The volatility, as a decimal.
        direction: A payer swaption, caplet or call; or a receiver swaption, floorlet or put. Default: 'payer'.
        annuity: Multiplies the price: the swap's annuity, or a caplet's accrual times its discount factor. Default: 1.0.
    """

def bachelier_vol(
    price: _Cells, forward: _Cells, strike: _Cells, expiry: _Cells, *, direction: Literal["payer", "receiver"] | None = 'payer', annuity: float | None = 1.0
) -> float:
    """The normal volatility that a price implies.

    Args:
        price: The option's price for a notional of 1.
        forward: The forward rate, as a decimal.
        strike: The strike, as a decimal.
        expiry: When the option ends, such as 5Y.
        direction: A payer swaption, caplet or call; or a receiver swaption, floorlet or put. Default: 'payer'.
        annuity: Multiplies the price: the swap's annuity, or a caplet's accrual times its discount factor. Default: 1.0.
    """

def bacva_capital(
    trades: _Cells, curve: _Cells, credit: _Cells, netting_sets: _Cells | None = None, params: _Cells | None = None, equities: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, *, shift: float | None = 0.0, missing_fixing: Literal["refuse", "curve"] | None = 'refuse',
    currency: _Setting | None = None, fx_vol: _Setting | None = None, correlations: _Setting | None = None, valuation_date: datetime.date | str | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None
) -> Series[Any]:
    """The capital for CVA risk under Basel's reduced basic approach, on the exposures of SACCR_EAD.

    `capital` is 0.65 times `k_reduced`, and `rwa` is 12.5 times that. Each counterparty's stand-alone charge
    follows, as `scva` and its name. No hedge is recognised, and no counterparty is exempt.

    Args:
        trades: A row a trade, under a header: id, type, counterparty, netting_set, currency, notional, direction, start, maturity, rate, index. A value, in the reporting currency, overrides the model's.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        credit: A row a counterparty, or the credit table: counterparty, sector, grade (investment or other).
        netting_sets: A row a netting set: netting_set, collateral, threshold, minimum_transfer, independent_amount, remargin_period, close_out_period, break.
        params: G2++ parameters, for the options that have no value: one set, or a column a currency.
        equities: A row a share: name, spot, dividend_yield, kind (share or index); vol to value options.
        fixings: Optional: index, date, rate, for running coupons with no fixing on their row.
        schedules: Optional: id, date, outstanding, for notionals that follow a schedule.
        shift: Added to the forward and the strike in the supervisory delta of every rate option. Default: 0.0.
        missing_fixing: A running coupon with no fixing: an error, or today's rate from the curve. Default: 'refuse'.
        currency: The reporting currency. If blank, that of most trades. Default: None.
        fx_vol: The exchange rates' own volatility, not a Black one: 0.08, or EURUSD: 8% | EURGBP: 6%. Default: None.
        correlations: Of exchange rates and G2++ factors, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5. The others are 0. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
    """

def barrier_price(
    spot: _Cells, strike: _Cells, barrier: _Cells, barrier_type: _Cells, expiry: _Cells, vol: _Cells, rate: _Cells, *, type: Literal["call", "put"] | None = 'call',
    dividend_yield: float | None = 0.0
) -> float:
    """The price of a call or put with a barrier that is watched all the time, and no rebate.

    A spot at or past the barrier has hit it.

    Args:
        spot: Today's price of the asset.
        strike: The strike, in the same unit.
        barrier: The barrier, in the same unit.
        barrier_type: up_out, up_in, down_out or down_in.
        expiry: When the option ends, such as 6M.
        vol: The Black-Scholes volatility, as a decimal.
        rate: The continuous interest rate, as a decimal.
        type: A call or a put. Default: 'call'.
        dividend_yield: Continuous dividend yield. For a future, give the rate. Default: 0.0.
    """

def black_price(
    forward: _Cells, strike: _Cells, expiry: _Cells, vol: _Cells, *, direction: Literal["payer", "receiver"] | None = 'payer', annuity: float | None = 1.0,
    shift: float | None = 0.0
) -> float:
    """The Black or shifted Black price of an option on a forward rate.

    Args:
        forward: The forward rate, as a decimal.
        strike: The strike, as a decimal.
        expiry: When the option ends, such as 5Y.
        vol: The volatility, as a decimal.
        direction: A payer swaption, caplet or call; or a receiver swaption, floorlet or put. Default: 'payer'.
        annuity: Multiplies the price: the swap's annuity, or a caplet's accrual times its discount factor. Default: 1.0.
        shift: Added to the forward and the strike. Default: 0.0.
    """

def black_vol(
    price: _Cells, forward: _Cells, strike: _Cells, expiry: _Cells, *, direction: Literal["payer", "receiver"] | None = 'payer', annuity: float | None = 1.0,
    shift: float | None = 0.0
) -> float:
    """The Black or shifted Black volatility that a price implies.

    Args:
        price: The option's price for a notional of 1.
        forward: The forward rate, as a decimal.
        strike: The strike, as a decimal.
        expiry: When the option ends, such as 5Y.
        direction: A payer swaption, caplet or call; or a receiver swaption, floorlet or put. Default: 'payer'.
        annuity: Multiplies the price: the swap's annuity, or a caplet's accrual times its discount factor. Default: 1.0.
        shift: Added to the forward and the strike. Default: 0.0.
    """

def cap_price(
    curve: _Cells, maturity: _Cells, strike: _Cells, vol: _Cells, *, type: Literal["cap", "floor"] | None = 'cap',
    vol_type: Literal["normal", "black", "shifted"] | None = 'normal', shift: float | None = None, start: float | str | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = 2, barrier: float | None = None,
    barrier_type: Literal["up_out", "up_in", "down_out", "down_in"] | None = 'up_out', barrier_watch: Literal["fixing", "monthly"] | None = 'fixing',
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None
) -> float:
    """The Black or Bachelier price of a cap or a floor, plain or with a barrier, for a notional of 1.

    Args:
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        maturity: When the last caplet is paid, such as 5Y.
        strike: The strike, as a decimal.
        vol: The flat volatility, as a decimal; normal unless vol_type says otherwise.
        type: A cap or a floor. Default: 'cap'.
        vol_type: Normal, Black or shifted Black volatilities. Default: 'normal'.
        shift: The shift of shifted volatilities, as a decimal. Default: None.
        start: When the first caplet fixes. If blank, after one period, as caps are quoted. Default: None.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        barrier: A barrier on the index, for each caplet. Default: None.
        barrier_type: Which way the barrier acts. Default: 'up_out'.
        barrier_watch: Test the fixing alone, or the forward rate each month too. Default: 'fixing'.
        fixed_frequency: Fixed coupons a year. Default: 1.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
    """

def copula_fit(
    history: _Cells, *, copula: Literal["auto", "independent", "gaussian", "student", "clayton", "gumbel", "frank", "joe"] | None = 'auto',
    arma: _Setting | None = 'auto', garch: _Setting | None = 'auto', dist: Literal["auto", "normal", "t", "skewt"] | None = 'auto',
    mean: Literal["zero", "constant"] | None = 'zero', nu: float | None = None, differences: Literal["auto", 0, 1, 2] | None = 'auto',
    presample: Literal["backcast", "mean"] | None = 'backcast', unit: Literal["decimal", "percent", "bp", "price"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None,
    to: datetime.date | str | None = None, series: _Setting | None = None
) -> DataFrame:
    """Each copula family's fit to two series' ARMA-GARCH innovations, lowest AIC first.

    Dates on which a series is blank are left out.

    Args:
        history: Dates and two series.
        copula: Family of every pair; auto takes the lowest AIC for each. Default: 'auto'.
        arma: AR and MA lags, such as 1,0; auto takes the lowest BIC up to 2,2. Shocks take 0,0 where that fit would carry a trend. Default: 'auto'.
        garch: Lags of squared residuals and of variances, such as 1,1; auto takes the lowest BIC up to 4,2. Default: 'auto'.
        dist: Law of the innovations: normal, Student or skewed Student; auto takes the lowest BIC. Default: 'auto'.
        mean: A constant mean carries the window's trend into the future. Default: 'zero'.
        nu: Fixes Student's degrees of freedom. Default: None.
        differences: auto models the changes; 0 models the levels. Outside shocks, auto differences again if ADF finds a unit root in the changes. Default: 'auto'.
        presample: Variance before the first date: from the first weeks, or the mean squared residual. Default: 'backcast'.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def credit_curve(
    credit: _Cells, curve: _Cells, *, lgd: float | None = 0.6, currency: _Setting | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2
) -> DataFrame:
    """Each name's cumulative default probabilities and hazard rates, from CDS spreads or as given.

    Args:
        credit: A row a quote: counterparty, tenor, then a CDS spread or a cumulative default_probability, and lgd. Or names down and tenors across, or the reverse.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        lgd: Loss given default of a name that states none. Default: 0.6.
        currency: The reporting currency. If blank, that of most trades. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
    """

def curve_pca(
    history: _Cells, *, data: Literal["changes", "levels"] | None = 'changes', standardise: bool | Literal["yes", "no"] | None = False, components: int | None = 3,
    unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None, to: datetime.date | str | None = None,
    series: _Setting | None = None
) -> DataFrame:
    """A history's principal components: each one's share of the variance, deviation and loadings.

    `dates` counts the observations used, which are those with no blank. Set `from` and `to` for a sub-period.

    Args:
        history: Dates, and beside them a column for each series, headed by its tenor or name.
        data: Analyse the changes from date to date, or the levels. Default: 'changes'.
        standardise: Use correlations, not covariances. Default: False.
        components: How many components are shown. Default: 3.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def curve_read(
    curve: _Cells, *, curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1,
    series: _Setting | None = None
) -> DataFrame:
    """A curve as every other function reads it: years, continuous zero rates and discount factors.

    Where a column was chosen for you, or there is a warning, a fourth header cell says so.

    Args:
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def cva_estimate(
    trades: _Cells, curve: _Cells, params: _Cells, credit: _Cells, netting_sets: _Cells | None = None, equities: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, *, paths: int | None = 10000, step: float | str | None = None, seed: int | None = 1,
    missing_fixing: Literal["refuse", "curve"] | None = 'refuse', breaks: bool | Literal["yes", "no"] | None = True,
    margin_flows: Literal["excluded", "paid"] | None = 'excluded', currency: _Setting | None = None, fx_vol: _Setting | None = None,
    correlations: _Setting | None = None, valuation_date: datetime.date | str | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1,
    float_frequency: Literal[1, 2, 4, 12] | None = 2, columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None,
    rate_unit: Literal["decimal", "percent", "bp"] | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, counterparty: _Setting | None = None, netting_set: _Setting | None = None, trade: _Setting | None = None,
    lgd: float | None = 0.6, own_name: _Setting | None = None, funding_spread: float | None = None
) -> Series[Any]:
    """The CVA of trades under G2++ with its standard error, the DVA, and the incremental CVA of new trades.

    The DVA needs `own_name`. `incremental_cva` is that of all the trades marked `new`, together.
    `funding_spread` adds `fca` and `fba`. A credit table with `hazard_doubles_at` gives wrong-way risk.

    Args:
        trades: A row a trade, under a header: id, type, counterparty, netting_set, currency, notional, direction, start, maturity, rate, index.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        params: G2++ parameters, such as the result of G2PP_CALIBRATE: one set, or a column a currency.
        credit: A row a quote: counterparty, tenor, then a CDS spread or a cumulative default_probability, and lgd. Or names down and tenors across, or the reverse.
        netting_sets: A row a netting set: netting_set, collateral, threshold, minimum_transfer, independent_amount, remargin_period, close_out_period, break.
        equities: A row a share: name, spot, vol, dividend_yield; or the result of EQUITY_FACTORS.
        fixings: Optional: index, date, rate, for running coupons with no fixing on their row.
        schedules: Optional: id, date, outstanding, for notionals that follow a schedule.
        paths: Number of simulated paths. Default: 10000.
        step: Time between dates, such as 3M. If blank: 1M for a year, 3M to ten years, then 6M. Default: None.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        missing_fixing: A running coupon with no fixing: an error, or today's rate from the curve. Default: 'refuse'.
        breaks: Whether break clauses are exercised. Default: True.
        margin_flows: Payments due inside the margin period of risk: left out of the last call, or paid with no collateral back. Default: 'excluded'.
        currency: The reporting currency. If blank, that of most trades. Default: None.
        fx_vol: The exchange rates' own volatility, not a Black one: 0.08, or EURUSD: 8% | EURGBP: 6%. Default: None.
        correlations: Of exchange rates and G2++ factors, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5. The others are 0. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        counterparty: Only this counterparty. Default: None.
        netting_set: Only this netting set. Default: None.
        trade: Only the trade with this id, with no collateral. Default: None.
        lgd: Loss given default of a name that states none. Default: 0.6.
        own_name: Our own name in the credit table, for the DVA. Default: None.
        funding_spread: Our cost of funds over the discounting curve. It adds the funding cost and benefit, fca and fba. Default: None.
    """

def debt_calibrate(
    history: _Cells, *, long_run: bool | Literal["yes", "no"] | None = False,
    jumps: Literal["pareto", "pareto_asymmetric", "normal_simple", "normal_full", "none"] | None = 'pareto',
    pareto_fit: Literal["identified", "mixture"] | None = 'identified', correlated: bool | Literal["yes", "no"] | None = False, ns_scale: float | str | None = 2.0,
    min_tenor: float | str | None = 0.25, max_jump: float | None = 0.03, short_speed: float | None = None, short_mean: float | None = None,
    short_volatility: float | None = None, long_speed: float | None = None, long_mean: float | None = None, long_volatility: float | None = None,
    curvature_speed: float | None = None, curvature_mean: float | None = None, curvature_volatility: float | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, curve_type: Literal["zero", "par"] | None = 'zero',
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, series: _Setting | None = None,
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None,
    to: datetime.date | str | None = None, coupons: Literal[1, 2, 4, 12] | None = 2
) -> Series[Any]:
    """The dynamics of the short rate, the long rate and the curvature, from a history of curves.

    The result is a valid `model` argument. Speeds and frequencies are by year, and the rest in decimals.

    Args:
        history: Daily or weekly curves over several years: dates, and a column for each tenor.
        long_run: Random walks with a policy cycle, in place of the published reversion and jumps. Default: False.
        jumps: The law of the short rate's jumps, and its fit. Default: 'pareto'.
        pareto_fit: Fit the moves past the threshold alone, or the likelihood of all moves, which sees hidden jumps. Default: 'identified'.
        correlated: Correlate the factors as in the history. Default: False.
        ns_scale: The Nelson-Siegel scale, in years. Default: 2.0.
        min_tenor: Shorter tenors are left out of the fit. Default: 0.25.
        max_jump: No Pareto jump is larger than this. Default: 0.03.
        short_speed: Replaces the short rate's speed of reversion, a year. Default: None.
        short_mean: Replaces the short rate's long-run mean. Default: None.
        short_volatility: Replaces the short rate's Brownian volatility. Default: None.
        long_speed: Replaces the long rate's speed of reversion, a year. Default: None.
        long_mean: Replaces the long rate's long-run mean. Default: None.
        long_volatility: Replaces the long rate's Brownian volatility. Default: None.
        curvature_speed: Replaces the curvature's speed of reversion, a year. Default: None.
        curvature_mean: Replaces the curvature's long-run mean. Default: None.
        curvature_volatility: Replaces the curvature's Brownian volatility. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: 'zero'.
        compounding: Compounding of zero rates. If blank, continuous. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        coupons: Coupons a year of par rates: 2 for Treasuries, 1 for euro swaps. Default: 2.
    """

def debt_contributions(
    lines: _Cells, curve: _Cells, model: _Cells, vols: _Cells | None = None, plan: _Cells | None = None, schedules: _Cells | None = None,
    fixings: _Cells | None = None, *, part: Literal["tvar", "mean"] | None = 'tvar', level: float | None = 0.95, horizon: float | str | None = 5,
    portfolio: Literal["debt", "assets"] | None = 'debt', standard: Literal["ifrs9", "ias39"] | None = 'ifrs9', closings: Literal[1, 2, 4, 12] | None = 1,
    hedge_tolerance: float | None = 0.0025, year_end: int | None = None, refinance: bool | Literal["yes", "no"] | None = True, credit_spread: float | None = None,
    new_term: float | str | None = 5.0, new_fixed_share: float | None = None, centre: Literal["model", "forwards"] | None = 'model',
    long_run: bool | Literal["yes", "no"] | None = False, inflation_vol: float | None = 0.0, paths: int | None = 10000, seed: int | None = 1,
    sampler: Literal["sobol", "pseudo"] | None = 'sobol', vol_type: Literal["normal", "black", "shifted"] | None = 'normal', shift: float | None = None,
    volatility: float | None = None, vol_window: int | None = 12, currency: _Setting | None = None, valuation_date: datetime.date | str | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, livret_floor: _Setting | None = 0.005,
    livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '', recent_overnight: float | None = None,
    recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None
) -> DataFrame:
    """Each line's expense by year, on average over the worst paths; the lines add up to the TVaR.

    The last column shares out the TVaR of the whole horizon.

    Args:
        lines: A row for each loan, bond, lease, credit line, swap, FRA, cap, floor or collar.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        model: The result of DEBT_CALIBRATE, or its labels and values; or the full path of a saved shock table.
        vols: Optional: caplet volatilities, headed expiry and volatility, for the options that give none.
        plan: Optional: a growth plan, headed year and index: the debt at each year's end, with today at 100.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        part: Each line's part of the TVaR of the amount, or of its mean. Default: 'tvar'.
        level: Confidence level. Default: 0.95.
        horizon: Years to project, from today. With year_end, the running financial year is the first of them. Default: 5.
        portfolio: A debt and its expense, or bonds held and their income. Also the side of a line with no direction. Default: 'debt'.
        standard: Accounting standard. Default: 'ifrs9'.
        closings: Closings a year, at which all is valued and tested. Default: 1.
        hedge_tolerance: Under IAS 39, a mismatch below this share of its notional does not end a hedge. Default: 0.0025.
        year_end: The month in which the financial year ends: 12 for December. It needs valuation_date. If blank, years count from today. Default: None.
        refinance: Replace what is repaid, for a constant debt or for the plan. Default: True.
        credit_spread: Spread over the curve of new loans, and for the fair value of fixed lines that give none. Default: None.
        new_term: Term of new loans. Unless this or new_fixed_share is set, fixed lines of up to a year roll. Default: 5.0.
        new_fixed_share: Share of new loans at a fixed rate. If blank, that of today's lines before hedging. Default: None.
        centre: Paths spread around today's forward rates, or around today's curve plus the model's own drift. Default: 'model'.
        long_run: Random walks with a policy cycle, in place of the published reversion and jumps. Default: False.
        inflation_vol: The deviation of each year's inflation, beyond the short rate's move. It acts on linked lines and on the Livret A. New workbooks set 0.015. Default: 0.0.
        paths: Number of simulated paths. Default: 10000.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        sampler: Scrambled Sobol or pseudo-random numbers. Default: 'sobol'.
        vol_type: Normal, Black or shifted Black volatilities. Default: 'normal'.
        shift: The shift of shifted volatilities, as a decimal. Default: None.
        volatility: One implied volatility for all expiries, such as 80bp or 25%. Default: None.
        vol_window: Implied volatility moves with that realised over this many months; 0 holds it at today's. Default: 12.
        currency: The currency of the debt. If blank, that of the lines, else the curve's. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
    """

def debt_cost_paths(
    lines: _Cells, curve: _Cells, model: _Cells, vols: _Cells | None = None, plan: _Cells | None = None, schedules: _Cells | None = None,
    fixings: _Cells | None = None, *, measure: Literal["rate", "amount", "equity"] | None = 'rate', level: float | None = 0.95, horizon: float | str | None = 5,
    portfolio: Literal["debt", "assets"] | None = 'debt', standard: Literal["ifrs9", "ias39"] | None = 'ifrs9', closings: Literal[1, 2, 4, 12] | None = 1,
    hedge_tolerance: float | None = 0.0025, year_end: int | None = None, refinance: bool | Literal["yes", "no"] | None = True, credit_spread: float | None = None,
    new_term: float | str | None = 5.0, new_fixed_share: float | None = None, centre: Literal["model", "forwards"] | None = 'model',
    long_run: bool | Literal["yes", "no"] | None = False, inflation_vol: float | None = 0.0, paths: int | None = 10000, seed: int | None = 1,
    sampler: Literal["sobol", "pseudo"] | None = 'sobol', vol_type: Literal["normal", "black", "shifted"] | None = 'normal', shift: float | None = None,
    volatility: float | None = None, vol_window: int | None = 12, currency: _Setting | None = None, valuation_date: datetime.date | str | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, livret_floor: _Setting | None = 0.005,
    livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '', recent_overnight: float | None = None,
    recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None
) -> DataFrame:
    """The simulated expense: a row a path and a column a year, each a valid `sample` of VAR_ESTIMATE.

    Args:
        lines: A row for each loan, bond, lease, credit line, swap, FRA, cap, floor or collar.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        model: The result of DEBT_CALIBRATE, or its labels and values; or the full path of a saved shock table.
        vols: Optional: caplet volatilities, headed expiry and volatility, for the options that give none.
        plan: Optional: a growth plan, headed year and index: the debt at each year's end, with today at 100.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        measure: The expense or income as a rate on the average debt, the same in money, or the change in equity. Default: 'rate'.
        level: Confidence level. Default: 0.95.
        horizon: Years to project, from today. With year_end, the running financial year is the first of them. Default: 5.
        portfolio: A debt and its expense, or bonds held and their income. Also the side of a line with no direction. Default: 'debt'.
        standard: Accounting standard. Default: 'ifrs9'.
        closings: Closings a year, at which all is valued and tested. Default: 1.
        hedge_tolerance: Under IAS 39, a mismatch below this share of its notional does not end a hedge. Default: 0.0025.
        year_end: The month in which the financial year ends: 12 for December. It needs valuation_date. If blank, years count from today. Default: None.
        refinance: Replace what is repaid, for a constant debt or for the plan. Default: True.
        credit_spread: Spread over the curve of new loans, and for the fair value of fixed lines that give none. Default: None.
        new_term: Term of new loans. Unless this or new_fixed_share is set, fixed lines of up to a year roll. Default: 5.0.
        new_fixed_share: Share of new loans at a fixed rate. If blank, that of today's lines before hedging. Default: None.
        centre: Paths spread around today's forward rates, or around today's curve plus the model's own drift. Default: 'model'.
        long_run: Random walks with a policy cycle, in place of the published reversion and jumps. Default: False.
        inflation_vol: The deviation of each year's inflation, beyond the short rate's move. It acts on linked lines and on the Livret A. New workbooks set 0.015. Default: 0.0.
        paths: Number of simulated paths. Default: 10000.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        sampler: Scrambled Sobol or pseudo-random numbers. Default: 'sobol'.
        vol_type: Normal, Black or shifted Black volatilities. Default: 'normal'.
        shift: The shift of shifted volatilities, as a decimal. Default: None.
        volatility: One implied volatility for all expiries, such as 80bp or 25%. Default: None.
        vol_window: Implied volatility moves with that realised over this many months; 0 holds it at today's. Default: 12.
        currency: The currency of the debt. If blank, that of the lines, else the curve's. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
    """

def debt_cost_var(
    lines: _Cells, curve: _Cells, model: _Cells, vols: _Cells | None = None, plan: _Cells | None = None, schedules: _Cells | None = None,
    fixings: _Cells | None = None, *, measure: Literal["rate", "amount", "equity"] | None = 'rate', level: float | None = 0.95, horizon: float | str | None = 5,
    portfolio: Literal["debt", "assets"] | None = 'debt', standard: Literal["ifrs9", "ias39"] | None = 'ifrs9', closings: Literal[1, 2, 4, 12] | None = 1,
    hedge_tolerance: float | None = 0.0025, year_end: int | None = None, refinance: bool | Literal["yes", "no"] | None = True, credit_spread: float | None = None,
    new_term: float | str | None = 5.0, new_fixed_share: float | None = None, centre: Literal["model", "forwards"] | None = 'model',
    long_run: bool | Literal["yes", "no"] | None = False, inflation_vol: float | None = 0.0, paths: int | None = 10000, seed: int | None = 1,
    sampler: Literal["sobol", "pseudo"] | None = 'sobol', vol_type: Literal["normal", "black", "shifted"] | None = 'normal', shift: float | None = None,
    volatility: float | None = None, vol_window: int | None = 12, currency: _Setting | None = None, valuation_date: datetime.date | str | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, livret_floor: _Setting | None = 0.005,
    livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '', recent_overnight: float | None = None,
    recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None
) -> DataFrame:
    """The financial expense of a debt at risk, year by year: moments, four quantiles and the TVaR.

    The quantiles are on the adverse side: upper for an expense, lower for an income or for equity. Each
    `_percentile` row is the share of paths that are no worse than the estimate above it.

    Args:
        lines: A row for each loan, bond, lease, credit line, swap, FRA, cap, floor or collar.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        model: The result of DEBT_CALIBRATE, or its labels and values; or the full path of a saved shock table.
        vols: Optional: caplet volatilities, headed expiry and volatility, for the options that give none.
        plan: Optional: a growth plan, headed year and index: the debt at each year's end, with today at 100.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        measure: The expense or income as a rate on the average debt, the same in money, or the change in equity. Default: 'rate'.
        level: Confidence level. Default: 0.95.
        horizon: Years to project, from today. With year_end, the running financial year is the first of them. Default: 5.
        portfolio: A debt and its expense, or bonds held and their income. Also the side of a line with no direction. Default: 'debt'.
        standard: Accounting standard. Default: 'ifrs9'.
        closings: Closings a year, at which all is valued and tested. Default: 1.
        hedge_tolerance: Under IAS 39, a mismatch below this share of its notional does not end a hedge. Default: 0.0025.
        year_end: The month in which the financial year ends: 12 for December. It needs valuation_date. If blank, years count from today. Default: None.
        refinance: Replace what is repaid, for a constant debt or for the plan. Default: True.
        credit_spread: Spread over the curve of new loans, and for the fair value of fixed lines that give none. Default: None.
        new_term: Term of new loans. Unless this or new_fixed_share is set, fixed lines of up to a year roll. Default: 5.0.
        new_fixed_share: Share of new loans at a fixed rate. If blank, that of today's lines before hedging. Default: None.
        centre: Paths spread around today's forward rates, or around today's curve plus the model's own drift. Default: 'model'.
        long_run: Random walks with a policy cycle, in place of the published reversion and jumps. Default: False.
        inflation_vol: The deviation of each year's inflation, beyond the short rate's move. It acts on linked lines and on the Livret A. New workbooks set 0.015. Default: 0.0.
        paths: Number of simulated paths. Default: 10000.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        sampler: Scrambled Sobol or pseudo-random numbers. Default: 'sobol'.
        vol_type: Normal, Black or shifted Black volatilities. Default: 'normal'.
        shift: The shift of shifted volatilities, as a decimal. Default: None.
        volatility: One implied volatility for all expiries, such as 80bp or 25%. Default: None.
        vol_window: Implied volatility moves with that realised over this many months; 0 holds it at today's. Default: 12.
        currency: The currency of the debt. If blank, that of the lines, else the curve's. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
    """

def debt_factors(
    history: _Cells, *, ns_scale: float | str | None = 2.0, min_tenor: float | str | None = 0.25, unit: Literal["decimal", "percent", "bp"] | None = None,
    curve_type: Literal["zero", "par"] | None = 'zero', compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    series: _Setting | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    from_: datetime.date | str | None = None, to: datetime.date | str | None = None, coupons: Literal[1, 2, 4, 12] | None = 2
) -> DataFrame:
    """The Nelson-Siegel short rate, long rate and curvature of each week's last curve.

    Args:
        history: Daily or weekly curves over several years: dates, and a column for each tenor.
        ns_scale: The Nelson-Siegel scale, in years. Default: 2.0.
        min_tenor: Shorter tenors are left out of the fit. Default: 0.25.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: 'zero'.
        compounding: Compounding of zero rates. If blank, continuous. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        coupons: Coupons a year of par rates: 2 for Treasuries, 1 for euro swaps. Default: 2.
    """

def debt_jumps(
    history: _Cells, *, pareto_fit: Literal["identified", "mixture"] | None = 'identified', ns_scale: float | str | None = 2.0,
    min_tenor: float | str | None = 0.25, max_jump: float | None = 0.03, unit: Literal["decimal", "percent", "bp"] | None = None,
    curve_type: Literal["zero", "par"] | None = 'zero', compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    series: _Setting | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    from_: datetime.date | str | None = None, to: datetime.date | str | None = None, coupons: Literal[1, 2, 4, 12] | None = 2
) -> DataFrame:
    """The Pareto and the normal fits of the short rate's jumps, side by side.

    Args:
        history: Daily or weekly curves over several years: dates, and a column for each tenor.
        pareto_fit: Fit the moves past the threshold alone, or the likelihood of all moves, which sees hidden jumps. Default: 'identified'.
        ns_scale: The Nelson-Siegel scale, in years. Default: 2.0.
        min_tenor: Shorter tenors are left out of the fit. Default: 0.25.
        max_jump: No Pareto jump is larger than this. Default: 0.03.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: 'zero'.
        compounding: Compounding of zero rates. If blank, continuous. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        coupons: Coupons a year of par rates: 2 for Treasuries, 1 for euro swaps. Default: 2.
    """

def debt_pca(
    history: _Cells, *, min_tenor: float | str | None = 0.25, unit: Literal["decimal", "percent", "bp"] | None = None,
    curve_type: Literal["zero", "par"] | None = 'zero', compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    series: _Setting | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    from_: datetime.date | str | None = None, to: datetime.date | str | None = None, coupons: Literal[1, 2, 4, 12] | None = 2
) -> DataFrame:
    """The eigenvalues of the correlations between weekly changes in rates, and the share of each.

    Args:
        history: Daily or weekly curves over several years: dates, and a column for each tenor.
        min_tenor: Shorter tenors are left out of the fit. Default: 0.25.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: 'zero'.
        compounding: Compounding of zero rates. If blank, continuous. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        coupons: Coupons a year of par rates: 2 for Treasuries, 1 for euro swaps. Default: 2.
    """

def equity_factors(
    indices: _Cells, stocks: _Cells, history: _Cells | None = None, *, show: Literal["model", "alphas", "betas", "factors"] | None = 'model',
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None,
    to: datetime.date | str | None = None, index_series: _Setting | None = None, stock_series: _Setting | None = None,
    history_unit: Literal["decimal", "percent", "bp", "price"] | None = None, history_date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    history_decimal_mark: Literal["comma", "point"] | None = None, history_from: datetime.date | str | None = None, history_to: datetime.date | str | None = None,
    history_series: _Setting | None = None
) -> DataFrame:
    """Each stock's total and specific volatility, and its loadings on the principal factors of some indices.

    The result is a valid `equities` argument. A loading is the stock's correlation with a factor; the last
    factor is the part of the rate's moves that the indices do not explain.

    Args:
        indices: Dates, then a column of closes for each reference index.
        stocks: Dates, then a column of prices for each stock.
        history: A history of rates, to correlate the stocks with the tenor nearest to 10Y.
        show: The table of shares; their coordinates on the indices, or on the factors; or the factors themselves. Default: 'model'.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        index_series: Index: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
        stock_series: Stock: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
        history_unit: History: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says. Default: None.
        history_date_order: History: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        history_decimal_mark: History: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        history_from: History: First date to use. Default: None.
        history_to: History: Last date to use. Default: None.
        history_series: History: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def european_price(
    spot: _Cells, strike: _Cells, expiry: _Cells, vol: _Cells, rate: _Cells, *, type: Literal["call", "put"] | None = 'call', dividend_yield: float | None = 0.0
) -> float:
    """The Black-Scholes price of a European call or put.

    Args:
        spot: Today's price of the asset.
        strike: The strike, in the same unit.
        expiry: When the option ends, such as 6M.
        vol: The Black-Scholes volatility, as a decimal.
        rate: The continuous interest rate, as a decimal.
        type: A call or a put. Default: 'call'.
        dividend_yield: Continuous dividend yield. For a future, give the rate. Default: 0.0.
    """

def exposure_profile(
    trades: _Cells, curve: _Cells, params: _Cells, netting_sets: _Cells | None = None, equities: _Cells | None = None, history: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, *, level: float | None = 0.99, detail: bool | Literal["yes", "no"] | None = False,
    paths: int | None = 10000, step: float | str | None = None, seed: int | None = 1, missing_fixing: Literal["refuse", "curve"] | None = 'refuse',
    breaks: bool | Literal["yes", "no"] | None = True, margin_flows: Literal["excluded", "paid"] | None = 'excluded', currency: _Setting | None = None,
    fx_vol: _Setting | None = None, correlations: _Setting | None = None, valuation_date: datetime.date | str | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    counterparty: _Setting | None = None, netting_set: _Setting | None = None, trade: _Setting | None = None,
    rate_transform: Literal["normal", "log", "shifted_log"] | None = 'normal', rate_shift: float | None = 0.03,
    rate_reversion: bool | Literal["yes", "no"] | None = True, long_run: bool | Literal["yes", "no"] | None = False,
    history_unit: Literal["decimal", "percent", "bp", "price"] | None = None, history_date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    history_decimal_mark: Literal["comma", "point"] | None = None, history_from: datetime.date | str | None = None, history_to: datetime.date | str | None = None,
    history_series: _Setting | None = None
) -> DataFrame:
    """The expected exposure and PFE of trades by date, after netting, collateral and breaks.

    A row a date, from today, just after that date's payments. `pfe` is not discounted; `ene` is what we are
    expected to owe. With no `netting_sets`, trades net by their `netting_set` and have no collateral. Where
    there is a warning, a last header cell says so.

    Args:
        trades: A row a trade, under a header: id, type, counterparty, netting_set, currency, notional, direction, start, maturity, rate, index.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        params: G2++ parameters, such as the result of G2PP_CALIBRATE: one set, or a column a currency.
        netting_sets: A row a netting set: netting_set, collateral, threshold, minimum_transfer, independent_amount, remargin_period, close_out_period, break.
        equities: A row a share: name, spot, vol, dividend_yield; or the result of EQUITY_FACTORS.
        history: A history of rates by tenor. With it the scenarios are real-world, and params only price options.
        fixings: Optional: index, date, rate, for running coupons with no fixing on their row.
        schedules: Optional: id, date, outstanding, for notionals that follow a schedule.
        level: Confidence level. Default: 0.99.
        detail: Add the zero rates behind the PFE, the mean value, and the exposure before collateral. Default: False.
        paths: Number of simulated paths. Default: 10000.
        step: Time between dates, such as 3M. If blank: 1M for a year, 3M to ten years, then 6M. Default: None.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        missing_fixing: A running coupon with no fixing: an error, or today's rate from the curve. Default: 'refuse'.
        breaks: Whether break clauses are exercised. Default: True.
        margin_flows: Payments due inside the margin period of risk: left out of the last call, or paid with no collateral back. Default: 'excluded'.
        currency: The reporting currency. If blank, that of most trades. Default: None.
        fx_vol: The exchange rates' own volatility, not a Black one: 0.08, or EURUSD: 8% | EURGBP: 6%. Default: None.
        correlations: Of exchange rates and G2++ factors, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5. The others are 0. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        counterparty: Only this counterparty. Default: None.
        netting_set: Only this netting set. Default: None.
        trade: Only the trade with this id, with no collateral. Default: None.
        rate_transform: What the real-world model moves: rates, their logs, or shifted logs. Default: 'normal'.
        rate_shift: The shift of shifted_log rates. Default: 0.03.
        rate_reversion: Whether the real-world factors revert to their means, or are random walks. Default: True.
        long_run: Floors the size of rate moves at what fifteen years and a policy cycle give. Default: False.
        history_unit: History: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says. Default: None.
        history_date_order: History: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        history_decimal_mark: History: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        history_from: History: First date to use. Default: None.
        history_to: History: Last date to use. Default: None.
        history_series: History: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def g2pp_bermudan(
    params: _Cells, curve: _Cells, first_exercise: _Cells, maturity: _Cells, strike: _Cells, discount_curve: _Cells | None = None, *,
    direction: Literal["payer", "receiver"] | None = 'payer', exercise_frequency: Literal[1, 2, 4, 12] | None = 1,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, currency: _Setting | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    discount_curve_type: Literal["zero", "par", "discount"] | None = None, discount_unit: Literal["decimal", "percent", "bp"] | None = None,
    discount_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, discount_column: _Setting | None = None
) -> float:
    """The price of a Bermudan swaption under G2++, for a notional of 1.

    It may be exercised at `first_exercise` and yearly after, into the swap that ends at `maturity`.

    Args:
        params: G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        first_exercise: The first exercise date, counted from today, such as 1Y.
        maturity: When the swap ends, counted from today, such as 10Y.
        strike: The swap's fixed rate, as a decimal.
        discount_curve: Optional: a separate curve to discount on, such as OIS.
        direction: The right to pay, or to receive, the fixed rate. Default: 'payer'.
        exercise_frequency: Exercise dates a year. Default: 1.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        currency: The market's currency. It picks the curves of a table that has several. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        discount_unit: Discount: If blank, as unit is. Default: None.
        discount_compounding: Discount: If blank, as compounding is. Default: None.
        discount_column: Discount: Header or letter of the column to read, where there are several. Default: None.
    """

def g2pp_bond(
    params: _Cells, curve: _Cells, maturity: _Cells, time: _Cells | None = None, x: _Cells | None = None, y: _Cells | None = None, *,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, currency: _Setting | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1
) -> float:
    """The price of a zero-coupon bond under G2++, today or at a later time given the two factors.

    Args:
        params: G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        maturity: When the bond pays 1, counted from today.
        time: When it is priced. If left out, today.
        x: The first factor at that time. If left out, 0.
        y: The second factor at that time. If left out, 0.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        currency: The market's currency. It picks the curves of a table that has several. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
    """

def g2pp_calibrate(
    curve: _Cells, vols: _Cells, discount_curve: _Cells | None = None, weights: _Cells | None = None, cap_vols: _Cells | None = None, *,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, currency: _Setting | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    vol_type: Literal["normal", "black", "shifted", "price"] | None = None, vol_unit: Literal["decimal", "percent", "bp"] | None = None, shift: float | None = None,
    expiries: Literal["down", "across"] | None = None, target: Literal["swaptions", "caps"] | None = 'swaptions',
    basket: Literal["full", "coterminal", "diagonal"] | None = 'full', min_maturity: float | str | None = 0.0, max_maturity: float | str | None = None,
    coterminal: float | str | None = None, model: Literal["g2pp", "hull_white"] | None = 'g2pp', pricer: Literal["exact", "schrager_pelsser"] | None = 'exact',
    error: Literal["relative", "absolute"] | None = 'relative', distance: Literal["squared", "absolute"] | None = 'squared',
    optimiser: Literal["lm", "lbfgsb"] | None = 'lm', starts: int | None = 48, seed: int | None = 1, fix_a: float | None = None, a_min: float | None = 0.0001,
    a_max: float | None = 10.0, fix_b: float | None = None, b_min: float | None = 0.0001, b_max: float | None = 10.0, fix_sigma: float | None = None,
    sigma_min: float | None = 0.0001, sigma_max: float | None = 0.1, fix_eta: float | None = None, eta_min: float | None = 0.0001, eta_max: float | None = 0.1,
    fix_rho: float | None = None, rho_min: float | None = -1.0, rho_max: float | None = 1.0, discount_curve_type: Literal["zero", "par", "discount"] | None = None,
    discount_unit: Literal["decimal", "percent", "bp"] | None = None,
    discount_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, discount_column: _Setting | None = None,
    cap_vol_type: Literal["normal", "black", "shifted", "price"] | None = None, cap_vol_unit: Literal["decimal", "percent", "bp"] | None = None,
    cap_shift: float | None = None
) -> Series[Any]:
    """The G2++ parameters that best fit a swaption grid, and whether they can be trusted.

    The result is a valid `params` argument. With `coterminal`, it has rows `scale 1Y` and so on, which
    belong to the parameters. With `target=caps`, `cap_vols` is fitted, or without it `vols` is a cap grid.

    Args:
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        vols: At-the-money swaption quotes with their labels: expiries down, tenors across.
        discount_curve: Optional: a separate curve to discount on, such as OIS.
        weights: Optional: each swaption's weight in the fit, laid out as the quotes are.
        cap_vols: Optional: flat cap volatilities, maturities down and strikes across.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        currency: The market's currency. It picks the curves of a table that has several. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        vol_type: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal. Default: None.
        vol_unit: Unit of the quotes. If blank, as the header or their size says. Default: None.
        shift: The shift of shifted volatilities, as a decimal. Default: None.
        expiries: Which way a grid's expiries run. If blank, down unless its headers say otherwise. Default: None.
        target: What is fitted: a swaption grid, or a cap grid. Default: 'swaptions'.
        basket: Which swaptions: all, those that end at max_maturity, or those whose expiry equals their tenor. Default: 'full'.
        min_maturity: Shortest expiry + tenor in the basket, in years. Default: 0.0.
        max_maturity: Longest expiry + tenor in the basket, in years. If blank, the curve's end. Default: None.
        coterminal: Scale the volatility by expiry, to reprice the swaptions that end on this date, such as 10Y. Default: None.
        model: G2++, or one-factor Hull-White (eta = 0). Default: 'g2pp'.
        pricer: The exact swaption formula, or the Schrager-Pelsser approximation. Default: 'exact'.
        error: Price errors as a share of the market price, or as they are. Default: 'relative'.
        distance: Sum the errors' squares, or their sizes. Default: 'squared'.
        optimiser: Levenberg-Marquardt, a trust-region method, or L-BFGS-B. Default: 'lm'.
        starts: Number of random starts. Default: 48.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        fix_a: Hold a at this value. Default: None.
        a_min: Lower bound of a. Default: 0.0001.
        a_max: Upper bound of a. Default: 10.0.
        fix_b: Hold b at this value. Default: None.
        b_min: Lower bound of b. Default: 0.0001.
        b_max: Upper bound of b. Default: 10.0.
        fix_sigma: Hold sigma at this value. Default: None.
        sigma_min: Lower bound of sigma. Default: 0.0001.
        sigma_max: Upper bound of sigma. Default: 0.1.
        fix_eta: Hold eta at this value. Default: None.
        eta_min: Lower bound of eta. Default: 0.0001.
        eta_max: Upper bound of eta. Default: 0.1.
        fix_rho: Hold rho at this value. Default: None.
        rho_min: Lower bound of rho. Default: -1.0.
        rho_max: Upper bound of rho. Default: 1.0.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        discount_unit: Discount: If blank, as unit is. Default: None.
        discount_compounding: Discount: If blank, as compounding is. Default: None.
        discount_column: Discount: Header or letter of the column to read, where there are several. Default: None.
        cap_vol_type: Cap: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal. Default: None.
        cap_vol_unit: Cap: Unit of the quotes. If blank, as the header or their size says. Default: None.
        cap_shift: Cap: The shift of shifted volatilities, as a decimal. Default: None.
    """

def g2pp_cap(
    params: _Cells, curve: _Cells, maturity: _Cells, strike: _Cells | None = None, discount_curve: _Cells | None = None, *,
    type: Literal["cap", "floor"] | None = 'cap', curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, currency: _Setting | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    discount_curve_type: Literal["zero", "par", "discount"] | None = None, discount_unit: Literal["decimal", "percent", "bp"] | None = None,
    discount_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, discount_column: _Setting | None = None
) -> float:
    """The G2++ price of a cap or floor that starts today, less its first period, for a notional of 1.

    Args:
        params: G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        maturity: When the last period ends, such as 5Y.
        strike: The strike, as a decimal. If left out, at the money.
        discount_curve: Optional: a separate curve to discount on, such as OIS.
        type: A cap or a floor. Default: 'cap'.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        currency: The market's currency. It picks the curves of a table that has several. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        discount_unit: Discount: If blank, as unit is. Default: None.
        discount_compounding: Discount: If blank, as compounding is. Default: None.
        discount_column: Discount: Header or letter of the column to read, where there are several. Default: None.
    """

def g2pp_errors(
    params: _Cells, curve: _Cells, vols: _Cells, discount_curve: _Cells | None = None, weights: _Cells | None = None, cap_vols: _Cells | None = None, *,
    measure: Literal["relative_error", "price_error", "vol_error", "model_price", "market_price", "model_vol", "market_vol"] | None = 'relative_error',
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, currency: _Setting | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    vol_type: Literal["normal", "black", "shifted", "price"] | None = None, vol_unit: Literal["decimal", "percent", "bp"] | None = None, shift: float | None = None,
    expiries: Literal["down", "across"] | None = None, target: Literal["swaptions", "caps"] | None = 'swaptions',
    basket: Literal["full", "coterminal", "diagonal"] | None = 'full', min_maturity: float | str | None = 0.0, max_maturity: float | str | None = None,
    coterminal: float | str | None = None, model: Literal["g2pp", "hull_white"] | None = 'g2pp', pricer: Literal["exact", "schrager_pelsser"] | None = 'exact',
    error: Literal["relative", "absolute"] | None = 'relative', distance: Literal["squared", "absolute"] | None = 'squared',
    optimiser: Literal["lm", "lbfgsb"] | None = 'lm', starts: int | None = 48, seed: int | None = 1, fix_a: float | None = None, a_min: float | None = 0.0001,
    a_max: float | None = 10.0, fix_b: float | None = None, b_min: float | None = 0.0001, b_max: float | None = 10.0, fix_sigma: float | None = None,
    sigma_min: float | None = 0.0001, sigma_max: float | None = 0.1, fix_eta: float | None = None, eta_min: float | None = 0.0001, eta_max: float | None = 0.1,
    fix_rho: float | None = None, rho_min: float | None = -1.0, rho_max: float | None = 1.0, discount_curve_type: Literal["zero", "par", "discount"] | None = None,
    discount_unit: Literal["decimal", "percent", "bp"] | None = None,
    discount_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, discount_column: _Setting | None = None,
    cap_vol_type: Literal["normal", "black", "shifted", "price"] | None = None, cap_vol_unit: Literal["decimal", "percent", "bp"] | None = None,
    cap_shift: float | None = None
) -> DataFrame:
    """Model against market for each quote of the basket, laid out as the grid is.

    Args:
        params: G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        vols: At-the-money swaption quotes with their labels: expiries down, tenors across.
        discount_curve: Optional: a separate curve to discount on, such as OIS.
        weights: Optional: each swaption's weight in the fit, laid out as the quotes are.
        cap_vols: Optional: flat cap volatilities, maturities down and strikes across.
        measure: What the grid shows. Errors are model less market; volatilities are normal, in decimals. Default: 'relative_error'.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        currency: The market's currency. It picks the curves of a table that has several. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        vol_type: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal. Default: None.
        vol_unit: Unit of the quotes. If blank, as the header or their size says. Default: None.
        shift: The shift of shifted volatilities, as a decimal. Default: None.
        expiries: Which way a grid's expiries run. If blank, down unless its headers say otherwise. Default: None.
        target: What is fitted: a swaption grid, or a cap grid. Default: 'swaptions'.
        basket: Which swaptions: all, those that end at max_maturity, or those whose expiry equals their tenor. Default: 'full'.
        min_maturity: Shortest expiry + tenor in the basket, in years. Default: 0.0.
        max_maturity: Longest expiry + tenor in the basket, in years. If blank, the curve's end. Default: None.
        coterminal: Scale the volatility by expiry, to reprice the swaptions that end on this date, such as 10Y. Default: None.
        model: G2++, or one-factor Hull-White (eta = 0). Default: 'g2pp'.
        pricer: The exact swaption formula, or the Schrager-Pelsser approximation. Default: 'exact'.
        error: Price errors as a share of the market price, or as they are. Default: 'relative'.
        distance: Sum the errors' squares, or their sizes. Default: 'squared'.
        optimiser: Levenberg-Marquardt, a trust-region method, or L-BFGS-B. Default: 'lm'.
        starts: Number of random starts. Default: 48.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        fix_a: Hold a at this value. Default: None.
        a_min: Lower bound of a. Default: 0.0001.
        a_max: Upper bound of a. Default: 10.0.
        fix_b: Hold b at this value. Default: None.
        b_min: Lower bound of b. Default: 0.0001.
        b_max: Upper bound of b. Default: 10.0.
        fix_sigma: Hold sigma at this value. Default: None.
        sigma_min: Lower bound of sigma. Default: 0.0001.
        sigma_max: Upper bound of sigma. Default: 0.1.
        fix_eta: Hold eta at this value. Default: None.
        eta_min: Lower bound of eta. Default: 0.0001.
        eta_max: Upper bound of eta. Default: 0.1.
        fix_rho: Hold rho at this value. Default: None.
        rho_min: Lower bound of rho. Default: -1.0.
        rho_max: Upper bound of rho. Default: 1.0.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        discount_unit: Discount: If blank, as unit is. Default: None.
        discount_compounding: Discount: If blank, as compounding is. Default: None.
        discount_column: Discount: Header or letter of the column to read, where there are several. Default: None.
        cap_vol_type: Cap: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal. Default: None.
        cap_vol_unit: Cap: Unit of the quotes. If blank, as the header or their size says. Default: None.
        cap_shift: Cap: The shift of shifted volatilities, as a decimal. Default: None.
    """

def g2pp_sensitivity(
    curve: _Cells, vols: _Cells, discount_curve: _Cells | None = None, weights: _Cells | None = None, cap_vols: _Cells | None = None, *,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, currency: _Setting | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    vol_type: Literal["normal", "black", "shifted", "price"] | None = None, vol_unit: Literal["decimal", "percent", "bp"] | None = None, shift: float | None = None,
    expiries: Literal["down", "across"] | None = None, target: Literal["swaptions", "caps"] | None = 'swaptions',
    basket: Literal["full", "coterminal", "diagonal"] | None = 'full', min_maturity: float | str | None = 0.0, max_maturity: float | str | None = None,
    coterminal: float | str | None = None, model: Literal["g2pp", "hull_white"] | None = 'g2pp', pricer: Literal["exact", "schrager_pelsser"] | None = 'exact',
    error: Literal["relative", "absolute"] | None = 'relative', distance: Literal["squared", "absolute"] | None = 'squared',
    optimiser: Literal["lm", "lbfgsb"] | None = 'lm', starts: int | None = 48, seed: int | None = 1, fix_a: float | None = None, a_min: float | None = 0.0001,
    a_max: float | None = 10.0, fix_b: float | None = None, b_min: float | None = 0.0001, b_max: float | None = 10.0, fix_sigma: float | None = None,
    sigma_min: float | None = 0.0001, sigma_max: float | None = 0.1, fix_eta: float | None = None, eta_min: float | None = 0.0001, eta_max: float | None = 0.1,
    fix_rho: float | None = None, rho_min: float | None = -1.0, rho_max: float | None = 1.0, discount_curve_type: Literal["zero", "par", "discount"] | None = None,
    discount_unit: Literal["decimal", "percent", "bp"] | None = None,
    discount_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, discount_column: _Setting | None = None,
    cap_vol_type: Literal["normal", "black", "shifted", "price"] | None = None, cap_vol_unit: Literal["decimal", "percent", "bp"] | None = None,
    cap_shift: float | None = None
) -> DataFrame:
    """The calibration with one choice changed at a time, and each fit's error in and out of its basket.

    Args:
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        vols: At-the-money swaption quotes with their labels: expiries down, tenors across.
        discount_curve: Optional: a separate curve to discount on, such as OIS.
        weights: Optional: each swaption's weight in the fit, laid out as the quotes are.
        cap_vols: Optional: flat cap volatilities, maturities down and strikes across.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        currency: The market's currency. It picks the curves of a table that has several. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        vol_type: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal. Default: None.
        vol_unit: Unit of the quotes. If blank, as the header or their size says. Default: None.
        shift: The shift of shifted volatilities, as a decimal. Default: None.
        expiries: Which way a grid's expiries run. If blank, down unless its headers say otherwise. Default: None.
        target: What is fitted: a swaption grid, or a cap grid. Default: 'swaptions'.
        basket: Which swaptions: all, those that end at max_maturity, or those whose expiry equals their tenor. Default: 'full'.
        min_maturity: Shortest expiry + tenor in the basket, in years. Default: 0.0.
        max_maturity: Longest expiry + tenor in the basket, in years. If blank, the curve's end. Default: None.
        coterminal: Scale the volatility by expiry, to reprice the swaptions that end on this date, such as 10Y. Default: None.
        model: G2++, or one-factor Hull-White (eta = 0). Default: 'g2pp'.
        pricer: The exact swaption formula, or the Schrager-Pelsser approximation. Default: 'exact'.
        error: Price errors as a share of the market price, or as they are. Default: 'relative'.
        distance: Sum the errors' squares, or their sizes. Default: 'squared'.
        optimiser: Levenberg-Marquardt, a trust-region method, or L-BFGS-B. Default: 'lm'.
        starts: Number of random starts. Default: 48.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        fix_a: Hold a at this value. Default: None.
        a_min: Lower bound of a. Default: 0.0001.
        a_max: Upper bound of a. Default: 10.0.
        fix_b: Hold b at this value. Default: None.
        b_min: Lower bound of b. Default: 0.0001.
        b_max: Upper bound of b. Default: 10.0.
        fix_sigma: Hold sigma at this value. Default: None.
        sigma_min: Lower bound of sigma. Default: 0.0001.
        sigma_max: Upper bound of sigma. Default: 0.1.
        fix_eta: Hold eta at this value. Default: None.
        eta_min: Lower bound of eta. Default: 0.0001.
        eta_max: Upper bound of eta. Default: 0.1.
        fix_rho: Hold rho at this value. Default: None.
        rho_min: Lower bound of rho. Default: -1.0.
        rho_max: Upper bound of rho. Default: 1.0.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        discount_unit: Discount: If blank, as unit is. Default: None.
        discount_compounding: Discount: If blank, as compounding is. Default: None.
        discount_column: Discount: Header or letter of the column to read, where there are several. Default: None.
        cap_vol_type: Cap: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal. Default: None.
        cap_vol_unit: Cap: Unit of the quotes. If blank, as the header or their size says. Default: None.
        cap_shift: Cap: The shift of shifted volatilities, as a decimal. Default: None.
    """

def g2pp_simulate(
    params: _Cells, curve: _Cells, *, output: Literal["zero_rate", "deflator", "x", "y"] | None = 'zero_rate', tenor: float | str | None = 1.0,
    horizon: float | str | None = 10.0, step: float | str | None = 1.0, paths: int | None = 1000, seed: int | None = 1,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, currency: _Setting | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1
) -> DataFrame:
    """Risk-neutral G2++ scenarios with no discretisation bias: a row a path, a column a date.

    Paths come in antithetic pairs.

    Args:
        params: G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        output: What each path shows. Default: 'zero_rate'.
        tenor: Tenor of the continuous zero rate that is shown. Default: 1.0.
        horizon: The last date of the scenarios. Default: 10.0.
        step: Time between two dates, such as 3M. Default: 1.0.
        paths: Number of simulated paths. Default: 1000.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        currency: The market's currency. It picks the curves of a table that has several. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
    """

def g2pp_swaption(
    params: _Cells, curve: _Cells, expiry: _Cells, tenor: _Cells, strike: _Cells | None = None, discount_curve: _Cells | None = None, *,
    direction: Literal["payer", "receiver"] | None = 'payer', pricer: Literal["exact", "schrager_pelsser"] | None = 'exact',
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, currency: _Setting | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    discount_curve_type: Literal["zero", "par", "discount"] | None = None, discount_unit: Literal["decimal", "percent", "bp"] | None = None,
    discount_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, discount_column: _Setting | None = None
) -> float:
    """The price of a European swaption under G2++, for a notional of 1.

    Args:
        params: G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        expiry: When the option ends, such as 5Y.
        tenor: The swap's length, such as 10Y.
        strike: The strike, as a decimal. If left out, at the money.
        discount_curve: Optional: a separate curve to discount on, such as OIS.
        direction: The right to pay, or to receive, the fixed rate. Default: 'payer'.
        pricer: The exact swaption formula, or the Schrager-Pelsser approximation. Default: 'exact'.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        currency: The market's currency. It picks the curves of a table that has several. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        discount_unit: Discount: If blank, as unit is. Default: None.
        discount_compounding: Discount: If blank, as compounding is. Default: None.
        discount_column: Discount: Header or letter of the column to read, where there are several. Default: None.
    """

def gap_var(
    gaps: _Cells, curve: _Cells, real_curve: _Cells | None = None, shocks: _Cells | None = None, *, level: float | None = 0.99,
    valuation: Literal["sensitivity", "full"] | None = 'sensitivity', coupon_frequency: Literal[1, 2, 4, 12] | None = 1, floating_reset: float | str | None = 0.0,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    name: _Setting | None = None, currency: _Setting | None = None, shock_unit: Literal["decimal", "percent", "bp"] | None = None
) -> Series[Any]:
    """The value at risk of a gap schedule under a set of shocks. A loss is positive.

    `var_low` and `var_high` bound its Monte Carlo error at 95%. `nominal_part` and `real_part` add up to it.
    Under a few named scenarios, such as the replays, it also gives the loss of each.

    Args:
        gaps: Assets less liabilities outstanding at each tenor, under tenor, fixed, floating, inflation; or a gap report by ranges such as 3M-1Y.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        shocks: The result of SHOCKS_SIMULATE, a table with such headers, or the full path of a saved .npz.
        level: Confidence level. Default: 0.99.
        valuation: Each bond's duration times the shock at its maturity, or each of its flows discounted again. Default: 'sensitivity'.
        coupon_frequency: Coupons a year of the synthetic par bonds. Default: 1.
        floating_reset: Time until floating gaps next fix, such as 3M; at 0 they bear no risk. Default: 0.0.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        shock_unit: Unit of a table of shocks whose headers give none. Default: None.
    """

def garch_fit(
    history: _Cells, *, arma: _Setting | None = 'auto', garch: _Setting | None = 'auto', dist: Literal["auto", "normal", "t", "skewt"] | None = 'auto',
    mean: Literal["zero", "constant"] | None = 'zero', nu: float | None = None, differences: Literal["auto", 0, 1, 2] | None = 'auto',
    presample: Literal["backcast", "mean"] | None = 'backcast', data: Literal["levels", "changes"] | None = 'levels',
    output: Literal["fit", "qq", "errors", "tests"] | None = 'fit', unit: Literal["decimal", "percent", "bp", "price"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None,
    to: datetime.date | str | None = None, series: _Setting | None = None
) -> Any:
    """An ARMA-GARCH model of one series' daily changes, with its tests.

    The labels that end in `_p` are p-values. Further lags, such as `alpha2` and `ar1`, come last.

    Args:
        history: Dates, and beside them a column for each series, headed by its tenor or name.
        arma: AR and MA lags, such as 1,0; auto takes the lowest BIC up to 2,2. Shocks take 0,0 where that fit would carry a trend. Default: 'auto'.
        garch: Lags of squared residuals and of variances, such as 1,1; auto takes the lowest BIC up to 4,2. Default: 'auto'.
        dist: Law of the innovations: normal, Student or skewed Student; auto takes the lowest BIC. Default: 'auto'.
        mean: A constant mean carries the window's trend into the future. Default: 'zero'.
        nu: Fixes Student's degrees of freedom. Default: None.
        differences: auto models the changes; 0 models the levels. Outside shocks, auto differences again if ADF finds a unit root in the changes. Default: 'auto'.
        presample: Variance before the first date: from the first weeks, or the mean squared residual. Default: 'backcast'.
        data: Whether the table holds levels, or changes already. Changes need no dates. Default: 'levels'.
        output: The parameters and p-values; the points of a QQ plot; each parameter's standard error; or each test's statistic. Default: 'fit'.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def hedge_proposal(
    positions: _Cells, curve: _Cells, shocks: _Cells | None = None, real_curve: _Cells | None = None, currencies: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, params: _Cells | None = None, *, limit: float | None = None,
    measure: Literal["var", "es", "eve"] | None = 'var', tenors: _Setting | None = None, costs: _Setting | None = None, level: float | None = 0.99,
    view: Literal["swaps", "effects", "key_rates", "frontier"] | None = 'swaps',
    key_tenors: _Setting | None = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0), shock_unit: Literal["decimal", "percent", "bp"] | None = None,
    regime: Literal["d368", "d578", "eu"] | None = 'd578', slotting: Literal["buckets", "exact"] | None = 'buckets', option_vol: float | None = 0.0,
    rate_floor: _Setting | None = None, floor_slope: float | None = 0.0003, gain_weight: float | None = None, eve_limit: float | None = 0.15,
    nii_limit: float | None = None, shock_sizes: _Setting | None = '', narrow_band: _Setting | None = 'DKK',
    narrow_band_both_ways: bool | Literal["yes", "no"] | None = True, deposits: Literal["internal", "basel", "eu_standard", "eu_simplified"] | None = None,
    deposit_cap: _Setting | None = None, core_factor_up: float | None = 0.8, core_factor_down: float | None = 1.2, currency: _Setting | None = None,
    extrapolate: bool | Literal["yes", "no"] | None = False, livret_floor: _Setting | None = 0.005, livret_rounding: float | None = 0.001,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = '', recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> DataFrame:
    """The cheapest par swaps that bring the VaR, the expected shortfall or the EVE loss under a limit.

    The result is a trade table, with no row if the book is within its limit. A limit that cannot be met is
    refused, with the least figure reached.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        shocks: The result of SHOCKS_SIMULATE, a table with such headers, or the full path of a saved .npz. Not needed with measure=eve.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        limit: The most that may be lost, in the unit of the notionals. Default: None.
        measure: What the limit is on: the VaR, the expected shortfall, or the worst supervisory loss of value. Default: 'var'.
        tenors: The swaps' tenors; if blank, 2Y, 5Y, 10Y, 20Y, 30Y, within the curve. Default: None.
        costs: Each tenor's cost for a unit of notional; if blank, all the same. Default: None.
        level: Confidence level. Default: 0.99.
        view: The swaps; the measures, or the key rates, before and after; or the notional that each limit needs. Default: 'swaps'.
        key_tenors: The tenors of the key rates, as in 2Y, 5Y, 10Y. Default: (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0).
        shock_unit: Unit of a table of shocks whose headers give none. Default: None.
        regime: Basel's shocks of 2016 (d368) or of 2024 (d578), or the EU's rules. Default: 'd578'.
        slotting: Discount at the midpoints of the 19 buckets, or on each flow's own date. Default: 'buckets'.
        option_vol: The normal volatility of options that have no G2++ params, raised by 25% in each scenario; 0 for intrinsic value. Default: 0.0.
        rate_floor: The post-shock floor at maturity 0, or none; if blank, the regime's. Default: None.
        floor_slope: The post-shock floor's rise a year, until it is 0. Default: 0.0003.
        gain_weight: The share of a currency's gain that counts; if blank, the regime's. Default: None.
        eve_limit: The share of Tier 1 past which a loss of value is an outlier. Default: 0.15.
        nii_limit: The same for a loss of income; if blank, the regime's. Default: None.
        shock_sizes: Your own parallel/short/long shocks in bp, as in NOK: 200/300/150 | ISK: 350/500/250. Default: ''.
        narrow_band: Under eu, the currencies whose gains count at 80% against a loss in euros, or none. Default: 'DKK'.
        narrow_band_both_ways: Whether a gain in euros counts so against their losses. Default: True.
        deposits: How deposits' cores are set; if blank, internal under eu, else basel. Default: None.
        deposit_cap: With deposits=internal, the longest mean life of a currency's deposits, or none; if blank, 5Y under eu. Default: None.
        core_factor_up: With deposits=eu_standard, the core's multiple where short rates rise. Default: 0.8.
        core_factor_down: The same where they fall. Default: 1.2.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def history_read(
    history: _Cells, *, unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None, to: datetime.date | str | None = None,
    series: _Setting | None = None
) -> DataFrame:
    """A history as every other function reads it: oldest first, in decimals, blank for no quote.

    One more header cell names any column that was left out, and any doubtful value.

    Args:
        history: Dates, and beside them a column for each series, headed by its tenor or name.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def irrbb_shocks(
    ccy: _Cells, tenors: _Cells, *, regime: Literal["d368", "d578", "eu"] | None = 'd578', shock_sizes: _Setting | None = ''
) -> DataFrame:
    """The six supervisory shocks to zero rates at each tenor, before any post-shock floor.

    Args:
        ccy: The currency's three letters.
        tenors: Tenors such as 6M, or years.
        regime: Basel's shocks of 2016 (d368) or of 2024 (d578), or the EU's rules. Default: 'd578'.
        shock_sizes: Your own parallel/short/long shocks in bp, as in NOK: 200/300/150 | ISK: 350/500/250. Default: ''.
    """

def irrbb_tests(
    positions: _Cells, curve: _Cells, tier1: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, scenarios: _Cells | None = None, *, regime: Literal["d368", "d578", "eu"] | None = 'd578',
    slotting: Literal["buckets", "exact"] | None = 'buckets', option_vol: float | None = 0.0, rate_floor: _Setting | None = None,
    floor_slope: float | None = 0.0003, gain_weight: float | None = None, eve_limit: float | None = 0.15, nii_limit: float | None = None,
    shock_sizes: _Setting | None = '', narrow_band: _Setting | None = 'DKK', narrow_band_both_ways: bool | Literal["yes", "no"] | None = True,
    deposits: Literal["internal", "basel", "eu_standard", "eu_simplified"] | None = None, deposit_cap: _Setting | None = None, core_factor_up: float | None = 0.8,
    core_factor_down: float | None = 1.2, currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = False,
    livret_floor: _Setting | None = 0.005, livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '',
    recent_overnight: float | None = None, recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> Series[Any]:
    """The supervisory outlier tests: losses of economic value and of net interest income against Tier 1.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        tier1: Tier 1 capital, in the unit of the notionals.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        scenarios: Optional: your own shocks to zero rates, under scenario, tenor, shock and perhaps currency.
        regime: Basel's shocks of 2016 (d368) or of 2024 (d578), or the EU's rules. Default: 'd578'.
        slotting: Discount at the midpoints of the 19 buckets, or on each flow's own date. Default: 'buckets'.
        option_vol: The normal volatility of options that have no G2++ params, raised by 25% in each scenario; 0 for intrinsic value. Default: 0.0.
        rate_floor: The post-shock floor at maturity 0, or none; if blank, the regime's. Default: None.
        floor_slope: The post-shock floor's rise a year, until it is 0. Default: 0.0003.
        gain_weight: The share of a currency's gain that counts; if blank, the regime's. Default: None.
        eve_limit: The share of Tier 1 past which a loss of value is an outlier. Default: 0.15.
        nii_limit: The same for a loss of income; if blank, the regime's. Default: None.
        shock_sizes: Your own parallel/short/long shocks in bp, as in NOK: 200/300/150 | ISK: 350/500/250. Default: ''.
        narrow_band: Under eu, the currencies whose gains count at 80% against a loss in euros, or none. Default: 'DKK'.
        narrow_band_both_ways: Whether a gain in euros counts so against their losses. Default: True.
        deposits: How deposits' cores are set; if blank, internal under eu, else basel. Default: None.
        deposit_cap: With deposits=internal, the longest mean life of a currency's deposits, or none; if blank, 5Y under eu. Default: None.
        core_factor_up: With deposits=eu_standard, the core's multiple where short rates rise. Default: 0.8.
        core_factor_down: The same where they fall. Default: 1.2.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def key_rates(
    positions: _Cells, curve: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, tenors: _Setting | None = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0),
    currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = False, livret_floor: _Setting | None = 0.005,
    livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '', recent_overnight: float | None = None,
    recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> DataFrame:
    """What a balance sheet gains if nominal zero rates fall by 1 bp around each key tenor.

    The rows add up to the parallel DV01, in the reporting currency. The Livret A rate is not rounded.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        tenors: The tenors of the key rates, as in 2Y, 5Y, 10Y. Default: (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0).
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def livret_rate(
    overnight: _Cells, inflation: _Cells, previous: _Cells | None = None, *, livret_floor: _Setting | None = 0.005, livret_rounding: float | None = 0.001,
    livret_corridor: float | None = None
) -> float:
    """The Livret A rate by its formula: the mean of the two rates, rounded with ties up, then floored.

    Args:
        overnight: The mean overnight rate of the last six months, as a decimal.
        inflation: The mean inflation of the last six months, as a decimal.
        previous: The rate in force, which a corridor needs.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
    """

def nii_projection(
    positions: _Cells, curve: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, plan: _Cells | None = None, scenarios: _Cells | None = None, *, horizon: _Setting | None = 3,
    balances: Literal["constant", "runoff", "plan"] | None = 'constant', by: Literal["year", "month"] | None = 'year',
    regime: Literal["d368", "d578", "eu"] | None = 'd578', slotting: Literal["buckets", "exact"] | None = 'buckets', option_vol: float | None = 0.0,
    rate_floor: _Setting | None = None, floor_slope: float | None = 0.0003, gain_weight: float | None = None, eve_limit: float | None = 0.15,
    nii_limit: float | None = None, shock_sizes: _Setting | None = '', narrow_band: _Setting | None = 'DKK',
    narrow_band_both_ways: bool | Literal["yes", "no"] | None = True, deposits: Literal["internal", "basel", "eu_standard", "eu_simplified"] | None = None,
    deposit_cap: _Setting | None = None, core_factor_up: float | None = 0.8, core_factor_down: float | None = 1.2, currency: _Setting | None = None,
    extrapolate: bool | Literal["yes", "no"] | None = False, livret_floor: _Setting | None = 0.005, livret_rounding: float | None = 0.001,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = '', recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> DataFrame:
    """Net interest income by year or month, on today's forward rates and after each shock. Not losses.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        plan: Optional, for balances=plan: planned amounts, under id, date, outstanding.
        scenarios: Optional: your own shocks to zero rates, under scenario, tenor, shock and perhaps currency.
        horizon: Years of income to project, from 1 to 5. Default: 3.
        balances: Renew all that is repaid, renew nothing, or follow the plan. Default: 'constant'.
        by: A row for each year, or for each month. Default: 'year'.
        regime: Basel's shocks of 2016 (d368) or of 2024 (d578), or the EU's rules. Default: 'd578'.
        slotting: Discount at the midpoints of the 19 buckets, or on each flow's own date. Default: 'buckets'.
        option_vol: The normal volatility of options that have no G2++ params, raised by 25% in each scenario; 0 for intrinsic value. Default: 0.0.
        rate_floor: The post-shock floor at maturity 0, or none; if blank, the regime's. Default: None.
        floor_slope: The post-shock floor's rise a year, until it is 0. Default: 0.0003.
        gain_weight: The share of a currency's gain that counts; if blank, the regime's. Default: None.
        eve_limit: The share of Tier 1 past which a loss of value is an outlier. Default: 0.15.
        nii_limit: The same for a loss of income; if blank, the regime's. Default: None.
        shock_sizes: Your own parallel/short/long shocks in bp, as in NOK: 200/300/150 | ISK: 350/500/250. Default: ''.
        narrow_band: Under eu, the currencies whose gains count at 80% against a loss in euros, or none. Default: 'DKK'.
        narrow_band_both_ways: Whether a gain in euros counts so against their losses. Default: True.
        deposits: How deposits' cores are set; if blank, internal under eu, else basel. Default: None.
        deposit_cap: With deposits=internal, the longest mean life of a currency's deposits, or none; if blank, 5Y under eu. Default: None.
        core_factor_up: With deposits=eu_standard, the core's multiple where short rates rise. Default: 0.8.
        core_factor_down: The same where they fall. Default: 1.2.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def npv_contributions(
    positions: _Cells, curve: _Cells, shocks: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, level: float | None = 0.99, group_by: _Setting | None = (),
    shock_unit: Literal["decimal", "percent", "bp"] | None = None, currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = False,
    livret_floor: _Setting | None = 0.005, livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '',
    recent_overnight: float | None = None, recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> DataFrame:
    """Each position's share of NPV_VAR's value at risk and expected shortfall, or with group_by each group's.

    They are mean losses over the paths around the VaR and beyond it: they add up, and hold from seed to seed.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        shocks: The result of SHOCKS_SIMULATE, a table with such headers, or the full path of a saved .npz.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        level: Confidence level. Default: 0.99.
        group_by: Columns of the positions by which contributions are summed: type, currency, or your own such as desk. Default: ().
        shock_unit: Unit of a table of shocks whose headers give none. Default: None.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def npv_positions(
    positions: _Cells, curve: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = False,
    livret_floor: _Setting | None = 0.005, livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '',
    recent_overnight: float | None = None, recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> DataFrame:
    """Each position's value today, in its own currency and in the reporting one.

    Caps, floors, swaptions and calls are valued under `params`. Without them, they have no time value.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def npv_proxy_var(
    grid: _Cells, shocks: _Cells, *, level: float | None = 0.99, proxy_tenor: float | str | None = 10.0, proxy_degree: int | None = 4,
    shock_unit: Literal["decimal", "percent", "bp"] | None = None
) -> Series[Any]:
    """The value at risk from a surface through another system's values on a grid of parallel shocks.

    Args:
        grid: Values under pairs of parallel shocks, headed nominal, inflation, value.
        shocks: The result of SHOCKS_SIMULATE, a table with such headers, or the full path of a saved .npz.
        level: Confidence level. Default: 0.99.
        proxy_tenor: The tenor whose move stands for a whole curve shock on a surface. Default: 10.0.
        proxy_degree: The degree of the proxy's polynomial surface. Default: 4.
        shock_unit: Unit of a table of shocks whose headers give none. Default: None.
    """

def npv_stochastic(
    positions: _Cells, curve: _Cells, params: _Cells, shocks: _Cells | None = None, real_curve: _Cells | None = None, currencies: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, *, npv_paths: int | None = 10000, inflation_vol: float | None = 0.01,
    inflation_reversion: float | None = 0.3, inflation_correlation: float | None = 0.3, seed: int | None = 1, level: float | None = 0.99,
    proxy_tenor: float | str | None = 10.0, shock_unit: Literal["decimal", "percent", "bp"] | None = None, currency: _Setting | None = None,
    extrapolate: bool | Literal["yes", "no"] | None = False, livret_floor: _Setting | None = 0.005, livret_rounding: float | None = 0.001,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = '', recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> Series[Any]:
    """A balance sheet's value and VaR, with the Livret A floor, caps and floors valued under G2++.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        params: G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels.
        shocks: The result of SHOCKS_SIMULATE, a table with such headers, or the full path of a saved .npz. If left out, there is no VaR.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        npv_paths: Paths of the stochastic value, at each grid point. Default: 10000.
        inflation_vol: The yearly normal volatility of the inflation rate. Default: 0.01.
        inflation_reversion: How fast inflation returns to its forward rate, a year. Default: 0.3.
        inflation_correlation: Its correlation with the short rate. Default: 0.3.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        level: Confidence level. Default: 0.99.
        proxy_tenor: The tenor whose move stands for a whole curve shock on a surface. Default: 10.0.
        shock_unit: Unit of a table of shocks whose headers give none. Default: None.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def npv_var(
    positions: _Cells, curve: _Cells, shocks: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, level: float | None = 0.99, shock_unit: Literal["decimal", "percent", "bp"] | None = None,
    currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = False, livret_floor: _Setting | None = 0.005,
    livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '', recent_overnight: float | None = None,
    recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> Series[Any]:
    """The value at risk of a balance sheet, revalued in full under every shock. A loss is positive.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        shocks: The result of SHOCKS_SIMULATE, a table with such headers, or the full path of a saved .npz.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        level: Confidence level. Default: 0.99.
        shock_unit: Unit of a table of shocks whose headers give none. Default: None.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def nss_fit(
    curve: _Cells, *, model: Literal["auto", "svensson", "nelson_siegel"] | None = 'auto', curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1
) -> Series[Any]:
    """The Nelson-Siegel-Svensson curve that best fits a curve's continuous zero rates.

    `tau1` and `tau2` are the decays, in years. The result is a valid argument of NSS_RATES.

    Args:
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        model: auto takes Svensson's two humps where there are six tenors or more. Default: 'auto'.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
    """

def nss_history(
    history: _Cells, *, model: Literal["auto", "svensson", "nelson_siegel"] | None = 'auto', unit: Literal["decimal", "percent", "bp"] | None = None,
    curve_type: Literal["zero", "par"] | None = 'zero', compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, series: _Setting | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None, to: datetime.date | str | None = None
) -> DataFrame:
    """Each date's Nelson-Siegel-Svensson betas and error, with the decays that best fit the whole history.

    A date with too few quotes is left blank.

    Args:
        history: Dates, and a column for each tenor.
        model: auto takes Svensson's two humps where there are six tenors or more. Default: 'auto'.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: 'zero'.
        compounding: Compounding of zero rates. If blank, continuous. Default: None.
        fixed_frequency: Coupons a year of par rates: 2 for US Treasury yields. Default: 1.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
    """

def nss_rates(
    params: _Cells, tenors: _Cells
) -> DataFrame:
    """The continuous zero rates of a Nelson-Siegel-Svensson curve. The result is a valid curve.

    Args:
        params: The result of NSS_FIT, or beta0 to beta3, tau1 and tau2 with their labels.
        tenors: Tenors such as 6M, or years.
    """

def position_flows(
    positions: _Cells, position: _Cells, curve: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = False,
    livret_floor: _Setting | None = 0.005, livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '',
    recent_overnight: float | None = None, recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> DataFrame:
    """One position's interest and principal by payment date, on today's forward rates.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        position: The id of the position to show.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def position_gaps(
    positions: _Cells, curve: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, view: Literal["outstanding", "repricing"] | None = 'outstanding',
    currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = False, livret_floor: _Setting | None = 0.005,
    livret_rounding: float | None = 0.001, livret_corridor: float | None = None, livret_fixed: _Setting | None = '', recent_overnight: float | None = None,
    recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: datetime.date | str | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> DataFrame:
    """The positions' gap schedule, which GAP_VAR takes; or their repricing flows in the 19 buckets.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        view: Amounts outstanding by tenor, which GAP_VAR takes; or the flows that reprice in each of the 19 buckets. Default: 'outstanding'.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR. Default: None.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: False.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit. Default: None.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%. Default: ''.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's. Default: None.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        real_unit: Real: If blank, as unit is. Default: None.
        real_compounding: Real: If blank, as compounding is. Default: None.
        real_column: Real: Header or letter of the column to read, where there are several. Default: None.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        foreign_unit: Foreign: If blank, as unit is. Default: None.
        foreign_compounding: Foreign: If blank, as compounding is. Default: None.
    """

def rate_bands(
    history: _Cells, *, band_horizon: float | str | None = 1.0, band_level: float | None = 0.99,
    rate_transform: Literal["normal", "log", "shifted_log"] | None = 'normal', rate_shift: float | None = 0.03,
    rate_reversion: bool | Literal["yes", "no"] | None = True, long_run: bool | Literal["yes", "no"] | None = False,
    unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None, to: datetime.date | str | None = None,
    series: _Setting | None = None
) -> DataFrame:
    """Each tenor's confidence band at a horizon from the last date, and how such bands fared in the past.

    Each past band is fitted only to the dates before it. A p-value below 0.05 means too many breaches.

    Args:
        history: A history of rates: dates, then a column a tenor.
        band_horizon: How far ahead the bands are backtested. Default: 1.0.
        band_level: The upper band's quantile; the lower one mirrors it. Default: 0.99.
        rate_transform: What the real-world model moves: rates, their logs, or shifted logs. Default: 'normal'.
        rate_shift: The shift of shifted_log rates. Default: 0.03.
        rate_reversion: Whether the real-world factors revert to their means, or are random walks. Default: True.
        long_run: Floors the size of rate moves at what fifteen years and a policy cycle give. Default: False.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def rate_factors(
    history: _Cells, *, rate_transform: Literal["normal", "log", "shifted_log"] | None = 'normal', rate_shift: float | None = 0.03,
    rate_reversion: bool | Literal["yes", "no"] | None = True, long_run: bool | Literal["yes", "no"] | None = False,
    unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None, to: datetime.date | str | None = None,
    series: _Setting | None = None
) -> Series[Any]:
    """Three principal components of rates, each fitted as dx = a (b - x) dt + sigma dW, with residual tests.

    `share` is a factor's share of the variance. A p-value below 0.05 rejects normal (Kolmogorov-Smirnov) or
    independent (Ljung-Box) residuals.

    Args:
        history: A history of rates: dates, then a column a tenor.
        rate_transform: What the real-world model moves: rates, their logs, or shifted logs. Default: 'normal'.
        rate_shift: The shift of shifted_log rates. Default: 0.03.
        rate_reversion: Whether the real-world factors revert to their means, or are random walks. Default: True.
        long_run: Floors the size of rate moves at what fifteen years and a policy cycle give. Default: False.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def saccr_ead(
    trades: _Cells, curve: _Cells, netting_sets: _Cells | None = None, params: _Cells | None = None, equities: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, *, shift: float | None = 0.0, missing_fixing: Literal["refuse", "curve"] | None = 'refuse', currency: _Setting | None = None,
    fx_vol: _Setting | None = None, correlations: _Setting | None = None, valuation_date: datetime.date | str | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, float_frequency: Literal[1, 2, 4, 12] | None = 2, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None
) -> DataFrame:
    """Each netting set's exposure at default under Basel's SA-CCR, for rate, FX and equity derivatives.

    A trade outside any set stands under its id. Amounts are in the reporting currency. A margined set shows
    its unmargined figures where those give less. Loans and bonds are left out, and breaks are ignored. Where
    there is a warning, a last header cell says so.

    Args:
        trades: A row a trade, under a header: id, type, counterparty, netting_set, currency, notional, direction, start, maturity, rate, index. A value, in the reporting currency, overrides the model's.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        netting_sets: A row a netting set: netting_set, collateral, threshold, minimum_transfer, independent_amount, remargin_period, close_out_period, break.
        params: G2++ parameters, for the options that have no value: one set, or a column a currency.
        equities: A row a share: name, spot, dividend_yield, kind (share or index); vol to value options.
        fixings: Optional: index, date, rate, for running coupons with no fixing on their row.
        schedules: Optional: id, date, outstanding, for notionals that follow a schedule.
        shift: Added to the forward and the strike in the supervisory delta of every rate option. Default: 0.0.
        missing_fixing: A running coupon with no fixing: an error, or today's rate from the curve. Default: 'refuse'.
        currency: The reporting currency. If blank, that of most trades. Default: None.
        fx_vol: The exchange rates' own volatility, not a Black one: 0.08, or EURUSD: 8% | EURGBP: 6%. Default: None.
        correlations: Of exchange rates and G2++ factors, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5. The others are 0. Default: None.
        valuation_date: Today's date, from which dates are counted. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero. Default: None.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous. Default: None.
        column: Header or letter of the column to read, where there are several. Default: None.
    """

def shocks_simulate(
    nominal: _Cells, inflation: _Cells | None = None, other_histories: _Cells | None = None, series_choices: _Cells | None = None, *,
    method: Literal["parallel", "legacy", "semi_naive", "naive", "parameters", "pca"] | None = 'semi_naive', tenor: float | str | None = 10.0,
    interpolation: Literal["nss", "polynomial", "linear"] | None = 'nss', degree: int | None = 3, components: int | None = 3,
    copula: Literal["auto", "independent", "gaussian", "student", "clayton", "gumbel", "frank", "joe"] | None = 'auto', vine: Literal["r", "c", "d"] | None = 'r',
    paths: int | None = 10000, long_run: bool | Literal["yes", "no"] | None = False, horizon_days: int | None = 260, seed: int | None = 1,
    start_variance: Literal["latest", "average", "stressed"] | None = 'latest', volatility_cap: float | None = 3.0, pool_rows: int | None = None,
    dependence: Literal["daily", "monthly"] | None = 'daily', tenors: _Setting | None = (), output: Literal["paths", "report", "floor", "replays"] | None = 'paths',
    arma: _Setting | None = 'auto', garch: _Setting | None = 'auto', dist: Literal["auto", "normal", "t", "skewt"] | None = 'auto',
    mean: Literal["zero", "constant"] | None = 'zero', nu: float | None = None, differences: Literal["auto", 0, 1, 2] | None = 'auto',
    presample: Literal["backcast", "mean"] | None = 'backcast', window_years: float | str | None = None, min_coverage: float | None = 0.9,
    blanks: Literal["leave_out", "fill"] | None = 'leave_out', unit: Literal["decimal", "percent", "bp"] | None = None,
    curve_type: Literal["zero", "par"] | None = 'zero', compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = 1, series: _Setting | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None, to: datetime.date | str | None = None,
    inflation_unit: Literal["decimal", "percent", "bp"] | None = None, inflation_curve_type: Literal["zero", "par"] | None = 'zero',
    inflation_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    inflation_fixed_frequency: Literal[1, 2, 4, 12] | None = 1, inflation_series: _Setting | None = None,
    other_unit: Literal["decimal", "percent", "bp"] | None = None, other_curve_type: Literal["zero", "par"] | None = 'zero',
    other_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, other_fixed_frequency: Literal[1, 2, 4, 12] | None = 1,
    other_series: _Setting | None = None
) -> Any:
    """Simulated moves of nominal, inflation and real zero rates over the horizon, a row a path.

    With no inflation history the shocks are nominal only. Columns headed by a currency, as in USD 10Y, give
    that currency its own shocks. `unit` serves all histories unless `inflation_unit` or `other_unit` is set.
    Where there are warnings, they head a last column of path numbers, and GAP_VAR repeats them.

    Args:
        nominal: Daily nominal rates: dates, and a column for each tenor.
        inflation: Daily inflation swap or breakeven rates: dates, and a column for each tenor. Needed only if something is linked to inflation.
        other_histories: Optional: daily rates of other currencies. Dates, and columns headed as in USD 10Y or GBP inflation 10Y.
        series_choices: Optional: orders and laws fixed by hand for single series.
        method: What is modelled, and how it becomes a curve of shocks. Default: 'semi_naive'.
        tenor: The series that the parallel and legacy methods model. Default: 10.0.
        interpolation: How tenors with no quote are filled; also the shapes of the parameters method. Default: 'nss'.
        degree: Degree of the polynomial. Default: 3.
        components: Principal components kept for each curve. Default: 3.
        copula: Family of every pair; auto takes the lowest AIC for each. Default: 'auto'.
        vine: Shape of the vine: free (r), stars (c) or a chain (d). Default: 'r'.
        paths: Number of simulated paths. Default: 10000.
        long_run: Floors the size of rate moves at what fifteen years and a policy cycle give. Default: False.
        horizon_days: Horizon in business days. Default: 260.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        start_variance: Each series starts from its latest variance, or from the window's average or highest. Default: 'latest'.
        volatility_cap: No simulated day is more volatile than this many times the window's most volatile day. Default: 3.0.
        pool_rows: Rows drawn from the copula; blank for 32,768 to 131,072, by paths. Default: None.
        dependence: The series move together as their daily changes do, by the vine; or as their monthly changes do, which suits a horizon of a year better. Default: 'daily'.
        tenors: The tenors to show, such as 2Y, 10Y. If blank, all. Default: ().
        output: A row a path; how the shocks were made, their size at tenor and all warnings; the long-run floor by tenor; or the history's own moves of 1994, 2008, 2020 and 2022. Default: 'paths'.
        arma: AR and MA lags, such as 1,0; auto takes the lowest BIC up to 2,2. Shocks take 0,0 where that fit would carry a trend. Default: 'auto'.
        garch: Lags of squared residuals and of variances, such as 1,1; auto takes the lowest BIC up to 4,2. Default: 'auto'.
        dist: Law of the innovations: normal, Student or skewed Student; auto takes the lowest BIC. Default: 'auto'.
        mean: A constant mean carries the window's trend into the future. Default: 'zero'.
        nu: Fixes Student's degrees of freedom. Default: None.
        differences: auto models the changes; 0 models the levels. Outside shocks, auto differences again if ADF finds a unit root in the changes. Default: 'auto'.
        presample: Variance before the first date: from the first weeks, or the mean squared residual. Default: 'backcast'.
        window_years: Use only this many years, back from the last date; blank for all. Default: None.
        min_coverage: A series quoted on a smaller share of the window's dates is left out. Default: 0.9.
        blanks: Leave out series and dates with blanks, or fill them with the neighbouring tenors' changes. Default: 'leave_out'.
        unit: Unit of the rates. If blank, as the header or their size says. Default: None.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: 'zero'.
        compounding: Compounding of zero rates. If blank, continuous. Default: None.
        fixed_frequency: Coupons a year of par rates: 2 for US Treasury yields. Default: 1.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        inflation_unit: Inflation: Unit of the rates. If blank, as the header or their size says. Default: None.
        inflation_curve_type: Inflation: Zero rates, or par rates to bootstrap on each date. Default: 'zero'.
        inflation_compounding: Inflation: Compounding of zero rates. If blank, continuous. Default: None.
        inflation_fixed_frequency: Inflation: Coupons a year of par rates: 2 for US Treasury yields. Default: 1.
        inflation_series: Inflation: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
        other_unit: Other: Unit of the rates. If blank, as the header or their size says. Default: None.
        other_curve_type: Other: Zero rates, or par rates to bootstrap on each date. Default: 'zero'.
        other_compounding: Other: Compounding of zero rates. If blank, continuous. Default: None.
        other_fixed_frequency: Other: Coupons a year of par rates: 2 for US Treasury yields. Default: 1.
        other_series: Other: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """

def trades_read(
    table: _Cells, schedules: _Cells | None = None, *, valuation_date: datetime.date | str | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = 1,
    float_frequency: Literal[1, 2, 4, 12] | None = 2, columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None,
    rate_unit: Literal["decimal", "percent", "bp"] | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, view: Literal["trades", "totals"] | None = 'trades'
) -> DataFrame:
    """Trades as every job reads them, in our headers and words. The result is itself a valid trade table.

    `balance` is outstanding today, and `direction` signs it. Rates are decimals, times are dates or years,
    and each convention is shown as the row, its index or the options set it. Your other columns follow ours.
    One more header cell tells of rows and columns that were left out.

    Args:
        table: Trades or cash flows, as your system writes them. The options map its headers and words.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        valuation_date: Today's date, from which dates are counted. Default: None.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal. Default: None.
        fill: Values for missing columns and blank cells, as in direction: asset. Default: None.
        words: What your words mean, as in Bond: fixed | Cash: skip. Default: None.
        rate_unit: Unit of the trades' rates that are written with no % or bp. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        view: A row a trade, or totals by currency, direction and type. Default: 'trades'.
    """

def var_estimate(
    sample: _Cells, level: _Cells
) -> Series[Any]:
    """The upper quantile of a sample, by its order statistic and by its moments, and the mean beyond it.

    `empirical` is the ceil(level x N)-th smallest value. The Cornish-Fisher estimates use the moments up to
    the fourth and the fifth. Moments have the divisor N. Each `_percentile` is the share of the sample at or
    below that estimate.

    Args:
        sample: Costs or losses, in one column or row.
        level: Confidence level, such as 0.95.
    """

def vine_fit(
    history: _Cells, *, vine: Literal["r", "c", "d"] | None = 'r',
    copula: Literal["auto", "independent", "gaussian", "student", "clayton", "gumbel", "frank", "joe"] | None = 'auto', arma: _Setting | None = 'auto',
    garch: _Setting | None = 'auto', dist: Literal["auto", "normal", "t", "skewt"] | None = 'auto', mean: Literal["zero", "constant"] | None = 'zero',
    nu: float | None = None, differences: Literal["auto", 0, 1, 2] | None = 'auto', presample: Literal["backcast", "mean"] | None = 'backcast',
    unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd", "my"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: datetime.date | str | None = None, to: datetime.date | str | None = None,
    series: _Setting | None = None
) -> DataFrame:
    """The first tree of a vine on the series' ARMA-GARCH innovations: its pairs and their copulas.

    Dates on which a series is blank are left out.

    Args:
        history: Dates, and beside them a column for each series, headed by its tenor or name.
        vine: Shape of the vine: free (r), stars (c) or a chain (d). Default: 'r'.
        copula: Family of every pair; auto takes the lowest AIC for each. Default: 'auto'.
        arma: AR and MA lags, such as 1,0; auto takes the lowest BIC up to 2,2. Shocks take 0,0 where that fit would carry a trend. Default: 'auto'.
        garch: Lags of squared residuals and of variances, such as 1,1; auto takes the lowest BIC up to 4,2. Default: 'auto'.
        dist: Law of the innovations: normal, Student or skewed Student; auto takes the lowest BIC. Default: 'auto'.
        mean: A constant mean carries the window's trend into the future. Default: 'zero'.
        nu: Fixes Student's degrees of freedom. Default: None.
        differences: auto models the changes; 0 models the levels. Outside shocks, auto differences again if ADF finds a unit root in the changes. Default: 'auto'.
        presample: Variance before the first date: from the first weeks, or the mean squared residual. Default: 'backcast'.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says. Default: None.
        date_order: Order of day, month and year, where the dates themselves do not tell. Use my for 062038, June 2038. Default: None.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either. Default: None.
        from_: First date to use. Default: None.
        to: Last date to use. Default: None.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all. Default: None.
    """
