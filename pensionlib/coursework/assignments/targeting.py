"""The savings plan with targeted contributions."""

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.coursework.stages import Slips, Stage, exact, rounded, some_growth
from pensionlib.markets import Lognormal
from pensionlib.saving import TargetedPlan

_SLIPS = {
    "paid late": "The payment is at the wrong end of the period: it goes in at the start, before the return.",
    "level late": "The level payment is for payments at the wrong end of the period: each is made at the start.",
    "schedule late": "The schedule has its payments at the wrong end of the period: each earns that month's return.",
    "ahead": "An index is off by one: the deficit of month t sets the fund against the schedule at t, not at t + 1.",
    "behind": "An index is off by one: the deficit of month t sets the fund against the schedule at t, not at t - 1.",
    "old sum": "An index is off by one: the sum of deficits includes this month's.",
    "first skipped": "An index is off by one: the first row of growth is never used.",
    "last skipped": "An index is off by one: the last row of growth is never used.",
    "rolled": "An index is off by one: month t earns growth[t], not growth[t - 1].",
    "extra payment": "An index is off by one: nothing is paid in at the horizon.",
    "fund": "This is the final fund. Return the target less the fund.",
}


def _library(growth: Array, target: float, assumed_return: float, lambda1: float, lambda2: float) -> Array:
    return TargetedPlan(target, len(growth), assumed_return, lambda1, lambda2).final_deficit(growth)


def _slipped(
    slips: Slips, growth: Array, target: float, assumed_return: float, lambda1: float, lambda2: float
) -> Array:
    factor, months = 1 + assumed_return, len(growth)
    annuities = np.append(0, np.cumsum(factor ** np.arange(1.0, months + 2)))
    level = target / annuities[months] * (factor if "level late" in slips else 1)
    schedule = level * annuities / (factor if "schedule late" in slips else 1)
    shift = ("ahead" in slips) - ("behind" in slips)
    fund, total = np.zeros((2, growth.shape[1]))
    for t in range("first skipped" in slips, months - ("last skipped" in slips) + ("extra payment" in slips)):
        deficit = schedule[max(min(t + shift, months + 1), 0)] - fund
        paid = level + lambda1 * deficit + lambda2 * (total + deficit * ("old sum" not in slips))
        earned, total = growth[t - ("rolled" in slips)] if t < months else 1.0, total + deficit
        fund = fund * earned + paid * (1.0 if "paid late" in slips else earned)
    return fund if "fund" in slips else target - fund


def stages(rng: np.random.Generator) -> list[Stage]:
    def stage(title: str, weight: float, first: bool, second: bool) -> Stage:
        fresh = [
            {
                "growth": some_growth(rng, months, paths, 0.06),
                "target": rounded(rng, 200, 2000, -1),
                "assumed_return": rounded(rng, 0.008, 0.03, 3),
                "lambda1": first * rounded(rng, 0.3, 0.7, 2),
                "lambda2": second * rounded(rng, 0.03, 0.2, 2),
            }
            for months, paths in [(1, 1), (2, 1), (3, 1), (4, 2), (12, 5), (int(rng.integers(70, 100)), 40)]
        ]
        paper = {"growth": Lognormal(0.003792, 0.02).sample(60, 50, rng), "target": 100.0, "assumed_return": 0.004}
        paper |= {"lambda1": first * 0.2, "lambda2": second * 0.01}
        cases = [*(exact(_library, arguments) for arguments in fresh), exact(_library, paper, at_paper=True)]
        return Stage(title, "final_deficit", weight, cases, _SLIPS, _slipped)

    return [
        stage("The fixed plan", 0.25, False, False),
        stage("The first gain", 0.25, True, False),
        stage("Both gains", 0.5, True, True),
    ]
