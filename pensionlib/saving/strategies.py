"""The papers' strategies, fitted to any saver. None is tuned to a mean, so no target is out of reach."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import exp

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.common.decisions import Decision
from pensionlib.markets import Returns, TwoAssets
from pensionlib.markets.moments import growth_moments
from pensionlib.saving import shortfall
from pensionlib.saving.accumulation import GlidePath, Investing, accumulate, falling
from pensionlib.saving.member import Member
from pensionlib.saving.preferences import LossAversion
from pensionlib.saving.saver import AnyStrategy, Saver, Strategy
from pensionlib.saving.switching import lifestyle
from pensionlib.saving.target_driven import Solver, optimal_policy
from pensionlib.saving.targeted import TargetedPlan

#: Makes a strategy for a saver.
Design = Callable[[Saver], AnyStrategy]

_FEELINGS = LossAversion(4.5, 0.44, 0.88, interim_weight=0.5, patience=0.97)
#: With a certain salary, few incomes are needed.
_QUICK = Solver(funds=100, incomes=4, shares=21, shocks=21, follows=True)
_TRIAL_PATHS = 5000


def _mean_growth(saver: Saver, market: TwoAssets, share: float) -> float:
    """Of a constant mix, after the fee."""
    return exp(-saver.fee) * (market.bond_growth + share * (growth_moments(market.equity)[0] - market.bond_growth))


class _AfterFee:
    """Equities as the saver earns them, for the solvers."""

    def __init__(self, market: TwoAssets, fee: float) -> None:
        self.equity, self.kept = market.equity, exp(-fee)

    def growth_at(self, scores: Array) -> Array:
        return self.kept * self.equity.growth_at(scores)

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        return self.kept * self.equity.sample(periods, paths, rng)


def _net(saver: Saver, market: TwoAssets) -> TwoAssets:
    return TwoAssets(_AfterFee(market, saver.fee), market.bond_growth * exp(-saver.fee))


def targeted_contributions(
    saver: Saver, market: TwoAssets, share: float, lambda1: float = 0.1, lambda2: float = 0.005, cap: float = 2.0
) -> Strategy:
    """A constant mix, with payments that steer the fund along the path which the planned ones would give on average."""
    salaries, growth = saver.plan.salaries, _mean_growth(saver, market, share)
    expected = saver.initial_fund
    for paid in saver.plan.contributions:
        expected = (expected + paid) * growth
    # In units of salary, the planned contribution is level.
    assumed, start = growth / exp(saver.salary_growth) - 1, saver.initial_fund / saver.salary
    rule = TargetedPlan(expected / salaries[-1], saver.years, assumed, lambda1, lambda2, cap, start).rule()
    return Strategy(share, lambda year, fund, salary: salary * rule(year, fund / salary))


def loss_averse(
    saver: Saver, market: TwoAssets, share: float, feelings: LossAversion = _FEELINGS, solver: Solver = _QUICK
) -> Decision:
    """The best share for a saver whose interim targets are discounted at the mean return of a constant ``share``.

    Money is felt in units of today's salary. The default feelings are those of Blake, Wright and Zhang.
    """
    incomes, discount = saver.plan.salaries / saver.salary, _mean_growth(saver, market, share) - 1
    member = Member(incomes, saver.contribution_rate, saver.replacement_ratio, 1 / saver.withdrawal_rate, discount)
    member = replace(member, initial_fund=saver.initial_fund / saver.salary)
    policy = optimal_policy(member, _net(saver, market), feelings, solver)
    return lambda year, fund, salary: policy(year, fund / saver.salary, salary / saver.salary)


def likeliest_shortfall(saver: Saver, market: TwoAssets, returns: Returns) -> Investing:
    """Quadratic shortfall, with the goal that most often reaches the target on the first 5,000 of these paths."""
    plan, net, target = saver.plan, _net(saver, market), saver.target
    trial = Returns(*(np.ascontiguousarray(asset[:, :_TRIAL_PATHS]) for asset in returns))
    safe = plan.initial_fund
    for paid in plan.contributions:
        safe = (safe + paid) * net.bond_growth

    def chance(strategy: Investing) -> float:
        wealth, surplus, _ = accumulate(plan, strategy, trial, fee=saver.fee)
        return float(np.mean(wealth + surplus >= target * (1 - 1e-9)))

    # A goal no higher than what bonds give is met by bonds.
    bonds = GlidePath(np.zeros(saver.years))
    if safe >= target and chance(bonds) == 1:
        return bonds
    tried: dict[float, tuple[float, Investing]] = {}
    best = np.log(0.1)  # of the goal's margin over the target
    for offsets in ((-2.4, -1.2, 0, 1.2, 2.4, 3.6), (-0.6, 0.6), (-0.3, 0.3)):
        for margin in best + np.array(offsets):
            strategy = shortfall.solve(plan, net, max(target, safe) * (1 + exp(margin)), saver.max_leverage, 80)
            tried[margin] = chance(strategy), strategy
        best = max(tried, key=lambda margin: (tried[margin][0], margin if tried[margin][0] < 0.5 else -margin))
    goal = max(target, safe) * (1 + exp(best))
    return shortfall.QuadraticShortfall.for_goal(plan, net, goal, saver.max_leverage)


def designs(market: TwoAssets, equity_share: float, returns: Returns) -> dict[str, Design]:
    """The book's six strategies, each as a function of the saver. The glide path averages ``equity_share``."""
    return {
        "constant": lambda saver: equity_share,
        "glide_path": lambda saver: GlidePath.linear(*falling(equity_share), saver.years),
        "lifestyle": lambda saver: GlidePath(lifestyle(saver.years + 1, 10)[:-1]),
        "targeted": partial(targeted_contributions, market=market, share=equity_share),
        "quadratic_shortfall": partial(likeliest_shortfall, market=market, returns=returns),
        "loss_aversion": partial(loss_averse, market=market, share=equity_share),
    }
