"""Owadally, Haberman and Gómez Hernández (2013): the rows of their tables, and the tests of what they show.

Columns are named as in the paper: FC is the fixed plan, TC the targeted one, and A amortization.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.markets import Lognormal
from pensionlib.papers.layouts import side_by_side
from pensionlib.replication.estimates import Estimate, describe, estimate
from pensionlib.replication.evidence import implied_by_neighbours
from pensionlib.saving import TargetedPlan

Row = Mapping[str, Any]
#: For each rule of a pension plan: its simulated paths, and its exact moments or None.
Outcomes = Mapping[str, tuple[Any, Any]]


def safer(rows: Iterable[Row], rival: str = "FC", statistics: tuple[str, ...] = ("sd", "p95")) -> bool:
    """Whether the targeted plan has the lower of each statistic, in every row."""
    return all(row[f"TC {name}"].value < row[f"{rival} {name}"].value for row in rows for name in statistics)


def swing(rows: Iterable[Row], column: str) -> float:
    """A column's highest value less its lowest."""
    return float(np.ptp([row[column].value for row in rows]))


def month_by_month(
    plans: Mapping[str, TargetedPlan], market: Lognormal, growth: Array, statistic: str
) -> dict[str, Row]:
    """The ``mean`` or ``var`` of each plan's fund and contribution at seven dates, each with its exact value."""
    dates = np.unique(np.linspace(0, len(growth), 7).round().astype(int))
    cells: dict[int, dict[str, dict[str, Estimate]]] = {date: {name: {} for name in plans} for date in dates}
    for name, plan in plans.items():
        simulated, exact = plan.simulate(growth)._asdict(), plan.moments(market)._asdict()
        for quantity in ("fund", "contribution"):
            column = f"{statistic}_{quantity}"
            if name == "FC" and column == "var_contribution":
                continue  # a fixed payment has no variance, and the paper prints none
            for date in dates:
                cells[date][name][column] = estimate(statistic, simulated[quantity][date], exact[column][date])
    return {f"t={date}": side_by_side(**row) for date, row in cells.items()}


def bands(plan: TargetedPlan, market: Lognormal) -> list[Array]:
    """Six exact curves: the deficit's mean, a standard deviation above and one below; then the contribution's."""
    exact = plan.moments(market)
    curves = []
    for mean, variance in [
        (plan.schedule - exact.mean_fund, exact.var_fund),
        (exact.mean_contribution, exact.var_contribution),
    ]:
        curves += [mean, mean + np.sqrt(variance), mean - np.sqrt(variance)]
    return curves


def implied_variance(
    suspect: TargetedPlan, neighbours: Iterable[tuple[TargetedPlan, float]], market: Lognormal, growth: Array
) -> Estimate:
    """The variance of month 10's contribution that the paper's sample should show, given its neighbours' in print."""

    def month_10(plan: TargetedPlan) -> tuple[Array, float]:
        return plan.simulate(growth).contribution[10].copy(), plan.moments(market).var_contribution[10]

    known = [(*month_10(plan), printed) for plan, printed in neighbours]
    return implied_by_neighbours("var", month_10(suspect), known, 10_000, rounding=0.0001)


def final_deficits(outcomes: Outcomes, liability: float) -> Row:
    """A row of Table 7: the pension plan's last deficit under each rule."""
    row = {}
    for name, (simulated, exact) in outcomes.items():
        deficit = liability - simulated.fund[-1]
        if exact:
            row[name] = describe(
                deficit, "mean sd p95 mean_square", liability - exact.mean_fund[-1], exact.var_fund[-1]
            )
        else:
            row[name] = describe(deficit, "mean sd p95 mean_square")
    return side_by_side(**row)


def means_in_year(outcomes: Outcomes, year: int) -> Row:
    """A row of Table 8: the pension plan's mean fund and contribution under each rule."""
    row = {}
    for name, (simulated, exact) in outcomes.items():
        row[name] = {
            "mean_fund": estimate("mean", simulated.fund[year], exact.mean_fund[year]),
            "mean_contribution": estimate("mean", simulated.contribution[year], exact.mean_contribution[year]),
        }
    return side_by_side(**row)
