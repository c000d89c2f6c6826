"""The fund of a defined benefit plan along simulated returns: F' = G (F + C - B)."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from pensionlib.actuarial import Valuation
from pensionlib.common.arrays import Array, require_bounded
from pensionlib.common.decisions import Decision, checked
from pensionlib.common.outcomes import Paths
from pensionlib.errors import require
from pensionlib.funding.rules import Rule, Spreading


@dataclass(frozen=True)
class Limits:
    """A regulator's limits, each as a funding level: the fund divided by the liability.

    Whatever lies below ``solvency`` or above ``surplus`` is spread over ``period`` years, and the plan's own rule
    deals with the rest. A contribution may be negative only above ``refunds_above``: infinity forbids refunds.
    """

    solvency: float = -inf
    surplus: float = inf
    period: float = 5
    refunds_above: float = -inf

    def __post_init__(self) -> None:
        require(self.solvency <= self.surplus, "The solvency limit must not be above the surplus limit.")


class _Ledger:
    """A rule's recent entries on every path, in a ring that is indexed by the year."""

    def __init__(self, rule: Rule, rate: float, paths: int) -> None:
        self.terms, self.interval = rule.terms(rate), rule.interval
        self.weights = np.stack([self.terms.payments, self.terms.outstanding])
        self.entries = np.zeros((len(self.terms.payments), paths))
        self.deficits = np.zeros(paths)

    def adjustment(self, year: int, deficit: Array) -> Array:
        length = len(self.entries)
        entry = self.entries[year % length]
        entry[:] = 0.0
        due, outstanding = self.weights[:, (year - np.arange(length)) % length] @ self.entries
        if year % self.interval == 0:
            self.deficits += deficit
            entry += self.terms.on_deficit * deficit + self.terms.on_sum * self.deficits - outstanding
        return due + self.terms.payments[0] * entry


def simulate(
    valuation: Valuation[Any],
    rule: Rule | Decision,
    growth: Array,
    *,
    initial_level: float = 1.0,
    limits: Limits | None = None,
    salary_growth: Array | None = None,
    annuity_cost: Array | None = None,
) -> Paths:
    """The fund and the contribution at times 0 to T, for growth factors of shape years x paths.

    A rule of your own is a function of (year, fund, liability) that gives the whole contribution, as a number or one
    for each path. It need not be linear.

    The fund starts at ``initial_level`` times the liability. With ``salary_growth`` (factors, like ``growth``)
    all amounts are per unit of the salary index. ``annuity_cost`` multiplies each year's outgo, for a plan that
    buys its pensions at a random price. Give several rules the same arrays to compare them on common random numbers.
    """
    require(growth.ndim == 2, f"growth must have the shape years x paths, not {growth.shape}.")
    years, paths = growth.shape
    liability, normal_cost, outgo = (np.broadcast_to(amount, (years + 1, paths)) for amount in valuation[:3])
    if isinstance(rule, Rule):
        own, timing = _Ledger(rule, valuation.rate, paths), rule

        def pay(year: int, held: Array, owed: Array) -> Array | float:
            return normal_cost[year] + own.adjustment(year, owed - held)

        decide: Decision = pay
    else:
        decide, timing = checked(rule, "contribution"), Rule()
    if limits:
        spreading = Spreading(limits.period, interval=timing.interval, delay=timing.delay)
        statutory = _Ledger(spreading, valuation.rate, paths)
    fund, contribution = np.empty((2, years + 1, paths))
    fund[0] = initial_level * liability[0]
    with np.errstate(over="ignore", invalid="ignore"):
        for t in range(years + 1):
            inside = fund[t]
            if limits:
                inside = np.clip(inside, limits.solvency * liability[t], limits.surplus * liability[t])
            contribution[t] = decide(t, inside, liability[t])
            if limits:
                contribution[t] += statutory.adjustment(t, inside - fund[t])
                barred = fund[t] <= limits.refunds_above * liability[t]
                np.maximum(contribution[t], 0.0, out=contribution[t], where=barred)
            if t < years:
                paid = outgo[t] if annuity_cost is None else outgo[t] * annuity_cost[t]
                earned = growth[t] if salary_growth is None else growth[t] / salary_growth[t]
                fund[t + 1] = earned * (fund[t] + contribution[t] - paid)
    require_bounded(fund[-1], "The rule is unstable: change its period or gains, or simulate fewer years.")
    return Paths(fund, contribution)
