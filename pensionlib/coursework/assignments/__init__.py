"""Each chapter's assignment: the functions that a student writes, and the stages by which they are marked."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pensionlib.coursework.assignments import amortizing, loss_aversion, shortfall, spreading, targeting
from pensionlib.coursework.stages import Stage
from pensionlib.errors import unknown


class Assignment(NamedTuple):
    functions: tuple[str, ...]
    stages: Callable[[np.random.Generator], list[Stage]]


_ASSIGNMENTS = {
    "cairns1994": Assignment(("final_fund", "contribution_sd"), spreading.stages),
    "owadally2004": Assignment(("ar1_growth", "amortize"), amortizing.stages),
    "owadally2013": Assignment(("final_deficit",), targeting.stages),
    "forsyth2019": Assignment(("bellman_step", "solve"), shortfall.stages),
    "blake2011": Assignment(("bellman_step", "solve"), loss_aversion.stages),
}


def assignment(chapter: str) -> Assignment:
    if chapter not in _ASSIGNMENTS:
        raise unknown("assignment", str(chapter), _ASSIGNMENTS)
    return _ASSIGNMENTS[chapter]
