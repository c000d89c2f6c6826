"""A saver, a strategy of any kind, and what becomes of her on each path of a market."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.common.decisions import Decision, checked
from pensionlib.errors import InputError, require
from pensionlib.markets import Returns
from pensionlib.saving.accumulation import Investing, SavingsPlan
from pensionlib.saving.engine import years_of_saving

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Saver:
    """The salary, payments and target of a `SavingsPlan`, with a continuous yearly ``fee`` and a limit on borrowing."""

    salary: float
    contribution_rate: float
    years: int
    initial_fund: float = 0.0
    salary_growth: float = 0.0127
    replacement_ratio: float = 0.5
    withdrawal_rate: float = 0.04
    fee: float = 0.0
    max_leverage: float = 1.0

    def __post_init__(self) -> None:
        require(isinstance(self.years, int | np.integer), f"years must be a whole number, not {self.years!r}.")
        require(0 <= self.fee < 1, f"fee is a fraction, such as 0.005, not {self.fee}.")
        require(self.max_leverage > 0, f"max_leverage must be above 0, not {self.max_leverage}.")
        require(self.target > 0, f"replacement_ratio must be above 0, not {self.replacement_ratio}.")

    @property
    def plan(self) -> SavingsPlan:
        return SavingsPlan(self.salary, self.salary_growth, self.contribution_rate, self.years, self.initial_fund)

    @property
    def target(self) -> float:
        return self.plan.target(self.replacement_ratio, self.withdrawal_rate)

    def on_course(self, growth: float) -> Array:
        """The fund at times 0 to T from which the planned payments reach the target, at this yearly growth factor."""
        funds = [self.target]
        for paid in self.plan.contributions[::-1]:
            funds.insert(0, funds[0] / growth - paid)
        return np.array(funds)


class Strategy(NamedTuple):
    """A rule for the share in equities, and one for the payment in money. Without the second she pays as planned.

    Each is a number, or a function of (year, fund, salary) that gives a number or one for each path. The year counts
    from 0, and the fund is before that year's payment. ``share`` may also be a `GlidePath` or a `QuadraticShortfall`.
    """

    share: float | Decision | Investing
    payment: float | Decision | None = None


#: A strategy that only invests need not be wrapped.
AnyStrategy = Strategy | float | Decision | Investing


class Journey(NamedTuple):
    """On each path: wealth at times 0 to T, surplus cash included; each year's payment over salary; and its share."""

    wealth: Array
    rates: Array
    shares: Array
    #: Whether the target was reached, on each path.
    reached: np.ndarray


def follow(saver: Saver, strategy: AnyStrategy, returns: Returns) -> Journey:
    """Follow one strategy along returns of shape years x paths. A saver who is in debt holds no equities."""
    returns = _usable(returns, saver.years)
    investing, paying = strategy if isinstance(strategy, Strategy) else (strategy, None)
    salaries, planned, paths = saver.plan.salaries, saver.plan.contributions, returns.equity.shape[1]
    pay = None if paying is None else checked(_as_function(paying), "payment")
    cure = "A share is a fraction, so 60% is 0.6. To borrow, raise the saver's max_leverage."
    # The papers' rules of wealth see the fund after the payment, and may take out a surplus.
    by_wealth: Any = investing if hasattr(investing, "ceiling") else None
    rule = (lambda year, wealth, _: by_wealth.share(year, wealth)) if by_wealth else _as_function(investing)
    invest = checked(rule, "share in equities", 0, saver.max_leverage, cure)
    course = years_of_saving(
        saver.initial_fund,
        returns,
        lambda year, fund: pay(year, fund, salaries[year]) if pay else planned[year],
        lambda year, fund, wealth: np.multiply(invest(year, wealth if by_wealth else fund, salaries[year]), wealth > 0),
        ceiling=by_wealth.ceiling if by_wealth else None,
        fee=saver.fee,
    )
    wealth, (rates, shares) = np.empty((saver.years + 1, paths)), np.empty((2, saver.years, paths))
    cash: Array | float = 0.0  # the surplus that was taken out before this year
    for year, now in enumerate(course):
        if year < saver.years:
            wealth[year], rates[year], shares[year] = now.fund + cash, now.paid / salaries[year], now.share
            cash = now.surplus * returns.bond[year]
    wealth[-1] = now.fund + now.surplus
    return Journey(wealth, rates, shares, wealth[-1] >= saver.target * (1 - 1e-9))


def compare(saver: Saver, strategies: Mapping[str, AnyStrategy], returns: Returns) -> "pd.DataFrame":
    """A row for each strategy, on the same paths: final wealth, the chance of the target, and the mean saving rate."""
    import pandas as pd  # slow to import, and the command line seldom needs it

    rows = {}
    for name, strategy in strategies.items():
        try:
            wealth, rates, _, reached = follow(saver, strategy, returns)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        p5, median = np.quantile(wealth[-1], [0.05, 0.5])
        rows[name] = wealth[-1].mean(), median, p5, reached.mean(), rates.mean()
    return pd.DataFrame(list(rows.values()), list(rows), ["mean", "median", "p5", "p_target", "mean_rate"])


def _as_function(rule: object) -> Decision:
    return (lambda *_: float(rule)) if isinstance(rule, Real) else rule  # type: ignore[return-value]


def _usable(returns: Returns, years: int) -> Returns:
    require(
        isinstance(returns, tuple) and len(returns) == 2 and np.ndim(returns[0]) == 2,
        "returns must be Returns(equity, bond): growth factors as years x paths, such as a market's sample gives.",
    )
    equity = np.asarray(returns[0], dtype=float)
    require(len(equity) == years, f"The saver needs {years} years of returns, as years x paths, not {equity.shape}.")
    require(np.shape(returns[1]) in ((), equity.shape, (years, 1)), f"The bond's shape must be {equity.shape} too.")
    usable = Returns(equity, np.broadcast_to(returns[1], equity.shape))
    require(
        all(asset.min() >= 0 and 0.5 < asset.mean() < np.inf for asset in usable),
        "returns must hold growth factors, such as 1.05 for a return of 5%, and no NaN.",
    )
    return usable
