"""What an assignment is made of: stages, each with cases that run from the smallest to the largest."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pensionlib.common.arrays import Array

Slips = Collection[str]


class Case(NamedTuple):
    """One call of the student's function, and the library's answer to it."""

    arguments: dict[str, Any]
    expected: Array
    at_paper: bool
    tolerance: Array | float
    #: For a policy: turns what the function returns into the value that it achieves, where more is better.
    achieved: Callable[[Any], float] | None = None


class Stage(NamedTuple):
    """``slipped(slips, **arguments)`` is the answer of a student who makes those of the ``slips``."""

    title: str
    function: str
    weight: float
    cases: Sequence[Case]
    slips: Mapping[str, str] = {}
    slipped: Callable[..., Any] | None = None
    #: How closely, as a share, an answer must match a slip's for that slip to be named.
    likeness: float = 1e-6


def exact(solution: Callable[..., Any], arguments: dict[str, Any], at_paper: bool = False) -> Case:
    """A case whose answer must agree to about six digits."""
    expected = np.asarray(solution(**arguments), dtype=float)
    finite = np.abs(np.where(np.isfinite(expected), expected, 0.0))
    return Case(arguments, expected, at_paper, 1e-6 * finite + 1e-7 * finite.max() + 1e-9)


def rounded(rng: np.random.Generator, low: float, high: float, decimals: int) -> float:
    """Fresh parameters are round, so that a failing case can be worked by hand."""
    return round(float(rng.uniform(low, high)), decimals)


def some_growth(rng: np.random.Generator, periods: int, paths: int, spread: float) -> Array:
    """Growth factors that are never near 1, at which a mistake of timing would not show."""
    sizes = rng.uniform(0.02, 0.02 + spread, (periods, paths))
    return (1 + sizes * rng.choice([-1, 1], sizes.shape)).round(2)
