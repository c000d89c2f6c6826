r"""A savings plan whose contributions steer the fund towards a target.

The saver pays :math:`C_t = C + \lambda_1 D_t + \lambda_2 \sum_{s \le t} D_s` at the start of each period.
:math:`C` is the level payment that would reach the target at the assumed return, and the deficit :math:`D_t`
is the gap between the fund which that would have built so far and the actual fund.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pensionlib.common.arrays import Array, require_bounded
from pensionlib.common.outcomes import Moments, Paths
from pensionlib.errors import require
from pensionlib.markets import Returns
from pensionlib.markets.moments import HasMoments, mean_and_variance, second_moments
from pensionlib.saving.engine import years_of_saving


@dataclass(frozen=True)
class TargetedPlan:
    """Save ``target`` over ``periods`` periods, at an assumed arithmetic return per period.

    With both gains zero the contribution is fixed. ``cap`` keeps it between 0 and ``cap`` level payments.
    If ``initial_fund`` alone would pass the target, the level payment is negative: a withdrawal, unless there is a cap.
    """

    target: float
    periods: int
    assumed_return: float
    lambda1: float = 0.0
    lambda2: float = 0.0
    cap: float | None = None
    initial_fund: float = 0.0

    def __post_init__(self) -> None:
        require(self.target > 0, f"target must be above 0, not {self.target}.")
        require(self.periods >= 1, f"periods must be at least 1, not {self.periods}.")
        require(self.assumed_return > -1, f"assumed_return must be above -1, not {self.assumed_return}.")
        require(self.lambda1 >= 0 and self.lambda2 >= 0, "lambda1 and lambda2 must be at least 0.")
        require(0 <= self.initial_fund < np.inf, f"initial_fund must be at least 0, not {self.initial_fund}.")
        require(self.cap is None or self.cap >= 1, f"cap must be at least 1, not {self.cap}.")

    @property
    def fixed(self) -> "TargetedPlan":
        """The same plan with a level contribution."""
        return replace(self, lambda1=0.0, lambda2=0.0, cap=None)

    @property
    def level_contribution(self) -> float:
        """The payment that reaches the target if the assumed return is earned every period."""
        return float((self.target - self._grown_fund()[-1]) / self._accumulated_annuity()[-1])

    @property
    def schedule(self) -> Array:
        """The fund at times 0 to T if the assumed return is earned every period."""
        return self._grown_fund() + self.level_contribution * self._accumulated_annuity()

    def _grown_fund(self) -> Array:
        return self.initial_fund * (1 + self.assumed_return) ** np.arange(self.periods + 1.0)

    def _accumulated_annuity(self) -> Array:
        return np.append(0.0, np.cumsum((1 + self.assumed_return) ** np.arange(1.0, self.periods + 1)))

    def rule(self) -> Callable[[int, Array], Array]:
        """The payment, from the period and the fund. It remembers the deficits since it was last given period 0."""
        level, schedule, past_deficits = self.level_contribution, self.schedule, np.zeros(())

        def payment(period: int, fund: Array) -> Array:
            nonlocal past_deficits
            require_bounded(fund, "Lower lambda1, lambda2 or the returns, or shorten the plan.")
            deficit = schedule[period] - fund
            past_deficits = past_deficits + deficit if period else deficit
            asked = level + self.lambda1 * deficit + self.lambda2 * past_deficits
            return asked if self.cap is None else np.clip(asked, 0.0, self.cap * max(level, 0.0), out=asked)

        return payment

    def simulate(self, growth: Array) -> Paths:
        """Follow the plan along growth factors of shape periods x paths.

        The contribution at the horizon is what the rule would ask next. It is not paid.
        """
        require(
            growth.ndim == 2 and len(growth) == self.periods,
            f"The plan needs growth factors for {self.periods} periods x paths, not of shape {growth.shape}.",
        )
        fund, contribution = np.empty((2, self.periods + 1, growth.shape[1]))
        payment = self.rule()
        for t, now in enumerate(years_of_saving(self.initial_fund, Returns(growth, growth), payment)):
            fund[t], contribution[t] = now.fund, now.paid
        contribution[-1] = payment(self.periods, fund[-1])
        return Paths(fund, contribution)

    def final_deficit(self, growth: Array) -> Array:
        """The target less the final fund, on each path. A surplus is a negative deficit."""
        return self.target - self.simulate(growth).fund[-1]

    def final_moments(self, market: HasMoments) -> tuple[float, float]:
        """The exact mean and variance of the final deficit."""
        exact = self.moments(market)
        return float(self.target - exact.mean_fund[-1]), float(exact.var_fund[-1])

    def moments(self, market: HasMoments) -> Moments[Array]:
        """Exact means and variances at times 0 to T. A capped plan is not linear, and has none."""
        require(self.cap is None, "A plan with a cap has no exact moments: simulate it.")
        schedule, level = self.schedule, self.level_contribution
        # The state is (deficit, sum of deficits, 1).
        steps = (
            (
                np.array([[0, 0, after], [0, 1, after], [0, 0, 1]]),
                np.outer([1, 1, 0], [1 - self.lambda1, -self.lambda2, -(before + level)]),
            )
            for before, after in pairwise(schedule)
        )
        second = np.array(list(second_moments(np.array([0.0, 0.0, 1.0]), steps, market)))
        mean_deficit, var_fund = mean_and_variance(second, np.array([1.0, 0.0, 0.0]))
        mean_extra, var_contribution = mean_and_variance(second, np.array([self.lambda1, self.lambda2, 0.0]))
        return Moments(schedule - mean_deficit, var_fund, level + mean_extra, var_contribution)
