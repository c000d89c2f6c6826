"""Equities that are insured, a year at a time, by put options."""

import numpy as np
from scipy.special import ndtr

from pensionlib.common.arrays import Array


def put_price(strike: float, cash: Array, volatility: float) -> Array:
    """Black and Scholes's price of the right to sell, in a year and for ``strike``, equities that cost 1 today.

    ``cash`` is the year's safe growth factor, and ``volatility`` the standard deviation of the equities' log return.
    """
    discounted = strike / cash
    score = np.log(discounted) / volatility
    return discounted * ndtr(score + volatility / 2) - ndtr(score - volatility / 2)


def with_puts(equities: Array, strike: float, cash: Array, volatility: float) -> Array:
    """The growth factors of a fund that buys one put with each unit of equities, and pays for it out of the fund."""
    return np.maximum(equities, strike) / (1 + put_price(strike, cash, volatility))
