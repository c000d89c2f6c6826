"""A final-salary pension plan with a stationary membership, and the ways to value it."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from pensionlib.actuarial.mortality import LifeTable
from pensionlib.common.arrays import Array
from pensionlib.errors import require, unknown

METHODS = ("current_unit_credit", "projected_unit_credit", "entry_age_normal", "attained_age")
Amount = TypeVar("Amount", float, Array)


class Valuation(NamedTuple, Generic[Amount]):
    """What funding needs to know of a plan, net of salary growth. Cash flows fall at the start of the year.

    The amounts are numbers for a stationary plan, or arrays of (years + 1) x paths for a projected one.
    """

    liability: Amount
    normal_cost: Amount
    outgo: Amount
    rate: float


def balanced(liability: float, rate: float, outgo: float) -> Valuation[float]:
    """The valuation whose normal cost keeps this liability level: outgo less a year's discount on it."""
    require(rate > -1, f"The valuation rate must be above -100%, not {rate}.")
    return Valuation(liability, outgo - liability * rate / (1 + rate), outgo, rate)


@dataclass(frozen=True)
class ModelPlan:
    """The same number join each year at one age, all earn the same, and leave only by death or retirement.

    The pension is ``pension`` times the salary at retirement, paid yearly in advance.
    """

    table: LifeTable
    entry_age: int = 20
    retirement_age: int = 65
    pension: float = 2 / 3

    def __post_init__(self) -> None:
        require(self.entry_age < self.retirement_age, "entry_age must be below retirement_age.")
        require(self.pension > 0, f"pension must be above 0, not {self.pension}.")
        self.table.survival(self.retirement_age)  # refuses an age beyond the table

    def members(self) -> tuple[Array, Array]:
        """The number of workers at each age and of pensioners at each age, for a payroll of 1."""
        alive, career = self.table.survival(self.entry_age), self.retirement_age - self.entry_age
        alive = alive / alive[:career].sum()
        return alive[:career], alive[career:]

    def pension_values(self, rate: float) -> Array:
        """The value of a pension of 1 a year at each age from retirement on."""
        ages = range(self.retirement_age, self.table.last_age + 1)
        return np.array([self.table.annuity_due(age, rate) for age in ages])

    def value(
        self,
        rate: float,
        method: str = "projected_unit_credit",
        salary_growth: float = 0.0,
        indexed: bool = True,
    ) -> Valuation[float]:
        """The valuation for a payroll of 1, at a discount ``rate`` that is net of salary growth.

        ``indexed`` pensions rise with salaries, and others are level. ``salary_growth`` matters only for
        level pensions and for current unit credit, which ignores future pay rises.
        """
        if method not in METHODS:
            raise unknown("funding method", method, METHODS)
        workers, pensioners = self.members()
        career, lag = len(workers), 1.0 if indexed else 1.0 + salary_growth
        values = self.pension_values((1 + rate) * lag - 1)
        paid = self.pension * pensioners / lag ** np.arange(len(pensioners))

        served = np.arange(career)
        # For each age: the value of the whole pension of those who will reach it, and of their future pay.
        benefits = paid[0] * values[0] / (1.0 + rate) ** (career - served)
        discounted_pay = workers / (1.0 + rate) ** served
        future_pay = np.cumsum(discounted_pay[::-1])[::-1] * (1.0 + rate) ** served
        reserve, cost = benefits * served / career, benefits.sum() / career
        if method == "current_unit_credit":
            on_present_pay = benefits / (1.0 + salary_growth) ** (career - served)
            reserve = on_present_pay * served / career
            cost = np.sum(on_present_pay * (1 + salary_growth) * (served + 1) / career - reserve)
        elif method == "entry_age_normal":
            cost = benefits[0] / future_pay[0]
            reserve = benefits - cost * future_pay
        elif method == "attained_age":
            cost = np.sum(benefits - reserve) / future_pay.sum()
        return Valuation(float(reserve.sum() + paid @ values), float(cost), float(paid.sum()), rate)

    def project(self, wages: Array, rate: float, salary_growth: float) -> Valuation[Array]:
        """Projected unit credit valuations at times 0 to T, with level pensions, per unit of each year's payroll.

        ``wages`` holds actual growth factors, as years x paths. ``salary_growth`` is the valuation's assumption,
        and is also taken to have held before time 0. Each cohort's pension was fixed by wages when it retired.
        """
        steady = self.value(rate, salary_growth=salary_growth, indexed=False)
        pensions = self.pension * self.members()[1]
        weights = pensions * np.stack(
            [self.pension_values((1 + rate) * (1 + salary_growth) - 1), np.ones(len(pensions))]
        )
        lags = np.arange(len(pensions))
        expected = (1.0 + salary_growth) ** -lags
        # The wage index starts in the year when the oldest pensioner of time 0 retired.
        index = np.vstack([np.outer(expected[::-1], np.ones(wages.shape[1])), np.cumprod(wages, axis=0)])
        totals = np.stack([weights[:, ::-1] @ index[t : t + len(lags)] for t in range(len(wages) + 1)], axis=1)
        in_payment, outgo = totals / index[len(lags) - 1 :]
        liability = steady.liability - weights[0] @ expected + in_payment
        return Valuation(liability, np.broadcast_to(steady.normal_cost, liability.shape), outgo, rate)
