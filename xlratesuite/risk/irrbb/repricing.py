"""The repricing gap: a balance sheet's flows in the 19 supervisory buckets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.pricing.book import CurrencyBook, shares_of_work
from xlratesuite.risk.irrbb.measures import bucket_flows
from xlratesuite.risk.irrbb.projection import PARTS, parts_of
from xlratesuite.risk.irrbb.standards import BUCKET_NAMES


def repricing_gaps(books: Sequence[CurrencyBook], progress: Progress = no_progress) -> Floats:
    """PARTS x buckets, in the reporting currency. What is received is positive."""
    flows = np.zeros((len(PARTS), len(BUCKET_NAMES)))
    for book, report in shares_of_work(books, progress):
        parts = parts_of(book.trades)
        for part in np.unique(parts).tolist():
            report("Slotting the flows", float(np.mean(parts < part)))
            rows = parts == part
            flows[part] += bucket_flows(book if rows.all() else replace(book, trades=book.trades.take(rows)))
    return flows
