"""The tables beside a term sheet: past fixings and amortisation schedules."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from xlratesuite.errors import Problems
from xlratesuite.instruments.products import (
    Fra,
    Product,
    Term,
)
from xlratesuite.market.dates import (
    DAYS_A_YEAR,
    When,
    business_days_before,
    date_of,
    time_of,
)
from xlratesuite.pricing.periods import missing_fixings
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.parsers import day, integer, number, shown, text
from xlratesuite.tables.cells.rows import Row, read_rows
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.trades.term_sheet import (
    TERM_COLUMNS,
    Context,
    Fixings,
    Schedules,
    needed_rate,
    read_time,
)

_lag = integer(0, 10)


def with_fixings(
    rows: Sequence[Row], products: Sequence[Product], context: Context, problems: Problems
) -> list[Product]:
    """The products, each running period with its past fixing. Those that have none go to `problems`."""
    today, done = context.valuation_date, list(products)
    started = [
        index
        for index, product in enumerate(products)
        if getattr(product, "fixing", 0.0) is None and time_of(product.term.start, today) < 0.02
    ]
    seasoned = [index for index in started if products[index].term.start != 0.0]
    for place, start in missing_fixings([products[index] for index in seasoned], today).items():
        index = seasoned[place]
        with problems.gather():
            fixing = _past_fixing(rows[index], products[index].term, start, context)
            done[index] = replace(products[index], fixing=fixing)  # type: ignore[arg-type]
    for row, product in zip(rows, products, strict=True):
        if isinstance(product, Fra) and time_of(product.term.start, today) <= 0:
            problems.add(
                row.error("start", "this FRA was settled at its start. Remove the row, or correct the start.")
            )
    return done


def _past_fixing(row: Row, term: Term, start: float, context: Context) -> float:
    column = row.first_given("fixing", "index", "start")
    if context.valuation_date is None:
        raise row.error(
            column,
            f"a period began {-start * DAYS_A_YEAR:.0f} days ago. Give its rate in a column headed fixing.",
        )
    lag, index = row.get("fixing_days", _lag, 2), shown(row.cell("index"))
    row.check()
    begun = (
        date_of(start, context.valuation_date)
        if not term.dated
        else context.valuation_date + datetime.timedelta(round(start * DAYS_A_YEAR))
    )
    date = business_days_before(begun, lag, term.calendar)
    fixing = context.fixings.get((normalise(index), date))
    if fixing is None:
        raise row.error(
            column,
            f"the fixing of {index or 'its index'} on {date} is missing. Give it in the column fixing, or "
            "name the index and add it to the past fixings.",
        )
    return fixing


def read_fixings(cells: Cells) -> Read[Fixings]:
    """A row a fixing: `index, date, rate`."""
    rows, warnings = read_rows(
        cells, {"index": ("name",), "date": (), "rate": ("fixing", "value")}, ("date", "rate")
    )
    fixings: dict[tuple[str, datetime.date], float] = {}
    problems = Problems()
    for row in rows:
        with problems.gather():
            key = normalise(row.get("index", text, "")), row.need("date", day, datetime.date.min)
            rate = needed_rate(row, "rate")
            row.check()
            if fixings.setdefault(key, rate) != rate:
                raise row.error("rate", "this index has another rate on this date. Keep one.")
    problems.raise_any()
    return Read(fixings, f"{len(fixings)} past fixings", warnings)


def read_schedules(cells: Cells, valuation_date: datetime.date | None) -> Read[Schedules]:
    """A row a step: `id, date, outstanding`, the amount that is left from that date or tenor on."""
    columns = {
        "id": TERM_COLUMNS["id"],
        "date": ("tenor", "from"),
        "outstanding": ("notional", "balance", "encours"),
    }
    rows, warnings = read_rows(cells, columns, columns)
    steps: dict[str, dict[When, float]] = {}
    problems, context, left = Problems(), Context(valuation_date), number(0)
    for row in rows:
        with problems.gather():
            name, time = row.need("id", text, "").casefold(), read_time(row, "date", context)
            outstanding = row.need("outstanding", left, 0.0)
            row.check()
            if steps.setdefault(name, {}).setdefault(time, outstanding) != outstanding:
                raise row.error("date", "this id has another amount on this date. Keep one.")
    problems.raise_any()
    return Read(
        {name: sorted(one.items()) for name, one in steps.items()},
        f"schedules of {len(steps)} positions",
        warnings,
    )
