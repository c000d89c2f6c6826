r"""The contribution and the equity holding that minimise a quadratic cost, when returns are independent.

The fund follows :math:`f' = (1 + r + y\alpha)(f + c - B)`. Each year costs
:math:`\theta_1 (f - FT)^2 + \theta_2 (c - CT)^2`, and the least cost to come is :math:`Pf^2 - 2Qf + R`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pensionlib.common.arrays import Array, require_bounded
from pensionlib.common.outcomes import Paths
from pensionlib.errors import require
from pensionlib.markets import Returns


@dataclass(frozen=True)
class FundingProblem:
    """A plan, its targets and its market. ``premium`` and ``volatility`` describe the equity's excess return.

    ``fund_weight`` is theta1 / theta2, and ``discount`` is the yearly factor on later costs.
    """

    outgo: float
    fund_target: float
    contribution_target: float
    riskless_rate: float
    premium: float
    volatility: float
    fund_weight: float
    discount: float

    def __post_init__(self) -> None:
        require(self.volatility > 0, f"volatility must be above 0, not {self.volatility}.")
        require(self.fund_weight > 0, f"fund_weight must be above 0, not {self.fund_weight}.")
        require(0 < self.discount < 1, f"discount must be inside (0, 1), not {self.discount}.")
        require(self.riskless_rate > -1, f"riskless_rate must be above -100%, not {self.riskless_rate}.")

    def solve(self, horizon: int | None = None, closing_weight: float = 1.0) -> "OptimalControl":
        """The best decisions up to a horizon, where the deficit costs ``closing_weight``; or for ever."""
        growth, weight, net_outgo = 1 + self.riskless_rate, self.fund_weight, self.outgo - self.contribution_target
        # What a unit of cost in a year's time comes to now, once equities have been put to their best use.
        carry = self.discount * growth**2 * self.volatility**2 / (self.premium**2 + self.volatility**2)
        if horizon is None:
            p = float(np.roots([carry, 1 - (weight + 1) * carry, -weight]).max())
            q = (weight * self.fund_target + (p - weight) * net_outgo) * p * growth / (p * (growth - 1) + weight)
            return OptimalControl(self, np.array([carry * p / (1 + carry * p)]), np.array([q / (p * growth)]))
        require(horizon >= 1 and closing_weight > 0, "horizon must be at least 1, and closing_weight above 0.")
        p, q = closing_weight, closing_weight * self.fund_target
        fractions, aims = np.empty((2, horizon))
        for t in reversed(range(horizon)):
            fractions[t], aims[t] = carry * p / (1 + carry * p), q / (p * growth)
            p, q = weight + fractions[t], weight * self.fund_target + fractions[t] * (aims[t] + net_outgo)
        return OptimalControl(self, fractions, aims)

    def cost(self, paths: Paths) -> Array:
        """Each path's discounted cost over the years before its horizon."""
        yearly = self.fund_weight * (paths.fund - self.fund_target) ** 2
        yearly += (paths.contribution - self.contribution_target) ** 2
        return self.discount ** np.arange(len(yearly) - 1) @ yearly[:-1]


class OptimalControl(NamedTuple):
    """For each year, the sum that the plan aims to have invested, and the fraction of the gap that it pays in.

    The last year's entries go on applying after it. An infinite horizon has just one year.
    """

    problem: FundingProblem
    fractions: Array
    aims: Array

    def decide(self, year: int, fund: Array) -> tuple[Array, Array]:
        """The contribution, and the amount held in equities."""
        problem, year = self.problem, min(year, len(self.aims) - 1)
        gap = self.aims[year] - (fund + problem.contribution_target - problem.outgo)
        exposure = (1 + problem.riskless_rate) * problem.premium / (problem.premium**2 + problem.volatility**2)
        return problem.contribution_target + self.fractions[year] * gap, exposure * (1 - self.fractions[year]) * gap

    def simulate(self, returns: Returns, initial_fund: float, long_only: bool = False) -> Paths:
        """The fund and the contribution at times 0 to T. ``long_only`` cuts off borrowing and short sales."""
        years, paths = returns.equity.shape
        fund, contribution = np.full((2, years + 1, paths), float(initial_fund))
        for t in range(years + 1):
            contribution[t], equities = self.decide(t, fund[t])
            invested = fund[t] + contribution[t] - self.problem.outgo
            if long_only:
                equities = np.clip(equities, 0.0, np.maximum(invested, 0.0))
            if t < years:
                fund[t + 1] = equities * returns.equity[t] + (invested - equities) * returns.bond[t]
        require_bounded(fund[-1], "Raise fund_weight, or simulate fewer years.")
        return Paths(fund, contribution)
