"""Comparing results with the papers, and showing them."""

from pensionlib.replication.estimates import Band, Estimate, describe, estimate, given, resampled
from pensionlib.replication.evidence import implied_by_neighbours
from pensionlib.replication.figures import COLOURS, curves, fan, panels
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
    "estimate",
    "fan",
    "given",
    "implied_by_neighbours",
    "panels",
    "published",
    "resampled",
    "side_by_side",
]
