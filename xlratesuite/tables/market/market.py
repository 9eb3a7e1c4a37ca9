"""A market from cells: one plain curve, or a long table of curves and exchange rates."""

from dataclasses import replace

from xlratesuite.errors import InputError, Problems, listing, located
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import INDICES
from xlratesuite.market.market import Market, currency_of
from xlratesuite.messages import Code, Message, note
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.options import Options
from xlratesuite.tables.cells.parsers import DATE_ORDER
from xlratesuite.tables.cells.units import Numbers, plausible_units, rate_unit
from xlratesuite.tables.market.curve_of_day import curve_of_day
from xlratesuite.tables.market.curve_options import UNIT, VALUATION_DATE
from xlratesuite.tables.market.market_layout import MarketLayout, Spot, find_market
from xlratesuite.tables.market.one_curve import Quoted, curve_of, find_quotes
from xlratesuite.tables.market.published import as_published

_CROSS_TOLERANCE = 0.005  # between a quoted exchange rate and the one that the others imply


def read_market(
    cells: Cells,
    options: Options,
    *,
    currency: str | None = None,
    discounting: Curve | None = None,
    series: str | None = None,
) -> Read[Market]:
    """`currency` is the reporting one; left out, a table's is EUR if it has that, else its first curve's.

    `discounting` is a curve given apart, against which quoted swaps are then bootstrapped. `series` picks
    the tenors of a table that is a history.
    """
    options = options.inheriting(UNIT, VALUATION_DATE, DATE_ORDER)
    published = as_published(cells, options[DATE_ORDER])
    cells = published.value
    if not series and (layout := find_market(cells)):
        read = _from_table(cells, layout, options, discounting)
    else:
        one = curve_of(_plain_quotes(cells, options, series), options, discounting)
        read = Read(
            Market.of(one.value, options[VALUATION_DATE]), one.how, one.warnings, was_picked=one.was_picked
        )
    market = read.value.reporting_in(currency) if currency else read.value
    return Read(market, read.how, (*published.warnings, *read.warnings), was_picked=read.was_picked)


def _plain_quotes(cells: Cells, options: Options, series: str | None) -> Quoted:
    if series and (quoted := curve_of_day(cells, options, series)):
        return quoted
    try:
        return find_quotes(cells, options)
    except InputError:
        if quoted := curve_of_day(cells, options):
            return quoted
        raise


def _shared_unit(quoted: dict[str, Quoted], options: Options) -> tuple[tuple[str, str] | None, list[Message]]:
    """One unit for the whole table, so that a curve near zero takes it from the others."""
    rates = {name: one.quotes for name, one in quoted.items() if one.kind != "discount"}
    if not rates:
        return None, []
    every = Numbers.joined([one.numbers for one in rates.values()])
    unit, source = rate_unit(every, next(iter(rates.values())).labels, options, UNIT)
    warnings: list[Message] = []
    for name, one in rates.items():
        bare = one.numbers.values[one.numbers.bare]
        if bare.any() and not options[UNIT] and unit not in (own := plausible_units(bare)):
            message = f"{name} was read in {unit}, like the other curves, though it looks to be in {own[0]}."
            warnings.append(note(Code.DOUBTFUL, f"{message} Give all in one unit.", one.numbers.where(0)))
    return (unit, source), warnings


def _exchange_rates(cells: Cells, spots: list[Spot]) -> dict[tuple[str, str], float]:
    rates: dict[tuple[str, str], float] = {}
    for spot in spots:
        try:
            implied = Market({}, spots=rates).fx(*spot.pair)
        except InputError:
            implied = spot.rate
        if rates.get(spot.pair, spot.rate) != spot.rate or abs(implied / spot.rate - 1) > _CROSS_TOLERANCE:
            raise cells.error(
                *spot.place,
                f"the rows above make {''.join(spot.pair)} {implied:.6g}. Mend one, or remove it.",
            )
        rates[spot.pair] = spot.rate
    return rates


def _from_table(cells: Cells, layout: MarketLayout, options: Options, given: Curve | None) -> Read[Market]:
    quoted, problems, today = dict[str, Quoted](), Problems(), options[VALUATION_DATE]
    for name, own in layout.curves.items():
        with problems.gather():
            quoted[name] = find_quotes(own, options, in_market=True)
    problems.raise_any()
    unit, warnings = _shared_unit(quoted, options)
    quoted = {name: replace(one, unit=unit) for name, one in quoted.items()}
    outline = Market(dict.fromkeys(quoted, Curve.flat(0.0)))
    reads: dict[str, Read[Curve]] = {}
    roles = []
    for currency in outline.currencies:
        with problems.gather():
            with located(cells.where()):
                first = outline.discounting_name(currency) if given is None else None
            if first:
                reads[first] = curve_of(quoted[first], options, None, INDICES.get(first))
                roles.append(f"{first} discounts {currency}, and projects any index that has no curve")
            for name in (name for name in outline.names(currency) if name != first):
                against = reads[first].value if first else given
                reads[name] = curve_of(quoted[name], options, against, INDICES.get(name))
    problems.raise_any()
    currencies = [currency_of(name) for name in quoted]
    market = Market(
        {name: reads[name].value for name in quoted},
        "EUR" if "EUR" in currencies else currencies[0],
        today,
        spots=_exchange_rates(cells, layout.spots),
        dated=tuple(name for name, one in quoted.items() if today and name in INDICES and one.kind == "par"),
    )
    spots = [f"{''.join(pair)} {rate:.6g}" for pair, rate in market.spots.items()]
    sentences = [*(f"{name}: {reads[name].how}" for name in quoted), *roles]
    sentences += [f"Exchange rates: {listing(spots)}"] * bool(spots)
    warnings += [warning for read in reads.values() for warning in read.warnings]
    how = f"a market table. {'. '.join(sentences)}"
    was_picked = any(read.was_picked for read in reads.values())
    return Read(market, how, tuple(dict.fromkeys(warnings)), was_picked=was_picked)
