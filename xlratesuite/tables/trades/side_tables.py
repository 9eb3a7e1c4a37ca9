"""The tables beside a book of trades: past fixings and amortisation schedules."""

import datetime
from collections.abc import Callable, Mapping, Sequence

from xlratesuite.errors import Problems
from xlratesuite.limits import MAX_YEARS
from xlratesuite.market.dates import When, time_of
from xlratesuite.market.index import find_index, fixing_name
from xlratesuite.messages import Message
from xlratesuite.tables.cells import Cells, Read
from xlratesuite.tables.cells.parsers import day, number, text
from xlratesuite.tables.cells.rows import Row, read_rows, when
from xlratesuite.tables.trades.sheet import Schedules

FIXINGS_HELP = "Optional: past fixings, under index, date, rate. An overnight index needs every day's."
SCHEDULES_HELP = "Optional: amortisation schedules, under id, date, outstanding."
PLAN_HELP = "Optional, for balances=plan: planned amounts, under id, date, outstanding."

# Rates by the index's `fixing_name` and the fixing date.
Fixings = Mapping[tuple[str, datetime.date], float]
_A_YEAR: When = 1.0


def read_time(row: Row, name: str, today: datetime.date | None) -> float:
    """A date or tenor that must be there, in years from today."""
    value: When = row.need(name, when, _A_YEAR)
    if isinstance(value, datetime.date) and today is None:
        mend = "Set valuation_date, or give a tenor."
        row.note(name, f"{name} is a date, and there is no valuation date. {mend}")
        return 1.0
    if (time := time_of(value, today)) > MAX_YEARS:
        row.note(name, f"{name} is more than {MAX_YEARS:.0f} years away. Correct it.")
    return min(time, MAX_YEARS)


def read_fixings(cells: Cells) -> Read[Fixings]:
    """A row a fixing: `index, date, rate`."""
    columns = {
        "index": ("name", "indice", "reference_rate"),
        "date": ("fixing_date",),
        "rate": ("fixing", "value", "taux"),
    }
    rows, warnings = read_rows(cells, {**columns, "index_tenor": ("tenor_de_l_indice",)}, ("date", "rate"))
    fixings: dict[tuple[str, datetime.date], float] = {}
    problems = Problems()
    for row in rows:
        with problems.gather():
            name, tenor = row.get("index", text, ""), row.get("index_tenor", text, "")
            index = find_index(name, "" if tenor == "0" else tenor)
            name = index.name if index else fixing_name(f"{name} {tenor}")
            key = name, row.need("date", day, datetime.date.min)
            row.require("rate")
            rate = row.rate("rate") or 0.0
            row.check()
            if fixings.setdefault(key, rate) != rate:
                raise row.error("rate", "this index has another rate on this date. Keep one.")
    problems.raise_any()
    return Read(fixings, f"{len(fixings)} past fixings", warnings)


def _read_outstanding(
    cells: Cells, today: datetime.date | None, check: Callable[[Row, str, float], None] | None = None
) -> tuple[dict[str, list[tuple[float, float]]], tuple[Message, ...]]:
    """A row a point, `id, date, outstanding`: pairs of a time and an amount, by id in lower case."""
    columns = {
        "id": ("name", "trade_id", "position"),
        "date": ("tenor", "from"),
        "outstanding": ("notional", "balance", "encours", "crd", "capital_restant_du"),
    }
    rows, warnings = read_rows(cells, columns, columns, ("outstanding",))
    steps: dict[str, dict[float, float]] = {}
    problems, left = Problems(), number(0)
    for row in rows:
        with problems.gather():
            name, time = row.need("id", text, ""), read_time(row, "date", today)
            outstanding = row.need("outstanding", left, 0.0)
            if check:
                check(row, name, time)
            row.check()
            if steps.setdefault(name.casefold(), {}).setdefault(time, outstanding) != outstanding:
                raise row.error("date", "this id has another amount on this date. Keep one.")
    problems.raise_any()
    return {name: sorted(one.items()) for name, one in steps.items()}, warnings


def read_schedules(cells: Cells, today: datetime.date | None) -> Read[Schedules]:
    """The amount that is left from each date or tenor on."""
    schedules, warnings = _read_outstanding(cells, today)
    return Read(schedules, f"schedules of {len(schedules)} positions", warnings)


def read_plan(
    cells: Cells, today: datetime.date | None, fault: Callable[[str], str]
) -> Read[Mapping[str, Sequence[tuple[float, float]]]]:
    """The amount planned for each date or tenor. `fault` says what is wrong with an id, if anything."""

    def check(row: Row, name: str, time: float) -> None:
        if name and (wrong := fault(name)):
            row.note("id", wrong)
        if time <= 0:
            row.note("date", "a plan starts from today's balance. Give a later date, or remove the row.")

    plan, warnings = _read_outstanding(cells, today, check)
    return Read(plan, f"plans for {len(plan)} positions", warnings)
