"""A sponsor's choice of rule and period, in a world for which there are no exact moments."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from pensionlib.actuarial import Valuation
from pensionlib.common.arrays import Array
from pensionlib.funding import Amortization, Rule, Spreading, simulate
from pensionlib.replication import Estimate

PERIODS = (2, 3, 5, 7, 10, 13, 16, 20, 25, 30)
#: The paths are dealt into this many batches, and the spread of a result between them gives its standard error.
_BATCHES = 20


class Risks(NamedTuple):
    """Variances over the second half of the horizon, as batches x periods."""

    fund: Array
    contribution: Array


def risks(valuation: Valuation[float], rule: Callable[[int], Rule], growth: Array, periods: Sequence[int]) -> Risks:
    """Each batch's variances are taken about the mean of all paths, so that they average to the whole sample's."""
    years, paths = growth.shape
    found = np.empty((2, min(_BATCHES, paths), len(periods)))
    for column, period in enumerate(periods):
        for row, values in enumerate(simulate(valuation, rule(period), growth)):
            late = values[years // 2 :]
            by_path = np.mean((late - late.mean(axis=1, keepdims=True)) ** 2, axis=0)
            found[row, :, column] = [batch.mean() for batch in np.array_split(by_path, found.shape[1])]
    return Risks(*found)


def with_error(statistic: Callable[..., float], *batches: Array) -> Estimate:
    """A function of some means over batches, with the jackknife's standard error."""
    count = len(batches[0])
    leaving_one_out = [statistic(*(np.delete(x, n, axis=0).mean(axis=0) for x in batches)) for n in range(count)]
    error = float(np.std(leaving_one_out) * np.sqrt(count - 1))
    return Estimate(float(statistic(*(x.mean(axis=0) for x in batches))), error)


def choice_of_period(spreading: Risks) -> dict[str, Estimate]:
    """The best of `PERIODS`, and how much more variance the contribution has at 5, 10 and 20 years, as a share."""
    best = int(spreading.contribution.mean(axis=0).argmin())
    row = {"best period": Estimate(PERIODS[best])}
    for period in (5, 10, 20):

        def excess(variances: Array, place: int = PERIODS.index(period)) -> float:
            return variances[place] / variances[best] - 1

        row[f"cost of {period} years"] = with_error(excess, spreading.contribution)
    return row


def cost_of_amortizing(spreading: Risks, amortization: Risks) -> Estimate:
    """How much more variance amortization's contribution has, as a share, than spreading's at as steady a fund.

    ``amortization`` is for one period. Spreading is interpolated between its periods, in logarithms.
    """

    def excess(fund: Array, contribution: Array, rival_fund: Array, rival_contribution: Array) -> float:
        # Past its peak the fund's variance falls only because the fund is running down.
        rising = slice(fund.argmax() + 1)
        matched = np.interp(np.log(rival_fund[0]), np.log(fund[rising]), np.log(contribution[rising]))
        return rival_contribution[0] / np.exp(matched) - 1

    return with_error(excess, *spreading, *amortization)


def sponsors_row(valuation: Valuation[float], growth: Array, are_independent: bool) -> dict[str, Estimate]:
    """`choice_of_period`, and the `cost_of_amortizing` over ten years. Only independent paths give errors."""
    spreading = risks(valuation, Spreading, growth, PERIODS)
    amortization = risks(valuation, Amortization, growth, [10])
    row = choice_of_period(spreading) | {"cost of amortizing": cost_of_amortizing(spreading, amortization)}
    return row if are_independent else {column: Estimate(cell.value) for column, cell in row.items()}
