"""The histories that one shock model joins: nominal rates, perhaps inflation, perhaps other currencies."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlratesuite.errors import located
from xlratesuite.market.history import History
from xlratesuite.models.long_run import LongRun, long_run


def curve_name(kind: str, currency: str | None = None) -> str:
    """`nominal` or `inflation` in the leading currency, and `USD nominal` in another."""
    return f"{currency} {kind}" if currency else kind


def split_name(name: str) -> tuple[str | None, str]:
    """The currency, None for the leading one, and the kind."""
    currency, _, kind = name.rpartition(" ")
    return currency or None, kind


def capitalised(name: str) -> str:
    return name[0].upper() + name[1:]


@dataclass(frozen=True, eq=False)
class Histories:
    """Continuous zero rates by `curve_name`. `currency` is the leading one, if the user named it."""

    curves: Mapping[str, History]
    currency: str | None = None

    def __post_init__(self) -> None:
        # One order, whatever that of the user's columns: the vine's draws follow it.
        names = sorted(self.curves, key=lambda name: (split_name(name)[0] or "", name.endswith("inflation")))
        object.__setattr__(self, "curves", {name: self.curves[name] for name in names})

    @classmethod
    def of(cls, nominal: History, inflation: History | None = None) -> "Histories":
        return cls({"nominal": nominal} | ({"inflation": inflation} if inflation else {}))

    def until(self, date: np.datetime64) -> "Histories":
        """What was known on that date."""
        return replace(self, curves={name: one.on(one.dates <= date) for name, one in self.curves.items()})

    def by_tenor(self, name: str, tenor: float) -> History:
        """A curve's series that have a maturity, in order. A lone series with none stands at `tenor`."""
        history = self.curves[name]
        if len(history.names) == 1 and np.isnan(history.tenors[0]):
            return replace(history, tenors=np.array([tenor]))
        tenors, first = np.unique(history.tenors, return_index=True)
        return history.select(first[tenors > 0].tolist())

    def long_run(self, name: str, tenor: float) -> LongRun:
        with located(f"{name} history"):
            return long_run(self.by_tenor(name, tenor), inflation=name.endswith("inflation"))
