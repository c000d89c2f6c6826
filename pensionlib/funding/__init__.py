"""Defined benefit: how a sponsor pays for a promise when returns are random."""

from pensionlib.funding.comparison import compare_rules, is_funded
from pensionlib.funding.control import FundingProblem, OptimalControl
from pensionlib.funding.exact import instability, long_run, moments
from pensionlib.funding.frontiers import (
    best_period,
    by_period,
    efficient,
    excess_variance,
    orderings,
    simulated_by_period,
    undecided,
)
from pensionlib.funding.portfolio import steadiest_policy
from pensionlib.funding.rules import Amortization, Spreading, Targeted
from pensionlib.funding.simulation import Limits, simulate

__all__ = [
    "Amortization",
    "FundingProblem",
    "Limits",
    "OptimalControl",
    "Spreading",
    "Targeted",
    "best_period",
    "by_period",
    "compare_rules",
    "efficient",
    "excess_variance",
    "instability",
    "is_funded",
    "long_run",
    "moments",
    "orderings",
    "simulate",
    "simulated_by_period",
    "steadiest_policy",
    "undecided",
]
