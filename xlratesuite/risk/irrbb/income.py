"""Each position's net interest income over the coming year."""

from collections.abc import Sequence

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import Progress, kernel, no_progress
from xlratesuite.pricing.blocks import Block
from xlratesuite.pricing.book import Book, Case
from xlratesuite.pricing.layout import behave, lay_out, workspace
from xlratesuite.pricing.records import Records, Timeline
from xlratesuite.pricing.values import Prices, forward_flows

HORIZON = 1.0


@kernel
def _income(legs: Records, timeline: Timeline, prices: Prices, rolled: Floats, count: int) -> Floats:
    """Cases x trades. `rolled`, cases x slots, is what 1 earns from a slot to the horizon."""
    income, flows = np.zeros((len(rolled), count)), np.empty((timeline.longest, 2))
    contract, behaving = workspace(timeline), workspace(timeline)
    for leg in legs:
        contractual = lay_out(leg, timeline, HORIZON, contract)
        for case in range(len(rolled)):
            rows = behave(leg, timeline, contractual, prices.terms[case, 0], prices.terms[case, 1], behaving)
            forward_flows(leg, rows, prices, case, flows)
            for k, row in enumerate(rows):
                within = max(min(row.end, HORIZON) - max(row.start, 0.0), 0.0)
                share = within / (row.end - row.start) if row.end > row.start else 1.0
                income[case, leg.owner] += flows[k, 0] * share + flows[k, 1] * rolled[case, row.pay_slot]
    return income


def income(book: Book, cases: Sequence[Case], progress: Progress = no_progress) -> Floats:
    """Cases x trades. Interest accrues evenly, and what is repaid is put back at the forward rate."""

    def work(block: Block) -> Floats:
        times = np.minimum(block.timeline.times, HORIZON)
        rolled = np.array(
            [case.curve.log_discount(times) - case.curve.log_discount(HORIZON) for case in cases]
        )
        return _income(block.legs, block.timeline, book.prices(block, cases), rolled, block.count)

    return np.hstack(list(book.over_blocks(work, progress)))
