"""SA-CCR and BA-CVA trade by trade, on flat curves, with none of the package's code; and random trades."""

import math
from collections import defaultdict
from statistics import NormalDist

RATES = {"EUR": 0.02, "USD": 0.04, "GBP": 0.035}
DOLLARS = {"EUR": 1.1, "USD": 1.0, "GBP": 1.3}
SHARES = {"X": (50, 0.01, "share", "EUR"), "Y": (20, 0.0, None, "USD"), "Z": (4000, 0.02, "index", "EUR")}
MARKET = [
    ["curve", "tenor", "zero rate (%)"],
    *([name, tenor, 100 * rate] for name, rate in RATES.items() for tenor in ("1Y", "40Y")),
    ["EURUSD", "spot", 1.1],
    ["GBPUSD", "spot", 1.3],
]
EQUITIES = [["name", "spot", "dividend_yield", "kind"], *([name, *row[:3]] for name, row in SHARES.items())]
RATE_TYPES = ("swap", "fra", "cap", "floor", "collar", "swaption", "bermudan", "callable")
FX_TYPES = ("fx_forward", "fx_swap", "fx_call", "fx_put", "cross_currency_swap")
SHARE_TYPES = ("equity_forward", "call", "put", "american_call", "american_put")


def random_trade(rng, kind):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    side, rate, size = pick("long", "short"), rng.uniform(0.01, 0.05), rng.uniform(1e5, 1e6)
    trade = {"type": kind, "direction": side, "maturity": pick(0.02, 0.5, 1, 3), "value": rng.normal(0, 1e4)}
    if kind in SHARE_TYPES:
        name = pick(*SHARES)
        spot, *_, currency = SHARES[name]
        terms = {"underlying": name, "quantity": size / spot / 10, "strike": spot * rng.uniform(0.7, 1.3)}
        return trade | terms | {"currency": currency}
    if kind in FX_TYPES:
        pair = pick("EURUSD", "USDEUR", "GBPUSD", "EURGBP", "GBPEUR")
        strike = DOLLARS[pair[:3]] / DOLLARS[pair[3:]] * rng.uniform(0.9, 1.1)
        more = {
            "fx_swap": {"start": pick(-0.5, 0.25), "maturity": pick(0.5, 2), "near_strike": strike * 0.99},
            "cross_currency_swap": {"maturity": 4, "rate": rate, "second_rate": 0.03},
        }
        return trade | {"pair": pair, "notional": size, "strike": strike} | more.get(kind, {})
    start = pick(1, 2) if kind in ("swaption", "bermudan") else pick(0, 1, 2)
    trade |= {"currency": pick(*RATES), "notional": size, "rate": rate, "start": start}
    trade |= {"maturity": start + pick(3, 4, 5, 9), "amortisation": pick("bullet", "linear")}
    if kind in ("cap", "floor", "collar"):
        strikes = {"rate": None, "cap": rate + 0.01, "floor": rate} if kind == "collar" else {}
        return trade | {"frequency": 2, "day_count": "30/360"} | strikes
    trade |= {"direction": pick("payer", "receiver")}
    if kind == "fra":
        return trade | {"start": start + 0.25, "maturity": start + 0.75, "amortisation": None}
    if kind == "callable":
        return trade | {"type": "swap", "callable_from": start + pick(1, 2), "position": side}
    return trade | ({} if kind == "swap" else {"position": side, "settlement": pick("cash", "physical")})


def _delta(call, forward, strike, vol, expiry):
    if not expiry:
        return call * (call * (forward - strike) > 0)
    z = (math.log(forward / strike) + vol**2 * expiry / 2) / (vol * math.sqrt(expiry))
    return call * NormalDist().cdf(call * z)


def _rates(trade, spot, shift):
    start, end, currency, kind = trade["start"], trade["maturity"], trade["currency"], trade["type"]
    sign, rate = 1 if trade["direction"] in ("payer", "long") else -1, RATES[currency]

    def left(time):
        return (
            trade["notional"]
            * spot
            * ((end - time) / (end - start) if trade["amortisation"] == "linear" else 1)
        )

    def position(notional, since, until, delta, last):
        duration = (math.exp(-0.05 * since) - math.exp(-0.05 * until)) / 0.05
        return ("rates", currency, (until >= 1) + (until > 5)), delta * notional * duration, last

    if kind == "fra":
        return [position(left(start), start, end, sign, end)], left(start), end
    if kind in ("cap", "floor", "collar"):
        times, forward = [k / 2 for k in range(2 * start, 2 * end)], 2 * math.expm1(rate / 2)
        legs = {
            "cap": [(1, 1, "rate")],
            "floor": [(1, -1, "rate")],
            "collar": [(1, 1, "cap"), (-1, -1, "floor")],
        }
        return (
            [
                position(
                    left(t),
                    t,
                    t + 0.5,
                    sign * held * _delta(call, forward + shift, trade[key] + shift, 0.5, t),
                    t + 0.5,
                )
                for t in times
                for held, call, key in legs[kind]
            ],
            sum(map(left, times)) / len(times),
            end,
        )

    def mean(since):
        return sum(map(left, range(since, end))) / (end - since)

    def option(call, since, expiry, last):
        delta = _delta(call, math.expm1(rate) + shift, trade["rate"] + shift, 0.5, expiry)
        return position(mean(since), since, end, delta if trade["position"] == "long" else -delta, last)

    if kind == "swap":
        found = [position(mean(start), start, end, sign, end)]
        if "callable_from" in trade:
            found.append(
                option(-sign if trade["position"] == "long" else sign, trade["callable_from"], end - 1, end)
            )
        return found, mean(start), end
    expiry = start if kind == "swaption" else end - 1
    last = expiry if trade["settlement"] == "cash" else end
    return [option(sign, start, expiry, last)], mean(start), last


def _positions(trade, home, shift):
    """(hedging set, delta x d, M) of each position; then the trade's notional and maturity."""
    spots, kind, end = (
        {name: rate / DOLLARS[home] for name, rate in DOLLARS.items()},
        trade["type"],
        trade["maturity"],
    )
    sign, call = 1 if trade["direction"] == "long" else -1, 1 if "call" in kind else -1
    if kind in SHARE_TYPES:
        spot, dividend, sort, currency = SHARES[trade["underlying"]]
        forward, size = (
            spot * math.exp((RATES[currency] - dividend) * end),
            trade["quantity"] * spot * spots[currency],
        )
        if kind != "equity_forward":
            sign *= _delta(call, forward, trade["strike"], 0.75 if sort == "index" else 1.2, end)
        return [(("equity", trade["underlying"], 0), sign * size, end)], size, end
    if kind not in FX_TYPES:
        return _rates(trade, spots[trade["currency"]], shift)
    one, two = trade["pair"][:3], trade["pair"][3:]
    key, sign = ("fx", min(one, two) + max(one, two), 0), sign if one < two else -sign

    def foreign(strike):
        legs = {one: trade["notional"] * spots[one], two: trade["notional"] * strike * spots[two]}
        return max(size for currency, size in legs.items() if currency != home)

    if kind in ("fx_call", "fx_put"):
        forward = spots[one] / spots[two] * math.exp((RATES[two] - RATES[one]) * end)
        sign *= _delta(call, forward, trade["strike"], 0.15, end)
    found = [(key, sign * foreign(trade["strike"]), end)]
    if kind == "fx_swap" and trade["start"] > 0:
        found.append((key, -sign * foreign(trade["near_strike"]), trade["start"]))
    return found, foreign(trade["strike"]), end


def _row(positions, excess, least, factor):
    sums = defaultdict(lambda: [0.0, 0.0, 0.0])
    for (kind, name, bucket), size, last in positions:
        sums[kind, name][bucket] += size * (factor or math.sqrt(min(max(last, 10 / 250), 1)))
    addon = common = own = 0.0
    for (kind, name), (a, b, c) in sums.items():
        if kind == "rates":
            addon += 0.005 * math.sqrt(a * a + b * b + c * c + 1.4 * a * b + 1.4 * b * c + 0.6 * a * c)
        elif kind == "fx":
            addon += 0.04 * abs(a)
        else:
            weight, rho = (0.2, 0.8) if SHARES[name][2] == "index" else (0.32, 0.5)
            common, own = common + rho * weight * a, own + (1 - rho**2) * (weight * a) ** 2
    addon += math.sqrt(common**2 + own)
    rc, multiplier = max(excess, least, 0), 0.05 + 0.95 * math.exp(min(excess, 0) / (1.9 * addon))
    return [rc, addon, multiplier, multiplier * addon, 1.4 * (rc + multiplier * addon)]


def netting_set(trades, terms, home, shift):
    """rc, addon, multiplier, pfe and ead; and the effective maturity."""
    laid = [_positions(trade, home, shift) for trade in trades]
    positions = [one for own, *_ in laid for one in own]
    value, spot = (
        sum(trade["value"] for trade in trades),
        DOLLARS[terms.get("currency", home)] / DOLLARS[home],
    )
    excess = value - spot * (terms.get("balance", 0) + terms.get("independent_amount", 0))
    rows = [_row(positions, excess, 0, None)]
    if terms.get("collateral") in ("two_way", "one_way"):
        least = spot * (terms["threshold"] + terms["minimum_transfer"] - terms["independent_amount"])
        days = (
            max(math.ceil(terms["close_out_period"] * 5 / 7), 10)
            + math.ceil(terms["remargin_period"] * 5 / 7)
            - 1
        )
        rows.append(_row(positions, excess, least, 1.5 * math.sqrt(days / 250)))
    maturity = sum(size * last for _, size, last in laid) / sum(size for _, size, _ in laid)
    return min(rows, key=lambda row: row[-1]), max(maturity, 1)
