"""The strategy that minimises the mean square shortfall from a goal, by dynamic programming over wealth.

Wealth above a *ceiling* would reach the goal in bonds alone, and is taken out as surplus cash. The grid of each
year ends at its ceiling. It holds the root of the value, which is nearly a straight line and so interpolates well.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import sqrt

import numpy as np
from scipy.optimize import brentq

from pensionlib.arrays import Array
from pensionlib.errors import require
from pensionlib.markets import TwoAssets
from pensionlib.markets.returns import normal_weights
from pensionlib.saving.accumulation import GlidePath, SavingsPlan, require_within_reach

#: The goal is searched for up to this multiple of the highest expected wealth.
_FARTHEST = 200.0


@dataclass(frozen=True, eq=False)
class QuadraticShortfall:
    """The best equity share at each year's grid of wealth, and the outcome that the programme expects."""

    goal: float
    wealth: Array
    shares: Array
    mean: float
    sd: float

    def share(self, year: int, wealth: Array) -> Array:
        return np.interp(wealth, self.wealth[year], self.shares[year])

    def ceiling(self, year: int) -> float:
        return float(self.wealth[year, -1])

    @classmethod
    def for_goal(
        cls, plan: SavingsPlan, market: TwoAssets, goal: float, max_leverage: float = 1.0, points: int = 120
    ) -> "QuadraticShortfall":
        """Minimise E[min(W - goal, 0)^2], on ``points`` levels of wealth and half as many returns."""
        require(max_leverage > 0, f"max_leverage must be above 0, not {max_leverage}.")
        require(20 <= points <= 2000, f"points must be from 20 to 2,000, not {points}.")
        scores = np.linspace(-5.5, 5.5, points // 2)
        chances, excess = normal_weights(scores), market.equity.growth_at(scores) - market.bond_growth
        payments = np.append(plan.contributions, 0.0)
        ceilings = [goal]
        for paid in payments[:0:-1]:
            ceilings.insert(0, (ceilings[0] - paid) / market.bond_growth)
        require(ceilings[0] > 0, f"Later contributions reach a goal of {goal:,.0f} in bonds alone.")
        grids = np.outer(ceilings, _layout(points, max_leverage))

        shares = np.zeros((plan.years, grids.shape[1]))
        distance, mean = goal - grids[-1], grids[-1]
        for year in reversed(range(plan.years)):
            # Returns run down the rows, so that each row is sorted and interpolation need not search.
            sure, risky = market.bond_growth * grids[year] + payments[year + 1], np.outer(excess, grids[year])

            def value(share: Array, later: Array = grids[year + 1], root: Array = distance) -> Array:
                return chances @ np.interp(sure + share * risky, later, root) ** 2  # noqa: B023

            shares[year] = _lowest(value, np.where(grids[year] >= 0, max_leverage, 0.0))
            shares[year, grids[year] == 0], shares[year, -1] = max_leverage, 0.0
            mean = chances @ np.interp(sure + shares[year] * risky, grids[year + 1], mean)
            distance = np.sqrt(value(shares[year]))
        expected, away = (float(np.interp(payments[0], grids[0], levels)) for levels in (mean, distance))
        return cls(goal, grids, shares, expected, sqrt(max(away**2 - (goal - expected) ** 2, 0.0)))


def quadratic_shortfall(
    plan: SavingsPlan, market: TwoAssets, expected_wealth: float, max_leverage: float = 1.0, points: int = 120
) -> QuadraticShortfall:
    """The strategy whose goal gives this expected wealth, surplus cash aside. Raises `OutOfReach` if none does."""
    safe, boldest = (GlidePath.linear(p, p, plan.years).moments(plan, market)[0] for p in (0.0, max_leverage))
    require_within_reach(expected_wealth, safe, boldest)

    @cache
    def solved(step: float) -> QuadraticShortfall:
        """Goals from the target itself, at step 0, to a remote one at step 1. The mean is near linear in the step."""
        goal = expected_wealth / (1 - step * (1 - expected_wealth / (_FARTHEST * boldest)))
        return QuadraticShortfall.for_goal(plan, market, goal, max_leverage, points)

    def miss(step: float) -> float:
        gap = solved(step).mean / expected_wealth - 1
        return 0.0 if abs(gap) < 1e-5 else gap

    # Insolvency and surplus cash keep the highest mean a little below that of the boldest constant share.
    reach = next((step for step in (0.4, 1.0) if miss(step) >= 0), None)
    if reach is None:
        require_within_reach(expected_wealth, safe, solved(1.0).mean)
    return solved(brentq(miss, 0.0, reach, xtol=1e-7))


def _layout(points: int, max_leverage: float) -> Array:
    """Wealth as a share of the ceiling: close together at both ends, and below zero if leverage can lead there."""
    solvent = np.sin(np.linspace(0, np.pi / 2, points)) ** 2
    debts = -(max_leverage - 1) * np.linspace(1, 0, points // 6, endpoint=False) ** 3
    return np.append(debts, solvent) if max_leverage > 1 else solvent


def _lowest(function: Callable[[Array], Array], highest: Array) -> Array:
    """Where each of many convex functions is least, between 0 and ``highest``, by golden sections taken together."""
    low, high = np.zeros_like(highest), highest
    ratio = (sqrt(5) - 1) / 2
    best = ratio * high
    least = function(best)
    for _ in range(14):
        trial = low + high - best
        value = function(trial)
        better = value < least
        worse, best, least = np.where(better, best, trial), np.where(better, trial, best), np.minimum(value, least)
        low, high = np.where(worse < best, worse, low), np.where(worse > best, worse, high)
    return np.where(high == highest, highest, best)
