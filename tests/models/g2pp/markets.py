"""The real swaption markets, read as a user's files are."""

import csv

from xlratesuite.tables.cells.files import read_range


def best_known(market_data):
    with (market_data / "swaptions" / "best_known.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def table(market_data, name, file):
    return read_range(str(market_data / "swaptions" / name / f"{file}.csv"), file)
