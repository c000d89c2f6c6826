"""Annuities certain."""

from math import expm1, inf, log1p

from pensionlib.errors import require


def annuity_due(term: float, rate: float) -> float:
    """The present value of 1 a year, paid in advance for ``term`` years. The term need not be whole."""
    require(rate > -1, f"An interest rate must be above -100%, not {rate}.")
    require(term >= 0, f"A term must be at least 0, not {term}.")
    return term if abs(rate) < 1e-14 else -expm1(-term * log1p(rate)) * (1 + rate) / rate


def annuity_term(value: float, rate: float) -> float:
    """The term whose annuity due has this value: infinite if even a perpetuity is worth no more."""
    if abs(rate) < 1e-14:
        return value
    share = value * rate / (1 + rate)
    return inf if share >= 1 else -log1p(-share) / log1p(rate)
