"""Comparing results with the papers. `pensionlib.display` shows them."""

from importlib import import_module
from typing import Any

from pensionlib.replication.effects import Effect
from pensionlib.replication.estimates import Band, Estimate, describe, difference, estimate, given, resampled, typical
from pensionlib.replication.evidence import from_rounded, implied_by_neighbours
from pensionlib.replication.inputs import crsp_stand_in, final_salary_plan, uk_member, us_market, with_stand_in_bands
from pensionlib.replication.layouts import (
    pension_effects,
    pension_statistics,
    pension_table,
    risks_by_period,
    side_by_side,
    wealth_differences,
    wealth_statistics,
)
from pensionlib.replication.published import published
from pensionlib.replication.verdicts import ReplicationError

#: Released here, and now in `pensionlib.display`, which is imported only when one of them is asked for.
_DISPLAYED = ["COLOURS", "Study", "curves", "distributions", "fan", "frontier_panel", "panels"]

__all__ = [
    "Band",
    "Effect",
    "Estimate",
    "ReplicationError",
    "crsp_stand_in",
    "describe",
    "difference",
    "estimate",
    "final_salary_plan",
    "from_rounded",
    "given",
    "implied_by_neighbours",
    "pension_effects",
    "pension_statistics",
    "pension_table",
    "published",
    "resampled",
    "risks_by_period",
    "side_by_side",
    "typical",
    "uk_member",
    "us_market",
    "wealth_differences",
    "wealth_statistics",
    "with_stand_in_bands",
]
__all__ += _DISPLAYED


def __getattr__(name: str) -> Any:
    if name not in _DISPLAYED:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("pensionlib.display"), name)
