"""Exact means and variances of a defined benefit fund and its contributions.

A variance that does not exist is ``inf``. A mean that does not settle to a limit is ``nan``.
"""

from itertools import cycle, islice
from math import inf, nan
from typing import NamedTuple

import numpy as np

from pensionlib.actuarial import Valuation
from pensionlib.common.arrays import Array
from pensionlib.common.outcomes import Moments
from pensionlib.funding.rules import Rule
from pensionlib.markets.long_run import persistence, settled
from pensionlib.markets.moments import HasMoments, Step, mean_and_variance, second_moments


class _Year(NamedTuple):
    """One year of the cycle between valuations, for the state (fund, past entries, sum of deficits, 1)."""

    step: Step
    contribution: Array


def _cycle(valuation: Valuation[float], rule: Rule) -> list[_Year]:
    terms = rule.terms(valuation.rate)
    remembered = len(terms.payments) - 1
    # Each quantity below is a row of weights on the state. A sum that nothing depends on would only wander.
    state = np.eye(remembered + 2 + bool(terms.on_sum))
    fund, past, deficits, one = state[0], state[1 : remembered + 1], state[remembered + 1 : -1], state[-1]
    years = []
    for year in range(rule.interval):
        valued = year == 0
        deficit = valuation.liability * one - fund
        summed = deficits + valued * deficit
        entry = valued * (terms.on_deficit * deficit + terms.on_sum * summed.sum(0) - terms.outstanding[1:] @ past)
        entries = np.vstack([entry, past])
        contribution = valuation.normal_cost * one + terms.payments @ entries
        sure, risky = np.vstack([0 * one, entries[:-1], summed, one]), np.zeros_like(state)
        risky[0] = fund + contribution - valuation.outgo * one
        years.append(_Year((sure, risky), contribution))
    return years


def moments(
    valuation: Valuation[float], rule: Rule, market: HasMoments, years: int, initial_level: float = 1.0
) -> Moments[Array]:
    """The moments at times 0 to ``years`` of what `simulate` draws, for a plan with no limits."""
    pattern = _cycle(valuation, rule)
    state = np.eye(len(pattern[0].contribution))
    start = initial_level * valuation.liability * state[0] + state[-1]
    seconds = second_moments(start, (year.step for year in islice(cycle(pattern), years)), market)
    rows = [
        (*mean_and_variance(second, state[0]), *mean_and_variance(second, year.contribution))
        for second, year in zip(seconds, cycle(pattern))
    ]
    return Moments(*np.array(rows).T)


def long_run(valuation: Valuation[float], rule: Rule, market: HasMoments) -> Moments[float]:
    """The moments in the long run. With an interval, they are those of a year picked at random from the cycle."""
    pattern = _cycle(valuation, rule)
    means, covariances = settled([year.step for year in pattern], market)
    if means is None:
        return Moments(nan, inf, nan, inf)
    results = []
    for weights in (np.eye(1, means.shape[1]).repeat(len(pattern), 0), np.array([y.contribution for y in pattern])):
        by_year = np.sum(weights * means, axis=1)
        within = inf if covariances is None else (weights[:, None] @ covariances @ weights[..., None]).mean()
        results += [float(by_year.mean()), float(max(within, 0.0) + by_year.var())]
    return Moments(*results)


def instability(valuation: Valuation[float], rule: Rule, market: HasMoments) -> float:
    """The yearly factor by which the mean square effect of one shock grows. Variances exist if it is below 1."""
    steps = [(sure[:-1, :-1], risky[:-1, :-1]) for (sure, risky), _ in _cycle(valuation, rule)]
    return persistence(steps, market) ** (1 / rule.interval)
