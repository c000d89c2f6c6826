"""The prices of bonds and annuities when the yearly rate of interest is a sum of independent autoregressions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.markets.economy import Force


@dataclass(frozen=True, eq=False)
class TermStructure:
    """A bond's price is its payment's expected discount at the rates to come, so no term earns a premium.

    ``factors`` has a pair for each part of the continuous one-year rate: its law, and its values at times 0 to T as
    (T + 1) x paths. The value at a time is earned over the year that follows.
    """

    factors: Sequence[tuple[Force, Array]]

    @property
    def cash(self) -> Array:
        """The growth factors of one-year deposits, as T x paths."""
        return np.exp(sum(values[:-1] for _, values in self.factors))

    def price(self, time: int, term: int) -> Array:
        """On each path at this ``time``, the price of 1 that is paid ``term`` years later."""
        log_price = np.zeros(self.factors[0][1].shape[1])
        if term == 0:
            return np.exp(log_price)
        for force, values in self.factors:
            # The sum of the coming rates is normal. The first is known, so there are term - 1 shocks.
            memory = np.sum(force.autocorrelation ** np.arange(term))
            mean = term * force.mean + memory * (values[time] - force.mean)
            variance = force.total_variance(term - 1)[-1]
            log_price += variance / 2 - mean
        return np.exp(log_price)

    def annuity(self, start: int, payments: int) -> Array:
        """The price at times 0 to ``start`` of yearly payments of 1, the first at ``start``: (start + 1) x paths."""
        prices = []
        for time in range(start + 1):
            wait = start - time
            prices.append(sum(self.price(time, wait + later) for later in range(payments)))
        return np.array(prices)
