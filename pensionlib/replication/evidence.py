"""What can be learnt from printed numbers: how far their rounding carries, and what one cell implies of another."""

from collections.abc import Callable, Sequence
from math import sqrt

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.replication.estimates import Estimate, influence


def implied_by_neighbours(
    statistic: str,
    suspect: tuple[Array, float],
    neighbours: Sequence[tuple[Array, float, float]],
    paper_paths: int,
    rounding: float,
) -> Estimate:
    """What a paper should have printed in one cell, given what it printed in others.

    Cells made from the same draws share most of their sampling error. Our own sample shows how, by a regression of the
    suspect's error on its neighbours'. Their printed errors then predict the suspect's.

    Parameters
    ----------
    statistic
        As for `estimate`.
    suspect
        (our sample, the exact value).
    neighbours
        Each as (our sample, the exact value, the printed value), on the same draws.
    paper_paths
        The size of the paper's sample.
    rounding
        The unit of the last printed digit.

    Returns
    -------
    Estimate
    """
    sample, exact = suspect
    effects = np.array([influence(statistic, draws)[1] for draws in (sample, *(n[0] for n in neighbours))])
    covariance = np.cov(effects) / paper_paths + np.eye(len(effects)) * rounding**2 / 12
    slopes = np.linalg.solve(covariance[1:, 1:], covariance[1:, 0])
    errors = np.array([printed - true for _, true, printed in neighbours])
    return Estimate(float(exact + slopes @ errors), sqrt(covariance[0, 0] - slopes @ covariance[1:, 0]))


def from_rounded(function: Callable[..., float], **inputs: tuple[float, float]) -> Estimate:
    """A function of printed inputs, with the allowance that their rounding calls for.

    Parameters
    ----------
    function
        It takes the inputs as keywords.
    inputs
        Each as (value, unit of its last digit).

    Returns
    -------
    Estimate
    """
    values = {name: value for name, (value, _) in inputs.items()}
    centre = function(**values)
    moves = [function(**values | {name: value + unit / 2}) - centre for name, (value, unit) in inputs.items()]
    return Estimate(centre).allowing(sum(map(abs, moves)), "The tolerance allows for the rounding of the inputs.")
