"""An exponential and normal integrals with no call and no branch, for vectorised loops over paths."""

from xlratesuite.parallel import fused_kernel

TINY = 0.02
_FAR = 8.5  # deviations, past which a normal tail is under 1e-17
_NO_TIME_VALUE = 7.5  # deviations from the strike, past which an option's is under 1e-14 of one
# An option a deviations from its strike has a time value of density(a) - a tail(a) deviations. The 16th power
# of this polynomial in a, lowest power first, is within 1e-13 of that: a minimax fit, with no division.
_ROOT_OF_TIME_VALUE = (
    0.9441845270914537,
    -0.07395998850363548,
    -0.013945061237431647,
    -0.0005017481980831544,
    0.00034775184056002174,
    2.5220144317730915e-05,
    -9.853447416367387e-06,
    1.176421847956988e-08,
    3.107982240650498e-07,
    -5.8851314334818515e-08,
    3.7490069085187194e-10,
    2.3286925711805396e-09,
    -5.890502973451107e-10,
    7.56338715124911e-11,
    -5.275517268793597e-12,
    1.5915745817811522e-13,
)


@fused_kernel
def tiny_exp(y: float) -> float:
    """By a shorter series: its relative error is under 1e-13 up to |y| = TINY."""
    return 1.0 + y * (1.0 + y * (0.5 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120)))))


@fused_kernel
def small_exp(y: float) -> float:
    """By Taylor's series: its relative error is 1e-15 up to |y| = 0.08, and 1e-12 at 0.2."""
    high = 1 / 120 + y * (1 / 720 + y * (1 / 5040 + y * (1 / 40320)))
    return 1.0 + y * (1.0 + y * (0.5 + y * (1 / 6 + y * (1 / 24 + y * high))))


@fused_kernel
def exp(x: float) -> float:
    """Its relative error is 1e-13 up to |x| = 5, and 1e-10 at 12."""
    power = small_exp(x * (1 / 64))
    for _ in range(6):
        power *= power
    return power


@fused_kernel
def _tail_ratio(a: float) -> float:
    """The normal tail past a >= 0, over exp(-a^2 / 2): Hart's rational approximation."""
    top = (0.0352624965998911 * a + 0.700383064443688) * a + 6.37396220353165
    top = (((top * a + 33.912866078383) * a + 112.079291497871) * a + 221.213596169931) * a + 220.206867912376
    bottom = ((0.0883883476483184 * a + 1.75566716318264) * a + 16.064177579207) * a + 86.7807322029461
    bottom = (((bottom * a + 296.564248779674) * a + 637.333633378831) * a + 793.826512519948) * a
    return top / (bottom + 440.413735824752)


@fused_kernel
def _size(x: float) -> float:
    return abs(x) if abs(x) < _FAR else _FAR


@fused_kernel
def bachelier(gain: float, deviation: float) -> float:
    """The mean of max(gain + deviation Z, 0), for a positive deviation."""
    a = abs(gain / deviation)
    a = a if a < _NO_TIME_VALUE else _NO_TIME_VALUE
    even = odd = 0.0
    for k in range(len(_ROOT_OF_TIME_VALUE) - 2, -1, -2):
        even, odd = even * (a * a) + _ROOT_OF_TIME_VALUE[k], odd * (a * a) + _ROOT_OF_TIME_VALUE[k + 1]
    time_value = even + a * odd
    for _ in range(4):
        time_value *= time_value
    return (gain if gain > 0.0 else 0.0) + deviation * time_value


@fused_kernel
def normal_cdf(x: float) -> float:
    a = _size(x)
    tail = exp(-0.5 * a * a) * _tail_ratio(a)
    return 1.0 - tail if x > 0.0 else tail
