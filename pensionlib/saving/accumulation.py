"""A saver with a known salary, who pays in and rebalances at the start of each year."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from pensionlib.common.arrays import Array
from pensionlib.errors import InputError, require
from pensionlib.markets import Returns, TwoAssets
from pensionlib.markets.moments import growth_moments
from pensionlib.saving.engine import years_of_saving


class OutOfReach(InputError):
    """No strategy of the kind asked for has the expected wealth asked for."""


@dataclass(frozen=True)
class SavingsPlan:
    """A share of a salary that grows at a continuous rate is saved for a number of years, on top of any fund."""

    salary: float
    salary_growth: float
    contribution_rate: float
    years: int
    initial_fund: float = 0.0

    def __post_init__(self) -> None:
        require(self.salary > 0, f"salary must be above 0, not {self.salary}.")
        require(0 <= self.initial_fund < inf, f"initial_fund must be at least 0, not {self.initial_fund}.")
        require(
            self.contribution_rate > 0 or (self.contribution_rate == 0 and self.initial_fund > 0),
            f"contribution_rate must be above 0, or 0 with an initial_fund; got {self.contribution_rate}.",
        )
        require(self.years >= 1, f"years must be at least 1, not {self.years}.")

    @property
    def salaries(self) -> Array:
        """The salary at times 0 to T."""
        return self.salary * np.exp(self.salary_growth * np.arange(self.years + 1))

    @property
    def contributions(self) -> Array:
        """The payments at times 0 to T - 1."""
        return self.contribution_rate * self.salaries[:-1]

    def target(self, replacement_ratio: float, withdrawal_rate: float) -> float:
        """The wealth from which this rate of withdrawal replaces this share of the final salary."""
        require(withdrawal_rate > 0, f"withdrawal_rate must be above 0, not {withdrawal_rate}.")
        return float(replacement_ratio * self.salaries[-1] / withdrawal_rate)


class Investing(Protocol):
    """How wealth is invested once the year's contribution is in."""

    def share(self, year: int, wealth: Array) -> Array | float:
        """The share held in equities."""

    def ceiling(self, year: int) -> float:
        """The wealth above which cash is taken out of the plan. It applies at the horizon too."""


class Outcome(NamedTuple):
    """On each path: the final wealth, the cash taken out (with the bond's return since), and if kept, the shares."""

    wealth: Array
    surplus: Array
    shares: Array


def accumulate(
    plan: SavingsPlan, strategy: Investing, returns: Returns, *, fee: float = 0.0, keep_shares: bool = False
) -> Outcome:
    """Follow a strategy along returns of shape years x paths. A saver who is in debt holds no equities.

    ``fee`` is a continuous yearly charge on what the plan holds.
    """
    require(len(returns.equity) == plan.years, f"The plan needs {plan.years} years of returns.")
    payments, paths = plan.contributions, returns.equity.shape[1]
    shares = np.empty((plan.years if keep_shares else 0, paths))
    course = years_of_saving(
        plan.initial_fund,
        returns,
        lambda year, fund: payments[year],
        lambda year, fund, wealth: np.multiply(strategy.share(year, wealth), wealth > 0),
        ceiling=strategy.ceiling,
        fee=fee,
    )
    for year, now in enumerate(course):
        shares[year : year + 1] = now.share
    return Outcome(now.fund, now.surplus + np.zeros(paths), shares)


@dataclass(frozen=True, eq=False)
class GlidePath:
    """An equity share for each year, fixed in advance."""

    shares: Array

    @classmethod
    def linear(cls, first: float, last: float, years: int) -> "GlidePath":
        """A straight line that would come to ``last`` at the horizon, a year after the final rebalancing."""
        return cls(np.linspace(first, last, years, endpoint=False))

    def share(self, year: int, wealth: Array) -> float:
        return float(self.shares[year])

    def ceiling(self, year: int) -> float:
        return inf

    def moments(self, plan: SavingsPlan, market: TwoAssets) -> tuple[float, float]:
        """The exact mean and variance of final wealth. They ignore insolvency, which needs a share above 1."""
        equity_mean, equity_variance = growth_moments(market.equity)
        mean, variance = plan.initial_fund, 0.0
        for paid, share in zip(plan.contributions, self.shares, strict=True):
            growth = market.bond_growth + share * (equity_mean - market.bond_growth)
            variance = variance * growth**2 + (variance + (mean + paid) ** 2) * share**2 * equity_variance
            mean = (mean + paid) * growth
        return float(mean), float(variance)


def constant_mix(plan: SavingsPlan, market: TwoAssets, expected_wealth: float, max_leverage: float = 1.0) -> GlidePath:
    """The constant equity share with this expected final wealth. Raises `OutOfReach` if there is none."""
    return _calibrated(plan, market, expected_wealth, max_leverage, lambda share: (share, share))


def glide_path(
    plan: SavingsPlan, market: TwoAssets, expected_wealth: float, max_leverage: float = 1.0, start: float = 1.0
) -> GlidePath:
    """The falling line from the share ``start`` with this expected final wealth. Raises `OutOfReach` if there is none.

    For a target too low for that, the line starts lower and ends at 0. For one too high, it starts higher.
    """

    return _calibrated(plan, market, expected_wealth, max_leverage, lambda level: falling(level, max_leverage, start))


def falling(level: float, highest: float = 1.0, start: float = 1.0) -> tuple[float, float]:
    """The ends of a falling line with this average, which begins at ``start`` if it can."""
    first = min(2 * level, max(start, 2 * level - start), highest)
    return first, 2 * level - first


def require_within_reach(expected_wealth: float, bonds_alone: float, highest: float) -> None:
    """Raise `OutOfReach`, with the limit that was passed, unless the target lies between the two."""
    target = f"An expected wealth of {_money(expected_wealth)}"
    if expected_wealth < bonds_alone:
        raise OutOfReach(f"{target} needs no risk: bonds alone give {_money(bonds_alone)}. Raise the target.")
    if expected_wealth > highest:
        raise OutOfReach(
            f"{target} is out of reach: the highest possible is {_money(max(highest, bonds_alone))}. "
            "Lower the target, or raise contribution_rate, years or max_leverage."
        )


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 1000 else f"{amount:.4g}"


def _calibrated(
    plan: SavingsPlan, market: TwoAssets, target: float, highest: float, ends: Callable[[float], tuple[float, float]]
) -> GlidePath:
    """``ends`` gives a line's first and last share from its average level, which is searched for."""
    require(highest > 0, f"max_leverage must be above 0, not {highest}.")

    def mean(level: float) -> float:
        return GlidePath.linear(*ends(level), plan.years).moments(plan, market)[0]

    require_within_reach(target, mean(0.0), mean(highest))
    return GlidePath.linear(*ends(scipy.optimize.brentq(lambda level: mean(level) - target, 0.0, highest)), plan.years)
