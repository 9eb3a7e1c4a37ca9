"""The plain twin of the debt kernels: one path, one period and one date at a time."""

import math
from dataclasses import fields, replace
from types import SimpleNamespace

import numpy as np

from tests.risk.debt.support import CURVE
from xlratesuite.pricing.closed_forms.barrier import fixing_knock_out, watched_knock_out
from xlratesuite.pricing.closed_forms.black import option_price


def rows_of(flows):
    """A lagged row becomes its index's period, on the notional that earns the same, and keeps its payment."""
    start, end, accrual = flows.index_periods()
    notional = flows.notional * np.divide(flows.accrual, accrual, out=np.ones(len(flows)), where=flows.lagged)
    flows = replace(flows, start=start, end=end, accrual=accrual, notional=notional)
    names = [field.name for field in fields(flows)]
    return [
        SimpleNamespace(**{name: getattr(flows, name)[row] for name in names}) for row in range(len(flows))
    ]


class Path:
    def __init__(self, implied, table, index, centre="model"):
        self.implied, self.table, self.rolls = implied, table, centre == "forwards"
        self.moves = table.moves[:, :, index] - table.drift * self.rolls

    def loads(self, tenor):
        x = tenor / self.table.scale
        slope = (1 - math.exp(-x)) / x if x else 1.0
        return tenor * np.array([slope, 1 - slope, slope - math.exp(-x)])

    def discount(self, month, tenor):
        now = month / 12 * self.rolls
        return float(CURVE.discount(now + tenor) / CURVE.discount(now)) * math.exp(
            -self.loads(tenor) @ self.moves[month]
        )

    def forward(self, month, ahead, row):
        return (
            self.discount(month, ahead) / self.discount(month, ahead + row.end - row.start) - 1
        ) / row.accrual

    def fixing(self, row):
        if not row.floating or not math.isnan(row.fixing):
            return row.fixing if row.floating else 0.0
        month, length = math.floor(row.start * 12 + 0.5), row.end - row.start
        start = row.start * self.rolls
        growth = (
            CURVE.discount(start)
            / CURVE.discount(start + length)
            * math.exp(self.loads(length) @ self.moves[month])
        )
        return (growth - 1) / row.accrual

    def deviation(self, month, row):
        implied, ahead, length = self.implied, row.start - month / 12, row.end - row.start
        loads = (self.loads(ahead + length) - self.loads(ahead)) / length
        before = loads @ self.table.covariance @ loads
        squares = [before] * implied.window + list(
            12 * (np.diff(self.moves[: month + 1], axis=0) @ loads) ** 2
        )
        change = math.sqrt(np.mean(squares[-implied.window :])) - math.sqrt(before) if implied.window else 0
        if implied.kind != "normal":
            change /= (
                CURVE.forward_rate(start := row.start if self.rolls else ahead, start + length)
                + implied.shift
            )
        implied = np.interp(ahead, implied.volatilities.expiries, implied.volatilities.values)
        return max(implied + change, 0.1 * implied) * math.sqrt(ahead)

    def option(self, month, row, strike, sign, barrier):
        """Undiscounted; the payoff once the period has fixed."""
        implied, ahead = self.implied, row.start - month / 12
        fixed = ahead <= 1e-6
        rate = self.fixing(row) if fixed else self.forward(month, ahead, row)
        deviation = 0.0 if fixed else self.deviation(month, row)
        whole = float(option_price(rate, strike, deviation, sign, implied.kind, implied.shift))
        if barrier is None:
            return whole
        side, level = (1.0 if barrier.kind.startswith("up") else -1.0), barrier.level + implied.shift
        watched = (
            range(min(math.floor(row.start * 12 + 0.5), month + 1)) if barrier.watch == "monthly" else ()
        )
        normal, formula = implied.kind == "normal", fixing_knock_out
        if barrier.watch == "monthly" and ahead * 12 >= 1.5:
            further = side * 0.5826 * deviation / math.sqrt(ahead * 12)
            level, formula = level + further if normal else level * math.exp(further), watched_knock_out
        out = formula(rate + implied.shift, strike + implied.shift, level, deviation, sign, side, normal)
        if any(side * (self.forward(m, row.start - m / 12, row) - barrier.level) >= 0 for m in watched):
            out = 0.0
        return whole - out if barrier.kind.endswith("in") else out

    def coupon(self, month, row, barrier=None):
        ahead = row.start - month / 12
        rate = row.rate + row.gearing * (
            self.forward(month, ahead, row) if row.gearing and ahead > 1e-6 else self.fixing(row)
        )
        both = row.cap_weight and row.floor_weight
        for strike, weight, sign, end in (
            (row.cap, row.cap_weight, 1.0, "up"),
            (row.floor, row.floor_weight, -1.0, "down"),
        ):
            if weight:
                acts = barrier and (not both or barrier.kind.startswith(end))
                rate += weight * self.option(month, row, strike, sign, barrier if acts else None)
        return row.notional * row.accrual * rate

    def cash(self, month, periods, barrier=None):
        paid = (row for row in rows_of(periods) if row.pay <= month / 12 + 1e-6)
        return sum(self.coupon(month, row, barrier) + row.principal for row in paid)

    def value(self, month, periods, barrier=None, spread=0.0):
        left = [(row, row.pay - month / 12) for row in rows_of(periods)]
        return sum(
            (self.coupon(month, row, barrier) + row.principal)
            * self.discount(month, t)
            * math.exp(-spread * t)
            for row, t in left
            if t > 1e-6
        )
