"""Choosing the two gains of a targeted plan: which are stable, and which are best."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.markets.long_run import persistence
from pensionlib.markets.moments import HasMoments
from pensionlib.saving.targeted import TargetedPlan


class Risks(NamedTuple):
    """Root mean squares, in money: of the final deficit, and of a payment's gap from the level one."""

    final: float
    contribution: float


def risks(plan: TargetedPlan, market: HasMoments) -> Risks:
    """The two exact risks that the gains trade against each other."""
    exact = plan.moments(market)
    final = exact.var_fund[-1] + (plan.target - exact.mean_fund[-1]) ** 2
    strain = exact.var_contribution + (exact.mean_contribution - plan.level_contribution) ** 2
    return Risks(float(np.sqrt(final)), float(np.sqrt(strain[:-1].mean())))


def best_gains(plan: TargetedPlan, market: HasMoments, weight: float) -> TargetedPlan:
    """The plan whose gains minimise ``final**2 + weight * contribution**2``, in terms of `risks`."""
    require(weight >= 0, f"weight must be at least 0, not {weight}.")
    # The second gain acts on a sum over all periods, so it is searched for on a finer scale.
    scale = np.array([1.0, 1 / plan.periods])

    def with_gains(point: Array) -> TargetedPlan:
        lambda1, lambda2 = (point * scale).tolist()
        return replace(plan, lambda1=lambda1, lambda2=lambda2)

    def log_loss(point: Array) -> float:
        final, contribution = risks(with_gains(point), market)
        return float(np.log((final**2 + weight * contribution**2) / plan.target**2 + 1e-30))

    start = min((np.array([first, 0.0]) for first in (0.003, 0.03, 0.3, 1.0)), key=log_loss)
    highest = np.array([1.5, 0.5 * plan.periods])
    found = scipy.optimize.minimize(log_loss, start, bounds=[(0, top) for top in highest]).x
    return with_gains(np.minimum(_polished(log_loss, _polished(log_loss, found)), highest))


def _polished(loss: Callable[[Array], float], point: Array) -> Array:
    """A step of Newton's method, within gains of at least 0.

    The optimiser's tiny differences magnify rounding error, so where it stops depends on the machine. These do not.
    """
    steps = 1e-3 * np.maximum(point, 0.2)
    centre = np.maximum(point, steps)
    here, left, right, down, up, both = (
        loss(centre + steps * np.array(move)) for move in [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1), (1, 1)]
    )
    slope, cross = np.array([right - left, up - down]) / 2, both - right - up + here
    bend = np.array([[left + right - 2 * here, cross], [cross, down + up - 2 * here]])
    if np.linalg.eigvalsh(bend)[0] <= 1e-13:
        return point
    root = np.linalg.cholesky(bend).T
    lowest = steps * scipy.optimize.nnls(root, root @ (centre / steps - np.linalg.solve(bend, slope)))[0]
    return lowest if np.all(np.abs(lowest - point) < 100 * steps) else point


def shock_persistence(lambda1: float, lambda2: float, market: HasMoments) -> float:
    """The factor by which the mean square effect of one shock is multiplied each period, in the long run.

    The rule is stable if this is below 1.
    """
    sure = np.array([[0.0, 0.0], [0.0, 1.0]])
    risky = np.outer([1.0, 1.0], [1 - lambda1, -lambda2])
    if lambda2 == 0:  # the sum of deficits wanders, but nothing depends on it
        sure, risky = sure[:1, :1], risky[:1, :1]
    return persistence([(sure, risky)], market)
