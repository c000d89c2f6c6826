"""The strategy that minimises the mean square shortfall from a goal, by dynamic programming over wealth.

Wealth above a *ceiling* would reach the goal in bonds alone, and is taken out as surplus cash. The grid of each
year ends at its ceiling. It holds the root of the value, which is nearly a straight line and so interpolates well.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import sqrt
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.markets import TwoAssets
from pensionlib.markets.returns import normal_weights
from pensionlib.saving.accumulation import GlidePath, SavingsPlan, require_within_reach

#: The goal is searched for up to this multiple of the highest expected wealth.
_FARTHEST = 200.0
#: After a Newton step this small, the error left in a share is about its square.
_SETTLED = 0.03
#: A grid is fine enough if one with half as many points moves the expected wealth by less than this share.
_AGREEMENT = 0.005
_GRIDS = (120, 240, 480, 960)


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
        cls, plan: SavingsPlan, market: TwoAssets, goal: float, max_leverage: float = 1.0, points: int | None = None
    ) -> "QuadraticShortfall":
        """Minimise E[min(W - goal, 0)^2], on ``points`` levels of wealth and half as many returns.

        Without ``points``, the grid is refined from 120 until it passes its own check, and a warning says if none does.
        """
        return _refined(lambda size: solve(plan, market, goal, max_leverage, size), plan, market, max_leverage, points)


def solve(plan: SavingsPlan, market: TwoAssets, goal: float, max_leverage: float, points: int) -> QuadraticShortfall:
    """The programme on one grid, unchecked."""
    require(max_leverage > 0, f"max_leverage must be above 0, not {max_leverage}.")
    require(20 <= points <= 2000, f"points must be from 20 to 2,000, not {points}.")
    scores = np.linspace(-5.5, 5.5, points // 2)
    chances, excess = normal_weights(scores), market.equity.growth_at(scores) - market.bond_growth
    payments = np.append(plan.contributions, 0.0)
    payments[0] += plan.initial_fund
    ceilings = [goal]
    for paid in payments[:0:-1]:
        ceilings.insert(0, (ceilings[0] - paid) / market.bond_growth)
    require(ceilings[0] > 0, f"Later contributions reach a goal of {goal:,.0f} in bonds alone.")
    grids = np.outer(ceilings, _layout(points, max_leverage, ceilings[0] / payments.sum()))

    shares = np.zeros((plan.years + 1, grids.shape[1]))
    distance, mean = goal - grids[-1], grids[-1]
    highest = np.where(grids[0] >= 0, max_leverage, 0.0)
    for year in reversed(range(plan.years)):
        # Returns run down the rows, so that each row is sorted and interpolation need not search.
        sure, risky = market.bond_growth * grids[year] + payments[year + 1], np.outer(excess, grids[year])
        shares[year] = _best_shares(shares[year + 1], highest, sure, risky, chances, grids[year + 1], distance)
        # As one complex number, two functions are interpolated for the price of one.
        later = _unbiased(distance + 1j * mean, grids[year + 1])
        reached = np.interp(sure + shares[year] * risky, grids[year + 1], later)
        distance, mean = np.sqrt(chances @ reached.real**2), chances @ reached.imag
    expected, away = (float(np.interp(payments[0], grids[0], levels)) for levels in (mean, distance))
    return QuadraticShortfall(goal, grids, shares[:-1], expected, sqrt(max(away**2 - (goal - expected) ** 2, 0.0)))


def _refined(
    on_grid: Callable[[int], QuadraticShortfall],
    plan: SavingsPlan,
    market: TwoAssets,
    max_leverage: float,
    points: int | None,
) -> QuadraticShortfall:
    """The solution on the first grid that agrees with one half as fine."""
    for size in _GRIDS if points is None else (points,):
        found = on_grid(size)
        if max_leverage <= 1 and size >= _GRIDS[0] and found.goal < 2 * found.mean:
            return found  # wealth is then confined to a range that this grid resolves
        gap = abs(solve(plan, market, found.goal, max_leverage, max(size // 2, 20)).mean / found.mean - 1)
        if gap < _AGREEMENT:
            return found
    warnings.warn(
        f"The shortfall solver may not have converged: halving its {size} points moves the expected wealth by "
        f"{gap:.1%}. Raise points, or lower max_leverage or the target.",
        stacklevel=3,
    )
    return found


def quadratic_shortfall(
    plan: SavingsPlan, market: TwoAssets, expected_wealth: float, max_leverage: float = 1.0, points: int | None = None
) -> QuadraticShortfall:
    """The strategy whose goal gives this expected wealth, surplus cash aside. Raises `OutOfReach` if none does.

    ``points`` is as in `QuadraticShortfall.for_goal`.
    """
    safe, boldest = (GlidePath.linear(p, p, plan.years).moments(plan, market)[0] for p in (0.0, max_leverage))
    require_within_reach(expected_wealth, safe, boldest)

    def calibrated(size: int) -> QuadraticShortfall:
        @cache
        def solved(step: float) -> QuadraticShortfall:
            """Goals from the target itself, at step 0, to a remote one at 1. The mean is near linear in the step."""
            goal = expected_wealth / (1 - step * (1 - expected_wealth / (_FARTHEST * boldest)))
            return solve(plan, market, goal, max_leverage, size)

        def miss(step: float) -> float:
            gap = solved(step).mean / expected_wealth - 1
            return 0.0 if abs(gap) < 1e-5 else gap

        reach = next((step for step in (0.4, 1.0) if miss(step) >= 0), None)
        return solved(1.0 if reach is None else scipy.optimize.brentq(miss, 0.0, reach, xtol=1e-7))

    best = _refined(calibrated, plan, market, max_leverage, points)
    # Insolvency and surplus cash keep the highest mean a little below that of the boldest constant share.
    if best.mean < expected_wealth * (1 - 1e-3):
        require_within_reach(expected_wealth, safe, best.mean)
    return best


def _layout(points: int, max_leverage: float, ambition: float) -> Array:
    """Wealth as a share of the ceiling: close together at both ends, and below zero if leverage can lead there.

    The further the ceiling lies above the sum of the contributions, the more the points lean towards zero.
    """
    lean = np.log1p(ambition)
    solvent = np.expm1(lean * np.sin(np.linspace(0, np.pi / 2, points)) ** 2) / np.expm1(lean)
    debts = -(max_leverage - 1) * np.linspace(1, 0, points // 6, endpoint=False) ** 3
    return np.append(debts, solvent) if max_leverage > 1 else solvent


def _best_shares(
    start: Array, highest: Array, sure: Array, risky: Array, chances: Array, later: Array, distance: Array
) -> Array:
    """The shares that minimise the mean of distance(sure + share * risky)^2, by Newton's method.

    Next year's shares are so good a start that one or two steps usually do. A bracket guards against the rest.
    """
    slope = distance * _derivative(distance, later)
    derivatives = slope + 1j * np.maximum(_derivative(slope, later), 0.0)
    shares, low, high = start.copy(), np.full_like(start, -np.inf), np.full_like(start, np.inf)
    moving = np.flatnonzero(risky[0])
    for _ in range(30):
        stake, now = risky[:, moving], shares[moving]
        reached = np.interp(sure[moving] + now * stake, later, derivatives, right=0.0)
        first, second = chances @ (reached.real * stake), chances @ (reached.imag * stake**2)
        low[moving], high[moving] = np.where(first < 0, now, low[moving]), np.where(first < 0, high[moving], now)
        step = np.clip(now - first / np.maximum(second, 1e-100), 0.0, highest[moving])
        inside = (step == now) | ((low[moving] < step) & (step < high[moving]))
        middle = (np.maximum(low[moving], 0.0) + np.minimum(high[moving], highest[moving])) / 2
        shares[moving] = np.where(inside, step, middle)
        moving = moving[np.abs(shares[moving] - now) > _SETTLED]
        if not len(moving):
            break
    empty = np.flatnonzero(risky[0] == 0)
    shares[empty], shares[-1] = shares[empty + 1], 0.0
    return shares


def _chords(values: NDArray[Any], points: Array) -> tuple[Array, NDArray[Any]]:
    """The width of each interval between the points, and the slope across it."""
    steps = points[1:] - points[:-1]
    return steps, (values[1:] - values[:-1]) / steps


def _derivative(values: Array, points: Array) -> Array:
    """Like ``numpy.gradient``, whose checks cost more than its work on arrays this small."""
    steps, slopes = _chords(values, points)
    between = (slopes[:-1] * steps[1:] + slopes[1:] * steps[:-1]) / (steps[1:] + steps[:-1])
    return np.concatenate([slopes[:1], between, slopes[-1:]])


def _unbiased(values: NDArray[Any], points: Array) -> NDArray[Any]:
    """Values moved against their curvature, so that chords between them are right on average.

    A plain chord always errs to one side of a curve, and over many years that bias would add up.
    """
    steps, slopes = _chords(values, points)
    moved = values.copy()
    moved[1:-1] -= (slopes[1:] - slopes[:-1]) * steps[1:] * steps[:-1] / (6 * (steps[1:] + steps[:-1]))
    return moved
