"""Judging the effect of one change: the difference between two cells of a paper's tables.

A band that is wide enough for stand-in data can hide the very effect that a table is there to show. On common random
numbers most of the error is shared between the two cells, and cancels.
"""

from math import sqrt
from typing import NamedTuple

from pensionlib.replication.estimates import Estimate
from pensionlib.replication.printed import Cell, Printed
from pensionlib.replication.verdicts import STANDARD_ERRORS

#: Where either cell is approximated, the effect may be off by this share of its printed size.
APPROXIMATION = 0.25
OUTCOMES = ("agrees", "same sign", "too small", "not confirmed", "failed")


class Effect(NamedTuple):
    """What one change does: the difference between two cells of a paper's tables.

    Attributes
    ----------
    cell, base
        Each as (table, row, column).
    ours
        Our paired estimate of the first less the second, such as `difference` gives.
    """

    cell: Cell
    base: Cell
    ours: Estimate


class EffectVerdict(NamedTuple):
    """``printed``, ``computed`` and ``tolerance`` are in the units printed."""

    printed: float
    computed: float
    tolerance: float
    status: str


def judge_effect(
    cell: Printed, base: Printed, ours: Estimate, paper_paths: int, approximated: bool, tried: str = ""
) -> EffectVerdict:
    """An effect that the paper's rounding and sample can tell from zero must have its sign. Size is judged too.

    A disagreement is "not confirmed" if it is a known one, for which ``tried`` says what we know. Any other fails.
    """
    printed, computed = cell.number - base.number, ours.value * cell.scale
    sampling = STANDARD_ERRORS * ours.error * sqrt(1 + ours.paths / paper_paths) * cell.scale
    noise = cell.half_unit + base.half_unit + sampling
    tolerance = noise + APPROXIMATION * abs(printed) if approximated else noise
    is_close = abs(computed - printed) <= tolerance
    # Without the margin, floating point would decide for an effect of exactly one printed unit.
    is_visible = abs(printed) > noise * (1 + 1e-9)
    has_its_sign = printed * computed > 0
    if is_close and not is_visible:
        status = "too small"
    elif has_its_sign:
        status = "agrees" if is_close else "same sign"
    else:
        status = "not confirmed" if tried else "failed"
    return EffectVerdict(printed, computed, tolerance, status)
