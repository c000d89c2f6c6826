"""The rule that gives each printed number its verdict."""

from dataclasses import replace
from math import isinf, nan, sqrt
from typing import NamedTuple

from pensionlib.replication.estimates import Estimate
from pensionlib.replication.published import Printed

STATUSES = ("reproduced", "approximated", "erratum", "input", "failed", "pending")
STANDARD_ERRORS = 5


class Verdict(NamedTuple):
    """One line of the scorecard. ``computed`` and ``tolerance`` are in the units printed."""

    paper: str
    table: str
    row: str
    column: str
    printed: str
    computed: float = nan
    tolerance: float = nan
    status: str = "pending"
    note: str = ""

    def __str__(self) -> str:
        cell = f"{self.paper}, table {self.table}, row {self.row!r}, column {self.column!r}"
        numbers = f"printed {self.printed}, computed {self.computed:.6g}, tolerance {self.tolerance:.3g}"
        return f"{cell}: {numbers}. {self.note}".strip()


class ReplicationError(AssertionError):
    """A computed number is outside its tolerance of the printed one."""


def judge(cell: tuple[str, str, str, str], printed: Printed, ours: Estimate, paper_paths: int) -> Verdict:
    """The verdict on (paper, table, row, column). ``paper_paths`` is 0 if the paper did not simulate."""
    if ours.is_input:
        return Verdict(*cell, printed.text, status="input", note=ours.note)
    if ours.exact is not None and ours.paths:  # the simulation is shown too, so it may not be wrong unnoticed
        simulated = judge(cell, printed, replace(ours, exact=None), paper_paths)
        if simulated.status == "failed" or _is_beyond_samples(ours):
            return simulated
    reference = Printed(ours.correction) if ours.correction else printed
    computed = (ours.value if ours.exact is None else ours.exact) * reference.scale
    allowed = tolerance(reference, ours, paper_paths)
    centre = reference.number + ours.is_truncated * 0.5 * 10.0**-reference.decimals
    agrees = computed == centre or abs(computed - centre) <= allowed < float("inf")
    status = "erratum" if ours.correction else "approximated" if ours.band else "reproduced"
    note = f"Corrected to {ours.correction}. {ours.note}" if ours.correction else ours.note
    return Verdict(*cell, printed.text, computed, allowed, status if agrees else "failed", note)


def _is_beyond_samples(ours: Estimate) -> bool:
    """Whether our own repeated samples miss the exact value. It then lies in paths too rare for the paper to draw."""
    one_sample = ours.error * sqrt(ours.repeats)
    return ours.repeats > 1 and ours.exact is not None and abs(ours.exact - ours.value) > STANDARD_ERRORS * one_sample


def tolerance(printed: Printed, ours: Estimate, paper_paths: int) -> float:
    """Half a unit of the last digit, five standard errors of the difference, and any stated allowance."""
    if isinf(printed.number):
        return 0.0
    # The paper's error is ours, scaled to the size of its sample. An exact value adds none of its own.
    sampling = (
        STANDARD_ERRORS * ours.error * sqrt((ours.exact is None) + (ours.paths / paper_paths if paper_paths else 0))
    )
    slack = sampling + ours.allowance
    if band := ours.band:
        slack = band.relative * abs(printed.value) + band.absolute + (slack if band.with_sampling else 0)
    return 0.5 * 10.0**-printed.decimals + slack * printed.scale
