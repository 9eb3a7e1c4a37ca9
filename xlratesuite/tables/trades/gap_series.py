"""What each series of a gap table is, by its label, and the gaps that they make together."""

import re
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, error_at
from xlratesuite.messages import Place
from xlratesuite.tables.cells.header_row import header_multiple
from xlratesuite.tables.cells.headers import is_words, merged_across, says, stated_in
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.table import RecordTable
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.trades.gap_buckets import TOTAL, Axis

KINDS = {
    "fixed": "fixed|fixes?",
    "floating": "floating|float|variables?|revisables?",
    "inflation": "inflation|indexed|indexee?s?|index_linked",
}
_SIDES = {
    "assets": "assets?|actifs?|rsa|emplois",
    "liabilities": "liability|liabilities|passifs?|rsl|ressources",
}
_GAP = "gaps?|impasses?|net|nette|mismatch|ecarts?"
_CUMULATIVE = "cumulative|cumulated|cumul|cumulee?s?|cum"
_RATIO = "ratios?|share|pct|percent|percentage"
_FILLERS = (
    "rates?|taux|linked|interest|sensitive|sensibles?|sensitivity|earning|bearing|repricing|re|pricing|periodic|"
    "periodique|period|marginal|position|outstanding|encours|amounts?|montants?|and|less|minus|moins|equity|"
    "shareholders|et|capitaux|propres|de|des|du|l|d|a|en|in|of|[km]|[km]?(eur|usd|gbp|chf)m?|mn|bn|"
    "millions?|thousands?|milliers?"
)
_PLAIN = re.compile(
    f"(({'|'.join((*KINDS.values(), *_SIDES.values(), _GAP, _CUMULATIVE, TOTAL, _FILLERS))})_)+"
)


@dataclass(frozen=True)
class GapSeries:
    """`role` is assets, liabilities, gap, cumulative, or empty where nothing says.

    An `item`, such as Loans, is one line of its side; any other series is the whole of it.
    """

    place: int
    label: str
    kind: str
    role: str
    item: bool
    total: bool

    @property
    def name(self) -> str:
        """For messages."""
        if self.item or not self.kind or self.role == "cumulative":
            return self.label
        return self.kind if self.role == "gap" else f"{self.kind}_{self.role}"


def _only(words: dict[str, str], text: str) -> str:
    found = [name for name, pattern in words.items() if says(text, pattern)]
    return found[0] if len(found) == 1 else ""


def _classified(place: int, label: str, group: str) -> GapSeries:
    """`group` is the heading or the upper header that the series stands under."""
    item = not _PLAIN.fullmatch(normalise(re.sub(r"[(\[].*?[)\]]", "", label)) + "_")
    if re.search(r"%|/.*[a-z]", re.sub(r"[(\[][^%]*?[)\]]", "", label), re.IGNORECASE) or says(label, _RATIO):
        return GapSeries(place, label, "", "ratio", True, False)
    kind, role, total = _only(KINDS, label), _only(_SIDES, label), says(label, TOTAL)
    if not item and says(label, _CUMULATIVE):
        role = "cumulative"
    elif not item and (says(label, _GAP) or (not role and stated_in([label], _SIDES))):
        role = "gap"
    role = role or _only(_SIDES, group) or ("gap" if kind and not item else "")
    kind = kind or ("" if total and label != group and role in ("gap", "cumulative") else _only(KINDS, group))
    return GapSeries(place, label, kind, role, item or not role, total)


def find_series(axis: Axis) -> list[GapSeries]:
    """A label with nothing under it heads the series after it, as does a merged cell of an upper header."""
    cells, columns = axis.cells, axis.cells.columns()
    lines = [[shown(cell) if is_words(cell) else "" for cell in cells.written(r)] for r in axis.heads]
    places = [c for c in range(cells.width) if c != axis.column]
    lines = [[line[c] for c in places] for line in lines if any(line[c] for c in places)] or [
        [""] * len(places)
    ]
    upper = [merged_across(line) for line in lines[:-1]]
    found, heading = [], ""
    for i, place in enumerate(places):
        above = " ".join(line[i] for line in upper).strip()
        label = lines[-1][i] or " ".join(line[i] for line in lines).strip()
        if not columns[place].given[axis.heads[-1] + 1 :].any():
            heading = label if label and cells.flipped else heading
            continue
        if above and not re.search(r"[a-z]{4}|gap|net|rs[al]", label.lower()):
            label = f"{above} {label}"  # a row of units under the header
        found.append(_classified(place, label, f"{above if lines[-1][i] else ''} {heading}"))
        if found[-1].total and found[-1].role in _SIDES and _only(_SIDES, heading):
            heading = ""
    # A title's kind holds where no series has one.
    kind = "" if any(one.kind and not one.item for one in found) else _only(KINDS, " ".join(axis.titles))
    return [replace(one, kind=kind) if kind and not one.item else one for one in found]


@dataclass(frozen=True, eq=False)
class Amounts:
    """The series' amounts by place, a bucket each. `step` is the last digit that the table prints."""

    table: RecordTable
    values: dict[int, Floats]
    step: float

    def differ(self, one: Floats, other: Floats, terms: int) -> bool:
        """By more than the rounding of that many printed amounts."""
        size = max(np.abs(one).max(), np.abs(other).max())
        return bool(np.abs(one - other).max() > self.step * (terms + 1) / 2 + 1e-9 * size)

    def where(self, series: GapSeries) -> Place:
        return self.table.cells.where(self.table.header.row, series.place)

    def error(self, series: GapSeries, message: str) -> InputError:
        return error_at(self.where(series), message)

    def sum(self, series: list[GapSeries]) -> Floats:
        return sum(
            (self.values[one.place] for one in series), np.zeros_like(next(iter(self.values.values())))
        )


def _side(series: list[GapSeries], role: str) -> list[GapSeries]:
    """The series that add up to one side: its parts by kind, else its total, else its items."""
    own = [one for one in series if one.role == role]
    whole = [one for one in own if not one.item]
    items = [one for one in own if one.item]
    plain = [one for one in whole if not one.kind]
    by_kind = [one for one in whole if one.kind]
    if by_kind and not (
        plain and any(one.item and one.place < plain[-1].place and one.role != "ratio" for one in series)
    ):
        return by_kind
    if plain:
        return [one for one in plain if one.total] or plain
    if any(not one.item and one.kind for one in series):
        return []
    return [one for one in items if one.total][-1:] or [
        one for one in items if not says(one.label, "of_which|dont")
    ]


def used_series(series: list[GapSeries]) -> list[GapSeries]:
    """Those that make the gaps. The others are checks, items under a total, or not read."""
    sides = [one for role in _SIDES for one in _side(series, role)]
    gaps = [one for one in series if one.role == "gap"]
    used = sides + [one for one in gaps if one.kind]
    return used or gaps[-1:] or [one for one in series if one.role == "cumulative"][:1]


def is_covered(item: GapSeries, series: list[GapSeries]) -> bool:
    """Whether a series is an item of a side that has a total."""
    totals = [
        one for one in used_series(series) if one.role in _SIDES and (one.total or not (one.item or one.kind))
    ]
    return any(item.role == one.role or (one.total and item.place < one.place) for one in totals)


def _net(amounts: Amounts, kind: str, own: list[GapSeries], checks: list[GapSeries]) -> Floats:
    by_role = {role: [one for one in own if one.role == role] for role in (*_SIDES, "gap", "cumulative")}
    for whole in ([one for one in found if not one.item] for found in by_role.values()):
        if len(whole) > 1:
            raise amounts.error(whole[1], f"is a second column for {whole[0].name}. Keep one.")
    assets, liabilities, net, cumulative = map(amounts.sum, by_role.values())
    if (liabilities <= 0).all() and liabilities.any():
        signed = (amounts.values[one.place] for one in (*by_role["gap"], *checks))
        if all(amounts.differ(assets + liabilities, gap, len(own)) for gap in signed):
            raise amounts.error(
                by_role["liabilities"][0],
                f"{by_role['liabilities'][0].name} is negative throughout. Liabilities are taken from assets:"
                " give them as positive amounts.",
            )
        liabilities = -liabilities
    if not by_role["gap"]:
        return assets - liabilities + np.diff(cumulative, prepend=0.0)
    off = np.abs(assets - liabilities - net).max() > 1e-3 * np.abs(net).max()
    if (assets.any() or liabilities.any()) and off and amounts.differ(assets - liabilities, net, len(own)):
        message = f"{kind} is not {kind}_assets less {kind}_liabilities. Keep one or the other."
        raise amounts.error(by_role["gap"][0], message)
    return net


def net_gaps(amounts: Amounts, series: list[GapSeries]) -> tuple[dict[str, Floats], list[GapSeries]]:
    """Assets less liabilities of each kind, and the series that went into them."""
    used = used_series(series)
    scaled = [one for one in used if header_multiple(one.label) > 1]
    if other := [one for one in scaled if header_multiple(one.label) != header_multiple(scaled[0].label)]:
        raise amounts.error(other[0], f"is in another unit than {scaled[0].label}. Give all in one.")
    checks = [one for one in series if one.role == "gap" and one not in used]
    gaps = {
        kind: _net(amounts, kind, [one for one in used if (one.kind or "fixed") == kind], checks)
        for kind in KINDS
    }
    whole = sum(gaps.values(), amounts.sum([]))
    loose = [
        one
        for one in series
        if one.item and one.role != "ratio" and one not in used and not is_covered(one, series)
    ]
    loose = [one for one in loose if one.place in amounts.values]
    if checks and loose:
        # Lines between the totals and the gap, such as swaps, belong to it if the report's own gap shows so.
        stated, terms = amounts.values[checks[-1].place], len(used + loose)
        if amounts.differ(whole, stated, terms) and not amounts.differ(
            whole + amounts.sum(loose), stated, terms
        ):
            return {**gaps, "fixed": gaps["fixed"] + amounts.sum(loose)}, used + loose
    if not checks and any(one.item for one in used) and (lost := [one for one in loose if not one.role]):
        raise amounts.error(
            lost[0], f"'{lost[0].label}' may be an asset or a liability. Add each side's total."
        )
    return gaps, used
