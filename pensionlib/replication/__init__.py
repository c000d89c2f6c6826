"""Comparing results with the papers, and showing them."""

from pensionlib.replication.estimates import Band, Estimate, describe, difference, estimate, given, resampled, typical
from pensionlib.replication.evidence import from_rounded, implied_by_neighbours
from pensionlib.replication.figures import COLOURS, curves, distributions, fan, frontier_panel, panels
from pensionlib.replication.inputs import uk_member, us_market
from pensionlib.replication.layouts import pension_statistics, pension_table, risks_by_period, wealth_statistics
from pensionlib.replication.published import published
from pensionlib.replication.study import Study, side_by_side
from pensionlib.replication.verdicts import ReplicationError

__all__ = [
    "COLOURS",
    "Band",
    "Estimate",
    "ReplicationError",
    "Study",
    "curves",
    "describe",
    "difference",
    "distributions",
    "estimate",
    "fan",
    "from_rounded",
    "frontier_panel",
    "given",
    "implied_by_neighbours",
    "panels",
    "pension_statistics",
    "pension_table",
    "published",
    "resampled",
    "risks_by_period",
    "side_by_side",
    "typical",
    "uk_member",
    "us_market",
    "wealth_statistics",
]
