"""Small tables for the tests of the exposure formulas."""

import numpy as np

from tests.risk.exposure.support import PARAMS
from xlratesuite.excel import udfs

MODEL = [[name, getattr(PARAMS, name)] for name in ("a", "b", "sigma", "eta", "rho")]
STILL = [["a", 0.5], ["b", 0.05], ["sigma", 0], ["eta", 0], ["rho", 0]]
FLAT = [["tenor", "zero rate (%)"], ["1Y", 3], ["30Y", 3]]
# A hazard rate of 2%.
CREDIT = [["counterparty", "tenor", "default_probability", "lgd"], ["A", "5Y", -np.expm1(-0.1), 0.6]]


def table(text):
    return [[cell.strip() or None for cell in line.split(",")] for line in text.strip().splitlines()]


def rows(*trades, **shared):
    """A table of trades, each a dict of its cells, with counterparty A unless it says otherwise."""
    filled = [{"id": f"T{k}", "counterparty": "A", **shared, **one} for k, one in enumerate(trades)]
    header = list(dict.fromkeys(name for one in filled for name in one))
    return [header, *([one.get(name) for name in header] for one in filled)]


def columns(result):
    return {name: np.array(values, dtype=float) for name, *values in zip(*result, strict=True)}


def value_today(trades, curve, options="", params=MODEL, **tables):
    found = udfs.EXPOSURE_PROFILE(
        trades, curve, params, f"paths=10; step=50Y; detail=yes; {options}", **tables
    )
    return columns(found)["value"][0]


def cva(trades, curve=FLAT, options="", params=MODEL, credit=CREDIT, **tables):
    return dict(udfs.CVA_ESTIMATE(trades, curve, params, credit, options, **tables))
