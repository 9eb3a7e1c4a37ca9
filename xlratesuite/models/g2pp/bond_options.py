"""Swaptions and caplets in the one form that the pricers take: options on a bundle of zero-coupon bonds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.swap_rates import ForwardSwaps
from xlratesuite.models.g2pp.kernels import decay_tables, exact_prices, normal_prices, scratch

_NO_SCALES = np.array([[0.0, np.inf, 1.0]])


@dataclass(frozen=True, eq=False)
class BondOptions:
    """Option k is the right to receive `flows[starts[k]:starts[k + 1]]`, each given at today's value.

    Times are slots in short lists of distinct values, so that an exponential is taken once for each.
    A quote is the sum of the options that it owns: one for a swaption, several for a cap.
    """

    owners: Ints
    starts: Ints
    expiry_slots: Ints
    expiries: Floats
    tau_slots: Ints  # a flow's time after the expiry
    taus: Floats
    flows: Floats
    par_flows: Floats  # the flows at the forward rate, which Schrager-Pelsser freezes

    @cached_property
    def _layout(self) -> Ints:
        """A row an option: where its flows start and stop, its expiry's row in the tables, its quote."""
        return np.column_stack(
            (self.starts[:-1], self.starts[1:], self.taus.size + self.expiry_slots, self.owners)
        ).astype(np.int64)

    @cached_property
    def _values(self) -> Floats:
        return np.add.reduceat(self.flows, self.starts[:-1])

    def priced(self, thetas: Floats, exact: bool, pieces: Floats = _NO_SCALES) -> Floats:
        """thetas x quotes x 6: the price, then its derivatives in the five constants that `thetas` hold.

        `pieces` are those of `G2Params`. A price is NaN where volatilities are too large for exp.
        """
        tables = np.empty((len(thetas), self.taus.size + self.expiries.size, 6))
        decay_tables(thetas, pieces, self.taus, self.expiries, tables)
        out = np.zeros((len(thetas), self.owners[-1] + 1, 6))
        if exact:
            room = scratch(int(np.diff(self.starts).max()))
            for theta, table, own in zip(thetas, tables, out, strict=True):
                exact_prices(theta, table, self._layout, self.tau_slots, self.flows, *room, own)
        else:
            normal_prices(thetas, tables, self._layout, self.tau_slots, self.par_flows, self._values, out)
        return out


def bond_options(swaps: ForwardSwaps, owners: Ints, strikes: ArrayLike, sign: float = 1.0) -> BondOptions:
    """An option on each swap, at the strike of the quote that owns it. `sign` is 1 to pay fixed, else -1."""
    expiries, expiry_slots = np.unique(swaps.begins, return_inverse=True)
    taus, tau_slots = np.unique(np.round(swaps.times - swaps.begins[swaps.owner], 11), return_inverse=True)
    return BondOptions(
        owners=owners,
        starts=swaps.starts,
        expiry_slots=expiry_slots,
        expiries=expiries,
        tau_slots=tau_slots.astype(np.int64),
        taus=taus,
        flows=sign * swaps.payer_flows(np.asarray(strikes, dtype=float)[owners]),
        par_flows=swaps.payer_flows(swaps.rates),
    )
