"""The released results that were wrong, so that `verify` can say why an older record no longer replays."""

from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase


@dataclass(frozen=True)
class Correction:
    """`text` says which books are affected and what is right, in a sentence or two.

    `moves` are patterns for the cells that it can move, each `sheet: table: row: column`, where the row is
    its first cell and a sheet's figures are the table `figures`. Keep them narrow: a record that was edited
    elsewhere must not be put down to a correction. One that can move any cell has `given`: the terms of a
    trade and the settings, one of which a workbook must fill for it to apply.
    """

    release: str
    studies: tuple[str, ...]
    moves: tuple[str, ...]
    text: str
    given: tuple[str, ...] = ()

    def explains(self, recorded_release: str, study: str, cell: str, gives: Callable[[str], bool]) -> bool:
        return (
            _numbers(recorded_release) < _numbers(self.release)
            and study in self.studies
            and any(fnmatchcase(cell, pattern) for pattern in self.moves)
            and (not self.given or any(map(gives, self.given)))
        )


def _numbers(release: str) -> list[int]:
    return [int(part) for part in release.split(".") if part.isdecimal()]


_BALANCE_SHEET = ("npv_var", "stochastic_npv", "irrbb", "position_flows")
_WITH_TRADES = (*_BALANCE_SHEET, "exposure", "cva_sensitivity", "debt_cost")
_NEW_DEBT = (
    "Cost at risk: *",
    "Amounts and equity: Amount *",
    "By line: Largest sources of risk: *",
    "By line: Mean: New loans: *",
    "By line: Mean: All lines: *",
    "By line: TVaR: *",
    "Hedging: Hedged against unhedged: *",
    "Hedging: Distance from the mean: *",
)

CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        "0.2.0",
        ("gap_var", "npv_var"),
        ("*: Distribution of the loss: *: Share of paths",),
        "Rounding could leave the largest losses out of the distribution's last bin. The shares add up to 1.",
    ),
    # Curves and trades
    Correction(
        "0.2.0",
        _WITH_TRADES,
        ("*",),
        "A known index only found past fixings. It sets the frequencies, day counts and calendar that its row"
        " leaves blank, and an overnight one compounds in arrears.",
        given=("index",),
    ),
    Correction(
        "0.2.0",
        _WITH_TRADES,
        ("*",),
        "A balance was read as the amount at the start, which understated a seasoned amortising trade. It is"
        " what is outstanding today.",
        given=("balance",),
    ),
    Correction(
        "0.2.0",
        _WITH_TRADES,
        ("*",),
        "A cap of 0 on a floating loan left it no interest. It is a filler, as is a floor of 0 beside it.",
        given=("zero_cap",),
    ),
    Correction(
        "0.2.0",
        _WITH_TRADES,
        ("*",),
        "The setting date_order did not reach trades, whose text dates were read by a guess.",
        given=("date_order",),
    ),
    # The balance sheet
    Correction(
        "0.2.0",
        _BALANCE_SHEET,
        ("*",),
        "The setting fixed_frequency did not reach positions that state no frequency.",
        given=("fixed_frequency",),
    ),
    Correction(
        "0.2.0",
        ("irrbb",),
        ("IRRBB: figures: NII *", "IRRBB: NII by scenario: *", "IRRBB positions: *: NII, *"),
        "In the NII test, whatever was repaid earned the overnight rate, even below a deposit's floor of 0."
        " The test is year 1 of NII_PROJECTION: a loan renews at its own tenor, a retail deposit does not go"
        " below 0, and regulated savings keep their balance.",
    ),
    Correction(
        "0.2.0",
        ("irrbb",),
        (
            "IRRBB: figures: EVE *",
            "IRRBB: EVE by scenario: *",
            "IRRBB: Repricing gap: *",
            "IRRBB buckets: *: Repricing flows",
            "IRRBB positions: *",
        ),
        "Under regime=eu, deposits took Basel's caps, and gains in DKK counted at 50%. Deposits take the EU's"
        " cap on their mean life (deposits=basel gives the former), and such gains follow Article 3(8).",
        given=("regime",),
    ),
    Correction(
        "0.2.0",
        _BALANCE_SHEET,
        ("*",),
        "A Livret A reset read the six months up to its own day, and a shock moved those that were past. It"
        " reads the months that end one before it, with year-on-year inflation, and no shock moves the past.",
        given=("savings",),
    ),
    # Exposure and CVA
    Correction(
        "0.2.0",
        ("exposure", "cva_sensitivity"),
        ("*CVA*", "*DVA*"),
        "With an opening collateral balance, or with margin_flows=paid, the CVA stepped over the margin "
        "period that follows today or a payment. Its periods are cut there.",
        given=("margin_flows", "collateral_balance"),
    ),
    # The cost of debt
    Correction(
        "0.2.0",
        ("debt_cost",),
        _NEW_DEBT,
        "With a growth plan, rounding chose the month end whose rates a loan issued at mid-month paid. It"
        " pays the mean of the two, which moves a quantile by under one part in 1,000.",
        given=("plan",),
    ),
    Correction(
        "0.2.0",
        ("debt_cost",),
        _NEW_DEBT,
        "A fixed debt line with a start and a whole term of a year or less was replaced by five-year loans,"
        " which hid its risk. It rolls at its own term and margin, unless new_term or new_fixed_share is"
        " set.",
        given=("short_paper",),
    ),
    Correction(
        "0.2.0",
        ("debt_cost",),
        ("By line: Largest sources of risk: *", "By line: TVaR: *", "*: percentile: *"),
        "Rounding ranked the paths, or the lines, that a hedge makes equal. Such paths share the TVaR's"
        " contributions alike and count together in a percentile, and such lines keep the book's order.",
        given=("hedges", "cap", "floor"),
    ),
)
