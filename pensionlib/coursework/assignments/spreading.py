"""A fund under spreading, and the long-run risk in the contribution under both rules."""

from math import inf, sqrt
from typing import Any

import numpy as np

from pensionlib.actuarial import balanced
from pensionlib.common.arrays import Array
from pensionlib.coursework.assignments import funding_slips
from pensionlib.coursework.stages import Slips, Stage, exact, rounded
from pensionlib.funding import Amortization, Spreading, long_run, simulate
from pensionlib.markets import Lognormal

_SLIPS = {
    "annuity late": funding_slips.SLIPS["annuity late"],
    "sd": "The volatility is a standard deviation, and is used as a variance. Square it.",
    "fund": "This is the fund's standard deviation. Return the contribution's.",
    "newest": "An index is off by one: the sum in the denominator starts at j = 1.",
}


def _fund(growth: Array, liability: float, outgo: float, rate: float, period: int) -> Array:
    return simulate(balanced(liability, rate, outgo), Spreading(period), growth).fund[-1]


def _slipped_fund(slips: Slips, **arguments: Any) -> Array:
    return funding_slips.slipped([*slips, "spread"], **arguments)[0]


def _sd(rule: str, mean_return: float, volatility: float, period: int) -> float:
    chosen = Spreading(period) if rule == "spreading" else Amortization(period)
    market = Lognormal.from_moments(mean_return, volatility)
    return sqrt(long_run(balanced(1, mean_return, 0.1), chosen, market).var_contribution)


def _slipped_sd(slips: Slips, rule: str, mean_return: float, volatility: float, period: int) -> float:
    v, variance = 1 / (1 + mean_return), volatility if "sd" in slips else volatility**2
    annuities = np.cumsum(v ** (np.arange(period) + ("annuity late" in slips)))
    k = 1 / annuities[-1]
    if rule == "spreading":
        room, fund, paid = 1 - (1 - k) ** 2 * (v**-2 + variance), 1.0, k**2
    else:
        fund, paid = np.sum((k * annuities) ** 2), period * k**2
        room = 1 - variance * v**2 * (fund - ("newest" not in slips))
    return sqrt(variance * v**2 / room * (fund if "fund" in slips else paid)) if room > 0 else inf


def stages(rng: np.random.Generator) -> list[Stage]:
    growth = Lognormal.from_moments(0.05, 0.2).sample(50, 30, rng)
    paper = {"growth": growth, "liability": 1.0, "outgo": 0.1, "rate": 0.05, "period": 10}
    funds = [*(exact(_fund, plan) for plan in funding_slips.fresh_plans(rng, 15)), exact(_fund, paper, at_paper=True)]

    def risk(rule: str) -> Stage:
        fresh = [
            {
                "rule": rule,
                "mean_return": rounded(rng, 0.015, 0.04, 3),
                "volatility": rounded(rng, 0.08, 0.17, 2),
                "period": m,
            }
            for m in (1, 2, 3, int(rng.integers(5, 15)))
        ]
        printed = [{"rule": rule, "mean_return": 0.05, "volatility": 0.2, "period": m} for m in (10, 16, 80)]
        cases = [*(exact(_sd, each) for each in fresh), *(exact(_sd, each, at_paper=True) for each in printed)]
        return Stage(f"The risk under {rule}", "contribution_sd", 0.3, cases, _SLIPS, _slipped_sd)

    simulated = Stage("The fund under spreading", "final_fund", 0.4, funds, funding_slips.SLIPS, _slipped_fund)
    return [simulated, risk("spreading"), risk("amortization")]
