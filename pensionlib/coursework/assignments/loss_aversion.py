"""The dynamic programme for a loss-averse member, whose income is random too."""

from dataclasses import replace
from typing import Any

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.common.decisions import checked
from pensionlib.coursework.assignments import programmes
from pensionlib.coursework.stages import Case, Slips, Stage, rounded
from pensionlib.markets import Normal, Returns, TwoAssets
from pensionlib.papers import uk_member
from pensionlib.saving import SOLVERS, Futures, LossAversion, Member, Solver, optimal_policy

_PATHS = 5000
_SLIPS = programmes.SLIPS | {
    "old income": "An index is off by one: next year's value needs next year's income, not this year's.",
    "new income": "An index is off by one: the contribution is a share of this year's income, not next year's.",
}


class _Utility:
    """Of the fund less its target. With a ``multiple``, it takes the fund and the income, as a value does."""

    def __init__(self, feelings: LossAversion, multiple: float | None = None) -> None:
        self.powers = feelings.loss_aversion, feelings.gain_curvature, feelings.loss_curvature
        self.multiple = multiple

    def __call__(self, fund: Array, income: Array | float = 0.0) -> Array:
        aversion, gains, losses = self.powers
        gap = np.asarray(fund) - (self.multiple or 0.0) * np.asarray(income)
        return np.where(gap >= 0, np.abs(gap) ** gains / gains, -aversion * np.abs(gap) ** losses / losses)

    def __repr__(self) -> str:
        of = f"fund - {self.multiple:g} * income" if self.multiple else "the gap"
        return "<the utility of {}, with λ = {:g}, v₁ = {:g}, v₂ = {:g}>".format(of, *self.powers)


def _step(
    slips: Slips,
    fund: Array,
    income: Array,
    contribution_rate: float,
    later_value: _Utility,
    raises: Array,
    shares: int = 201,
    **market: Any,
) -> Array:
    later = income[:, None] * (1.0 if "old income" in slips else raises)
    extra = contribution_rate * income[:, None] * (raises - 1) * ("new income" in slips)
    paid = contribution_rate * income
    return programmes.best_over_shares(
        slips, lambda funds: later_value(funds + extra, later), fund, paid, market, shares
    )


def _outcomes(member: Member, market: TwoAssets) -> dict[str, Any]:
    """Nine values of the shock that equities and income share, by three of income's own."""
    (shared, first), (own, second) = (np.polynomial.hermite_e.hermegauss(count) for count in (9, 3))
    chances = np.outer(first, second).ravel()
    return {
        "equity": np.repeat(market.equity.growth_at(shared), 3),
        "surprises": np.outer(*member.surprises(shared, own)).ravel(),
        "chances": chances / chances.sum(),
        "bond": market.bond_growth,
    }


def _policy_case(
    member: Member, market: TwoAssets, feelings: LossAversion, rng: np.random.Generator, at_paper: bool
) -> Case:
    outcomes, targets = _outcomes(member, market), member.targets
    member = replace(member, initial_fund=float(0.8 * targets[0] * member.incomes[0]))  # behind, so that it must steer
    drawn = rng.choice(len(outcomes["chances"]), (member.years, _PATHS), p=outcomes["chances"])
    incomes = member.incomes[:, None] * np.vstack([np.ones(_PATHS), np.cumprod(outcomes["surprises"][drawn], axis=0)])
    futures = Futures(Returns(outcomes["equity"][drawn], np.broadcast_to(market.bond_growth, drawn.shape)), incomes)
    weights = feelings.patience ** np.arange(member.years + 1)
    weights[:-1] *= feelings.interim_weight

    def values(policy: Any) -> Array:
        fund = member.simulate(checked(policy, "share in equities", 0, 1, programmes.PERCENT), futures).fund
        return weights[1:] @ feelings.utility(fund[1:], targets[1:, None] * incomes[1:])

    arguments: dict[str, Any] = {"targets": targets, "income_growth": member.incomes[1:] / member.incomes[:-1]}
    arguments |= {"contribution_rate": member.contribution_rate, "utility": _Utility(feelings)}
    arguments |= {"interim_weight": feelings.interim_weight, "patience": feelings.patience, **outcomes}
    solvers = SOLVERS["paper"], Solver(60, 4, 11, 15, follows=True)
    solved = [optimal_policy(member, market, feelings, solver) for solver in solvers]
    return programmes.policy_case(arguments, values, solved, at_paper)


def stages(rng: np.random.Generator) -> list[Stage]:
    paper = uk_member(entry_age=59), TwoAssets(Normal(0.06, 0.2), 1.02), LossAversion(4.5, 0.44, 0.88, 0.5, 0.97)

    def fresh(years: int) -> tuple[Member, TwoAssets, LossAversion]:
        incomes = rounded(rng, 6, 7, 1) * rounded(rng, 1.005, 1.015, 3) ** np.arange(years + 1)
        member = Member(incomes, rounded(rng, 0.08, 0.12, 2), 1.0, rounded(rng, 7, 9, 1), 0.03, 0.05, 0.02)
        market = TwoAssets(
            Normal(rounded(rng, 0.07, 0.08, 3), rounded(rng, 0.16, 0.19, 2)), rounded(rng, 1.025, 1.035, 3)
        )
        curvatures = rounded(rng, 0.3, 0.5, 2), rounded(rng, 0.7, 0.85, 2)
        return member, market, LossAversion(rounded(rng, 5, 7, 1), *curvatures, rounded(rng, 0.2, 0.4, 1), 0.95)

    def step(member: Member, market: TwoAssets, feelings: LossAversion) -> dict[str, Any]:
        outcomes, multiple = _outcomes(member, market), round(float(member.targets[-1]), 2)
        income = np.array([4.0, 5.0, 6.0, 4.5, 5.5])
        states = {"fund": (multiple * income * [0.4, 0.6, 1.5, 1.8, 2.2]).round(), "income": income}
        states |= {"contribution_rate": member.contribution_rate, "later_value": _Utility(feelings, multiple)}
        return states | {"raises": 1.02 * outcomes.pop("surprises"), **outcomes}

    larger = step(*fresh(1))
    coin = {
        "equity": np.array([0.8, rounded(rng, 1.2, 1.3, 2)]),
        "raises": np.array([1.0, 1.1]),
        "chances": np.array([0.4, 0.6]),
    }
    smallest = larger | coin | {"fund": np.array([30.0]), "income": np.array([5.0])}
    steps = [
        programmes.step_case(_step, each, each is not smallest and each is not larger)
        for each in (smallest, larger, step(*paper))
    ]
    policies = [*(_policy_case(*fresh(years), rng, False) for years in (5, 6)), _policy_case(*paper, rng, True)]
    return [
        Stage("One Bellman step", "bellman_step", 0.5, steps, _SLIPS, _step, likeness=0.02),
        Stage("The policy", "solve", 0.5, policies),
    ]
