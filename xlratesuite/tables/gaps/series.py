"""What each series of a gap table is, by its label, and the gaps that they make together."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.errors import InputError, error_at
from xlratesuite.messages import Place
from xlratesuite.tables.cells.header_row import header_multiple
from xlratesuite.tables.cells.headers import is_words, merged_across, says
from xlratesuite.tables.cells.parsers import shown
from xlratesuite.tables.cells.table import RecordTable
from xlratesuite.tables.cells.values import normalise
from xlratesuite.tables.finder import Frame, first_answer
from xlratesuite.tables.gaps.axis import TimeAxis
from xlratesuite.tables.gaps.buckets import TOTAL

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
    """The one meaning whose words the text holds; empty if it holds none, or several."""
    meanings = [meaning for meaning, pattern in words.items() if says(text, pattern)]
    return meanings[0] if len(meanings) == 1 else ""


def _is_item(label: str) -> bool:
    """`Loans` is an item. `Fixed-rate assets (EUR m)` is not: all its words only describe a whole."""
    return not _PLAIN.fullmatch(normalise(re.sub(r"[(\[].*?[)\]]", "", label)) + "_")


def _is_ratio(label: str) -> bool:
    """`RSA/RSL`, `Gap (%)` and `Gap ratio` hold no amounts."""
    without_remarks = re.sub(r"[(\[][^%]*?[)\]]", "", label)
    return bool(re.search(r"%|/.*[a-z]", without_remarks, re.IGNORECASE)) or says(label, _RATIO)


def _says_cumulative(label: str, group: str) -> str | None:
    """`Cumulative gap` adds up the gaps."""
    return "cumulative" if not _is_item(label) and says(label, _CUMULATIVE) else None


def _says_gap(label: str, group: str) -> str | None:
    """`Net position` is a gap. So is `Assets less liabilities`, which names both sides."""
    names_both_sides = all(says(label, words) for words in _SIDES.values())
    return "gap" if not _is_item(label) and (says(label, _GAP) or names_both_sides) else None


def _names_a_side(label: str, group: str) -> str | None:
    """`Other assets` are assets. So are `Loans` under the heading `Assets`."""
    return _only(_SIDES, label) or _only(_SIDES, group) or None


def _names_only_a_kind(label: str, group: str) -> str | None:
    """`Fixed`, with no side, is the gap at fixed rates."""
    return "gap" if _only(KINDS, label) and not _is_item(label) else None


_ROLE_RULES = (_says_cumulative, _says_gap, _names_a_side, _names_only_a_kind)


def _classified(place: int, label: str, group: str) -> GapSeries:
    """`group` is the heading or the upper header that the series stands under."""
    if _is_ratio(label):
        return GapSeries(place, label, kind="", role="ratio", item=True, total=False)
    role = first_answer(_ROLE_RULES, label, group) or ""
    total = says(label, TOTAL)
    kind = _only(KINDS, label)
    # A `Total gap` that follows the heading `Floating` is still the total of all kinds.
    is_of_all_kinds = total and label != group and role in ("gap", "cumulative")
    if not kind and not is_of_all_kinds:
        kind = _only(KINDS, group)
    return GapSeries(place, label, kind, role, item=_is_item(label) or not role, total=total)


class _SeriesHeader(NamedTuple):
    label: str
    group: str  # the upper header that it stands under
    heading: str  # what it calls the series after it, if it has no amounts itself


def _header_lines(frame: Frame, places: list[int]) -> list[list[str]]:
    """The words above these columns, for each header row that has any."""
    lines = []
    for r in frame.header_rows:
        row = frame.cells.written(r)
        line = [shown(row[c]) if is_words(row[c]) else "" for c in places]
        if any(line):
            lines.append(line)
    return lines or [[""] * len(places)]


def _headers(frame: Frame, places: list[int]) -> list[_SeriesHeader]:
    """A merged cell of an upper header stands above each of the columns that follow it."""
    lines = _header_lines(frame, places)
    *upper, lowest = lines
    merged = [merged_across(line) for line in upper]
    headers = []
    for i in range(len(places)):
        above = " ".join(line[i] for line in merged).strip()
        written = lowest[i] or " ".join(line[i] for line in lines).strip()
        is_only_a_unit = not re.search(r"[a-z]{4}|gap|net|rs[al]", written.lower())
        label = f"{above} {written}" if above and is_only_a_unit else written
        headers.append(_SeriesHeader(label, above if lowest[i] else "", written))
    return headers


def find_series(axis: TimeAxis) -> list[GapSeries]:
    """Where the times run across, a row such as `Assets` with no amounts heads the rows up to its total."""
    frame = axis.frame
    columns = frame.cells.columns()
    places = [c for c in range(frame.cells.width) if c != axis.column]
    all_series = []
    heading = ""
    for place, header in zip(places, _headers(frame, places), strict=True):
        if columns[place].given[frame.first_row :].any():
            series = _classified(place, header.label, f"{header.group} {heading}")
            all_series.append(series)
            if series.total and series.role in _SIDES and _only(_SIDES, heading):
                heading = ""
        elif header.heading and frame.cells.flipped:
            heading = header.heading
    return _with_kind_of_title(all_series, frame.titles)


def _with_kind_of_title(all_series: list[GapSeries], titles: list[str]) -> list[GapSeries]:
    """A title such as `Floating-rate gap` gives the kind, if no series has its own."""
    kind = _only(KINDS, " ".join(titles))
    if not kind or _has_series_by_kind(all_series):
        return all_series
    return [series if series.item else replace(series, kind=kind) for series in all_series]


def _has_series_by_kind(all_series: list[GapSeries]) -> bool:
    return any(series.kind and not series.item for series in all_series)


@dataclass(frozen=True, eq=False)
class Amounts:
    """The series' amounts by place, a bucket each. `step` is the last digit that the table prints."""

    table: RecordTable
    values: dict[int, Floats]
    step: float

    def differ(self, ours: Floats, theirs: Floats, terms: int) -> bool:
        """By more than the rounding of that many printed amounts."""
        size = max(np.abs(ours).max(), np.abs(theirs).max())
        return bool(np.abs(ours - theirs).max() > self.step * (terms + 1) / 2 + 1e-9 * size)

    def where(self, series: GapSeries) -> Place:
        return self.table.cells.where(self.table.header.row, series.place)

    def error(self, series: GapSeries, message: str) -> InputError:
        return error_at(self.where(series), message)

    def sum(self, parts: list[GapSeries]) -> Floats:
        return sum(
            (self.values[series.place] for series in parts), np.zeros_like(next(iter(self.values.values())))
        )


# The series that add up to one side, assets or liabilities. `side` are those of that side.


def _wholes_of_all_kinds(side: list[GapSeries]) -> list[GapSeries]:
    """Series such as `Assets` or `Total assets`."""
    return [series for series in side if not series.item and not series.kind]


def _its_parts_by_kind(side: list[GapSeries], all_series: list[GapSeries]) -> list[GapSeries] | None:
    """`Fixed assets` and `Floating assets` make the side, unless its total also covers items before it."""
    wholes = _wholes_of_all_kinds(side)
    items = [series for series in all_series if series.item and series.role != "ratio"]
    if wholes and items and items[0].place < wholes[-1].place:
        return None
    return [series for series in side if series.kind and not series.item] or None


def _its_total(side: list[GapSeries], all_series: list[GapSeries]) -> list[GapSeries] | None:
    """`Total assets` makes the side; failing that, `Assets` does."""
    wholes = _wholes_of_all_kinds(side)
    return [series for series in wholes if series.total] or wholes or None


def _nothing_beside_gaps_by_kind(
    side: list[GapSeries], all_series: list[GapSeries]
) -> list[GapSeries] | None:
    """Beside a column headed `Fixed`, an item such as `Other assets` is only a memo."""
    return [] if _has_series_by_kind(all_series) else None


def _its_items(side: list[GapSeries], all_series: list[GapSeries]) -> list[GapSeries] | None:
    """The last item such as `Total loans and bonds` makes the side; else all do, but for `of which` lines."""
    totals = [series for series in side if series.total]
    return totals[-1:] or [series for series in side if not says(series.label, "of_which|dont")]


_SIDE_RULES = (_its_parts_by_kind, _its_total, _nothing_beside_gaps_by_kind, _its_items)


def with_role(all_series: Iterable[GapSeries], role: str) -> list[GapSeries]:
    return [series for series in all_series if series.role == role]


def used_series(all_series: list[GapSeries]) -> list[GapSeries]:
    """Those that make the gaps: the sides and the gaps by kind, else the last gap, else a cumulative gap.

    The others are checks, items under a total, or not read.
    """
    used = []
    for role in _SIDES:
        used += first_answer(_SIDE_RULES, with_role(all_series, role), all_series) or []
    gaps = with_role(all_series, "gap")
    used += [gap for gap in gaps if gap.kind]
    return used or gaps[-1:] or with_role(all_series, "cumulative")[:1]


def is_covered(item: GapSeries, all_series: list[GapSeries]) -> bool:
    """Whether a series is an item of a side that has a total."""
    sides = [series for series in used_series(all_series) if series.role in _SIDES]
    totals = [series for series in sides if series.total or not (series.item or series.kind)]
    return any(item.role == total.role or (total.total and item.place < total.place) for total in totals)


def _refuse_second_columns(amounts: Amounts, parts: list[GapSeries]) -> None:
    for role in (*_SIDES, "gap", "cumulative"):
        wholes = [series for series in with_role(parts, role) if not series.item]
        if len(wholes) > 1:
            raise amounts.error(wholes[1], f"is a second column for {wholes[0].name}. Keep one.")


def _liabilities(amounts: Amounts, parts: list[GapSeries], checks: list[GapSeries]) -> Floats:
    """As positive amounts. They may be written as negative ones only if the table's own gap shows that."""
    columns = with_role(parts, "liabilities")
    liabilities = amounts.sum(columns)
    if not ((liabilities <= 0).all() and liabilities.any()):
        return liabilities
    net = amounts.sum(with_role(parts, "assets")) + liabilities
    stated_gaps = (amounts.values[gap.place] for gap in with_role(parts, "gap") + checks)
    if all(amounts.differ(net, stated, len(parts)) for stated in stated_gaps):
        raise amounts.error(
            columns[0],
            f"{columns[0].name} is negative throughout. Liabilities are taken from assets: give them as"
            " positive amounts.",
        )
    return -liabilities


def _net(amounts: Amounts, kind: str, parts: list[GapSeries], checks: list[GapSeries]) -> Floats:
    """The gap of one kind, from its `parts`. `checks` are the table's own gaps of all kinds."""
    _refuse_second_columns(amounts, parts)
    assets = amounts.sum(with_role(parts, "assets"))
    liabilities = _liabilities(amounts, parts, checks)
    gaps = with_role(parts, "gap")
    if not gaps:
        return assets - liabilities + np.diff(amounts.sum(with_role(parts, "cumulative")), prepend=0.0)
    net = amounts.sum(gaps)
    has_sides = assets.any() or liabilities.any()
    is_off = np.abs(assets - liabilities - net).max() > 1e-3 * np.abs(net).max()
    if has_sides and is_off and amounts.differ(assets - liabilities, net, len(parts)):
        raise amounts.error(
            gaps[0], f"{kind} is not {kind}_assets less {kind}_liabilities. Keep one or the other."
        )
    return net


def _refuse_mixed_units(amounts: Amounts, used: list[GapSeries]) -> None:
    scaled = [series for series in used if header_multiple(series.label) > 1]
    for series in scaled[1:]:
        if header_multiple(series.label) != header_multiple(scaled[0].label):
            raise amounts.error(series, f"is in another unit than {scaled[0].label}. Give all in one.")


def _loose_items(all_series: list[GapSeries], used: list[GapSeries]) -> list[GapSeries]:
    """The items that are in no side and no total, such as `Swaps` after `Total liabilities`."""
    items = [series for series in all_series if series.item and series.role != "ratio"]
    return [item for item in items if item not in used and not is_covered(item, all_series)]


def _complete_the_gap(
    amounts: Amounts, gaps: dict[str, Floats], loose: list[GapSeries], check: GapSeries, terms: int
) -> bool:
    """Whether the table's own gap agrees with ours when the loose items are added, and only then."""
    net = sum(gaps.values(), amounts.sum([]))
    stated = amounts.values[check.place]
    return amounts.differ(net, stated, terms) and not amounts.differ(net + amounts.sum(loose), stated, terms)


def _refuse_items_with_no_side(amounts: Amounts, used: list[GapSeries], loose: list[GapSeries]) -> None:
    """Where the sides are sums of items, an item that is on neither would be lost."""
    sideless = with_role(loose, "")
    if sideless and any(series.item for series in used):
        item = sideless[0]
        raise amounts.error(item, f"'{item.label}' may be an asset or a liability. Add each side's total.")


def net_gaps(amounts: Amounts, all_series: list[GapSeries]) -> tuple[dict[str, Floats], list[GapSeries]]:
    """Assets less liabilities of each kind, and the series that went into them. No kind means fixed."""
    used = used_series(all_series)
    _refuse_mixed_units(amounts, used)
    checks = [gap for gap in with_role(all_series, "gap") if gap not in used]
    gaps = {}
    for kind in KINDS:
        parts = [series for series in used if (series.kind or "fixed") == kind]
        gaps[kind] = _net(amounts, kind, parts, checks)
    loose = _loose_items(all_series, used)
    if not checks:
        _refuse_items_with_no_side(amounts, used, loose)
    elif loose and _complete_the_gap(amounts, gaps, loose, checks[-1], len(used + loose)):
        gaps["fixed"] = gaps["fixed"] + amounts.sum(loose)
        used += loose
    return gaps, used
