"""Optimal funding when the targets for the fund and the contribution change from year to year, as foreseen."""

from dataclasses import replace

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.funding.control import FundingProblem, OptimalControl


def follow_targets(
    problem: FundingProblem, fund_targets: Array, contribution_targets: Array, closing_weight: float
) -> list[OptimalControl]:
    """The best rule for each of the years 0 to N - 1. These targets take the place of the problem's own.

    The fund has a target at times 0 to N, and the contribution at times 0 to N - 1.
    """
    horizon = len(contribution_targets)
    require(len(fund_targets) == horizon + 1, "fund_targets needs one more entry than contribution_targets.")
    # Riccati's recursion for P holds no target, so the share of the gap that is paid does not change.
    fractions = problem.solve(horizon, closing_weight).fractions

    p = closing_weight
    q = closing_weight * fund_targets[horizon]
    rules = []
    for year in reversed(range(horizon)):
        this_year = replace(problem, fund_target=fund_targets[year], contribution_target=contribution_targets[year])
        aim = q / (p * (1 + problem.riskless_rate))
        rules.append(OptimalControl(this_year, np.array([fractions[year]]), np.array([aim])))

        net_outgo = problem.outgo - contribution_targets[year]
        p = problem.fund_weight + fractions[year]
        q = problem.fund_weight * fund_targets[year] + fractions[year] * (aim + net_outgo)
    return rules[::-1]


def mean_course(rules: list[OptimalControl], initial_fund: float) -> tuple[Array, Array]:
    """The exact mean fund at times 0 to N, and the mean contribution at times 0 to N - 1, under a rule for each year.

    Both decisions are straight lines in the fund, so the means follow the path on which every return is its mean.
    """
    funds, contributions = [initial_fund], []
    for rule in rules:
        problem = rule.problem
        paid, in_equities = rule.decide(0, np.array(funds[-1]))
        invested = funds[-1] + paid - problem.outgo
        funds.append(float((1 + problem.riskless_rate) * invested + problem.premium * in_equities))
        contributions.append(paid)
    return np.array(funds), np.array(contributions)
