"""Calling a reader's own rule, and checking what it decides."""

from collections.abc import Callable
from math import inf

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import InputError, require

#: From the year, the fund on each path and one more amount: a number for all paths, or one for each.
Decision = Callable[[int, Array, Array], Array | float]


def checked(rule: Decision, what: str, low: float = -inf, high: float = inf, cure: str = "") -> Decision:
    """The same rule. It cannot alter its arguments, and a result that is unusable is refused, with the year."""
    require(callable(rule), f"The {what} must come from a function of three arguments, not from {rule!r:.60}.")

    def decide(year: int, fund: Array, other: Array) -> Array | float:
        try:
            decided = rule(year, fund.copy(), np.array(np.broadcast_to(other, fund.shape)))
        except Exception as error:
            error.add_note(f"This arose in year {year}, in the rule for the {what}. Its arguments hold every path.")
            raise
        start = f"In year {year}, the rule's {what}"
        try:
            values = np.asarray(decided if decided is not None else "", dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{start} is {decided!r:.60}. Return a number, or an array of numbers.") from None
        require(
            values.shape in ((), fund.shape),
            f"{start} has the shape {values.shape}. Return one number, or one for each path: shape {fund.shape}.",
        )
        least, most = float(values.min()), float(values.max())
        require(np.isfinite(least + most), f"{start} is NaN or infinite on {np.sum(~np.isfinite(values)):,} paths.")
        if least < low - 1e-9 or most > high + 1e-9:
            worst = least if least < low - 1e-9 else most
            raise InputError(f"{start} is {worst:.6g}, and must be from {low:g} to {high:g}. {cure}".strip())
        return values

    return decide
