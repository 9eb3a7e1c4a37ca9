"""Moves of the zero curves at one horizon: simulated, replayed, set by a supervisor or given by the user."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats, Ints
from xlratesuite.errors import InputError
from xlratesuite.market.curve import Curve, LinearMove, Move, Shifted
from xlratesuite.market.curve_shapes import linear_weights
from xlratesuite.messages import Message
from xlratesuite.models.shocks.histories import curve_name, split_name

Kind = Literal["nominal", "inflation", "real"]
KINDS: tuple[Kind, ...] = ("nominal", "inflation", "real")
WARNINGS_FACT = "Warnings"


@dataclass(frozen=True)
class RateFloor:
    """No move takes a zero rate below `start` at maturity 0, rising by `slope` a year up to 0."""

    start: float
    slope: float

    def limit(self, times: Floats, rates: Floats, moves: Floats) -> Floats:
        """The moves that the floor allows. A rate that is below it already is not pushed further."""
        lowest = np.minimum(0.0, self.start + self.slope * times)
        return np.maximum(moves, np.minimum(lowest - rates, 0.0))


@dataclass(frozen=True)
class _Fading:
    parallel: float
    short: float
    decay: float

    def __call__(self, times: Floats, rates: Floats) -> Floats:
        return self.parallel + self.short * np.exp(-times / self.decay)


@dataclass(frozen=True)
class _Floored:
    move: Move
    floor: RateFloor

    def __call__(self, times: Floats, rates: Floats) -> Floats:
        return self.floor.limit(times, rates, self.move(times, rates))


@dataclass(frozen=True, eq=False)
class CurveMoves:
    """Changes in continuously compounded zero rates, in decimals: a row a path and a column a tenor.

    Add a move to today's zero rate of the same tenor; it is linear between tenors and flat outside. With
    continuous rates, Fisher's relation 1 + r = (1 + i) / (1 + pi) makes the real move exactly the nominal
    one less the inflation one. `facts` say, as (label, text) pairs, how the moves were made.

    A supervisor's rule has a `decay` and no tenors. Its two columns are a parallel move, and a move of the
    short end that fades as exp(-maturity / decay).
    """

    tenors: Floats
    nominal: Floats
    inflation: Floats
    facts: tuple[tuple[str, str], ...] = ()
    names: tuple[str, ...] = ()  # of the paths, where they are scenarios such as 2022 or parallel_up
    has_inflation: bool = True  # if not, `inflation` is the leading currency's, or else zeros
    currency: str | None = None  # None where the user named none: the reporting currency
    others: Mapping[str, "CurveMoves"] = field(default_factory=dict)  # currencies with moves of their own
    published: "CurveMoves | None" = None  # if these differ from it: the vine's paths, with no floor
    decay: float | None = None
    floor: RateFloor | None = None

    def __post_init__(self) -> None:
        columns = self.tenors.size if self.decay is None else 2
        if self.tenors.ndim != 1 or not columns or not (np.diff(self.tenors, prepend=0.0) > 0).all():
            raise InputError("The tenors of a shock set must be positive, distinct and in increasing order.")
        for shocks in (self.nominal, self.inflation):
            if shocks.shape != (len(self.nominal), columns) or not shocks.size:
                raise InputError(
                    "A shock set needs a nominal and an inflation shock for each path and tenor."
                )
            if not np.isfinite(shocks).all():
                raise InputError("A shock set must hold a number for each path and tenor.")
            shocks.flags.writeable = False
        if {len(self.names) or self.paths, *(one.paths for one in self.others.values())} != {self.paths}:
            raise InputError(
                "A shock set needs the same paths for each currency, and a name for all or none."
            )

    @classmethod
    def of_curves(
        cls,
        tenors: Floats,
        curves: Mapping[str, Floats],
        currency: str | None = None,
        facts: tuple[tuple[str, str], ...] = (),
        names: tuple[str, ...] = (),
    ) -> "CurveMoves":
        """From paths x tenors for `nominal`, and for any of `inflation`, `USD nominal` and their like."""
        inflation = curves["inflation"] if "inflation" in curves else np.zeros(curves["nominal"].shape)
        others = {
            other: cls(
                tenors,
                curves[curve_name("nominal", other)],
                curves.get(curve_name("inflation", other), inflation),
                names=names,
                has_inflation=curve_name("inflation", other) in curves,
                currency=other,
            )
            for other, _ in map(split_name, curves)
            if other
        }
        return cls(
            tenors, curves["nominal"], inflation, facts, names, "inflation" in curves, currency, others
        )

    @property
    def curves(self) -> dict[str, Floats]:
        """What `of_curves` takes."""
        found = {}
        for currency, one in ((None, self), *self.others.items()):
            found[curve_name("nominal", currency)] = one.nominal
            if one.has_inflation:
                found[curve_name("inflation", currency)] = one.inflation
        return found

    @property
    def paths(self) -> int:
        return len(self.nominal)

    @property
    def real(self) -> Floats:
        return self.nominal - self.inflation

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return KINDS if self.has_inflation else KINDS[:1]

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What the user should know of the calibration. Each warning is one of the facts."""
        return tuple(text for _, text in self.facts if isinstance(text, Message))

    @property
    def description(self) -> list[tuple[str, str]]:
        """The facts, less the warnings."""
        return [(label, text) for label, text in self.facts if label != WARNINGS_FACT]

    def of(self, currency: str | None) -> "CurveMoves":
        """The moves of one currency's curves, path for path: its own, else the leading currency's."""
        return self.others.get(currency or "", self)

    def require_inflation(self, currency: str | None, linked: str) -> None:
        if not (self.has_inflation or self.of(currency).has_inflation):
            raise InputError(
                f"The shocks are nominal only, and {linked} move with inflation. Simulate them with an "
                "inflation history, or add a column such as 'inflation 10Y'."
            )

    def led_by(self, currency: str | None) -> "CurveMoves":
        """The same moves with the reporting currency's in the lead, for those that have none to follow."""
        if self.currency is None or currency not in self.others:
            return self
        curves = {}
        for name, values in self.curves.items():
            owner, kind = split_name(name)
            curves[curve_name(kind, None if owner == currency else owner or self.currency)] = values
        led = self.of_curves(self.tenors, curves, currency, self.facts, self.names)
        return replace(led, published=self.published and self.published.led_by(currency))

    def on_tenors(self, tenors: Floats) -> "CurveMoves":
        weights = self.weights(tenors)
        curves = {name: values @ weights for name, values in self.curves.items()}
        return self.of_curves(tenors, curves, self.currency, self.facts, self.names)

    def take(self, paths: slice | Ints) -> "CurveMoves":
        """Only these paths, in every currency."""
        return replace(
            self,
            nominal=self.nominal[paths],
            inflation=self.inflation[paths],
            names=tuple(np.array(self.names, dtype=object)[paths]) if self.names else (),
            others={currency: one.take(paths) for currency, one in self.others.items()},
            published=None,
        )

    def weights(self, times: ArrayLike) -> Floats:
        """Columns x times, so that `nominal @ weights` is the move at `times`."""
        if self.decay is None:
            return linear_weights(self.tenors, times)
        fading = np.exp(-np.asarray(times, dtype=float) / self.decay)
        return np.array([np.ones_like(fading), fading])

    def at(self, kind: Kind, times: ArrayLike, paths: slice | Ints = slice(None)) -> Floats:
        """The moves at any maturities, before any floor: paths x times."""
        if kind == "real":
            return self.at("nominal", times, paths) - self.at("inflation", times, paths)
        return (self.nominal if kind == "nominal" else self.inflation)[paths] @ self.weights(times)

    def shifted(self, curve: Curve, path: int, kind: Kind = "nominal") -> Curve:
        """A curve of that kind after one path's move, as far as the floor lets it go."""
        nominal, inflation = self.nominal[path], self.inflation[path]
        values = {"nominal": nominal, "inflation": inflation, "real": nominal - inflation}[kind]
        move = (
            LinearMove(self.tenors, values)
            if self.decay is None
            else _Fading(values[0], values[1], self.decay)
        )
        return Shifted(curve, _Floored(move, self.floor) if self.floor and kind != "inflation" else move)
