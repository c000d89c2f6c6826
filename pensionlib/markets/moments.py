r"""Exact means and covariances of a linear system driven by investment returns.

Every contribution rule that is linear in the fund can be written as

.. math:: x_{t+1} = (A_t + G_{t+1} B_t)\,x_t,

where :math:`G` is the growth factor and the last entry of the state :math:`x` is the constant 1.
The matrix :math:`E[x x']` then obeys a linear recursion, which holds the means in its last column.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol, cast

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require

Step = tuple[Array, Array]


class Kernels(NamedTuple):
    """A return model as a Markov chain. Independent returns need one state; others use quadrature nodes.

    ``weights[p, j, k]`` is the chance of moving from state j to k, times the mean of G**p on that move.
    """

    start: Array
    weights: Array

    @classmethod
    def independent(cls, mean: float, mean_square: float) -> "Kernels":
        return cls(np.ones(1), np.array([1.0, mean, mean_square]).reshape(3, 1, 1))


class HasMoments(Protocol):
    """A return model for which exact moments can be found."""

    def kernels(self) -> Kernels: ...


def advance(second: Array, step: Step, kernels: Kernels) -> Array:
    """One period of the recursion for E[x x'; chain state], of shape states x n x n."""
    sure, risky = step
    plain, once, twice = (kernels.weights.swapaxes(1, 2) @ second.reshape(len(second), -1)).reshape(3, *second.shape)
    return (sure @ plain + risky @ once) @ sure.T + (sure @ once + risky @ twice) @ risky.T


def second_moments(start: Array, steps: Iterable[Step], market: HasMoments) -> Iterator[Array]:
    """E[x x'] at time 0 and after each step (A, B)."""
    kernels = market.kernels()
    second = kernels.start[:, None, None] * np.outer(start, start)
    yield second.sum(axis=0)
    for step in steps:
        second = advance(second, step, kernels)
        yield second.sum(axis=0)


def mean_and_variance(second: Array, weights: Array) -> tuple[Array, Array]:
    """The mean and variance of ``weights @ x``, from one or many matrices E[x x']."""
    product = second @ weights
    mean = product[..., -1]
    # Rounding can leave a zero variance just below zero.
    return mean, np.maximum(product @ weights - mean**2, 0.0)


def growth_moments(market: object) -> tuple[float, float]:
    """The mean and variance of one period's growth factor."""
    require(hasattr(market, "kernels"), f"{type(market).__name__} returns have no exact moments.")
    kernels = cast(HasMoments, market).kernels()
    _, mean, mean_square = kernels.weights.sum(axis=2) @ kernels.start
    return float(mean), float(max(mean_square - mean**2, 0.0))
