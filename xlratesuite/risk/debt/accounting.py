"""What a line puts in profit and in equity between closings, path by path. A gain is positive.

Every treatment shares out the same total, the interest earned plus the change in the carrying amount, so over
a line's life profit plus equity is its cash less what it was carried at.
"""

from dataclasses import dataclass

import numpy as np

from xlratesuite.arrays import Bools, Floats
from xlratesuite.instruments.trade import Treatment
from xlratesuite.market.tenor import SAME_TIME
from xlratesuite.risk.debt.paths import Paths
from xlratesuite.risk.debt.streams import Stream, Track
from xlratesuite.risk.debt.treatments import Standard

EFFECTIVE_RANGE = (0.8, 1.25)  # IAS 39, AG105


@dataclass(frozen=True, eq=False)
class Entries:
    """Periods x paths. `undesignated` is a hedge's profit without hedge accounting.

    `recycled` is what moves from the hedge reserve to profit. `adjustment` is the change in the hedged
    item's carrying amount under a fair-value hedge, and is part of the hedge's profit. `failed` marks the
    paths on which a hedge has ended.
    """

    profit: Floats
    equity: Floats | None = None
    undesignated: Floats | None = None
    ineffectiveness: Floats | None = None
    recycled: Floats | None = None
    adjustment: Floats | None = None
    failed: Bools | None = None


def _changes(levels: Floats) -> Floats:
    return levels[1:] - levels[:-1]


@dataclass(frozen=True, eq=False)
class Holding:
    """A line outside hedge accounting. `premium` is its amortised cost less its principal, by time.

    `separated` is an embedded cap or floor that is held at fair value through profit beside its host.
    """

    stream: Stream
    treatment: Treatment
    premium: tuple[Floats, Floats] | None = None
    separated: Stream | None = None

    def entries(self, paths: Paths) -> Entries:
        equity = None
        if self.treatment == "amortised_cost":
            profit = self.stream.interest(paths)
        else:
            track = self.stream.track(paths)
            profit, equity = track.interest, _changes(track.gain)
            if self.treatment == "fair_value_profit":
                profit += equity
                return Entries(profit)
        if self.premium:
            amortised = _changes(np.interp(paths.times, *self.premium))[:, None]
            profit += amortised
            equity = None if equity is None else equity - amortised
        if self.separated:
            option = self.separated.track(paths)
            profit += option.interest + _changes(option.gain)
        return Entries(profit, equity)


def lower_of(own: Floats, matched: Floats) -> Floats:
    """The smaller in size, where the two go the same way; else zero."""
    return np.minimum(np.maximum(own, np.minimum(matched, 0.0)), np.maximum(matched, 0.0))


@dataclass(frozen=True, eq=False)
class Hedge:
    """A designated derivative. `twin` is the hypothetical one that matches the hedged part of the item.

    An option is designated by its `intrinsic` value; under IFRS 9 the `covered` share of its time value is
    a cost of hedging, spread evenly from `start` to `end`. Under IAS 39 the hedge ends at the first closing
    at which it offsets the twin outside EFFECTIVE_RANGE, and by more than `tolerance`, in money.
    """

    stream: Stream
    treatment: Treatment
    standard: Standard
    twin: Stream
    item: int
    start: float
    end: float
    covered: float
    tolerance: float
    intrinsic: Stream | None = None

    def entries(self, paths: Paths) -> Entries:
        whole, twin = self.stream.track(paths), self.twin.track(paths)
        own = self.intrinsic.track(paths) if self.intrinsic else whole
        cash_flow = self.treatment == "cash_flow_hedge"
        offset = lower_of(own.gain, twin.gain) if cash_flow else twin.gain
        ended = self._ended(own, twin, paths.times)
        live = offset
        if ended.any():
            offset = self._run_off(offset, ended, paths.times)
        offsets, total = _changes(offset), whole.interest + _changes(whole.gain)
        effective = ~ended[1:]
        missed = _changes(own.gain - live) * effective
        if not cash_flow:
            return Entries(total - offsets, None, total, missed, None, -offsets, ended[-1])
        settled = lower_of(own.interest, twin.interest)
        recycled = np.where(effective, settled, -offsets)
        missed += (own.interest - settled) * effective
        if self.intrinsic and self.standard == "ifrs9":
            time_value = self.covered * (whole.gain - own.gain)
            left = np.interp(paths.times, [self.start, self.end], [1.0, 0.0])[:, None] * time_value[0]
            offsets = offsets + _changes(time_value - left)
            recycled += _changes(left)
        return Entries(total - offsets, offsets, total, missed, recycled, None, ended[-1])

    def _ended(self, own: Track, twin: Track, times: Floats) -> Bools:
        """Closings x paths."""
        if self.standard == "ifrs9":
            return np.zeros(own.gain.shape, dtype=bool)
        moved, matched = own.gain - own.gain[0], twin.gain - twin.gain[0]
        low, high = (bound * matched for bound in EFFECTIVE_RANGE)
        fails = ((moved - low) * (moved - high) > 0) & (np.abs(moved - matched) > self.tolerance)
        fails[times > self.end - SAME_TIME] = False
        return np.logical_or.accumulate(fails, axis=0)

    def _run_off(self, offset: Floats, ended: Bools, times: Floats) -> Floats:
        """What was deferred at the last closing that passed goes to profit evenly over the hedged term."""
        last = (~ended).sum(axis=0) - 1
        left = np.interp(times, [self.start, self.end], [1.0, 0.0])
        frozen = offset[last, np.arange(last.size)] / left[last].clip(1e-12)
        return np.where(ended, left[:, None] * frozen, offset)
