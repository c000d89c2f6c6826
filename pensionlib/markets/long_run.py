"""The limit, if there is one, of the moments in `pensionlib.markets.moments`, under a repeating cycle of steps."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import accumulate
from typing import Any

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.markets.moments import HasMoments, Kernels, Step, advance

#: Within this of 1, a growth factor counts as 1: rounding must not turn "infinite" into "very large".
_EDGE = 1e-10
_SMALL = 200


def persistence(steps: Sequence[Step], market: HasMoments) -> float:
    """The long-run factor by which a cycle multiplies E[x x'], for a state x with no constant in it."""
    kernels, size = market.kernels(), len(steps[0][0])
    start = kernels.start[:, None, None] * np.eye(size)
    return _largest_eigenvalue(lambda second: reduce(lambda m, step: advance(m, step, kernels), steps, second), start)


def settled(steps: Sequence[Step], market: HasMoments) -> tuple[Array | None, Array | None]:
    """The state's limiting mean and covariance before each step of the cycle. Either is None if it has no limit."""
    kernels = market.kernels()
    if len(kernels.start) == 1:
        return _independent(steps, *kernels.weights[1:, 0, 0])
    return _autocorrelated(
        steps, kernels, is_stable=persistence([(a[:-1, :-1], b[:-1, :-1]) for a, b in steps], market) < 1 - _EDGE
    )


def _independent(steps: Sequence[Step], mean: float, mean_square: float) -> tuple[Array | None, Array | None]:
    """Returns add noise in proportion to the sum invested, whose own variance feeds on that noise.

    This needs returns to act on the first entry of the state alone, as they do on a fund.
    """
    count, size = len(steps), len(steps[0][0])
    drifts = [sure + mean * risky for sure, risky in steps]
    # The covariance that one cycle builds from a unit of noise in each of its years.
    kicks = np.zeros((count, count, size, size))
    kicks[range(count), range(count), 0, 0] = 1.0

    def through_cycle(start: Array) -> list[Array]:
        return list(accumulate(range(count), lambda c, t: drifts[t] @ c @ drifts[t].T + kicks[t], initial=start))

    whole = reduce(lambda product, drift: drift @ product, drifts)
    summed = _sum_over_cycles(whole, through_cycle(np.zeros_like(kicks[0]))[-1])
    if summed is None:
        return None, None
    first = np.append(np.linalg.solve(np.eye(size - 1) - whole[:-1, :-1], whole[:-1, -1]), 1.0)
    means = np.array(list(accumulate(drifts[:-1], lambda state, drift: drift @ state, initial=first)))
    responses = np.array(through_cycle(summed)[:-1])
    invested, variance = np.array([risky[0] for _, risky in steps]), max(mean_square - mean**2, 0.0)
    feedback = variance * np.einsum("ti,tsij,tj->ts", invested, responses, invested)
    if np.abs(np.linalg.eigvals(feedback)).max() >= 1 - _EDGE:
        return means, None
    noise = np.linalg.solve(np.eye(count) - feedback, variance * np.sum(invested * means, axis=1) ** 2)
    return means, np.einsum("tsij,s->tij", responses, noise)


def _sum_over_cycles(drift: Array, covariance: Array) -> Array | None:
    """The sum of A^n Q A'^n, doubling the number of terms each time. Unlike a direct solve, it shows divergence."""
    power = drift.copy()
    power[-1] = power[:, -1] = 0.0  # the constant has no variance
    for _ in range(36):
        covariance = covariance + power @ covariance @ power.T
        power = power @ power
        size = np.abs(power).max()
        if not 1e-9 < size < 1e30:
            return covariance if size < 1 else None
    return None


def _autocorrelated(steps: Sequence[Step], kernels: Kernels, is_stable: bool) -> tuple[Array | None, Array | None]:
    def advance_mean(mean: Array, step: Step) -> Array:
        return kernels.weights[0].T @ mean @ step[0].T + kernels.weights[1].T @ mean @ step[1].T

    def advance_second(second: Array, step: Step) -> Array:
        return advance(second, step, kernels)

    one = np.eye(len(steps[0][0]))[-1]
    chances = kernels.start[:, None] * one
    if is_stable:
        seconds = _limit(steps, advance_second, chances[..., None] * one)
        means = seconds[:, -1]
        return means, seconds - means[:, None] * means[..., None]
    free = np.broadcast_to(1 - one, chances.shape)
    if _largest_eigenvalue(lambda mean: free * reduce(advance_mean, steps, free * mean), free) >= 1 - _EDGE:
        return None, None
    return _limit(steps, advance_mean, chances), None


def _limit(steps: Sequence[Step], move: Callable[[Array, Step], Array], fixed: Array) -> Array:
    """The moments that a cycle leaves unchanged, before each step. Their nonzero entries in ``fixed`` are known."""
    free = fixed == 0

    def residual(moment: Array) -> Array:
        return moment - free * reduce(move, steps, free * moment)

    source = (free * reduce(move, steps, fixed)).ravel()
    if source.size <= _SMALL:
        solution = np.linalg.solve(_matrix(residual, fixed.shape), source)
    else:
        from scipy.sparse.linalg import gmres

        solution, unfinished = gmres(_operator(residual, fixed.shape), source, rtol=1e-10, restart=300, maxiter=10)
        if unfinished:
            raise ArithmeticError("The long-run moments did not converge: the rule is too near instability.")
    start = fixed + solution.reshape(fixed.shape)
    return np.array([moment.sum(axis=0) for moment in accumulate(steps[:-1], move, initial=start)])


def _matrix(function: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
    return np.column_stack([function(unit.reshape(shape)).ravel() for unit in np.eye(int(np.prod(shape)))])


def _operator(function: Callable[[Array], Array], shape: tuple[int, ...]) -> Any:
    from scipy.sparse.linalg import LinearOperator

    size = int(np.prod(shape))
    return LinearOperator((size, size), lambda vector: function(vector.reshape(shape)).ravel(), dtype=float)


def _largest_eigenvalue(function: Callable[[Array], Array], start: Array) -> float:
    if start.size <= _SMALL:
        return float(np.abs(np.linalg.eigvals(_matrix(function, start.shape))).max())
    from scipy.sparse.linalg import eigs

    operator = _operator(function, start.shape)
    return float(np.abs(eigs(operator, k=1, v0=start.ravel(), ncv=40, tol=1e-9, return_eigenvectors=False)).max())
