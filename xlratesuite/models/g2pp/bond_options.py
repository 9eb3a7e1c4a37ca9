"""Swaptions and caplets in the one form that the pricers take: options on a bundle of zero-coupon bonds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlratesuite.arrays import Floats, Ints
from xlratesuite.market.swap_rates import ForwardSwap


class BondOptions(NamedTuple):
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

    @property
    def quote_count(self) -> int:
        return int(self.owners[-1]) + 1


def bond_options(
    strips: Sequence[Sequence[ForwardSwap]], strikes: Sequence[float], sign: float = 1.0
) -> BondOptions:
    """For each quote, options on its swaps at its strike. `sign` is 1 to pay fixed and -1 to receive."""
    options = [(owner, swap) for owner, strip in enumerate(strips) for swap in strip]
    expiries, expiry_slots = np.unique([swap.times[0] for _, swap in options], return_inverse=True)
    waits = np.concatenate([swap.times - swap.times[0] for _, swap in options])
    taus, tau_slots = np.unique(np.round(waits, 11), return_inverse=True)
    return BondOptions(
        owners=np.array([owner for owner, _ in options], dtype=np.int64),
        starts=np.cumsum([0, *(swap.times.size for _, swap in options)], dtype=np.int64),
        expiry_slots=expiry_slots.astype(np.int64),
        expiries=expiries,
        tau_slots=tau_slots.astype(np.int64),
        taus=taus,
        flows=sign * np.concatenate([swap.payer_flows(strikes[owner]) for owner, swap in options]),
        par_flows=np.concatenate([swap.payer_flows(swap.rate) for _, swap in options]),
    )
