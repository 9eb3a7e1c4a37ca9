"""What changed since last month, as tables and waterfalls."""

from collections.abc import Iterator, Mapping, Sequence

from xlratesuite.jobs.committee.attribution import MEASURES, STEPS, Attribution
from xlratesuite.jobs.report import Chart, Column, Figure, Sheet, Table
from xlratesuite.messages import Code, Message, amber, note, red
from xlratesuite.tables.cells.results import COUNT, DATE, TEXT, money
from xlratesuite.tables.trades.reconciliation import Reconciliation

NAME, _TITLE = "Attribution", "Changes since last month"
_ENDS = ("Last month", "This month")
_MEANINGS = (
    "The date moves and rates by tenor stay. Flows that were paid leave, and so do contracts that matured.",
    "This month's curves, exchange rates, fixings and shocks, with the settings that make the shocks.",
    "Contracts that left the book before their maturity, by id.",
    "New ids, and other balances or terms on the ids that stay. The deposits' rates count here.",
    "This month's settings, and its behaviour columns, such as prepayment, core_share and the betas.",
)


def attribution_warnings(result: Attribution, ledger: Sequence[Reconciliation]) -> Iterator[Message]:
    if any("id" not in one.source.places for one in ledger):
        yield amber(
            Code.GUESSED,
            "An extract has no column of ids, so the attribution matches its contracts by row number. Give"
            " each an id that stays from month to month.",
        )
    if result.ended > (result.before - result.matured) / 2:
        yield red(
            Code.DOUBTFUL,
            f"{result.ended:,} of the {result.before:,} ids in the close of {result.since} are not in this"
            " month's book. If it is another book's close, set close_name, or last_month=none.",
        )
    if result.restated.any():
        yield (
            note(
                Code.ASSUMED,
                f"The close of {result.since} was made by another release, and this one gives other figures"
                " on the same inputs. The difference is counted under Assumptions.",
            )
        )


def change_table(result: Attribution, names: Mapping[str, str]) -> Table:
    levels, changes = result.levels, result.changes
    amount = money(levels[:, MEASURES.index("eve_loss")])
    return Table(
        _TITLE,
        [Column("Measure"), *(Column(label, amount) for label in (_ENDS[0], *STEPS, _ENDS[1]))],
        [[names[one], levels[0, k], *changes[:, k], levels[-1, k]] for k, one in enumerate(MEASURES)],
        f"From the close of {result.since}, one step at a time and with no residual.",
    )


def waterfalls(table: Table) -> dict[str, Chart]:
    """By measure, from the table of changes."""
    charts, amount = {}, table.columns[1].format
    for measure, (name, *amounts) in zip(MEASURES, table.rows, strict=True):
        labels = [column.label for column in table.columns[1:]]
        steps = Table.of_columns(f"Steps of {name}", [("Step", TEXT, labels), (str(name), amount, amounts)])
        charts[measure] = Chart(
            f"{name}, since last month", "waterfall", steps, "Step", [str(name)], totals=_ENDS
        )
    return charts


def attribution_sheet(result: Attribution, table: Table) -> Sheet:
    figures = (
        Figure("Last month", result.since, DATE),
        Figure("Contracts last month", result.before, COUNT),
        Figure("Matured", result.matured, COUNT, "They leave with Time"),
        Figure("Ended", result.ended, COUNT, "Before their maturity"),
        Figure("New", result.new, COUNT),
        Figure("Contracts this month", result.before - result.matured - result.ended + result.new, COUNT),
        Figure("With other behaviour", result.reassumed, COUNT, "They count under Assumptions"),
    )
    settings = Table(
        "Settings that changed",
        [Column(label) for label in ("Setting", *_ENDS)],
        [[name, *(value or "(not set)" for value in values)] for name, values in result.settings.items()],
        "They count under Assumptions." if result.settings else "None did.",
    )
    steps = Table(
        "Steps",
        [Column("Step"), Column("What changes")],
        list(zip(STEPS, _MEANINGS, strict=True)),
        "The EVE and NII losses are those of the worst scenario, which may change from step to step.",
    )
    return Sheet(NAME, _TITLE, figures, list(waterfalls(table).values())[:4], (table, settings, steps))


def empty_sheet(why: str) -> Sheet:
    return Sheet(NAME, _TITLE, (Figure("Last month", "none", TEXT, why),))
