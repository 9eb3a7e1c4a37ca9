# Written by `python -m xlratesuite.api.stub`. Edit the declarations, not this file.
from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray
from pandas import DataFrame, Series

from xlratesuite.api.frames import ResultWarning as ResultWarning
from xlratesuite.errors import InputError as InputError

_Cells: TypeAlias = DataFrame | Series | NDArray[Any] | Sequence[Any] | PathLike[str] | str | float | date
_Setting: TypeAlias = str | float | date | PathLike[str] | Sequence[str | float] | Mapping[str, Any]

def american_price(
    spot: _Cells, strike: _Cells, expiry: _Cells, vol: _Cells, rate: _Cells, *, type: Literal["call", "put"] | None = None, dividend_yield: float | None = None
) -> float:
    """The Black-Scholes price of an American call or put.

    Args:
        spot: Today's price of the asset.
        strike: The strike, in the same unit.
        expiry: When the option ends, such as 6M.
        vol: The Black-Scholes volatility, as a decimal.
        rate: The continuous interest rate, as a decimal.
        type: A call or a put. Default: call.
        dividend_yield: Continuous dividend yield. For a future, give the rate. Default: 0.
    """

def bachelier_price(
    forward: _Cells, strike: _Cells, expiry: _Cells, vol: _Cells, *, direction: Literal["payer", "receiver"] | None = None, annuity: float | None = None
) -> float:
    """The Bachelier (normal) price of an option on a forward rate.

    Args:
        forward: The forward rate, as a decimal.
        strike: The strike, as a decimal.
        expiry: When the option ends, such as 5Y.
        vol: The volatility, as a decimal.
        direction: A payer swaption, caplet or call; or a receiver swaption, floorlet or put. Default: payer.
        annuity: Multiplies the price: the swap's annuity, or a caplet's accrual times its discount factor. Default: 1.
    """

def bachelier_vol(
    price: _Cells, forward: _Cells, strike: _Cells, expiry: _Cells, *, direction: Literal["payer", "receiver"] | None = None, annuity: float | None = None
) -> float:
    """The normal volatility that a price implies.

    Args:
        price: The option's price for a notional of 1.
        forward: The forward rate, as a decimal.
        strike: The strike, as a decimal.
        expiry: When the option ends, such as 5Y.
        direction: A payer swaption, caplet or call; or a receiver swaption, floorlet or put. Default: payer.
        annuity: Multiplies the price: the swap's annuity, or a caplet's accrual times its discount factor. Default: 1.
    """

def bacva_capital(
    trades: _Cells, curve: _Cells, credit: _Cells, netting_sets: _Cells | None = None, params: _Cells | None = None, equities: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, *, shift: float | None = None, missing_fixing: Literal["refuse", "curve"] | None = None,
    currency: _Setting | None = None, fx_vol: _Setting | None = None, correlations: _Setting | None = None, valuation_date: date | str | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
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
        shift: Added to the forward and the strike in the supervisory delta of every rate option. Default: 0.
        missing_fixing: A running coupon with no fixing: an error, or today's rate from the curve. Default: refuse.
        currency: The reporting currency. If blank, that of most trades.
        fx_vol: The exchange rates' own volatility, not a Black one: 0.08, or EURUSD: 8% | EURGBP: 6%.
        correlations: Of exchange rates and G2++ factors, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5. The others are 0.
        valuation_date: Today's date, from which dates are counted.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
    """

def barrier_price(
    spot: _Cells, strike: _Cells, barrier: _Cells, barrier_type: _Cells, expiry: _Cells, vol: _Cells, rate: _Cells, *, type: Literal["call", "put"] | None = None,
    dividend_yield: float | None = None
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
        type: A call or a put. Default: call.
        dividend_yield: Continuous dividend yield. For a future, give the rate. Default: 0.
    """

def black_price(
    forward: _Cells, strike: _Cells, expiry: _Cells, vol: _Cells, *, direction: Literal["payer", "receiver"] | None = None, annuity: float | None = None,
    shift: float | None = None
) -> float:
    """The Black or shifted Black price of an option on a forward rate.

    Args:
        forward: The forward rate, as a decimal.
        strike: The strike, as a decimal.
        expiry: When the option ends, such as 5Y.
        vol: The volatility, as a decimal.
        direction: A payer swaption, caplet or call; or a receiver swaption, floorlet or put. Default: payer.
        annuity: Multiplies the price: the swap's annuity, or a caplet's accrual times its discount factor. Default: 1.
        shift: Added to the forward and the strike. Default: 0.
    """

def black_vol(
    price: _Cells, forward: _Cells, strike: _Cells, expiry: _Cells, *, direction: Literal["payer", "receiver"] | None = None, annuity: float | None = None,
    shift: float | None = None
) -> float:
    """The Black or shifted Black volatility that a price implies.

    Args:
        price: The option's price for a notional of 1.
        forward: The forward rate, as a decimal.
        strike: The strike, as a decimal.
        expiry: When the option ends, such as 5Y.
        direction: A payer swaption, caplet or call; or a receiver swaption, floorlet or put. Default: payer.
        annuity: Multiplies the price: the swap's annuity, or a caplet's accrual times its discount factor. Default: 1.
        shift: Added to the forward and the strike. Default: 0.
    """

def cap_price(
    curve: _Cells, maturity: _Cells, strike: _Cells, vol: _Cells, *, type: Literal["cap", "floor"] | None = None,
    vol_type: Literal["normal", "black", "shifted"] | None = None, shift: float | None = None, start: float | str | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, barrier: float | None = None,
    barrier_type: Literal["up_out", "up_in", "down_out", "down_in"] | None = None, barrier_watch: Literal["fixing", "monthly"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None
) -> float:
    """The Black or Bachelier price of a cap or a floor, plain or with a barrier, for a notional of 1.

    Args:
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        maturity: When the last caplet is paid, such as 5Y.
        strike: The strike, as a decimal.
        vol: The flat volatility, as a decimal; normal unless vol_type says otherwise.
        type: A cap or a floor. Default: cap.
        vol_type: Normal, Black or shifted Black volatilities. Default: normal.
        shift: The shift of shifted volatilities, as a decimal.
        start: When the first caplet fixes. If blank, after one period, as caps are quoted.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        barrier: A barrier on the index, for each caplet.
        barrier_type: Which way the barrier acts. Default: up_out.
        barrier_watch: Test the fixing alone, or the forward rate each month too. Default: fixing.
        fixed_frequency: Fixed coupons a year. Default: 1.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
    """

def copula_fit(
    history: _Cells, *, copula: Literal["auto", "independent", "gaussian", "student", "clayton", "gumbel", "frank", "joe"] | None = None,
    arma: _Setting | None = None, garch: _Setting | None = None, dist: Literal["auto", "normal", "t", "skewt"] | None = None,
    mean: Literal["zero", "constant"] | None = None, nu: float | None = None, differences: Literal["auto", 0, 1, 2] | None = None,
    presample: Literal["backcast", "mean"] | None = None, unit: Literal["decimal", "percent", "bp", "price"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None,
    to: date | str | None = None, series: _Setting | None = None
) -> DataFrame:
    """Each copula family's fit to two series' ARMA-GARCH innovations, lowest AIC first.

    Dates on which a series is blank are left out.

    Args:
        history: Dates and two series.
        copula: Family of every pair; auto takes the lowest AIC for each. Default: auto.
        arma: AR and MA lags, such as 1,0; auto takes the lowest BIC up to 2,2. Default: auto.
        garch: Lags of squared residuals and of variances, such as 1,1; auto takes the lowest BIC up to 4,2. Default: auto.
        dist: Law of the innovations: normal, Student or skewed Student; auto takes the lowest BIC. Default: auto.
        mean: A constant mean carries the window's trend into the future. Default: zero.
        nu: Fixes Student's degrees of freedom.
        differences: auto models the changes, or their changes if ADF finds a unit root in them; 0 models the levels. Default: auto.
        presample: Variance before the first date: from the first weeks, or the mean squared residual. Default: backcast.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def credit_curve(
    credit: _Cells, curve: _Cells, *, lgd: float | None = None, currency: _Setting | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None
) -> DataFrame:
    """Each name's cumulative default probabilities and hazard rates, from CDS spreads or as given.

    Args:
        credit: A row a quote: counterparty, tenor, then a CDS spread or a cumulative default_probability, and lgd. Or names down and tenors across, or the reverse.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        lgd: Loss given default of a name that states none. Default: 0.6.
        currency: The reporting currency. If blank, that of most trades.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
    """

def curve_pca(
    history: _Cells, *, data: Literal["changes", "levels"] | None = None, standardise: bool | Literal["yes", "no"] | None = None, components: int | None = None,
    unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None, to: date | str | None = None, series: _Setting | None = None
) -> DataFrame:
    """A history's principal components: each one's share of the variance, deviation and loadings.

    `dates` counts the observations used, which are those with no blank. Set `from` and `to` for a sub-period.

    Args:
        history: Dates, and beside them a column for each series, headed by its tenor or name.
        data: Analyse the changes from date to date, or the levels. Default: changes.
        standardise: Use correlations, not covariances. Default: no.
        components: How many components are shown. Default: 3.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def curve_read(
    curve: _Cells, *, curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    name: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None, series: _Setting | None = None
) -> DataFrame:
    """A curve as every other function reads it: years, continuous zero rates and discount factors.

    Where a column was chosen for you, or there is a warning, a fourth header cell says so.

    Args:
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        fixed_frequency: Fixed coupons a year. Default: 1.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def cva_estimate(
    trades: _Cells, curve: _Cells, params: _Cells, credit: _Cells, netting_sets: _Cells | None = None, equities: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, *, paths: int | None = None, step: float | str | None = None, seed: int | None = None,
    missing_fixing: Literal["refuse", "curve"] | None = None, breaks: bool | Literal["yes", "no"] | None = None,
    margin_flows: Literal["excluded", "paid"] | None = None, currency: _Setting | None = None, fx_vol: _Setting | None = None, correlations: _Setting | None = None,
    valuation_date: date | str | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    counterparty: _Setting | None = None, netting_set: _Setting | None = None, trade: _Setting | None = None, lgd: float | None = None,
    own_name: _Setting | None = None, funding_spread: float | None = None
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
        step: Time between dates, such as 3M. If blank: 1M for a year, 3M to ten years, then 6M.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        missing_fixing: A running coupon with no fixing: an error, or today's rate from the curve. Default: refuse.
        breaks: Whether break clauses are exercised. Default: yes.
        margin_flows: Payments due inside the margin period of risk: left out of the last call, or paid with no collateral back. Default: excluded.
        currency: The reporting currency. If blank, that of most trades.
        fx_vol: The exchange rates' own volatility, not a Black one: 0.08, or EURUSD: 8% | EURGBP: 6%.
        correlations: Of exchange rates and G2++ factors, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5. The others are 0.
        valuation_date: Today's date, from which dates are counted.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        counterparty: Only this counterparty.
        netting_set: Only this netting set.
        trade: Only the trade with this id, with no collateral.
        lgd: Loss given default of a name that states none. Default: 0.6.
        own_name: Our own name in the credit table, for the DVA.
        funding_spread: Our cost of funds over the discounting curve. It adds the funding cost and benefit, fca and fba.
    """

def debt_calibrate(
    history: _Cells, *, long_run: bool | Literal["yes", "no"] | None = None,
    jumps: Literal["pareto", "pareto_asymmetric", "normal_simple", "normal_full", "none"] | None = None, pareto_fit: Literal["identified", "mixture"] | None = None,
    correlated: bool | Literal["yes", "no"] | None = None, ns_scale: float | str | None = None, min_tenor: float | str | None = None, max_jump: float | None = None,
    short_speed: float | None = None, short_mean: float | None = None, short_volatility: float | None = None, long_speed: float | None = None,
    long_mean: float | None = None, long_volatility: float | None = None, curvature_speed: float | None = None, curvature_mean: float | None = None,
    curvature_volatility: float | None = None, unit: Literal["decimal", "percent", "bp"] | None = None, curve_type: Literal["zero", "par"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, series: _Setting | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None,
    to: date | str | None = None, coupons: Literal[1, 2, 4, 12] | None = None
) -> Series[Any]:
    """The dynamics of the short rate, the long rate and the curvature, from a history of curves.

    The result is a valid `model` argument. Speeds and frequencies are by year, and the rest in decimals.

    Args:
        history: Daily or weekly curves over several years: dates, and a column for each tenor.
        long_run: Random walks with a policy cycle, in place of the published reversion and jumps. Default: no.
        jumps: The law of the short rate's jumps, and its fit. Default: pareto.
        pareto_fit: Fit the moves past the threshold alone, or the likelihood of all moves, which sees hidden jumps. Default: identified.
        correlated: Correlate the factors as in the history. Default: no.
        ns_scale: The Nelson-Siegel scale, in years. Default: 2.
        min_tenor: Shorter tenors are left out of the fit. Default: 0.25.
        max_jump: No Pareto jump is larger than this. Default: 0.03.
        short_speed: Replaces the short rate's speed of reversion, a year.
        short_mean: Replaces the short rate's long-run mean.
        short_volatility: Replaces the short rate's Brownian volatility.
        long_speed: Replaces the long rate's speed of reversion, a year.
        long_mean: Replaces the long rate's long-run mean.
        long_volatility: Replaces the long rate's Brownian volatility.
        curvature_speed: Replaces the curvature's speed of reversion, a year.
        curvature_mean: Replaces the curvature's long-run mean.
        curvature_volatility: Replaces the curvature's Brownian volatility.
        unit: Unit of the rates. If blank, as the header or their size says.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: zero.
        compounding: Compounding of zero rates. If blank, continuous.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        coupons: Coupons a year of par rates: 2 for Treasuries, 1 for euro swaps. Default: 2.
    """

def debt_contributions(
    lines: _Cells, curve: _Cells, model: _Cells, vols: _Cells | None = None, plan: _Cells | None = None, schedules: _Cells | None = None,
    fixings: _Cells | None = None, *, part: Literal["tvar", "mean"] | None = None, level: float | None = None, horizon: float | str | None = None,
    portfolio: Literal["debt", "assets"] | None = None, standard: Literal["ifrs9", "ias39"] | None = None, closings: Literal[1, 2, 4, 12] | None = None,
    hedge_tolerance: float | None = None, refinance: bool | Literal["yes", "no"] | None = None, credit_spread: float | None = None,
    new_term: float | str | None = None, new_fixed_share: float | None = None, centre: Literal["model", "forwards"] | None = None,
    long_run: bool | Literal["yes", "no"] | None = None, paths: int | None = None, seed: int | None = None, sampler: Literal["sobol", "pseudo"] | None = None,
    vol_type: Literal["normal", "black", "shifted"] | None = None, shift: float | None = None, volatility: float | None = None, vol_window: int | None = None,
    currency: _Setting | None = None, valuation_date: date | str | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None,
    rate_unit: Literal["decimal", "percent", "bp"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, livret_floor: _Setting | None = None, livret_rounding: float | None = None,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = None, recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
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
        part: Each line's part of the TVaR of the amount, or of its mean. Default: tvar.
        level: Confidence level. Default: 0.95.
        horizon: Years to project, from today. Default: 5.
        portfolio: A debt and its expense, or bonds held and their income. Also the side of a line with no direction. Default: debt.
        standard: Accounting standard. Default: ifrs9.
        closings: Closings a year, at which all is valued and tested. Default: 1.
        hedge_tolerance: Under IAS 39, a mismatch below this share of its notional does not end a hedge. Default: 0.0025.
        refinance: Replace what is repaid, for a constant debt or for the plan. Default: yes.
        credit_spread: Spread over the curve of new loans, and for the fair value of fixed lines that give none.
        new_term: Term of new loans. Unless this or new_fixed_share is set, fixed lines of up to a year roll. Default: 5.
        new_fixed_share: Share of new loans at a fixed rate. If blank, that of today's lines before hedging.
        centre: Paths spread around today's forward rates, or around today's curve plus the model's own drift. Default: model.
        long_run: Random walks with a policy cycle, in place of the published reversion and jumps. Default: no.
        paths: Number of simulated paths. Default: 10000.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        sampler: Scrambled Sobol or pseudo-random numbers. Default: sobol.
        vol_type: Normal, Black or shifted Black volatilities. Default: normal.
        shift: The shift of shifted volatilities, as a decimal.
        volatility: One implied volatility for all expiries, such as 80bp or 25%.
        vol_window: Implied volatility moves with that realised over this many months; 0 holds it at today's. Default: 12.
        currency: The currency of the debt. If blank, that of the lines, else the curve's.
        valuation_date: Today's date, from which dates are counted.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
    """

def debt_cost_paths(
    lines: _Cells, curve: _Cells, model: _Cells, vols: _Cells | None = None, plan: _Cells | None = None, schedules: _Cells | None = None,
    fixings: _Cells | None = None, *, measure: Literal["rate", "amount", "equity"] | None = None, level: float | None = None, horizon: float | str | None = None,
    portfolio: Literal["debt", "assets"] | None = None, standard: Literal["ifrs9", "ias39"] | None = None, closings: Literal[1, 2, 4, 12] | None = None,
    hedge_tolerance: float | None = None, refinance: bool | Literal["yes", "no"] | None = None, credit_spread: float | None = None,
    new_term: float | str | None = None, new_fixed_share: float | None = None, centre: Literal["model", "forwards"] | None = None,
    long_run: bool | Literal["yes", "no"] | None = None, paths: int | None = None, seed: int | None = None, sampler: Literal["sobol", "pseudo"] | None = None,
    vol_type: Literal["normal", "black", "shifted"] | None = None, shift: float | None = None, volatility: float | None = None, vol_window: int | None = None,
    currency: _Setting | None = None, valuation_date: date | str | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None,
    rate_unit: Literal["decimal", "percent", "bp"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, livret_floor: _Setting | None = None, livret_rounding: float | None = None,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = None, recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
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
        measure: The expense or income as a rate on the average debt, the same in money, or the change in equity. Default: rate.
        level: Confidence level. Default: 0.95.
        horizon: Years to project, from today. Default: 5.
        portfolio: A debt and its expense, or bonds held and their income. Also the side of a line with no direction. Default: debt.
        standard: Accounting standard. Default: ifrs9.
        closings: Closings a year, at which all is valued and tested. Default: 1.
        hedge_tolerance: Under IAS 39, a mismatch below this share of its notional does not end a hedge. Default: 0.0025.
        refinance: Replace what is repaid, for a constant debt or for the plan. Default: yes.
        credit_spread: Spread over the curve of new loans, and for the fair value of fixed lines that give none.
        new_term: Term of new loans. Unless this or new_fixed_share is set, fixed lines of up to a year roll. Default: 5.
        new_fixed_share: Share of new loans at a fixed rate. If blank, that of today's lines before hedging.
        centre: Paths spread around today's forward rates, or around today's curve plus the model's own drift. Default: model.
        long_run: Random walks with a policy cycle, in place of the published reversion and jumps. Default: no.
        paths: Number of simulated paths. Default: 10000.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        sampler: Scrambled Sobol or pseudo-random numbers. Default: sobol.
        vol_type: Normal, Black or shifted Black volatilities. Default: normal.
        shift: The shift of shifted volatilities, as a decimal.
        volatility: One implied volatility for all expiries, such as 80bp or 25%.
        vol_window: Implied volatility moves with that realised over this many months; 0 holds it at today's. Default: 12.
        currency: The currency of the debt. If blank, that of the lines, else the curve's.
        valuation_date: Today's date, from which dates are counted.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
    """

def debt_cost_var(
    lines: _Cells, curve: _Cells, model: _Cells, vols: _Cells | None = None, plan: _Cells | None = None, schedules: _Cells | None = None,
    fixings: _Cells | None = None, *, measure: Literal["rate", "amount", "equity"] | None = None, level: float | None = None, horizon: float | str | None = None,
    portfolio: Literal["debt", "assets"] | None = None, standard: Literal["ifrs9", "ias39"] | None = None, closings: Literal[1, 2, 4, 12] | None = None,
    hedge_tolerance: float | None = None, refinance: bool | Literal["yes", "no"] | None = None, credit_spread: float | None = None,
    new_term: float | str | None = None, new_fixed_share: float | None = None, centre: Literal["model", "forwards"] | None = None,
    long_run: bool | Literal["yes", "no"] | None = None, paths: int | None = None, seed: int | None = None, sampler: Literal["sobol", "pseudo"] | None = None,
    vol_type: Literal["normal", "black", "shifted"] | None = None, shift: float | None = None, volatility: float | None = None, vol_window: int | None = None,
    currency: _Setting | None = None, valuation_date: date | str | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None,
    rate_unit: Literal["decimal", "percent", "bp"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, livret_floor: _Setting | None = None, livret_rounding: float | None = None,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = None, recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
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
        measure: The expense or income as a rate on the average debt, the same in money, or the change in equity. Default: rate.
        level: Confidence level. Default: 0.95.
        horizon: Years to project, from today. Default: 5.
        portfolio: A debt and its expense, or bonds held and their income. Also the side of a line with no direction. Default: debt.
        standard: Accounting standard. Default: ifrs9.
        closings: Closings a year, at which all is valued and tested. Default: 1.
        hedge_tolerance: Under IAS 39, a mismatch below this share of its notional does not end a hedge. Default: 0.0025.
        refinance: Replace what is repaid, for a constant debt or for the plan. Default: yes.
        credit_spread: Spread over the curve of new loans, and for the fair value of fixed lines that give none.
        new_term: Term of new loans. Unless this or new_fixed_share is set, fixed lines of up to a year roll. Default: 5.
        new_fixed_share: Share of new loans at a fixed rate. If blank, that of today's lines before hedging.
        centre: Paths spread around today's forward rates, or around today's curve plus the model's own drift. Default: model.
        long_run: Random walks with a policy cycle, in place of the published reversion and jumps. Default: no.
        paths: Number of simulated paths. Default: 10000.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        sampler: Scrambled Sobol or pseudo-random numbers. Default: sobol.
        vol_type: Normal, Black or shifted Black volatilities. Default: normal.
        shift: The shift of shifted volatilities, as a decimal.
        volatility: One implied volatility for all expiries, such as 80bp or 25%.
        vol_window: Implied volatility moves with that realised over this many months; 0 holds it at today's. Default: 12.
        currency: The currency of the debt. If blank, that of the lines, else the curve's.
        valuation_date: Today's date, from which dates are counted.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
    """

def debt_factors(
    history: _Cells, *, ns_scale: float | str | None = None, min_tenor: float | str | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    curve_type: Literal["zero", "par"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    series: _Setting | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    from_: date | str | None = None, to: date | str | None = None, coupons: Literal[1, 2, 4, 12] | None = None
) -> DataFrame:
    """The Nelson-Siegel short rate, long rate and curvature of each week's last curve.

    Args:
        history: Daily or weekly curves over several years: dates, and a column for each tenor.
        ns_scale: The Nelson-Siegel scale, in years. Default: 2.
        min_tenor: Shorter tenors are left out of the fit. Default: 0.25.
        unit: Unit of the rates. If blank, as the header or their size says.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: zero.
        compounding: Compounding of zero rates. If blank, continuous.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        coupons: Coupons a year of par rates: 2 for Treasuries, 1 for euro swaps. Default: 2.
    """

def debt_jumps(
    history: _Cells, *, pareto_fit: Literal["identified", "mixture"] | None = None, ns_scale: float | str | None = None, min_tenor: float | str | None = None,
    max_jump: float | None = None, unit: Literal["decimal", "percent", "bp"] | None = None, curve_type: Literal["zero", "par"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, series: _Setting | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None,
    to: date | str | None = None, coupons: Literal[1, 2, 4, 12] | None = None
) -> DataFrame:
    """The Pareto and the normal fits of the short rate's jumps, side by side.

    Args:
        history: Daily or weekly curves over several years: dates, and a column for each tenor.
        pareto_fit: Fit the moves past the threshold alone, or the likelihood of all moves, which sees hidden jumps. Default: identified.
        ns_scale: The Nelson-Siegel scale, in years. Default: 2.
        min_tenor: Shorter tenors are left out of the fit. Default: 0.25.
        max_jump: No Pareto jump is larger than this. Default: 0.03.
        unit: Unit of the rates. If blank, as the header or their size says.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: zero.
        compounding: Compounding of zero rates. If blank, continuous.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        coupons: Coupons a year of par rates: 2 for Treasuries, 1 for euro swaps. Default: 2.
    """

def debt_pca(
    history: _Cells, *, min_tenor: float | str | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    curve_type: Literal["zero", "par"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    series: _Setting | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    from_: date | str | None = None, to: date | str | None = None, coupons: Literal[1, 2, 4, 12] | None = None
) -> DataFrame:
    """The eigenvalues of the correlations between weekly changes in rates, and the share of each.

    Args:
        history: Daily or weekly curves over several years: dates, and a column for each tenor.
        min_tenor: Shorter tenors are left out of the fit. Default: 0.25.
        unit: Unit of the rates. If blank, as the header or their size says.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: zero.
        compounding: Compounding of zero rates. If blank, continuous.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        coupons: Coupons a year of par rates: 2 for Treasuries, 1 for euro swaps. Default: 2.
    """

def equity_factors(
    indices: _Cells, stocks: _Cells, history: _Cells | None = None, *, show: Literal["model", "alphas", "betas", "factors"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None,
    to: date | str | None = None, index_series: _Setting | None = None, stock_series: _Setting | None = None,
    history_unit: Literal["decimal", "percent", "bp", "price"] | None = None, history_date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    history_decimal_mark: Literal["comma", "point"] | None = None, history_from: date | str | None = None, history_to: date | str | None = None,
    history_series: _Setting | None = None
) -> DataFrame:
    """Each stock's total and specific volatility, and its loadings on the principal factors of some indices.

    The result is a valid `equities` argument. A loading is the stock's correlation with a factor; the last
    factor is the part of the rate's moves that the indices do not explain.

    Args:
        indices: Dates, then a column of closes for each reference index.
        stocks: Dates, then a column of prices for each stock.
        history: A history of rates, to correlate the stocks with the tenor nearest to 10Y.
        show: The table of shares; their coordinates on the indices, or on the factors; or the factors themselves. Default: model.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        index_series: Index: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
        stock_series: Stock: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
        history_unit: History: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.
        history_date_order: History: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        history_decimal_mark: History: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        history_from: History: First date to use.
        history_to: History: Last date to use.
        history_series: History: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def european_price(
    spot: _Cells, strike: _Cells, expiry: _Cells, vol: _Cells, rate: _Cells, *, type: Literal["call", "put"] | None = None, dividend_yield: float | None = None
) -> float:
    """The Black-Scholes price of a European call or put.

    Args:
        spot: Today's price of the asset.
        strike: The strike, in the same unit.
        expiry: When the option ends, such as 6M.
        vol: The Black-Scholes volatility, as a decimal.
        rate: The continuous interest rate, as a decimal.
        type: A call or a put. Default: call.
        dividend_yield: Continuous dividend yield. For a future, give the rate. Default: 0.
    """

def exposure_profile(
    trades: _Cells, curve: _Cells, params: _Cells, netting_sets: _Cells | None = None, equities: _Cells | None = None, history: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, *, level: float | None = None, detail: bool | Literal["yes", "no"] | None = None,
    paths: int | None = None, step: float | str | None = None, seed: int | None = None, missing_fixing: Literal["refuse", "curve"] | None = None,
    breaks: bool | Literal["yes", "no"] | None = None, margin_flows: Literal["excluded", "paid"] | None = None, currency: _Setting | None = None,
    fx_vol: _Setting | None = None, correlations: _Setting | None = None, valuation_date: date | str | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    counterparty: _Setting | None = None, netting_set: _Setting | None = None, trade: _Setting | None = None,
    rate_transform: Literal["normal", "log", "shifted_log"] | None = None, rate_shift: float | None = None,
    rate_reversion: bool | Literal["yes", "no"] | None = None, long_run: bool | Literal["yes", "no"] | None = None,
    history_unit: Literal["decimal", "percent", "bp", "price"] | None = None, history_date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    history_decimal_mark: Literal["comma", "point"] | None = None, history_from: date | str | None = None, history_to: date | str | None = None,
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
        detail: Add the zero rates behind the PFE, the mean value, and the exposure before collateral. Default: no.
        paths: Number of simulated paths. Default: 10000.
        step: Time between dates, such as 3M. If blank: 1M for a year, 3M to ten years, then 6M.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        missing_fixing: A running coupon with no fixing: an error, or today's rate from the curve. Default: refuse.
        breaks: Whether break clauses are exercised. Default: yes.
        margin_flows: Payments due inside the margin period of risk: left out of the last call, or paid with no collateral back. Default: excluded.
        currency: The reporting currency. If blank, that of most trades.
        fx_vol: The exchange rates' own volatility, not a Black one: 0.08, or EURUSD: 8% | EURGBP: 6%.
        correlations: Of exchange rates and G2++ factors, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5. The others are 0.
        valuation_date: Today's date, from which dates are counted.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        counterparty: Only this counterparty.
        netting_set: Only this netting set.
        trade: Only the trade with this id, with no collateral.
        rate_transform: What the real-world model moves: rates, their logs, or shifted logs. Default: normal.
        rate_shift: The shift of shifted_log rates. Default: 0.03.
        rate_reversion: Whether the real-world factors revert to their means, or are random walks. Default: yes.
        long_run: Floors the size of rate moves at what fifteen years and a policy cycle give. Default: no.
        history_unit: History: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.
        history_date_order: History: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        history_decimal_mark: History: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        history_from: History: First date to use.
        history_to: History: Last date to use.
        history_series: History: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def g2pp_bermudan(
    params: _Cells, curve: _Cells, first_exercise: _Cells, maturity: _Cells, strike: _Cells, discount_curve: _Cells | None = None, *,
    direction: Literal["payer", "receiver"] | None = None, exercise_frequency: Literal[1, 2, 4, 12] | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    name: _Setting | None = None, currency: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, discount_curve_type: Literal["zero", "par", "discount"] | None = None,
    discount_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        direction: The right to pay, or to receive, the fixed rate. Default: payer.
        exercise_frequency: Exercise dates a year. Default: 1.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        currency: The market's currency. It picks the curves of a table that has several.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        discount_unit: Discount: If blank, as unit is.
        discount_compounding: Discount: If blank, as compounding is.
        discount_column: Discount: Header or letter of the column to read, where there are several.
    """

def g2pp_bond(
    params: _Cells, curve: _Cells, maturity: _Cells, time: _Cells | None = None, x: _Cells | None = None, y: _Cells | None = None, *,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    name: _Setting | None = None, currency: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None
) -> float:
    """The price of a zero-coupon bond under G2++, today or at a later time given the two factors.

    Args:
        params: G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        maturity: When the bond pays 1, counted from today.
        time: When it is priced. If left out, today.
        x: The first factor at that time. If left out, 0.
        y: The second factor at that time. If left out, 0.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        currency: The market's currency. It picks the curves of a table that has several.
        fixed_frequency: Fixed coupons a year. Default: 1.
    """

def g2pp_calibrate(
    curve: _Cells, vols: _Cells, discount_curve: _Cells | None = None, weights: _Cells | None = None, cap_vols: _Cells | None = None, *,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    name: _Setting | None = None, currency: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, vol_type: Literal["normal", "black", "shifted", "price"] | None = None,
    vol_unit: Literal["decimal", "percent", "bp"] | None = None, shift: float | None = None, expiries: Literal["down", "across"] | None = None,
    target: Literal["swaptions", "caps"] | None = None, basket: Literal["full", "coterminal", "diagonal"] | None = None, min_maturity: float | str | None = None,
    max_maturity: float | str | None = None, coterminal: float | str | None = None, model: Literal["g2pp", "hull_white"] | None = None,
    pricer: Literal["exact", "schrager_pelsser"] | None = None, error: Literal["relative", "absolute"] | None = None,
    distance: Literal["squared", "absolute"] | None = None, optimiser: Literal["lm", "lbfgsb"] | None = None, starts: int | None = None, seed: int | None = None,
    fix_a: float | None = None, a_min: float | None = None, a_max: float | None = None, fix_b: float | None = None, b_min: float | None = None,
    b_max: float | None = None, fix_sigma: float | None = None, sigma_min: float | None = None, sigma_max: float | None = None, fix_eta: float | None = None,
    eta_min: float | None = None, eta_max: float | None = None, fix_rho: float | None = None, rho_min: float | None = None, rho_max: float | None = None,
    discount_curve_type: Literal["zero", "par", "discount"] | None = None, discount_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        currency: The market's currency. It picks the curves of a table that has several.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        vol_type: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal.
        vol_unit: Unit of the quotes. If blank, as the header or their size says.
        shift: The shift of shifted volatilities, as a decimal.
        expiries: Which way a grid's expiries run. If blank, down unless its headers say otherwise.
        target: What is fitted: a swaption grid, or a cap grid. Default: swaptions.
        basket: Which swaptions: all, those that end at max_maturity, or those whose expiry equals their tenor. Default: full.
        min_maturity: Shortest expiry + tenor in the basket, in years. Default: 0.
        max_maturity: Longest expiry + tenor in the basket, in years. If blank, the curve's end.
        coterminal: Scale the volatility by expiry, to reprice the swaptions that end on this date, such as 10Y.
        model: G2++, or one-factor Hull-White (eta = 0). Default: g2pp.
        pricer: The exact swaption formula, or the Schrager-Pelsser approximation. Default: exact.
        error: Price errors as a share of the market price, or as they are. Default: relative.
        distance: Sum the errors' squares, or their sizes. Default: squared.
        optimiser: Levenberg-Marquardt, a trust-region method, or L-BFGS-B. Default: lm.
        starts: Number of random starts. Default: 48.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        fix_a: Hold a at this value.
        a_min: Lower bound of a. Default: 0.0001.
        a_max: Upper bound of a. Default: 10.
        fix_b: Hold b at this value.
        b_min: Lower bound of b. Default: 0.0001.
        b_max: Upper bound of b. Default: 10.
        fix_sigma: Hold sigma at this value.
        sigma_min: Lower bound of sigma. Default: 0.0001.
        sigma_max: Upper bound of sigma. Default: 0.1.
        fix_eta: Hold eta at this value.
        eta_min: Lower bound of eta. Default: 0.0001.
        eta_max: Upper bound of eta. Default: 0.1.
        fix_rho: Hold rho at this value.
        rho_min: Lower bound of rho. Default: -1.
        rho_max: Upper bound of rho. Default: 1.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        discount_unit: Discount: If blank, as unit is.
        discount_compounding: Discount: If blank, as compounding is.
        discount_column: Discount: Header or letter of the column to read, where there are several.
        cap_vol_type: Cap: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal.
        cap_vol_unit: Cap: Unit of the quotes. If blank, as the header or their size says.
        cap_shift: Cap: The shift of shifted volatilities, as a decimal.
    """

def g2pp_cap(
    params: _Cells, curve: _Cells, maturity: _Cells, strike: _Cells | None = None, discount_curve: _Cells | None = None, *,
    type: Literal["cap", "floor"] | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, currency: _Setting | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None,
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
        type: A cap or a floor. Default: cap.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        currency: The market's currency. It picks the curves of a table that has several.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        discount_unit: Discount: If blank, as unit is.
        discount_compounding: Discount: If blank, as compounding is.
        discount_column: Discount: Header or letter of the column to read, where there are several.
    """

def g2pp_errors(
    params: _Cells, curve: _Cells, vols: _Cells, discount_curve: _Cells | None = None, weights: _Cells | None = None, cap_vols: _Cells | None = None, *,
    measure: Literal["relative_error", "price_error", "vol_error", "model_price", "market_price", "model_vol", "market_vol"] | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    name: _Setting | None = None, currency: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, vol_type: Literal["normal", "black", "shifted", "price"] | None = None,
    vol_unit: Literal["decimal", "percent", "bp"] | None = None, shift: float | None = None, expiries: Literal["down", "across"] | None = None,
    target: Literal["swaptions", "caps"] | None = None, basket: Literal["full", "coterminal", "diagonal"] | None = None, min_maturity: float | str | None = None,
    max_maturity: float | str | None = None, coterminal: float | str | None = None, model: Literal["g2pp", "hull_white"] | None = None,
    pricer: Literal["exact", "schrager_pelsser"] | None = None, error: Literal["relative", "absolute"] | None = None,
    distance: Literal["squared", "absolute"] | None = None, optimiser: Literal["lm", "lbfgsb"] | None = None, starts: int | None = None, seed: int | None = None,
    fix_a: float | None = None, a_min: float | None = None, a_max: float | None = None, fix_b: float | None = None, b_min: float | None = None,
    b_max: float | None = None, fix_sigma: float | None = None, sigma_min: float | None = None, sigma_max: float | None = None, fix_eta: float | None = None,
    eta_min: float | None = None, eta_max: float | None = None, fix_rho: float | None = None, rho_min: float | None = None, rho_max: float | None = None,
    discount_curve_type: Literal["zero", "par", "discount"] | None = None, discount_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        measure: What the grid shows. Errors are model less market; volatilities are normal, in decimals. Default: relative_error.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        currency: The market's currency. It picks the curves of a table that has several.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        vol_type: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal.
        vol_unit: Unit of the quotes. If blank, as the header or their size says.
        shift: The shift of shifted volatilities, as a decimal.
        expiries: Which way a grid's expiries run. If blank, down unless its headers say otherwise.
        target: What is fitted: a swaption grid, or a cap grid. Default: swaptions.
        basket: Which swaptions: all, those that end at max_maturity, or those whose expiry equals their tenor. Default: full.
        min_maturity: Shortest expiry + tenor in the basket, in years. Default: 0.
        max_maturity: Longest expiry + tenor in the basket, in years. If blank, the curve's end.
        coterminal: Scale the volatility by expiry, to reprice the swaptions that end on this date, such as 10Y.
        model: G2++, or one-factor Hull-White (eta = 0). Default: g2pp.
        pricer: The exact swaption formula, or the Schrager-Pelsser approximation. Default: exact.
        error: Price errors as a share of the market price, or as they are. Default: relative.
        distance: Sum the errors' squares, or their sizes. Default: squared.
        optimiser: Levenberg-Marquardt, a trust-region method, or L-BFGS-B. Default: lm.
        starts: Number of random starts. Default: 48.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        fix_a: Hold a at this value.
        a_min: Lower bound of a. Default: 0.0001.
        a_max: Upper bound of a. Default: 10.
        fix_b: Hold b at this value.
        b_min: Lower bound of b. Default: 0.0001.
        b_max: Upper bound of b. Default: 10.
        fix_sigma: Hold sigma at this value.
        sigma_min: Lower bound of sigma. Default: 0.0001.
        sigma_max: Upper bound of sigma. Default: 0.1.
        fix_eta: Hold eta at this value.
        eta_min: Lower bound of eta. Default: 0.0001.
        eta_max: Upper bound of eta. Default: 0.1.
        fix_rho: Hold rho at this value.
        rho_min: Lower bound of rho. Default: -1.
        rho_max: Upper bound of rho. Default: 1.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        discount_unit: Discount: If blank, as unit is.
        discount_compounding: Discount: If blank, as compounding is.
        discount_column: Discount: Header or letter of the column to read, where there are several.
        cap_vol_type: Cap: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal.
        cap_vol_unit: Cap: Unit of the quotes. If blank, as the header or their size says.
        cap_shift: Cap: The shift of shifted volatilities, as a decimal.
    """

def g2pp_sensitivity(
    curve: _Cells, vols: _Cells, discount_curve: _Cells | None = None, weights: _Cells | None = None, cap_vols: _Cells | None = None, *,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    name: _Setting | None = None, currency: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, vol_type: Literal["normal", "black", "shifted", "price"] | None = None,
    vol_unit: Literal["decimal", "percent", "bp"] | None = None, shift: float | None = None, expiries: Literal["down", "across"] | None = None,
    target: Literal["swaptions", "caps"] | None = None, basket: Literal["full", "coterminal", "diagonal"] | None = None, min_maturity: float | str | None = None,
    max_maturity: float | str | None = None, coterminal: float | str | None = None, model: Literal["g2pp", "hull_white"] | None = None,
    pricer: Literal["exact", "schrager_pelsser"] | None = None, error: Literal["relative", "absolute"] | None = None,
    distance: Literal["squared", "absolute"] | None = None, optimiser: Literal["lm", "lbfgsb"] | None = None, starts: int | None = None, seed: int | None = None,
    fix_a: float | None = None, a_min: float | None = None, a_max: float | None = None, fix_b: float | None = None, b_min: float | None = None,
    b_max: float | None = None, fix_sigma: float | None = None, sigma_min: float | None = None, sigma_max: float | None = None, fix_eta: float | None = None,
    eta_min: float | None = None, eta_max: float | None = None, fix_rho: float | None = None, rho_min: float | None = None, rho_max: float | None = None,
    discount_curve_type: Literal["zero", "par", "discount"] | None = None, discount_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        currency: The market's currency. It picks the curves of a table that has several.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        vol_type: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal.
        vol_unit: Unit of the quotes. If blank, as the header or their size says.
        shift: The shift of shifted volatilities, as a decimal.
        expiries: Which way a grid's expiries run. If blank, down unless its headers say otherwise.
        target: What is fitted: a swaption grid, or a cap grid. Default: swaptions.
        basket: Which swaptions: all, those that end at max_maturity, or those whose expiry equals their tenor. Default: full.
        min_maturity: Shortest expiry + tenor in the basket, in years. Default: 0.
        max_maturity: Longest expiry + tenor in the basket, in years. If blank, the curve's end.
        coterminal: Scale the volatility by expiry, to reprice the swaptions that end on this date, such as 10Y.
        model: G2++, or one-factor Hull-White (eta = 0). Default: g2pp.
        pricer: The exact swaption formula, or the Schrager-Pelsser approximation. Default: exact.
        error: Price errors as a share of the market price, or as they are. Default: relative.
        distance: Sum the errors' squares, or their sizes. Default: squared.
        optimiser: Levenberg-Marquardt, a trust-region method, or L-BFGS-B. Default: lm.
        starts: Number of random starts. Default: 48.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        fix_a: Hold a at this value.
        a_min: Lower bound of a. Default: 0.0001.
        a_max: Upper bound of a. Default: 10.
        fix_b: Hold b at this value.
        b_min: Lower bound of b. Default: 0.0001.
        b_max: Upper bound of b. Default: 10.
        fix_sigma: Hold sigma at this value.
        sigma_min: Lower bound of sigma. Default: 0.0001.
        sigma_max: Upper bound of sigma. Default: 0.1.
        fix_eta: Hold eta at this value.
        eta_min: Lower bound of eta. Default: 0.0001.
        eta_max: Upper bound of eta. Default: 0.1.
        fix_rho: Hold rho at this value.
        rho_min: Lower bound of rho. Default: -1.
        rho_max: Upper bound of rho. Default: 1.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        discount_unit: Discount: If blank, as unit is.
        discount_compounding: Discount: If blank, as compounding is.
        discount_column: Discount: Header or letter of the column to read, where there are several.
        cap_vol_type: Cap: Normal, Black or shifted Black volatilities, or prices today. If blank, as the header says, else normal.
        cap_vol_unit: Cap: Unit of the quotes. If blank, as the header or their size says.
        cap_shift: Cap: The shift of shifted volatilities, as a decimal.
    """

def g2pp_simulate(
    params: _Cells, curve: _Cells, *, output: Literal["zero_rate", "deflator", "x", "y"] | None = None, tenor: float | str | None = None,
    horizon: float | str | None = None, step: float | str | None = None, paths: int | None = None, seed: int | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    name: _Setting | None = None, currency: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None
) -> Any:
    """Risk-neutral G2++ scenarios with no discretisation bias: a row a path, a column a date.

    Paths come in antithetic pairs.

    Args:
        params: G2++ parameters: the result of G2PP_CALIBRATE, or a, b, sigma, eta and rho with their labels.
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        output: What each path shows. Default: zero_rate.
        tenor: Tenor of the continuous zero rate that is shown. Default: 1.
        horizon: The last date of the scenarios. Default: 10.
        step: Time between two dates, such as 3M. Default: 1.
        paths: Number of simulated paths. Default: 1000.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        currency: The market's currency. It picks the curves of a table that has several.
        fixed_frequency: Fixed coupons a year. Default: 1.
    """

def g2pp_swaption(
    params: _Cells, curve: _Cells, expiry: _Cells, tenor: _Cells, strike: _Cells | None = None, discount_curve: _Cells | None = None, *,
    direction: Literal["payer", "receiver"] | None = None, pricer: Literal["exact", "schrager_pelsser"] | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    name: _Setting | None = None, currency: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, discount_curve_type: Literal["zero", "par", "discount"] | None = None,
    discount_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        direction: The right to pay, or to receive, the fixed rate. Default: payer.
        pricer: The exact swaption formula, or the Schrager-Pelsser approximation. Default: exact.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        currency: The market's currency. It picks the curves of a table that has several.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        discount_curve_type: Discount: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        discount_unit: Discount: If blank, as unit is.
        discount_compounding: Discount: If blank, as compounding is.
        discount_column: Discount: Header or letter of the column to read, where there are several.
    """

def gap_var(
    gaps: _Cells, curve: _Cells, real_curve: _Cells | None = None, shocks: _Cells | None = None, *, level: float | None = None,
    valuation: Literal["sensitivity", "full"] | None = None, coupon_frequency: Literal[1, 2, 4, 12] | None = None, floating_reset: float | str | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, real_curve_type: Literal["zero", "par", "discount"] | None = None,
    real_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        valuation: Each bond's duration times the shock at its maturity, or each of its flows discounted again. Default: sensitivity.
        coupon_frequency: Coupons a year of the synthetic par bonds. Default: 1.
        floating_reset: Time until floating gaps next fix, such as 3M; at 0 they bear no risk. Default: 0.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        shock_unit: Unit of a table of shocks whose headers give none.
    """

def garch_fit(
    history: _Cells, *, arma: _Setting | None = None, garch: _Setting | None = None, dist: Literal["auto", "normal", "t", "skewt"] | None = None,
    mean: Literal["zero", "constant"] | None = None, nu: float | None = None, differences: Literal["auto", 0, 1, 2] | None = None,
    presample: Literal["backcast", "mean"] | None = None, data: Literal["levels", "changes"] | None = None, output: Literal["fit", "qq"] | None = None,
    unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None, to: date | str | None = None, series: _Setting | None = None
) -> Any:
    """An ARMA-GARCH model of one series' daily changes, with its tests.

    The labels that end in `_p` are p-values. Further lags, such as `alpha2` and `ar1`, come last.

    Args:
        history: Dates, and beside them a column for each series, headed by its tenor or name.
        arma: AR and MA lags, such as 1,0; auto takes the lowest BIC up to 2,2. Default: auto.
        garch: Lags of squared residuals and of variances, such as 1,1; auto takes the lowest BIC up to 4,2. Default: auto.
        dist: Law of the innovations: normal, Student or skewed Student; auto takes the lowest BIC. Default: auto.
        mean: A constant mean carries the window's trend into the future. Default: zero.
        nu: Fixes Student's degrees of freedom.
        differences: auto models the changes, or their changes if ADF finds a unit root in them; 0 models the levels. Default: auto.
        presample: Variance before the first date: from the first weeks, or the mean squared residual. Default: backcast.
        data: Whether the table holds levels, or changes already. Changes need no dates. Default: levels.
        output: The parameters and tests, or the points of a QQ plot. Default: fit.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def hedge_proposal(
    positions: _Cells, curve: _Cells, shocks: _Cells | None = None, real_curve: _Cells | None = None, currencies: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, params: _Cells | None = None, *, limit: float | None = None,
    measure: Literal["var", "es", "eve"] | None = None, tenors: _Setting | None = None, costs: _Setting | None = None, level: float | None = None,
    view: Literal["swaps", "effects", "key_rates", "frontier"] | None = None, key_tenors: _Setting | None = None,
    shock_unit: Literal["decimal", "percent", "bp"] | None = None, regime: Literal["d368", "d578", "eu"] | None = None,
    slotting: Literal["buckets", "exact"] | None = None, option_vol: float | None = None, rate_floor: _Setting | None = None, floor_slope: float | None = None,
    gain_weight: float | None = None, eve_limit: float | None = None, nii_limit: float | None = None, shock_sizes: _Setting | None = None,
    narrow_band: _Setting | None = None, narrow_band_both_ways: bool | Literal["yes", "no"] | None = None,
    deposits: Literal["internal", "basel", "eu_standard", "eu_simplified"] | None = None, deposit_cap: _Setting | None = None, core_factor_up: float | None = None,
    core_factor_down: float | None = None, currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = None,
    livret_floor: _Setting | None = None, livret_rounding: float | None = None, livret_corridor: float | None = None, livret_fixed: _Setting | None = None,
    recent_overnight: float | None = None, recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None,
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
        limit: The most that may be lost, in the unit of the notionals.
        measure: What the limit is on: the VaR, the expected shortfall, or the worst supervisory loss of value. Default: var.
        tenors: The swaps' tenors; if blank, 2Y, 5Y, 10Y, 20Y, 30Y, within the curve.
        costs: Each tenor's cost for a unit of notional; if blank, all the same.
        level: Confidence level. Default: 0.99.
        view: The swaps; the measures, or the key rates, before and after; or the notional that each limit needs. Default: swaps.
        key_tenors: The tenors of the key rates, as in 2Y, 5Y, 10Y. Default: 0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30.
        shock_unit: Unit of a table of shocks whose headers give none.
        regime: Basel's shocks of 2016 (d368) or of 2024 (d578), or the EU's rules. Default: d578.
        slotting: Discount at the midpoints of the 19 buckets, or on each flow's own date. Default: buckets.
        option_vol: The normal volatility of options that have no G2++ params, raised by 25% in each scenario; 0 for intrinsic value. Default: 0.
        rate_floor: The post-shock floor at maturity 0, or none; if blank, the regime's.
        floor_slope: The post-shock floor's rise a year, until it is 0. Default: 0.0003.
        gain_weight: The share of a currency's gain that counts; if blank, the regime's.
        eve_limit: The share of Tier 1 past which a loss of value is an outlier. Default: 0.15.
        nii_limit: The same for a loss of income; if blank, the regime's.
        shock_sizes: Your own parallel/short/long shocks in bp, as in NOK: 200/300/150 | ISK: 350/500/250.
        narrow_band: Under eu, the currencies whose gains count at 80% against a loss in euros, or none. Default: DKK.
        narrow_band_both_ways: Whether a gain in euros counts so against their losses. Default: yes.
        deposits: How deposits' cores are set; if blank, internal under eu, else basel.
        deposit_cap: With deposits=internal, the longest mean life of a currency's deposits, or none; if blank, 5Y under eu.
        core_factor_up: With deposits=eu_standard, the core's multiple where short rates rise. Default: 0.8.
        core_factor_down: The same where they fall. Default: 1.2.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def history_read(
    history: _Cells, *, unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None, to: date | str | None = None, series: _Setting | None = None
) -> DataFrame:
    """A history as every other function reads it: oldest first, in decimals, blank for no quote.

    One more header cell names any column that was left out, and any doubtful value.

    Args:
        history: Dates, and beside them a column for each series, headed by its tenor or name.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def irrbb_shocks(
    ccy: _Cells, tenors: _Cells, *, regime: Literal["d368", "d578", "eu"] | None = None, shock_sizes: _Setting | None = None
) -> DataFrame:
    """The six supervisory shocks to zero rates at each tenor, before any post-shock floor.

    Args:
        ccy: The currency's three letters.
        tenors: Tenors such as 6M, or years.
        regime: Basel's shocks of 2016 (d368) or of 2024 (d578), or the EU's rules. Default: d578.
        shock_sizes: Your own parallel/short/long shocks in bp, as in NOK: 200/300/150 | ISK: 350/500/250.
    """

def irrbb_tests(
    positions: _Cells, curve: _Cells, tier1: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, scenarios: _Cells | None = None, *, regime: Literal["d368", "d578", "eu"] | None = None,
    slotting: Literal["buckets", "exact"] | None = None, option_vol: float | None = None, rate_floor: _Setting | None = None, floor_slope: float | None = None,
    gain_weight: float | None = None, eve_limit: float | None = None, nii_limit: float | None = None, shock_sizes: _Setting | None = None,
    narrow_band: _Setting | None = None, narrow_band_both_ways: bool | Literal["yes", "no"] | None = None,
    deposits: Literal["internal", "basel", "eu_standard", "eu_simplified"] | None = None, deposit_cap: _Setting | None = None, core_factor_up: float | None = None,
    core_factor_down: float | None = None, currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = None,
    livret_floor: _Setting | None = None, livret_rounding: float | None = None, livret_corridor: float | None = None, livret_fixed: _Setting | None = None,
    recent_overnight: float | None = None, recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None,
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
        regime: Basel's shocks of 2016 (d368) or of 2024 (d578), or the EU's rules. Default: d578.
        slotting: Discount at the midpoints of the 19 buckets, or on each flow's own date. Default: buckets.
        option_vol: The normal volatility of options that have no G2++ params, raised by 25% in each scenario; 0 for intrinsic value. Default: 0.
        rate_floor: The post-shock floor at maturity 0, or none; if blank, the regime's.
        floor_slope: The post-shock floor's rise a year, until it is 0. Default: 0.0003.
        gain_weight: The share of a currency's gain that counts; if blank, the regime's.
        eve_limit: The share of Tier 1 past which a loss of value is an outlier. Default: 0.15.
        nii_limit: The same for a loss of income; if blank, the regime's.
        shock_sizes: Your own parallel/short/long shocks in bp, as in NOK: 200/300/150 | ISK: 350/500/250.
        narrow_band: Under eu, the currencies whose gains count at 80% against a loss in euros, or none. Default: DKK.
        narrow_band_both_ways: Whether a gain in euros counts so against their losses. Default: yes.
        deposits: How deposits' cores are set; if blank, internal under eu, else basel.
        deposit_cap: With deposits=internal, the longest mean life of a currency's deposits, or none; if blank, 5Y under eu.
        core_factor_up: With deposits=eu_standard, the core's multiple where short rates rise. Default: 0.8.
        core_factor_down: The same where they fall. Default: 1.2.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def key_rates(
    positions: _Cells, curve: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, tenors: _Setting | None = None, currency: _Setting | None = None,
    extrapolate: bool | Literal["yes", "no"] | None = None, livret_floor: _Setting | None = None, livret_rounding: float | None = None,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = None, recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        tenors: The tenors of the key rates, as in 2Y, 5Y, 10Y. Default: 0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def livret_rate(
    overnight: _Cells, inflation: _Cells, previous: _Cells | None = None, *, livret_floor: _Setting | None = None, livret_rounding: float | None = None,
    livret_corridor: float | None = None
) -> float:
    """The Livret A rate by its formula: the mean of the two rates, rounded with ties up, then floored.

    Args:
        overnight: The mean overnight rate of the last six months, as a decimal.
        inflation: The mean inflation of the last six months, as a decimal.
        previous: The rate in force, which a corridor needs.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
    """

def nii_projection(
    positions: _Cells, curve: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, plan: _Cells | None = None, scenarios: _Cells | None = None, *,
    horizon: float | str | None = None, balances: Literal["constant", "runoff", "plan"] | None = None, by: Literal["year", "month"] | None = None,
    regime: Literal["d368", "d578", "eu"] | None = None, slotting: Literal["buckets", "exact"] | None = None, option_vol: float | None = None,
    rate_floor: _Setting | None = None, floor_slope: float | None = None, gain_weight: float | None = None, eve_limit: float | None = None,
    nii_limit: float | None = None, shock_sizes: _Setting | None = None, narrow_band: _Setting | None = None,
    narrow_band_both_ways: bool | Literal["yes", "no"] | None = None, deposits: Literal["internal", "basel", "eu_standard", "eu_simplified"] | None = None,
    deposit_cap: _Setting | None = None, core_factor_up: float | None = None, core_factor_down: float | None = None, currency: _Setting | None = None,
    extrapolate: bool | Literal["yes", "no"] | None = None, livret_floor: _Setting | None = None, livret_rounding: float | None = None,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = None, recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        balances: Renew all that is repaid, renew nothing, or follow the plan. Default: constant.
        by: A row for each year, or for each month. Default: year.
        regime: Basel's shocks of 2016 (d368) or of 2024 (d578), or the EU's rules. Default: d578.
        slotting: Discount at the midpoints of the 19 buckets, or on each flow's own date. Default: buckets.
        option_vol: The normal volatility of options that have no G2++ params, raised by 25% in each scenario; 0 for intrinsic value. Default: 0.
        rate_floor: The post-shock floor at maturity 0, or none; if blank, the regime's.
        floor_slope: The post-shock floor's rise a year, until it is 0. Default: 0.0003.
        gain_weight: The share of a currency's gain that counts; if blank, the regime's.
        eve_limit: The share of Tier 1 past which a loss of value is an outlier. Default: 0.15.
        nii_limit: The same for a loss of income; if blank, the regime's.
        shock_sizes: Your own parallel/short/long shocks in bp, as in NOK: 200/300/150 | ISK: 350/500/250.
        narrow_band: Under eu, the currencies whose gains count at 80% against a loss in euros, or none. Default: DKK.
        narrow_band_both_ways: Whether a gain in euros counts so against their losses. Default: yes.
        deposits: How deposits' cores are set; if blank, internal under eu, else basel.
        deposit_cap: With deposits=internal, the longest mean life of a currency's deposits, or none; if blank, 5Y under eu.
        core_factor_up: With deposits=eu_standard, the core's multiple where short rates rise. Default: 0.8.
        core_factor_down: The same where they fall. Default: 1.2.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def npv_contributions(
    positions: _Cells, curve: _Cells, shocks: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, level: float | None = None, group_by: _Setting | None = None,
    shock_unit: Literal["decimal", "percent", "bp"] | None = None, currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = None,
    livret_floor: _Setting | None = None, livret_rounding: float | None = None, livret_corridor: float | None = None, livret_fixed: _Setting | None = None,
    recent_overnight: float | None = None, recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None,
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
        group_by: Columns of the positions by which contributions are summed: type, currency, or your own such as desk.
        shock_unit: Unit of a table of shocks whose headers give none.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def npv_positions(
    positions: _Cells, curve: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = None,
    livret_floor: _Setting | None = None, livret_rounding: float | None = None, livret_corridor: float | None = None, livret_fixed: _Setting | None = None,
    recent_overnight: float | None = None, recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None,
    columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_curve_type: Literal["zero", "par", "discount"] | None = None, real_unit: Literal["decimal", "percent", "bp"] | None = None,
    real_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, real_column: _Setting | None = None,
    foreign_curve_type: Literal["zero", "par", "discount"] | None = None, foreign_unit: Literal["decimal", "percent", "bp"] | None = None,
    foreign_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None
) -> DataFrame:
    """Each position's value on today's forward rates, in its own currency and in the reporting one.

    Swaptions and calls are valued under `params`.

    Args:
        positions: A row a position, under id, type, direction, notional, maturity, rate and so on; or a row a cash flow.
        curve: Today's nominal curve: tenors, and beside them rates. Or a market, under curve, tenor, rate.
        real_curve: Today's real curve: tenors, and beside them rates. Needed only if something is linked to inflation.
        currencies: Optional: other currencies' curves, under currency, fx_rate, tenor, rate.
        fixings: Optional: past fixings, under index, date, rate. An overnight index needs every day's.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        params: Optional: G2++ parameters, for caps, floors, swaptions and calls; one set, or one a currency.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def npv_proxy_var(
    grid: _Cells, shocks: _Cells, *, level: float | None = None, proxy_tenor: float | str | None = None, proxy_degree: int | None = None,
    shock_unit: Literal["decimal", "percent", "bp"] | None = None
) -> Series[Any]:
    """The value at risk from a surface through another system's values on a grid of parallel shocks.

    Args:
        grid: Values under pairs of parallel shocks, headed nominal, inflation, value.
        shocks: The result of SHOCKS_SIMULATE, a table with such headers, or the full path of a saved .npz.
        level: Confidence level. Default: 0.99.
        proxy_tenor: The tenor whose move stands for a whole curve shock on a surface. Default: 10.
        proxy_degree: The degree of the proxy's polynomial surface. Default: 4.
        shock_unit: Unit of a table of shocks whose headers give none.
    """

def npv_stochastic(
    positions: _Cells, curve: _Cells, params: _Cells, shocks: _Cells | None = None, real_curve: _Cells | None = None, currencies: _Cells | None = None,
    fixings: _Cells | None = None, schedules: _Cells | None = None, *, npv_paths: int | None = None, inflation_vol: float | None = None,
    inflation_reversion: float | None = None, inflation_correlation: float | None = None, seed: int | None = None, level: float | None = None,
    proxy_tenor: float | str | None = None, shock_unit: Literal["decimal", "percent", "bp"] | None = None, currency: _Setting | None = None,
    extrapolate: bool | Literal["yes", "no"] | None = None, livret_floor: _Setting | None = None, livret_rounding: float | None = None,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = None, recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        proxy_tenor: The tenor whose move stands for a whole curve shock on a surface. Default: 10.
        shock_unit: Unit of a table of shocks whose headers give none.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def npv_var(
    positions: _Cells, curve: _Cells, shocks: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, level: float | None = None, shock_unit: Literal["decimal", "percent", "bp"] | None = None,
    currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = None, livret_floor: _Setting | None = None,
    livret_rounding: float | None = None, livret_corridor: float | None = None, livret_fixed: _Setting | None = None, recent_overnight: float | None = None,
    recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        shock_unit: Unit of a table of shocks whose headers give none.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def nss_fit(
    curve: _Cells, *, model: Literal["auto", "svensson", "nelson_siegel"] | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, name: _Setting | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None
) -> Series[Any]:
    """The Nelson-Siegel-Svensson curve that best fits a curve's continuous zero rates.

    `tau1` and `tau2` are the decays, in years. The result is a valid argument of NSS_RATES.

    Args:
        curve: Tenors, and beside them zero rates, par rates or discount factors; or a market: curve, tenor, rate.
        model: auto takes Svensson's two humps where there are six tenors or more. Default: auto.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        name: In a market table, the curve to use: an index such as EURIBOR 6M, or a currency.
        fixed_frequency: Fixed coupons a year. Default: 1.
    """

def nss_history(
    history: _Cells, *, model: Literal["auto", "svensson", "nelson_siegel"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    curve_type: Literal["zero", "par"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, series: _Setting | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None, to: date | str | None = None
) -> DataFrame:
    """Each date's Nelson-Siegel-Svensson betas and error, with the decays that best fit the whole history.

    A date with too few quotes is left blank.

    Args:
        history: Dates, and a column for each tenor.
        model: auto takes Svensson's two humps where there are six tenors or more. Default: auto.
        unit: Unit of the rates. If blank, as the header or their size says.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: zero.
        compounding: Compounding of zero rates. If blank, continuous.
        fixed_frequency: Coupons a year of par rates: 2 for US Treasury yields. Default: 1.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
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
    schedules: _Cells | None = None, params: _Cells | None = None, *, currency: _Setting | None = None, extrapolate: bool | Literal["yes", "no"] | None = None,
    livret_floor: _Setting | None = None, livret_rounding: float | None = None, livret_corridor: float | None = None, livret_fixed: _Setting | None = None,
    recent_overnight: float | None = None, recent_inflation: float | None = None, curve_type: Literal["zero", "par", "discount"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    column: _Setting | None = None, valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None,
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
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def position_gaps(
    positions: _Cells, curve: _Cells, real_curve: _Cells | None = None, currencies: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, params: _Cells | None = None, *, view: Literal["outstanding", "repricing"] | None = None, currency: _Setting | None = None,
    extrapolate: bool | Literal["yes", "no"] | None = None, livret_floor: _Setting | None = None, livret_rounding: float | None = None,
    livret_corridor: float | None = None, livret_fixed: _Setting | None = None, recent_overnight: float | None = None, recent_inflation: float | None = None,
    curve_type: Literal["zero", "par", "discount"] | None = None, unit: Literal["decimal", "percent", "bp"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, column: _Setting | None = None,
    valuation_date: date | str | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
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
        view: Amounts outstanding by tenor, which GAP_VAR takes; or the flows that reprice in each of the 19 buckets. Default: outstanding.
        currency: The currency of the curve and of the results; if blank, the positions' only one, else EUR.
        extrapolate: Whether a position may end past its curve, on the last forward rate. Default: no.
        livret_floor: The Livret A's lowest rate, or none. Default: 0.005.
        livret_rounding: The step that its rate is rounded to; 0 for none. Default: 0.001.
        livret_corridor: Its largest move at one reset; blank for no limit.
        livret_fixed: Rates imposed on the resets before each date, as in 2026-08-01: 1.7%, 2027-02-01: 1.5%.
        recent_overnight: The mean overnight rate of the months before today; if blank, the curve's first month's.
        recent_inflation: Yearly inflation in the months before today; if blank, the curves' first month's.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
        valuation_date: Today's date, from which dates are counted.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        real_curve_type: Real: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        real_unit: Real: If blank, as unit is.
        real_compounding: Real: If blank, as compounding is.
        real_column: Real: Header or letter of the column to read, where there are several.
        foreign_curve_type: Foreign: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        foreign_unit: Foreign: If blank, as unit is.
        foreign_compounding: Foreign: If blank, as compounding is.
    """

def rate_bands(
    history: _Cells, *, band_horizon: float | str | None = None, band_level: float | None = None,
    rate_transform: Literal["normal", "log", "shifted_log"] | None = None, rate_shift: float | None = None,
    rate_reversion: bool | Literal["yes", "no"] | None = None, long_run: bool | Literal["yes", "no"] | None = None,
    unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None, to: date | str | None = None, series: _Setting | None = None
) -> DataFrame:
    """Each tenor's confidence band at a horizon from the last date, and how such bands fared in the past.

    Each past band is fitted only to the dates before it. A p-value below 0.05 means too many breaches.

    Args:
        history: A history of rates: dates, then a column a tenor.
        band_horizon: How far ahead the bands are backtested. Default: 1.
        band_level: The upper band's quantile; the lower one mirrors it. Default: 0.99.
        rate_transform: What the real-world model moves: rates, their logs, or shifted logs. Default: normal.
        rate_shift: The shift of shifted_log rates. Default: 0.03.
        rate_reversion: Whether the real-world factors revert to their means, or are random walks. Default: yes.
        long_run: Floors the size of rate moves at what fifteen years and a policy cycle give. Default: no.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def rate_factors(
    history: _Cells, *, rate_transform: Literal["normal", "log", "shifted_log"] | None = None, rate_shift: float | None = None,
    rate_reversion: bool | Literal["yes", "no"] | None = None, long_run: bool | Literal["yes", "no"] | None = None,
    unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None, to: date | str | None = None, series: _Setting | None = None
) -> Series[Any]:
    """Three principal components of rates, each fitted as dx = a (b - x) dt + sigma dW, with residual tests.

    `share` is a factor's share of the variance. A p-value below 0.05 rejects normal (Kolmogorov-Smirnov) or
    independent (Ljung-Box) residuals.

    Args:
        history: A history of rates: dates, then a column a tenor.
        rate_transform: What the real-world model moves: rates, their logs, or shifted logs. Default: normal.
        rate_shift: The shift of shifted_log rates. Default: 0.03.
        rate_reversion: Whether the real-world factors revert to their means, or are random walks. Default: yes.
        long_run: Floors the size of rate moves at what fifteen years and a policy cycle give. Default: no.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def saccr_ead(
    trades: _Cells, curve: _Cells, netting_sets: _Cells | None = None, params: _Cells | None = None, equities: _Cells | None = None, fixings: _Cells | None = None,
    schedules: _Cells | None = None, *, shift: float | None = None, missing_fixing: Literal["refuse", "curve"] | None = None, currency: _Setting | None = None,
    fx_vol: _Setting | None = None, correlations: _Setting | None = None, valuation_date: date | str | None = None,
    fixed_frequency: Literal[1, 2, 4, 12] | None = None, float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None,
    fill: _Setting | None = None, words: _Setting | None = None, rate_unit: Literal["decimal", "percent", "bp"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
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
        shift: Added to the forward and the strike in the supervisory delta of every rate option. Default: 0.
        missing_fixing: A running coupon with no fixing: an error, or today's rate from the curve. Default: refuse.
        currency: The reporting currency. If blank, that of most trades.
        fx_vol: The exchange rates' own volatility, not a Black one: 0.08, or EURUSD: 8% | EURGBP: 6%.
        correlations: Of exchange rates and G2++ factors, as in EURUSD, EUR y: 0.3 | EUR y, USD y: 0.5. The others are 0.
        valuation_date: Today's date, from which dates are counted.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        curve_type: Zero rates, deposit and par swap rates, or discount factors. If blank, as the header says, else zero.
        unit: Unit of the rates. If blank, as the header or their size says.
        compounding: Compounding of zero rates. If blank, as the header says, else continuous.
        column: Header or letter of the column to read, where there are several.
    """

def shocks_simulate(
    nominal: _Cells, inflation: _Cells | None = None, other_histories: _Cells | None = None, series_choices: _Cells | None = None, *,
    method: Literal["parallel", "legacy", "semi_naive", "naive", "parameters", "pca"] | None = None, tenor: float | str | None = None,
    interpolation: Literal["nss", "polynomial", "linear"] | None = None, degree: int | None = None, components: int | None = None,
    copula: Literal["auto", "independent", "gaussian", "student", "clayton", "gumbel", "frank", "joe"] | None = None, vine: Literal["r", "c", "d"] | None = None,
    paths: int | None = None, long_run: bool | Literal["yes", "no"] | None = None, horizon_days: int | None = None, seed: int | None = None,
    start_variance: Literal["latest", "average", "stressed"] | None = None, volatility_cap: float | None = None, pool_rows: int | None = None,
    tenors: _Setting | None = None, output: Literal["paths", "report", "floor", "replays"] | None = None, arma: _Setting | None = None,
    garch: _Setting | None = None, dist: Literal["auto", "normal", "t", "skewt"] | None = None, mean: Literal["zero", "constant"] | None = None,
    nu: float | None = None, differences: Literal["auto", 0, 1, 2] | None = None, presample: Literal["backcast", "mean"] | None = None,
    window_years: float | str | None = None, min_coverage: float | None = None, blanks: Literal["leave_out", "fill"] | None = None,
    unit: Literal["decimal", "percent", "bp"] | None = None, curve_type: Literal["zero", "par"] | None = None,
    compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    series: _Setting | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None, decimal_mark: Literal["comma", "point"] | None = None,
    from_: date | str | None = None, to: date | str | None = None, inflation_unit: Literal["decimal", "percent", "bp"] | None = None,
    inflation_curve_type: Literal["zero", "par"] | None = None,
    inflation_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    inflation_fixed_frequency: Literal[1, 2, 4, 12] | None = None, inflation_series: _Setting | None = None,
    other_unit: Literal["decimal", "percent", "bp"] | None = None, other_curve_type: Literal["zero", "par"] | None = None,
    other_compounding: Literal["continuous", "annual", "semiannual", "quarterly", "simple"] | None = None,
    other_fixed_frequency: Literal[1, 2, 4, 12] | None = None, other_series: _Setting | None = None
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
        method: What is modelled, and how it becomes a curve of shocks. Default: semi_naive.
        tenor: The series that the parallel and legacy methods model. Default: 10.
        interpolation: How tenors with no quote are filled; also the shapes of the parameters method. Default: nss.
        degree: Degree of the polynomial. Default: 3.
        components: Principal components kept for each curve. Default: 3.
        copula: Family of every pair; auto takes the lowest AIC for each. Default: auto.
        vine: Shape of the vine: free (r), stars (c) or a chain (d). Default: r.
        paths: Number of simulated paths. Default: 10000.
        long_run: Floors the size of rate moves at what fifteen years and a policy cycle give. Default: no.
        horizon_days: Horizon in business days. Default: 260.
        seed: Seed of the random numbers: the same seed, the same figures. Default: 1.
        start_variance: Each series starts from its latest variance, or from the window's average or highest. Default: latest.
        volatility_cap: No simulated day is more volatile than this many times the window's most volatile day. Default: 3.
        pool_rows: Rows drawn from the copula; blank for 32,768 to 131,072, by paths.
        tenors: The tenors to show, such as 2Y, 10Y. If blank, all.
        output: A row a path; how the shocks were made, their size at tenor and all warnings; the long-run floor by tenor; or the history's own moves of 1994, 2008, 2020 and 2022. Default: paths.
        arma: AR and MA lags, such as 1,0; auto takes the lowest BIC up to 2,2. Default: auto.
        garch: Lags of squared residuals and of variances, such as 1,1; auto takes the lowest BIC up to 4,2. Default: auto.
        dist: Law of the innovations: normal, Student or skewed Student; auto takes the lowest BIC. Default: auto.
        mean: A constant mean carries the window's trend into the future. Default: zero.
        nu: Fixes Student's degrees of freedom.
        differences: auto models the changes, or their changes if ADF finds a unit root in them; 0 models the levels. Default: auto.
        presample: Variance before the first date: from the first weeks, or the mean squared residual. Default: backcast.
        window_years: Use only this many years, back from the last date; blank for all.
        min_coverage: A series quoted on a smaller share of the window's dates is left out. Default: 0.9.
        blanks: Leave out series and dates with blanks, or fill them with the neighbouring tenors' changes. Default: leave_out.
        unit: Unit of the rates. If blank, as the header or their size says.
        curve_type: Zero rates, or par rates to bootstrap on each date. Default: zero.
        compounding: Compounding of zero rates. If blank, continuous.
        fixed_frequency: Coupons a year of par rates: 2 for US Treasury yields. Default: 1.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        inflation_unit: Inflation: Unit of the rates. If blank, as the header or their size says.
        inflation_curve_type: Inflation: Zero rates, or par rates to bootstrap on each date. Default: zero.
        inflation_compounding: Inflation: Compounding of zero rates. If blank, continuous.
        inflation_fixed_frequency: Inflation: Coupons a year of par rates: 2 for US Treasury yields. Default: 1.
        inflation_series: Inflation: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
        other_unit: Other: Unit of the rates. If blank, as the header or their size says.
        other_curve_type: Other: Zero rates, or par rates to bootstrap on each date. Default: zero.
        other_compounding: Other: Compounding of zero rates. If blank, continuous.
        other_fixed_frequency: Other: Coupons a year of par rates: 2 for US Treasury yields. Default: 1.
        other_series: Other: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """

def trades_read(
    table: _Cells, schedules: _Cells | None = None, *, valuation_date: date | str | None = None, fixed_frequency: Literal[1, 2, 4, 12] | None = None,
    float_frequency: Literal[1, 2, 4, 12] | None = None, columns: _Setting | None = None, fill: _Setting | None = None, words: _Setting | None = None,
    rate_unit: Literal["decimal", "percent", "bp"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, view: Literal["trades", "totals"] | None = None
) -> DataFrame:
    """Trades as every job reads them, in our headers and words. The result is itself a valid trade table.

    `balance` is outstanding today, and `direction` signs it. Rates are decimals, times are dates or years,
    and each convention is shown as the row, its index or the options set it. Your other columns follow ours.
    One more header cell tells of rows and columns that were left out.

    Args:
        table: Trades or cash flows, as your system writes them. The options map its headers and words.
        schedules: Optional: amortisation schedules, under id, date, outstanding.
        valuation_date: Today's date, from which dates are counted.
        fixed_frequency: Fixed coupons a year. Default: 1.
        float_frequency: Floating coupons, and caplets, a year. Default: 2.
        columns: Your header for each of ours, as in id: ISIN | balance: Nominal.
        fill: Values for missing columns and blank cells, as in direction: asset.
        words: What your words mean, as in Bond: fixed | Cash: skip.
        rate_unit: Unit of the trades' rates that are written with no % or bp.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        view: A row a trade, or totals by currency, direction and type. Default: trades.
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
    history: _Cells, *, vine: Literal["r", "c", "d"] | None = None,
    copula: Literal["auto", "independent", "gaussian", "student", "clayton", "gumbel", "frank", "joe"] | None = None, arma: _Setting | None = None,
    garch: _Setting | None = None, dist: Literal["auto", "normal", "t", "skewt"] | None = None, mean: Literal["zero", "constant"] | None = None,
    nu: float | None = None, differences: Literal["auto", 0, 1, 2] | None = None, presample: Literal["backcast", "mean"] | None = None,
    unit: Literal["decimal", "percent", "bp", "price"] | None = None, date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_mark: Literal["comma", "point"] | None = None, from_: date | str | None = None, to: date | str | None = None, series: _Setting | None = None
) -> DataFrame:
    """The first tree of a vine on the series' ARMA-GARCH innovations: its pairs and their copulas.

    Dates on which a series is blank are left out.

    Args:
        history: Dates, and beside them a column for each series, headed by its tenor or name.
        vine: Shape of the vine: free (r), stars (c) or a chain (d). Default: r.
        copula: Family of every pair; auto takes the lowest AIC for each. Default: auto.
        arma: AR and MA lags, such as 1,0; auto takes the lowest BIC up to 2,2. Default: auto.
        garch: Lags of squared residuals and of variances, such as 1,1; auto takes the lowest BIC up to 4,2. Default: auto.
        dist: Law of the innovations: normal, Student or skewed Student; auto takes the lowest BIC. Default: auto.
        mean: A constant mean carries the window's trend into the future. Default: zero.
        nu: Fixes Student's degrees of freedom.
        differences: auto models the changes, or their changes if ADF finds a unit root in them; 0 models the levels. Default: auto.
        presample: Variance before the first date: from the first weeks, or the mean squared residual. Default: backcast.
        unit: Unit of the rates, or price for values taken as they are. If blank, as the header or their size says.
        date_order: Order of day, month and year in dates written as text, where the dates themselves do not tell.
        decimal_mark: The decimal mark of numbers written as text, where 1.250 or 1,250 may be either.
        from_: First date to use.
        to: Last date to use.
        series: The series to keep, by tenor, header or code, as in 2Y | 10Y. If blank, all.
    """
