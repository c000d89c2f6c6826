"""Annuities, life tables, and the valuation of a model pension plan."""

from pensionlib import moved
from pensionlib.actuarial.annuities import annuity_due, annuity_term
from pensionlib.actuarial.model_plan import ModelPlan
from pensionlib.actuarial.mortality import LifeTable, life_table
from pensionlib.actuarial.valuation import Valuation, balanced

__all__ = [
    "LifeTable",
    "ModelPlan",
    "Valuation",
    "annuity_due",
    "annuity_term",
    "balanced",
    "life_table",
]

__all__ += moved.names_moved_from(__name__)
__getattr__ = moved.serve_moved_names(__name__)
