"""A plan member whose income is random, and whose target moves with it."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.markets import Returns, TwoAssets
from pensionlib.saving.engine import years_of_saving
from pensionlib.saving.switching import lifestyle

#: The equity share, from the year, the fund before that year's contribution, and the income.
Policy = Callable[[int, Array, Array], Array | float]


def career_incomes(entry_age: int, retirement_age: int, growth: float, slope: float, hump: float) -> Array:
    """Expected income at each age from entry to retirement, where that of a worker aged 20 is 1.

    National earnings grow by ``growth`` a year. Promotion follows a quadratic in the share of ages 20-65 gone by.
    """
    require(entry_age < retirement_age, "entry_age must be below retirement_age.")
    elapsed = np.append(0, np.arange(entry_age, retirement_age + 1) - 20)
    gone = elapsed / 45
    profile = 1 + slope * (gone - 1) + hump * (4 * gone - 3 * gone**2 - 1)
    require(profile.min() > 0, f"The salary profile is not positive at every age from {entry_age} to {retirement_age}.")
    return ((1 + growth) ** elapsed * profile / profile[0])[1:]


class Futures(NamedTuple):
    """Returns as years x paths, and incomes at times 0 to T as (years + 1) x paths."""

    returns: Returns
    incomes: Array


class Career(NamedTuple):
    """The fund at times 0 to T, each year's equity share, and the pension as a share of final income."""

    fund: Array
    shares: Array
    replacement: Array


@dataclass(frozen=True, eq=False)
class Member:
    """``incomes`` are expected values at times 0 to T. Each year's log income has two normal shocks.

    One, of size ``market_sd``, is the shock to equities. The other, of size ``own_sd``, is the member's alone.
    The goal is a pension of ``target_ratio`` times final income, at the price ``annuity`` for each 1 a year.
    ``initial_fund`` is in the units of ``incomes``.
    """

    incomes: Array
    contribution_rate: float
    target_ratio: float
    annuity: float
    target_discount_rate: float
    market_sd: float = 0.0
    own_sd: float = 0.0
    initial_fund: float = 0.0

    def __post_init__(self) -> None:
        require(len(self.incomes) > 1 and np.all(self.incomes > 0), "incomes must be positive, and span a year.")
        require(self.contribution_rate >= 0, f"contribution_rate must be at least 0, not {self.contribution_rate}.")
        require(0 <= self.initial_fund < inf, f"initial_fund must be at least 0, not {self.initial_fund}.")
        require(self.target_ratio > 0 and self.annuity > 0, "target_ratio and annuity must be above 0.")
        require(self.target_discount_rate > -1, "target_discount_rate must be above -100%.")

    @property
    def years(self) -> int:
        return len(self.incomes) - 1

    @property
    def targets(self) -> Array:
        """The fund that is on course at times 0 to T, as a multiple of the income at that time."""
        funds = [self.target_ratio * self.annuity * self.incomes[-1]]
        for income in self.incomes[-2::-1]:
            funds.insert(0, funds[0] / (1 + self.target_discount_rate) - self.contribution_rate * income)
        return np.array(funds) / self.incomes

    def surprises(self, market_scores: Array, own_scores: Array) -> tuple[Array, Array]:
        """The factors by which the two shocks move income. Each has mean 1."""
        return (
            np.exp(self.market_sd * market_scores - self.market_sd**2 / 2),
            np.exp(self.own_sd * own_scores - self.own_sd**2 / 2),
        )

    def sample(self, market: TwoAssets, paths: int, rng: np.random.Generator, income_lags: bool = False) -> Futures:
        """If ``income_lags``, income feels last year's shock to equities, and in the first year none."""
        shared, own = rng.standard_normal((2, self.years, paths))
        from_market, from_own = self.surprises(shared, own)
        if income_lags:
            from_market = np.vstack([np.ones(paths), from_market[:-1]])
        drift = np.vstack([np.ones(paths), np.cumprod(from_market * from_own, axis=0)])
        returns = Returns(market.equity.growth_at(shared), np.broadcast_to(market.bond_growth, shared.shape))
        return Futures(returns, self.incomes[:, None] * drift)

    def simulate(self, policy: Policy, futures: Futures, ceiling: float = inf) -> Career:
        """Follow a policy. Whatever the fund earns above ``ceiling`` is lost."""
        (equity, _), incomes = futures
        require(len(equity) == self.years, f"The member needs {self.years} years of returns, not {len(equity)}.")
        incomes = np.broadcast_to(incomes, (self.years + 1, equity.shape[1]))
        fund, shares = np.empty(incomes.shape), np.empty(equity.shape)
        course = years_of_saving(
            self.initial_fund,
            Returns(*futures[0]),
            lambda year, held: self.contribution_rate * incomes[year],
            lambda year, held, wealth: policy(year, held, incomes[year]),
            most=ceiling,
        )
        for year, now in enumerate(course):
            fund[year], shares[year : year + 1] = now.fund, now.share
        return Career(fund, shares, fund[-1] / (self.annuity * incomes[-1]))

    def lifestyling(self, switching_years: int = 10) -> Policy:
        """All in equities, then falling in equal steps that would reach 0 on the day of retirement."""
        shares = lifestyle(self.years + 1, switching_years)
        return lambda year, fund, income: float(shares[year])
