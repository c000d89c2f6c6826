"""Marking a dynamic programme, so that any correct method passes: one step by its value, and a policy by its result."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.coursework.stages import Case, Slips

SLIPS = {
    "paid late": "The payment is at the wrong end of the period: it goes in at the start, and earns the year's return.",
    "unpaid": "The year's payment is left out.",
    "worst": "The worst share is chosen, not the best. Check max against min.",
    "equal": "The outcomes are averaged equally. Weight them by their chances.",
    "foresight": "The share is chosen after the return is known. Take the mean first, and then the best share.",
}
PERCENT = "If that is a percentage, give a fraction."
#: A policy may fall short of the library's by this part of the library's lead over the best constant share.
SLACK = 0.2


def best_over_shares(
    slips: Slips, value: Callable[[Array], Array], held: Array, paid: Array | float, market: dict[str, Any], shares: int
) -> Array:
    """The highest mean of ``value``, which takes next year's funds as shares x states x outcomes."""
    equity, chances, bond = market["equity"], market["chances"], market["bond"]
    growth = bond + np.linspace(0, 1, shares)[:, None, None] * (equity - bond)
    payment = np.reshape(paid, (-1, 1)) * (0 if "unpaid" in slips else 1 if "paid late" in slips else growth)
    values = value(held[:, None] * growth + payment)
    weights = np.full(len(chances), 1 / len(chances)) if "equal" in slips else chances
    pick = np.min if "worst" in slips else np.max
    return pick(values, axis=0) @ weights if "foresight" in slips else pick(values @ weights, axis=0)


def step_case(step: Callable[..., Array], arguments: dict[str, Any], at_paper: bool) -> Case:
    """The tolerance admits any search of the shares that is as fine as steps of a tenth."""
    expected = step((), shares=1001, **arguments)
    coarse = np.max([np.abs(step((), shares=n, **arguments) - expected) for n in (11, 12, 13, 21)], axis=0)
    return Case(arguments, expected, at_paper, 2 * coarse + 2e-4 * np.abs(expected) + 1e-9)


def policy_case(
    arguments: dict[str, Any], values: Callable[[Any], Array], solved: Sequence[Any], at_paper: bool
) -> Case:
    """``values`` gives a policy's result on each of the same paths. Of the ``solved``, the weakest is the mark."""
    results = [values(policy).mean() for policy in solved]
    constant = max(values(lambda *_, share=share: share).mean() for share in (0.0, 0.25, 0.5, 0.75, 1.0))
    slack = SLACK * abs(max(results) - constant) + 1e-4 * abs(constant)
    return Case(arguments, np.array(min(results)), at_paper, float(slack), lambda policy: float(values(policy).mean()))
