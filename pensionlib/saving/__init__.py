"""Defined contribution: how one saver pays in and invests."""

from pensionlib.saving.gains import best_gains, risks, shock_persistence
from pensionlib.saving.switching import fund_over_salary, lifestyle
from pensionlib.saving.targeted import TargetedPlan

__all__ = ["TargetedPlan", "best_gains", "fund_over_salary", "lifestyle", "risks", "shock_persistence"]
