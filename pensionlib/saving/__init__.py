"""Defined contribution: how one saver pays in and invests."""

from pensionlib.saving.accumulation import GlidePath, OutOfReach, SavingsPlan, accumulate, constant_mix, glide_path
from pensionlib.saving.gains import best_gains, risks, shock_persistence
from pensionlib.saving.member import Futures, Member, career_incomes
from pensionlib.saving.preferences import LossAversion, PowerUtility
from pensionlib.saving.rates import needed_rate, reach
from pensionlib.saving.saver import Saver, Strategy, compare, follow
from pensionlib.saving.shortfall import QuadraticShortfall, quadratic_shortfall
from pensionlib.saving.strategies import designs, loss_averse, targeted_contributions
from pensionlib.saving.switching import fund_over_salary, lifestyle
from pensionlib.saving.target_driven import SOLVERS, Solver, optimal_policy
from pensionlib.saving.targeted import TargetedPlan

__all__ = [
    "SOLVERS",
    "Futures",
    "GlidePath",
    "LossAversion",
    "Member",
    "OutOfReach",
    "PowerUtility",
    "QuadraticShortfall",
    "Saver",
    "SavingsPlan",
    "Solver",
    "Strategy",
    "TargetedPlan",
    "accumulate",
    "best_gains",
    "career_incomes",
    "compare",
    "constant_mix",
    "designs",
    "follow",
    "fund_over_salary",
    "glide_path",
    "lifestyle",
    "loss_averse",
    "needed_rate",
    "optimal_policy",
    "quadratic_shortfall",
    "reach",
    "risks",
    "shock_persistence",
    "targeted_contributions",
]
