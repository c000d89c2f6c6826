"""Recognising a mistake: the student's answers are exactly those that it would give."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.coursework.stages import Case, Stage

_OF_THE_ANSWER: dict[str, Callable[[Array], Array]] = {
    "The answer is a percentage, 100 times too large. Return a plain number or fraction.": lambda x: 100 * x,
    "The answer is 100 times too small, as if a fraction had been taken for a percentage.": lambda x: x / 100,
    "This is a variance. Return the standard deviation, its root.": np.square,
    "This is the root of the answer, as if a standard deviation had been taken for a variance.": np.sqrt,
    "The sign is the wrong way round.": np.negative,
}
_FRACTIONS = re.compile(r"(_return|rate|volatility|lambda\d|phi)$")
_MOST_SLIPS = 3


def agrees(actual: Array, expected: Array, tolerance: Array | float) -> bool:
    with np.errstate(invalid="ignore"):
        return actual.shape == expected.shape and bool(
            np.all((actual == expected) | (abs(actual - expected) <= tolerance))
        )


def diagnose(stage: Stage, answers: Sequence[tuple[Case, Array]]) -> str:
    """The simplest explanation of every answer, or "" if there is none."""
    with np.errstate(all="ignore"):
        for words, mistaken in _explanations(stage):
            if all(_explains(mistaken, case, actual, stage.likeness) for case, actual in answers):
                return words
    return ""


def _explains(mistaken: Callable[[Case], Any], case: Case, actual: Array, likeness: float) -> bool:
    try:
        theirs = np.asarray(mistaken(case), dtype=float)
    except (ArithmeticError, ValueError):
        return False
    size = np.nan_to_num(np.abs(theirs), posinf=0)
    is_shaped = theirs.shape == case.expected.shape
    return is_shaped and agrees(actual, theirs, case.tolerance + likeness * (size + size.mean()))


def _explanations(stage: Stage) -> Iterator[tuple[str, Callable[[Case], Any]]]:
    slipped = stage.slipped
    if not slipped:
        return

    def changing(names: Sequence[str], change: Callable[[Any], Any]) -> Callable[[Case], Any]:
        return lambda case: slipped((), **case.arguments | {name: change(case.arguments[name]) for name in names})

    def altering(change: Callable[[Array], Array]) -> Callable[[Case], Any]:
        return lambda case: change(case.expected)

    def slipping(slips: Sequence[str]) -> Callable[[Case], Any]:
        return lambda case: slipped(slips, **case.arguments)

    yield from ((words, altering(change)) for words, change in _OF_THE_ANSWER.items())
    names = list(stage.cases[0].arguments)
    fractions = [name for name in names if _FRACTIONS.search(name)]
    for count in range(1, len(fractions) + 1):
        for some in combinations(fractions, count):
            words = f"{' and '.join(some)}: a fraction is taken for a percentage. 5% is given as 0.05 already."
            yield from ((words, changing(some, change)) for change in (lambda x: x / 100, lambda x: x * 100))
    for name in {"growth", "equity"} & set(names):
        yield f"{name} holds growth factors, 1 + return, so do not add 1.", changing([name], lambda x: 1 + x)
    for count in range(1, _MOST_SLIPS + 1):
        for slips in combinations(stage.slips, count):
            yield " ".join(stage.slips[slip] for slip in slips), slipping(slips)
