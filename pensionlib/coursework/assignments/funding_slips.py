"""A sponsor's fund as students mistake it, for the two assignments that simulate one."""

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.coursework.stages import Slips, rounded, some_growth

SLIPS = {
    "paid late": "The payments are at the wrong end of the period: both are made at the start, before the return.",
    "annuity late": "The annuity has its payments at the wrong end of the period: the first is made today.",
    "cost late": "The normal cost is for payments at the wrong end of the period: it uses the discount i / (1 + i).",
    "long annuity": "An index is off by one: the annuity has as many payments as the period has years, not one more.",
    "no interest": "The deficit is divided by the period. Divide it by the annuity.",
    "first skipped": "An index is off by one: the first row of growth is never used.",
    "last skipped": "An index is off by one: the last row of growth is never used.",
}
AMORTIZING_SLIPS = SLIPS | {
    "long memory": "An index is off by one: a loss gets one instalment too many.",
    "short memory": "An index is off by one: a loss gets one instalment too few.",
    "old payment": "An index is off by one: return the contribution due at the horizon, after the last year's loss.",
    "spread": "This is spreading. Amortization pays off each year's loss, not the deficit.",
}


def slipped(slips: Slips, growth: Array, liability: float, outgo: float, rate: float, period: int) -> Array:
    """The fund and the contribution at the horizon."""
    times = np.arange(period + ("long annuity" in slips)) + ("annuity late" in slips)
    annuity = period if "no interest" in slips else np.sum((1 + rate) ** -times.astype(float))
    cost = outgo - liability * rate / (1 if "cost late" in slips else 1 + rate)
    remembered = period + ("long memory" in slips) - ("short memory" in slips)
    fund, losses = np.full(growth.shape[1], float(liability)), []
    paid = earlier = np.full_like(fund, cost)
    for factor in growth[int("first skipped" in slips) : len(growth) - ("last skipped" in slips)]:
        invested, late = (fund, paid - outgo) if "paid late" in slips else (fund + paid - outgo, 0.0)
        fund = invested * factor + late
        losses.append(invested * (1 + rate - factor))
        owed = liability - fund if "spread" in slips else sum(losses[::-1][:remembered], 0 * fund)
        earlier, paid = paid, cost + owed / annuity
    return np.array([fund, earlier if "old payment" in slips else paid])


def fresh_plans(rng: np.random.Generator, longest: int) -> list[dict[str, object]]:
    """With periods of up to this many years."""
    return [
        {
            "growth": some_growth(rng, years, paths, 0.2),
            "liability": rounded(rng, 100, 300, -1),
            "outgo": rounded(rng, 12, 25, 0),
            "rate": rounded(rng, 0.015, 0.04, 3),
            "period": min(period, longest),
        }
        for years, paths, period in [(1, 1, 2), (2, 1, 2), (3, 1, 2), (5, 3, 3), (40, 20, int(rng.integers(4, 15)))]
    ]
