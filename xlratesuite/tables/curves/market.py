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
from xlratesuite.tables.curves.curve_of_day import curve_of_day
from xlratesuite.tables.curves.market_layout import MarketLayout, Spot, find_market
from xlratesuite.tables.curves.one_curve import Quoted, curve_of, find_quotes
from xlratesuite.tables.curves.options import UNIT, VALUATION_DATE
from xlratesuite.tables.published import as_published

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
        curve = curve_of(_plain_quotes(cells, options, series), options, discounting)
        read = Read(
            Market.of(curve.value, options[VALUATION_DATE]),
            curve.how,
            curve.warnings,
            was_picked=curve.was_picked,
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
    rates = {name: curve.quotes for name, curve in quoted.items() if curve.kind != "discount"}
    if not rates:
        return None, []
    numbers = Numbers.joined([curve.numbers for curve in rates.values()])
    unit, source = rate_unit(numbers, next(iter(rates.values())).labels, options, UNIT)
    warnings: list[Message] = []
    for name, curve in rates.items():
        bare = curve.numbers.values[curve.numbers.bare]
        if bare.any() and not options[UNIT] and unit not in (plausible := plausible_units(bare)):
            message = (
                f"{name} was read in {unit}, like the other curves, though it looks to be in {plausible[0]}."
            )
            warnings.append(note(Code.DOUBTFUL, f"{message} Give all in one unit.", curve.numbers.where(0)))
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


def _quotes_by_curve(layout: MarketLayout, options: Options) -> dict[str, Quoted]:
    quoted = {}
    problems = Problems()
    for name, curve_cells in layout.curves.items():
        with problems.gather():
            quoted[name] = find_quotes(curve_cells, options, in_market=True)
    problems.raise_any()
    return quoted


def _build_curves(
    cells: Cells, quoted: dict[str, Quoted], options: Options, given: Curve | None
) -> tuple[dict[str, Read[Curve]], list[str]]:
    """Each curve, and in words which ones discount.

    A currency's other curves are built against the one that discounts, so that one is built first, unless it
    is `given` apart.
    """
    outline = Market(dict.fromkeys(quoted, Curve.flat(0.0)))
    reads: dict[str, Read[Curve]] = {}
    roles = []
    problems = Problems()
    for currency in outline.currencies:
        with problems.gather():
            discounting = given
            if discounting is None:
                with located(cells.where()):
                    name = outline.discounting_name(currency)
                reads[name] = curve_of(quoted[name], options, None, INDICES.get(name))
                roles.append(f"{name} discounts {currency}, and projects any index that has no curve")
                discounting = reads[name].value
            for name in outline.names(currency):
                if name not in reads:
                    reads[name] = curve_of(quoted[name], options, discounting, INDICES.get(name))
    problems.raise_any()
    return reads, roles


def _dated_curves(quoted: dict[str, Quoted], options: Options) -> tuple[str, ...]:
    """The curves that were built from instruments on their real dates."""
    if options[VALUATION_DATE] is None:
        return ()
    return tuple(name for name, quotes in quoted.items() if name in INDICES and quotes.kind == "par")


def _from_table(cells: Cells, layout: MarketLayout, options: Options, given: Curve | None) -> Read[Market]:
    quoted = _quotes_by_curve(layout, options)
    unit, warnings = _shared_unit(quoted, options)
    quoted = {name: replace(quotes, unit=unit) for name, quotes in quoted.items()}
    reads, roles = _build_curves(cells, quoted, options, given)
    currencies = list(map(currency_of, quoted))
    market = Market(
        {name: reads[name].value for name in quoted},
        "EUR" if "EUR" in currencies else currencies[0],
        options[VALUATION_DATE],
        spots=_exchange_rates(cells, layout.spots),
        dated=_dated_curves(quoted, options),
    )
    sentences = [f"{name}: {reads[name].how}" for name in quoted] + roles
    if market.spots:
        spots = [f"{''.join(pair)} {rate:.6g}" for pair, rate in market.spots.items()]
        sentences.append(f"Exchange rates: {listing(spots)}")
    for read in reads.values():
        warnings += read.warnings
    how = f"a market table. {'. '.join(sentences)}"
    was_picked = any(read.was_picked for read in reads.values())
    return Read(market, how, tuple(dict.fromkeys(warnings)), was_picked=was_picked)
