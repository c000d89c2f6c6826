"""The one loop that follows a saver: pay in, take out any surplus, invest, and earn the year's return."""

from collections.abc import Callable, Iterator
from math import expm1, inf
from typing import NamedTuple

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.markets import Returns


class Year(NamedTuple):
    """The fund before the year's payment, what was decided, and the cash taken out so far, with the bond's return."""

    fund: Array
    paid: Array | float
    share: Array | float
    surplus: Array | float


def years_of_saving(
    initial_fund: float,
    returns: Returns,
    payment: Callable[[int, Array], Array | float],
    share: Callable[[int, Array, Array], Array | float] | None = None,
    *,
    ceiling: Callable[[int], float] | None = None,
    fee: float = 0.0,
    most: float = inf,
) -> Iterator[Year]:
    """Each period in turn, and then the horizon, when nothing is paid. The caller keeps only what it needs.

    ``payment`` sees the period and the fund. ``share`` also sees the wealth to be invested, and without it all is in
    ``returns.equity``. Wealth above a ``ceiling`` is taken out as cash, and whatever is earned above ``most`` is lost.
    """
    periods, paths = returns.equity.shape
    fund = np.full(paths, float(initial_fund))
    surplus: Array | float = 0.0
    for period in range(periods + 1):
        paid = payment(period, fund) if period < periods else 0.0
        wealth = fund + paid
        if ceiling and (top := ceiling(period)) < inf:
            surplus = surplus + np.maximum(wealth - top, 0.0)
            np.minimum(wealth, top, out=wealth)
        if period == periods:
            yield Year(wealth, 0.0, 0.0, surplus)
            return
        equity, bond = returns.equity[period], returns.bond[period]
        held = share(period, fund, wealth) if share else 1.0
        yield Year(fund, paid, held, surplus)
        wealth *= bond + held * (equity - bond) if share else equity
        if fee:
            wealth += expm1(-fee) * np.maximum(wealth, 0.0)
        fund = wealth if most == inf else np.minimum(wealth, most)
        if isinstance(surplus, np.ndarray):
            surplus = surplus * bond
