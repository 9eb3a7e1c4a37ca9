"""A month's close, and its file: the contracts as they were read, the market, the shocks and the figures."""

import datetime
import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlratesuite.cache import fingerprint
from xlratesuite.errors import InputError
from xlratesuite.instruments.accounts import Flow
from xlratesuite.instruments.labels import Labels
from xlratesuite.instruments.trades import COLUMNS, Trades
from xlratesuite.market.curve import Curve
from xlratesuite.market.index import INDICES
from xlratesuite.market.market import Market
from xlratesuite.models.g2pp.model import G2Params
from xlratesuite.pricing.products import PRODUCTS
from xlratesuite.scenarios.moves import CurveMoves
from xlratesuite.storage import load_arrays, load_facts, save_arrays

KIND = "monthly close"
_VERSION = 1
Arrays = dict[str, NDArray[Any]]

_PRODUCTS = {kind.__name__: kind for kind in PRODUCTS}
# The labels that are objects, by the names that the file gives them.
_NAMED: dict[str, Mapping[str, Any]] = {"product": _PRODUCTS, "index": INDICES, "second_index": INDICES}
# These move no figure of a balance sheet, and customers' names have no place in the file.
_LEFT_OUT = ("source", "source_row", "counterparty", "netting_set", "hedges", "barrier")


@dataclass(frozen=True, eq=False)
class Close:
    """`trades` are a `BalanceSheet`'s: each in one currency, with its fixings. `settings` are as typed."""

    trades: Trades
    market: Market
    livret: float  # the Livret A's rate in force
    params: Mapping[str, G2Params]  # by currency
    shocks: CurveMoves
    settings: Mapping[str, str]
    measures: Mapping[str, float]
    release: str

    @property
    def date(self) -> datetime.date:
        assert self.trades.valuation_date
        return self.trades.valuation_date


@dataclass(frozen=True)
class CloseLabel:
    """What a file says of itself, without being loaded."""

    date: datetime.date
    fingerprint: str


def _step(when: datetime.date | float, share: float) -> tuple[float, float, float]:
    return (when.toordinal(), 0.0, share) if isinstance(when, datetime.date) else (0.0, when, share)


def _packed_trades(trades: Trades) -> tuple[dict[str, list[Any]], Arrays]:
    """The values of the labels' codes, and the arrays. A column with one value is kept as that one."""
    labels = {}
    arrays = Arrays()
    for name in sorted(trades.stored.keys() - set(_LEFT_OUT)):
        column = trades.stored[name]
        if isinstance(column, Labels):
            names = {value: key for key, value in _NAMED.get(name, {}).items()}
            labels[name] = [names.get(value, value) for value in column.values]
            column = column.codes.astype(np.min_scalar_type(len(column.values)))
        elif name == "id":
            column = np.frombuffer(json.dumps(column.tolist()).encode("ascii"), np.uint8)
        elif name in ("schedule", "flows"):
            lists = column[column.astype(bool)]
            rows = [_step(*row) if name == "schedule" else row for of_trade in lists for row in of_trade]
            arrays[f"rows {name}"] = np.array(rows, dtype=float)
            column = np.fromiter(map(len, column), np.int32, len(column))
        same = name != "id" and ((column == column[0]) | (column != column) & (column[0] != column[0])).all()
        arrays[f"trades {name}"] = column[:1] if same else column
    return labels, arrays


def _unpacked_trades(facts: Mapping[str, Any], arrays: Arrays) -> Trades:
    count = facts["contracts"]
    columns: dict[str, Any] = {}
    for name, stored in _under("trades", arrays).items():
        if name == "id":
            columns[name] = np.array(json.loads(stored.tobytes()), dtype=object)
            continue
        column = np.broadcast_to(stored, count)
        if name in facts["labels"]:
            named = _NAMED.get(name)
            columns[name] = Labels(column, [named[v] if named and v else v for v in facts["labels"][name]])
        elif COLUMNS[name].dtype is object:
            rows = arrays[f"rows {name}"].tolist()
            if name == "flows":
                rows = [
                    Flow(time, principal, interest, bool(linked))
                    for time, principal, interest, linked in rows
                ]
            else:
                rows = [
                    (datetime.date.fromordinal(int(day)) if day else time, share) for day, time, share in rows
                ]
            ends = np.cumsum(column).tolist()
            columns[name] = [tuple(rows[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
        else:
            columns[name] = column
    return Trades.from_columns(count, datetime.date.fromisoformat(facts["date"]), **columns)


def _unpacked_params(stored: NDArray[Any]) -> G2Params:
    a, b, sigma, eta, rho, *scales = stored.tolist()
    return G2Params(a, b, sigma, eta, rho, tuple(zip(scales[::2], scales[1::2], strict=True)))


def _under(group: str, arrays: Arrays) -> Arrays:
    return {
        name.partition(" ")[2]: array for name, array in arrays.items() if name.partition(" ")[0] == group
    }


def _packed(close: Close) -> tuple[dict[str, Any], Arrays]:
    """Words in the facts and numbers in the arrays, so that two closes can be compared to rounding."""
    market = close.market
    labels, arrays = _packed_trades(close.trades)
    facts = {
        "date": close.date.isoformat(),
        "currency": market.currency,
        "contracts": len(close.trades),
        "labels": labels,
        "settings": dict(close.settings),
        "measures": list(close.measures),
        "shock currency": close.shocks.currency,
    }
    for group, curves in (("curve", market.curves), ("inflation", market.inflation)):
        arrays |= {f"{group} {name}": np.array([curve.times, curve.rates]) for name, curve in curves.items()}
    arrays |= {f"spot {base} {quote}": np.array([rate]) for (base, quote), rate in market.spots.items()}
    for currency, params in close.params.items():
        arrays[f"params {currency}"] = np.append(astuple(params)[:5], params.scales)
    arrays |= {f"shocks {name}": moves for name, moves in close.shocks.curves.items()}
    arrays |= {"shock_tenors": close.shocks.tenors, "livret": np.array([close.livret])}
    return facts, arrays | {"measures": np.array(list(close.measures.values()))}


def _fingerprint(facts: Mapping[str, Any], arrays: Arrays) -> str:
    return fingerprint((json.dumps(facts, sort_keys=True), arrays))[:32]


def save_close(close: Close, path: Path) -> None:
    facts, arrays = _packed(close)
    facts["release"] = close.release
    save_arrays(path, KIND, _VERSION, facts | {"fingerprint": _fingerprint(facts, arrays)}, arrays)


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: is a damaged {KIND}. Restore it from a copy, or close that month again.")


def read_label(path: Path) -> CloseLabel:
    facts = load_facts(path, KIND, _VERSION)
    try:
        return CloseLabel(datetime.date.fromisoformat(facts["date"]), str(facts["fingerprint"]))
    except (KeyError, ValueError, TypeError):
        raise _damaged(path) from None


def load_close(path: Path) -> Close:
    _, facts, arrays = load_arrays(path, KIND, _VERSION)
    try:
        if facts.pop("fingerprint") != _fingerprint(facts, arrays):
            raise _damaged(path)
        trades = _unpacked_trades(facts, arrays)
        curves, inflation = (
            {name: Curve(*points) for name, points in _under(group, arrays).items()}
            for group in ("curve", "inflation")
        )
        spots = {
            (pair.split(" ")[0], pair.split(" ")[1]): float(rate[0])
            for pair, rate in _under("spot", arrays).items()
        }
        params = {currency: _unpacked_params(stored) for currency, stored in _under("params", arrays).items()}
        return Close(
            trades,
            Market(curves, facts["currency"], trades.valuation_date, inflation, spots),
            float(arrays["livret"][0]),
            params,
            CurveMoves.of_curves(arrays["shock_tenors"], _under("shocks", arrays), facts["shock currency"]),
            facts["settings"],
            dict(zip(facts["measures"], arrays["measures"].tolist(), strict=True)),
            facts["release"],
        )
    except (KeyError, ValueError, TypeError, AttributeError, IndexError):
        raise _damaged(path) from None


def holds(path: Path, close: Close) -> bool:
    """Whether the file is this close, but for the last digits of what another computer works out."""
    _, their_facts, theirs = load_arrays(path, KIND, _VERSION)
    facts, arrays = _packed(close)

    def agrees(name: str) -> bool:
        new = arrays[name]
        stored = theirs[name]
        if new.shape != stored.shape or new.dtype.kind != "f":
            return np.array_equal(new, stored)
        # The shocks and the measures come from a fitted model, so they agree to fewer digits.
        if name == "measures":
            return np.allclose(new, stored, rtol=2e-6, atol=1e-9)
        if name.startswith("shocks"):
            return np.allclose(new, stored, rtol=2e-6, atol=2e-6 * np.abs(new).max() + 1e-9)
        return np.allclose(new, stored, rtol=1e-12, atol=1e-14, equal_nan=True)

    same_words = all(their_facts.get(key) == value for key, value in facts.items())
    return same_words and arrays.keys() == theirs.keys() and all(map(agrees, arrays))
