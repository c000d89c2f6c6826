"""Choosing the asset mix, the valuation rate and the spreading period together."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pensionlib.actuarial import Valuation, annuity_term
from pensionlib.common.outcomes import Moments
from pensionlib.funding.exact import long_run
from pensionlib.funding.rules import Targeted
from pensionlib.markets import Lognormal


class Policy(NamedTuple):
    """A valuation rate and a spreading period, with the long-run moments that they give."""

    valuation_rate: float
    period: float
    moments: Moments[float]


def steadiest_policy(
    value: Callable[[float], Valuation[float]], market: Lognormal, mean_fund: float, largest_sd: float
) -> Policy | None:
    """The spreading policy with the least contribution variance, given the fund's mean and a limit on its sd.

    ``value(rate)`` values the plan. Returns None if no policy with a rate from -5% to 30% meets both conditions.

    Once the mean fund is fixed, both variances depend on the spreading fraction k alone, and the fund's falls
    as k rises. So k is the unconstrained best, raised if need be to meet the limit. The valuation rate is
    then whichever gives that mean.
    """
    from scipy.optimize import minimize_scalar

    v1, v2 = 1 / market.moment(1), 1 / market.moment(2)
    room = v2 - (v1**2 - v2) * (mean_fund / largest_sd) ** 2
    if room < 0:
        return None
    fraction = max(1 - v2, 1 - np.sqrt(room))

    def miss(rate: float) -> float:
        liability, normal_cost, outgo, _ = value(rate)
        return abs(normal_cost + fraction * (liability - mean_fund) - outgo + (1 - v1) * mean_fund)

    rate = float(minimize_scalar(miss, bounds=(-0.05, 0.3), options={"xatol": 1e-12}).x)
    if miss(rate) > 1e-6 * mean_fund:
        return None
    return Policy(rate, annuity_term(1 / fraction, rate), long_run(value(rate), Targeted(fraction), market))
