"""The dynamic programme for quadratic shortfall."""

from typing import Any

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.common.decisions import checked
from pensionlib.coursework.assignments import programmes
from pensionlib.coursework.stages import Case, Slips, Stage, rounded
from pensionlib.markets import Lognormal, Returns, TwoAssets
from pensionlib.markets.returns import normal_weights
from pensionlib.papers import us_market
from pensionlib.saving import GlidePath, QuadraticShortfall, SavingsPlan
from pensionlib.saving.engine import years_of_saving

_SCORES, _PATHS = np.linspace(-4, 4, 21), 6000


class _Shortfall:
    """The last year's value, in a form that a failing case can show."""

    def __init__(self, goal: float) -> None:
        self.goal = goal

    def __call__(self, wealth: Array) -> Array:
        return np.minimum(np.asarray(wealth) - self.goal, 0.0) ** 2

    def __repr__(self) -> str:
        return f"lambda w: np.minimum(w - {self.goal:g}, 0) ** 2"


def _step(
    slips: Slips, wealth: Array, payment: float, later_value: _Shortfall, shares: int = 201, **market: Any
) -> Array:
    return -programmes.best_over_shares(slips, lambda later: -later_value(later), wealth, payment, market, shares)


def _outcomes(market: TwoAssets) -> dict[str, Any]:
    return {"equity": market.equity.growth_at(_SCORES), "chances": normal_weights(_SCORES), "bond": market.bond_growth}


def _policy_case(plan: SavingsPlan, market: TwoAssets, goal: float, rng: np.random.Generator, at_paper: bool) -> Case:
    outcomes, payments = _outcomes(market), plan.contributions
    equity = rng.choice(outcomes["equity"], (plan.years, _PATHS), p=outcomes["chances"])
    returns = Returns(equity, np.broadcast_to(market.bond_growth, equity.shape))
    best = QuadraticShortfall.for_goal(plan, market, goal)

    def values(policy: Any) -> Array:
        share = checked(lambda year, wealth, _: policy(year, wealth), "share in equities", 0, 1, programmes.PERCENT)
        *_, last = years_of_saving(0.0, returns, lambda t, _: payments[t], lambda t, fund, _: share(t, fund, fund))
        return -(np.minimum(last.fund - goal, 0.0) ** 2)

    solved = [lambda year, wealth: best.share(year, wealth + payments[year])]
    return programmes.policy_case({"payments": payments, "goal": goal, **outcomes}, values, solved, at_paper)


def stages(rng: np.random.Generator) -> list[Stage]:
    def market() -> TwoAssets:
        equity = Lognormal.from_moments(rounded(rng, 0.06, 0.09, 3), rounded(rng, 0.12, 0.2, 2))
        return TwoAssets(equity, rounded(rng, 1.015, 1.03, 3))

    coin = {"equity": np.array([0.8, rounded(rng, 1.2, 1.3, 2)]), "chances": np.array([0.4, 0.6]), "bond": 1.02}
    paper, goal = us_market()[0], rounded(rng, 120, 140, 0)
    small = {"payment": rounded(rng, 15, 25, 0), "later_value": _Shortfall(goal)}
    steps = [
        ({"wealth": np.array([80.0]), **small, **coin}, False),
        ({"wealth": np.linspace(0, 120, 7), **small, **_outcomes(market())}, False),
        (
            {
                "wealth": np.linspace(100, 1200, 12),
                "payment": 14.45,
                "later_value": _Shortfall(1106),
                **_outcomes(paper),
            },
            True,
        ),
    ]
    policies = []
    for years in (3, int(rng.integers(8, 15))):
        plan, fresh = SavingsPlan(rounded(rng, 20, 90, 0), rounded(rng, 0.02, 0.1, 2), 0.2, years), market()
        aim = round(GlidePath(np.full(years, 0.7)).moments(plan, fresh)[0], 1)
        policies.append(_policy_case(plan, fresh, aim, rng, False))
    policies.append(_policy_case(SavingsPlan(50, 0.0127, 0.2, 30), paper, 1106.0, rng, True))
    cases = [programmes.step_case(_step, *each) for each in steps]
    return [
        Stage("One Bellman step", "bellman_step", 0.5, cases, programmes.SLIPS, _step, likeness=0.02),
        Stage("The policy", "solve", 0.5, policies),
    ]
