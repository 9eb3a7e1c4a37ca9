"""The committee's synthetic bank, as its loan, deposit and treasury systems would write it on a date.

Every contract is drawn once, with the day on which it begins and any day on which it is repaid early, so
the extracts of two month ends tell one story.
"""

import datetime
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from xlratesuite.excel.templates.euro_market import BASIS, zero_rates
from xlratesuite.market.dates import add_months, as_days
from xlratesuite.parallel import stream
from xlratesuite.tables.cells import Rows

LAST_DAY = datetime.date(2025, 12, 31)
TIER1 = 68_000_000
_REGIONS = ("North", "East", "South", "West")


class _Contract(NamedTuple):
    number: int
    start: datetime.date
    months: int
    size: float
    market: float  # the zero rate of its term on its first day, in percent
    luck: float  # from 0 to 1

    def after(self, months: int) -> datetime.date:
        return datetime.date(*_month(self.start, months), self.start.day)

    def age(self, today: datetime.date) -> int:
        """In whole months."""
        return (
            12 * (today.year - self.start.year)
            + today.month
            - self.start.month
            - (today.day < self.start.day)
        )


def _month(date: datetime.date, later: int) -> tuple[int, int]:
    year, month = divmod(12 * date.year + date.month - 1 + later, 12)
    return year, month + 1


def _contracts(
    seed: int, count: int, terms: tuple[int, ...], size: float, leaving: float, today: datetime.date
) -> Iterator[_Contract]:
    """Those that run today. `terms` are in months; `leaving` is the share repaid early in a year."""
    random = stream(23, seed)
    months = np.array(terms)[(random.random(count) * len(terms)).astype(int)]
    ages = (random.random(count) * np.minimum(months + 2, 150)).astype(int)
    starts = add_months(as_days(LAST_DAY.replace(day=1)), -ages) + (28 * random.random(count)).astype(int)
    sizes, luck, stays = size * np.exp(0.45 * random.standard_normal(count)), *random.random((2, count))
    gone = stays < leaving * (today - LAST_DAY.replace(month=10)).days / 365
    rates = zero_rates(starts, np.array(terms) / 12)[np.arange(count), np.searchsorted(terms, months)]
    for k in np.argsort(starts, kind="stable").tolist():
        one = _Contract(
            k + 1, starts[k].item(), int(months[k]), float(round(sizes[k], -2)), rates[k], luck[k]
        )
        if one.start <= today < one.after(one.months) and not gone[k]:
            yield one


def _fixing(index: str, start: datetime.date, today: datetime.date) -> float:
    """Of the period that runs today, in percent."""
    step, first = int(index[-2]), _Contract(0, start, 0, 0.0, 0.0, 0.0)
    begun = first.after(first.age(today) // step * step)
    return round(float(zero_rates(as_days(begun)[None] - 2, [step / 12])[0, 0]) + BASIS[index], 3)


def _rows(header: dict[str, str], contracts: list[dict[str, Any]]) -> Rows:
    return [list(header.values()), *([one.get(name) for name in header] for one in contracts)]


# Each system's header for the columns that it has.
LOANS = {
    "id": "Account no",
    "business": "Business",
    "region": "Region",
    "type": "Rate basis",
    "balance": "Capital owed",
    "start": "Drawn on",
    "maturity": "Final due",
    "amortisation": "Plan",
    "frequency": "Due every",
    "rate": "Client rate %",
    "index": "Base rate",
    "spread": "Add-on %",
    "fixing": "Base now %",
    "floor": "Minimum %",
    "prepayment": "Early repayment %",
    "new_margin": "Offer margin %",
}
DEPOSITS = {
    "id": "Compte",
    "business": "Business",
    "type": "Code produit",
    "direction": "Sens",
    "balance": "Solde comptable",
    "rate": "Taux servi",
    "start": "Ouvert le",
    "maturity": "Terme",
    "frequency": "Intérêts",
    "category": "Clientèle",
    "core_share": "Part stable",
    "core_life": "Vie moyenne",
    "beta_up": "Bêta hausse",
    "beta_down": "Bêta baisse",
    "redemption": "Retrait anticipé",
    "new_margin": "Marge offerte",
}
TREASURY = {
    "id": "TICKET",
    "business": "Business",
    "type": "INSTR",
    "direction": "B/S",
    "notional": "FACE",
    "start": "VALUE_DT",
    "maturity": "MAT_DT",
    "rate": "CPN",
    "index": "FLT_IDX",
    "spread": "SPRD",
    "fixing": "LAST_RESET",
    "new_margin": "REINV_SPRD",
}


def loans(today: datetime.date) -> Rows:
    """In euros and percent, with true dates."""
    found = []

    def add(code: str, business: str, one: _Contract, share: float, **terms: Any) -> None:
        terms |= {"id": f"{code}-{one.number:05}", "business": business, "region": _REGIONS[one.number % 4]}
        terms |= {
            "balance": round(one.size * share, 2),
            "start": one.start,
            "maturity": one.after(one.months),
        }
        found.append(terms)

    for code, business, margin, early, drawn in (
        ("HL", "Home loans", 0.9, 4.0, _contracts(1, 1400, (180, 240, 300), 235_000, 0.04, today)),
        ("PL", "Personal loans", 3.4, 8.0, _contracts(2, 450, (36, 48, 60, 84), 42_000, 0.08, today)),
    ):
        for one in drawn:
            rate = round(max(one.market, 0.2) + margin + 0.5 * (one.luck - 0.5), 2)
            left, whole = (1 - (1 + rate / 1200) ** -n for n in (one.months - one.age(today), one.months))
            plan = {"type": "FIX", "amortisation": "ANN", "frequency": "1M"}
            add(code, business, one, left / whole, rate=rate, prepayment=early, new_margin=margin, **plan)
    for one in _contracts(3, 420, (60, 84, 120), 900_000, 0.06, today):
        bullet = one.number % 5 == 0
        add(
            "BL",
            "Business loans",
            one,
            1.0 if bullet else 1 - one.age(today) // 3 * 3 / one.months,
            type="VAR",
            amortisation="BUL" if bullet else "LIN",
            frequency="3M",
            index="EUR03",
            spread=(spread := round(1.1 + 0.9 * one.luck, 2)),
            fixing=_fixing("EURIBOR 3M", one.start, today),
            floor=spread if one.number % 4 == 0 else None,
        )
    return _rows(LOANS, found)


def _french(number: float, decimals: int = 2) -> str:
    return f"{number:,.{decimals}f}".replace(",", " ").replace(".", ",")


def deposits(today: datetime.date) -> Rows:
    """All as text, in French. Accounts with no term come pooled, by branch."""
    found, random = list[dict[str, Any]](), stream(24)
    names = "type", "category", "rate", "core_share", "core_life", "beta_up", "beta_down"
    for code, business, size, terms in (
        ("CC", "Current accounts", 5.0e6, ("DAV", "PART", "0,00", "75", "4Y", "10 %", "10 %")),
        ("EP", "Savings accounts", 3.9e6, ("CSL", "EPAR", "1,20", "60", "3Y", "45 %", "60 %")),
        ("CE", "Business accounts", 2.0e6, ("DAV", "ENTR", "0,40", "40", "2Y", "50 %", "50 %")),
    ):
        for branch, (luck, drift) in enumerate(random.random((36, 2)).tolist(), 1):
            balance = size * (0.6 + 0.8 * luck) * (1 + (0.04 * drift - 0.016) * (today - LAST_DAY).days / 31)
            pool = {"id": f"{code}-AG{branch:02}", "business": business, "balance": _french(balance)}
            found.append(pool | dict(zip(names, terms, strict=True)))
    for one in _contracts(4, 700, (12, 24, 36), 135_000, 0.03, today):
        found.append(
            {
                "id": f"DT-{one.number:05}",
                "business": "Term deposits",
                "type": "DAT",
                "balance": _french(one.size),
                "rate": _french(max(one.market - 0.2 - 0.2 * one.luck, 0.1)),
                "start": f"{one.start:%d/%m/%Y}",
                "maturity": f"{one.after(one.months):%d/%m/%Y}",
                "frequency": "AN",
                "redemption": "3",
                "new_margin": "-0,30",
            }
        )
    owed = sum(float(one["balance"].replace(" ", "").replace(",", ".")) for one in found)
    reserves = {"id": "BC-RESERVES", "business": "Central bank", "balance": _french(_cash(owed, today))}
    reserves |= {"type": "DAV", "category": "FINA", "rate": "2,00", "core_share": "0", "core_life": "1M"}
    return _rows(DEPOSITS, [*(one | {"direction": "C"} for one in found), reserves | {"direction": "D"}])


def _cash(deposited: float, today: datetime.date) -> float:
    """What the bank keeps at the central bank: all that it has not lent or invested."""
    lent = sum(row[list(LOANS).index("balance")] for row in loans(today)[1:])
    sides = {"B": 1000.0, "S": -1000.0}
    held = sum(sides.get(row[3], 0.0) * row[4] for row in treasury(today)[1:])
    return float(TIER1 + deposited - lent - held)


def treasury(today: datetime.date) -> Rows:
    """In thousands of euros, with rates as decimals and the month before the day."""
    found = []
    for code, business, kind, side, margin, drawn in (
        ("GB", "Bonds", "GOVT", "B", 30, _contracts(5, 30, (60, 84, 120), 3_100, 0.0, today)),
        ("CB", "Issues", "COVERED", "S", 45, _contracts(7, 6, (84, 120), 7_500, 0.0, today)),
        ("SN", "Issues", "SENIOR FRN", "S", 85, _contracts(8, 5, (36, 60), 6_000, 0.0, today)),
        ("IR", "Swaps", "IRS", "PAY FIX", 18, _contracts(9, 14, (120, 180), 5_000, 0.0, today)),
    ):
        for one in drawn:
            deal = {"id": f"{code}{one.number:04}", "business": business, "type": kind, "direction": side}
            deal |= {"start": f"{one.start:%m/%d/%Y}", "maturity": f"{one.after(one.months):%m/%d/%Y}"}
            terms: dict[str, Any] = {
                "notional": one.size,
                "rate": round(one.market / 100 + margin / 1e4, 4) + 0.0,
            }
            if index := {"SN": "EURIBOR 3M", "IR": "EURIBOR 6M"}.get(code):
                terms |= {
                    "index": f"EUR-{index}".replace(" ", "-"),
                    "fixing": round(_fixing(index, one.start, today) / 100, 5),
                }
            if code == "SN":
                terms |= {"rate": None, "spread": margin / 1e4}
            elif code != "IR":
                terms["new_margin"] = margin / 1e4
            found.append(deal | terms)
    return _rows(TREASURY, found)


def mapping() -> list[tuple[str | None, ...]]:
    """The rows of the Mapping sheet. The loans are the template's own sheet, and so have no name."""

    def columns(header: dict[str, str]) -> list[tuple[str, ...]]:
        own = ("business", "region")  # no terms, but the VaR can be split by them
        return [("column", theirs, "unused" if ours in own else ours) for ours, theirs in header.items()]

    def words(kind: str, **meanings: str) -> list[tuple[str, ...]]:
        return [
            (kind, word.replace("_", " ") if word.isupper() else word, ours)
            for word, ours in meanings.items()
        ]

    extracts = {
        None: [
            *columns(LOANS),
            *words("type", FIX="fixed", VAR="floating"),
            *words("amortisation", ANN="annuity", LIN="linear", BUL="bullet"),
            *words("index", EUR03="EURIBOR 3M"),
            ("fill", "direction", "asset"),
        ],
        "deposits": [
            ("sheet", "Deposits"),
            *columns(DEPOSITS),
            *words("type", DAV="deposit", CSL="deposit", DAT="term_deposit"),
            *words(
                "category",
                PART="retail_transactional",
                EPAR="retail_other",
                ENTR="wholesale",
                FINA="financial",
            ),
            *words("frequency", AN="annual"),
            *words("direction", C="liability", D="asset"),
            *words("setting", decimal_mark="comma", date_order="dmy", rate_unit="percent"),
        ],
        "treasury": [
            ("sheet", "Treasury"),
            *columns(TREASURY),
            *words("type", GOVT="fixed", COVERED="fixed", SENIOR_FRN="floating", IRS="swap"),
            *words("direction", B="asset", S="liability", PAY_FIX="payer", REC_FIX="receiver"),
            *words("setting", multiply_by="1000", date_order="mdy", rate_unit="decimal"),
        ],
    }
    euros = ("fill", "currency", "EUR")
    return [(name, *row) for name, rows in extracts.items() for row in (*rows, euros)]
