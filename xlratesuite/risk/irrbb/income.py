"""A book's net interest income if each case's forward rates come true, by month or by position."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlratesuite.arrays import Bools, Floats, Ints
from xlratesuite.instruments.accounts import OVERNIGHT, Deposit, Flow, Flows, Savings
from xlratesuite.instruments.products import FREQUENCIES, FixedLoan, FloatingLoan
from xlratesuite.instruments.resets import index_months
from xlratesuite.instruments.trades import Trades
from xlratesuite.market.curve import Curve
from xlratesuite.parallel import Progress, blocks, no_progress
from xlratesuite.pricing.book import Case, CurrencyBook
from xlratesuite.pricing.flows.blocks import Block
from xlratesuite.pricing.flows.records import LEP, LIVRET, Records
from xlratesuite.pricing.livret import reset_times
from xlratesuite.pricing.products import Renewal, is_derivative, renews_at_par, rows_where
from xlratesuite.risk.irrbb.contracts import TRADE, earn
from xlratesuite.risk.irrbb.renewals import STEPS, Forwards

# Pairs of a time and the amount outstanding then, unsigned, by id in lower case.
Plan = Mapping[str, Sequence[tuple[float, float]]]
_ACCOUNTS_AT_ONCE = 4096
_UNEVEN_PERIODS = 7 / 365  # by which month lengths and holidays make regular periods differ


def deposit_rates(deposits: Trades, today: Curve, curve: Curve, months: int, *, runoff: bool) -> Floats:
    """Deposits x months: the rate that each one pays.

    With no beta, the share that has repriced follows the market; in run-off that share has left.
    """
    edges = np.arange(months + 1) / 12
    moves = np.append(0.0, -12 * np.diff(curve.log_discount(edges)) + 12 * today.log_discount(1 / 12))
    lags = np.rint(12 * deposits.lag).astype(np.int64)
    move = moves[(np.arange(1, months + 1) - lags[:, None]).clip(0)]
    up, down = deposits.beta_up, deposits.beta_down
    up, down = np.where(np.isnan(up), down, up)[:, None], np.where(np.isnan(down), up, down)[:, None]
    left = (1 - (edges[1:] - 1 / 24) / (2 * deposits.core_life[:, None])).clip(0.0)
    repriced = 0.0 if runoff else (1 - deposits.core_share[:, None] * left).clip(0.0)
    beta = np.where(np.isnan(up), repriced, np.where(move > 0, up, down))
    retail = deposits.category.isin("retail_transactional", "retail_other")
    usual = np.where(retail, np.minimum(deposits.rate, 0.0), -np.inf)
    floor = np.where(np.isnan(deposits.deposit_floor), usual, deposits.deposit_floor)
    return np.maximum(floor[:, None], deposits.rate[:, None] + beta * move)


def deposit_runoff(deposits: Trades, months: int) -> Floats:
    """Deposits x months: the mean balance. The core leaves evenly over twice its life, the rest overnight."""
    span, core = 2 * deposits.core_life[:, None], deposits.core_share[:, None]
    times = np.minimum(np.arange(months + 1) / 12, span)
    shares = 12 * core * np.diff(times - times**2 / (2 * span))
    shares[:, :1] += 12 * OVERNIGHT * (1 - core)
    return deposits.balance[:, None] * shares


def savings_rates(book: CurrencyBook, savings: Trades, case: Case, months: int) -> Floats:
    """Savings x months: the mean rate, commission included."""
    edges, resets = np.arange(months + 1) / 12, reset_times(savings.valuation_date, months / 12)
    # Periods between resets x months: the share of the month that lies in the period.
    shares = 12 * np.diff(np.clip(edges, resets[:-1, None], resets[1:, None]))
    formula = book.regulated_rates(case, resets[:-1]) @ shares
    return (
        formula[np.where(savings.lep, LEP, LIVRET)]
        + np.outer(savings.rate, shares[0])
        + savings.spread[:, None]
    )


@dataclass(frozen=True)
class IncomeOutlook:
    """What becomes of the balances. Unless they run off, those that have no plan stay constant."""

    years: int = 1
    runoff: bool = False
    plan: Plan = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Income:
    """In the book's own currency."""

    amounts: Floats  # cases x groups x months; or, with no groups, cases x trades x years
    margins: Floats  # by trade: that of its fixed-rate renewals; NaN if it gives none and needs none
    above_plan: Bools  # by trade


def renewable(trades: Trades) -> Bools:
    """The contracts that new business replaces. A swap on the Livret A has no par rate on our curves."""
    renews = rows_where(trades, lambda entry: entry.renewal is not Renewal.NOTHING)
    has_no_par_rate = is_derivative(trades) & trades.on_livret
    return renews & ~has_no_par_rate


def at_a_discount(trades: Trades) -> Bools:
    """The payments that bear no interest: zero-coupons with no rate, and the two sides of an FX exchange."""
    single_payment = trades.is_a(FixedLoan) & trades.type.isin("zero_coupon", "fx_forward", "fx_swap")
    return single_payment & (trades.rate == 0)


def begins_today(flows: Sequence[Flow]) -> bool:
    """Whether the first interest of some given flows is all counted from today, for want of a better guess.

    The first period is taken to be as long as the second. That fails if there is no second period, or if the
    first payment is further away than that.
    """
    for indexed in (False, True):
        paid = sorted({flow.time for flow in flows if flow.interest and flow.indexed == indexed})
        if len(paid) == 1 or (paid and paid[0] > paid[1] - paid[0] + _UNEVEN_PERIODS):
            return True
    return False


def _plans(trades: Trades, outlook: IncomeOutlook) -> tuple[Ints, Floats]:
    """Each trade's plan, or -1; and plans x 2 x month ends: the weight of today's amount, and the rest."""
    rows, found, ends = np.full(len(trades), -1), list[Floats](), np.arange(12 * outlook.years) / 12
    for row, name in enumerate(trades.id.tolist() if outlook.plan else ()):
        if points := outlook.plan.get(name.casefold()):
            times, amounts = np.array([(0.0, 0.0), *points]).T
            scale, rows[row] = np.nan_to_num(trades.index_ratio[row], nan=1.0), len(found)
            found.append(
                np.array([np.interp(ends, times, one) for one in (1.0 * (times == 0), scale * amounts)])
            )
    return rows, np.array(found).reshape(-1, 2, ends.size)


def _renewed(trades: Trades, terms: Records, years: int) -> Bools:
    """The contracts that may come to new business within so many years."""
    repays = np.fmin(trades.maturity, trades.next_reset) < years + 0.1
    repays |= trades.given("amortisation") | (terms["plan"] >= 0)
    repays |= (trades.prepayment > 0) | (trades.prepay_slope > 0) | (trades.redemption > 0)
    return repays & terms["renews"] & ~terms["given"]


def _forwards(
    book: CurrencyBook, cases: Sequence[Case], terms: Records, outlook: IncomeOutlook, spans: int
) -> Forwards:
    trades, cases = book.trades, [*cases, Case(book.curve)]
    new = _renewed(trades, terms, outlook.years)
    # A floating loan looks ahead to the end of its index's period, and any other to its maturity.
    far = new & ~(trades.is_a(FloatingLoan) & (trades.frequency > 0))
    tenors = np.fmax(trades.maturity - trades.start, trades.original_tenor)
    reach = tenors[far].max(initial=1.0) if new.any() else 0.0
    if (slow := new & trades.given("reset_frequency")).any():
        reach = max(reach, index_months(trades)[slow].max() / 12)
    times = np.arange(STEPS * int(outlook.years + reach + 1.1)) / STEPS

    def table(curves: Sequence[Floats]) -> Floats:
        return np.ascontiguousarray(np.transpose(curves))

    discount = table([case.curve.discount(times) for case in cases])
    frequencies = [one for one in FREQUENCIES if (far & (trades.frequency == one)).any()]
    sums = np.empty((len(frequencies), *discount.shape))
    for one, frequency in zip(sums, frequencies, strict=True):
        shape = -1, STEPS // frequency, len(cases)
        np.cumsum(discount.reshape(shape), axis=0, out=one.reshape(shape))
    linked, regulated = (
        times if (new & rows).any() else times[:0] for rows in (trades.given("index_ratio"), trades.on_livret)
    )
    return Forwards(
        discount,
        sums,
        np.array(frequencies, dtype=float),
        table([1 / (case.inflation or book.inflation).discount(linked) for case in cases]),
        np.zeros((0, 0)),
        np.array(
            [book.regulated_rates(case, regulated)[LIVRET] if regulated.size else regulated for case in cases]
        ),
        0.0,
        float(outlook.years),
        spans,
    )


def _contracts(
    book: CurrencyBook,
    cases: Sequence[Case],
    outlook: IncomeOutlook,
    groups: Ints | None,
    count: int,
    progress: Progress,
) -> Income:
    trades, spans = book.trades, 1 if groups is None else 12
    terms = np.zeros(len(trades), TRADE)
    terms["plan"], plans = _plans(trades, outlook)
    terms["given"] = trades.is_a(Flows)
    terms["renews"] = (renewable(trades) | terms["given"]) & (not outlook.runoff)
    terms["spread_change"] = np.nan_to_num(trades.new_margin - trades.spread)
    terms["original_tenor"] = trades.original_tenor
    terms["discounted"] = at_a_discount(trades)
    at_par = renews_at_par(trades) | (terms["discounted"] & np.isnan(trades.new_margin))
    terms["margin"] = np.where(at_par, 0.0, trades.new_margin)
    grid, bases = _forwards(book, cases, terms, outlook, spans), dict[object, Floats]()

    def basis(block: Block) -> Floats:
        codes = np.unique(block.legs["index"][block.legs["basis"] > 0]).tolist()
        for index in {block.indices[code] for code in codes} - bases.keys():
            bases[index] = 1 / book.market.basis(index, 0.0, np.arange(len(grid.discount)) / STEPS)
        return np.array([bases[block.indices[code]] for code in codes]).reshape(-1, len(grid.discount))

    def work(block: Block) -> Floats:
        own, timeline = terms[block.rows], block.timeline
        own["group"] = np.arange(block.count) if groups is None else groups[block.rows]
        ledgers = np.zeros(
            (block.count if groups is None else count, len(cases), 2, spans * outlook.years + 1)
        )
        curves = grid._replace(basis=basis(block), first_reset=timeline.first_reset)
        todays_discount = book.curve.discount(timeline.times if own["discounted"].any() else np.zeros(0))
        earn(block.legs, timeline, book.prices(block, cases), todays_discount, curves, own, plans, ledgers)
        return (ledgers[:, :, 0] + ledgers[:, :, 1].cumsum(axis=-1))[..., :-1].transpose(1, 0, 2) / spans

    parts = list(book.over_blocks(work, progress))
    amounts = np.concatenate(parts, axis=1) if groups is None else np.sum(parts, axis=0)
    return Income(amounts, terms["margin"], terms["exceeds"])


def _accounts(book: CurrencyBook, accounts: Trades, case: Case, outlook: IncomeOutlook) -> Floats:
    """Rows x months, for deposits alone or savings alone. A month's balance is the plan's at its start.

    What a plan adds to a balance, or takes from it, is cash at the forward short rate.
    """
    months = 12 * outlook.years
    if accounts.is_a(Savings).any():
        rates = savings_rates(book, accounts, case, months)
    else:
        rates = deposit_rates(accounts, book.curve, case.curve, months, runoff=outlook.runoff)
    if outlook.runoff:
        return deposit_runoff(accounts, months) * rates / 12
    today = accounts.balance[:, None]
    rows, plans = _plans(accounts, outlook)
    if not plans.size:
        return today * rates / 12
    planned = plans[rows, 0] * today + np.copysign(plans[rows, 1], today)
    balances = np.where(rows[:, None] < 0, today, planned)
    monthly_short_rates = -np.diff(case.curve.log_discount(np.arange(months + 1) / 12))
    return balances * rates / 12 + (today - balances) * monthly_short_rates


def income(
    book: CurrencyBook,
    cases: Sequence[Case],
    outlook: IncomeOutlook,
    *,
    cores: Sequence[Trades] = (),
    groups: Ints | None = None,
    progress: Progress = no_progress,
) -> Income:
    """`groups` number the trades, from 0. `cores` are the trades with each case's deposit cores."""
    trades = book.trades
    deposits, savings = trades.is_a(Deposit), trades.is_a(Savings) & (not outlook.runoff)
    count = len(trades) if groups is None else int(groups.max()) + 1
    amounts = np.zeros((len(cases), count, outlook.years * (1 if groups is None else 12)))
    margins, above = np.full(len(trades), np.nan), np.zeros(len(trades), dtype=bool)
    if (rest := ~deposits & ~savings).any():
        own = book if rest.all() else replace(book, trades=trades.take(rest))
        found = _contracts(own, cases, outlook, None if groups is None else groups[rest], count, progress)
        amounts[:, rest if groups is None else slice(None)] = found.amounts
        margins[rest], above[rest] = found.margins, found.above_plan
    for places in map(np.flatnonzero, (deposits, savings)):
        for rows in (places[part] for part in blocks(places.size, _ACCOUNTS_AT_ONCE)):
            for k, case in enumerate(cases):
                monthly = _accounts(book, (cores[k] if cores else trades).take(rows), case, outlook)
                if groups is None:
                    amounts[k, rows] = monthly.reshape(rows.size, -1, 12).sum(axis=2)
                else:
                    amounts[k] += (groups[rows] == np.arange(count)[:, None]) @ monthly
    return Income(amounts, margins, above)
