"""Defined benefit: how a sponsor pays for a promise when returns are random."""

from pensionlib.common.decisions import Decision
from pensionlib.common.outcomes import Moments, Paths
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
from pensionlib.funding.portfolio import Policy, steadiest_policy
from pensionlib.funding.rules import Amortization, Rule, Spreading, Targeted, Terms
from pensionlib.funding.simulation import Limits, simulate

__all__ = [
    "Amortization",
    "Decision",
    "FundingProblem",
    "Limits",
    "Moments",
    "OptimalControl",
    "Paths",
    "Policy",
    "Rule",
    "Spreading",
    "Targeted",
    "Terms",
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
