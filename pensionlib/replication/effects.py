"""Judging the effect of one change: the difference between two cells of a paper's tables.

A band that is wide enough for stand-in data can hide the very effect that a table is there to show. On common random
numbers most of the error is shared between the two cells, and cancels.
"""

from math import sqrt
from typing import NamedTuple

from pensionlib.replication.estimates import Estimate
from pensionlib.replication.published import Printed
from pensionlib.replication.verdicts import STANDARD_ERRORS

#: Where either cell is approximated, the effect may be off by this share of its printed size.
APPROXIMATION = 0.25
OUTCOMES = ("agrees", "same sign", "too small", "not confirmed", "failed")

Cell = tuple[str, str, str]


class Effect(NamedTuple):
    """Our paired estimate of ``cell`` less ``base``. Each is (table, row, column)."""

    cell: Cell
    base: Cell
    ours: Estimate


class EffectVerdict(NamedTuple):
    """``printed``, ``computed`` and ``tolerance`` are in the units printed."""

    printed: float
    computed: float
    tolerance: float
    status: str


def judge_effect(cell: Printed, base: Printed, ours: Estimate, paper_paths: int, approximated: bool) -> EffectVerdict:
    """An effect that the paper's rounding and sample can tell from zero must have its sign. Size is judged too.

    A disagreement between approximated cells is "not confirmed" only if the page owns up to it, in a note.
    """
    printed, computed = cell.number - base.number, ours.value * cell.scale
    rounding = (10.0**-cell.decimals + 10.0**-base.decimals) / 2
    noise = rounding + STANDARD_ERRORS * ours.error * sqrt(1 + ours.paths / paper_paths) * cell.scale
    tolerance = noise + approximated * APPROXIMATION * abs(printed)
    close, visible = abs(computed - printed) <= tolerance, abs(printed) > noise * (1 + 1e-9)
    if visible:
        status = "failed" if not printed * computed > 0 else "agrees" if close else "same sign"
    else:
        status = "too small" if close else "same sign" if printed * computed > 0 else "failed"
    if status == "failed" and approximated and ours.note:
        status = "not confirmed"
    return EffectVerdict(printed, computed, tolerance, status)
