"""A history of real returns on equities and bonds, and the US history that ships with the book."""

import io
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pensionlib.common.arrays import Array
from pensionlib.common.formatting import month_name
from pensionlib.common.sources import data_path, read_recorded
from pensionlib.errors import require, unknown
from pensionlib.markets.two_assets import Returns


@dataclass(frozen=True, eq=False)
class History:
    """Real growth factors for consecutive months (``per_year`` 12) or years (1).

    ``start`` is the first month, counted as 12 * year + month - 1. ``warnings`` are sentences about the file that
    it was read from.
    """

    equity: Array
    bond: Array
    per_year: int
    start: int
    source: str
    warnings: tuple[str, ...] = ()

    @property
    def times(self) -> Array:
        """The start of each period, in years."""
        return self.start / 12 + np.arange(len(self.equity)) / self.per_year

    def mix(self, equity_share: float) -> Array:
        """The growth of a portfolio that is rebalanced to this share every period."""
        return Returns(self.equity, self.bond).mix(equity_share)

    def yearly(self) -> Self:
        """The whole calendar years of a monthly history."""
        if self.per_year == 1:
            return self
        skip = -self.start % 12
        end = skip + (len(self.equity) - skip) // 12 * 12
        equity, bond = (series[skip:end].reshape(-1, 12).prod(axis=1) for series in (self.equity, self.bond))
        return replace(self, equity=equity, bond=bond, per_year=1, start=self.start + skip)

    @property
    def bond_rate(self) -> float:
        """The bond's mean log return, per year."""
        return float(np.log(self.bond).mean() * self.per_year)

    def shifted(self, equity_rate: float, bond_rate: float) -> Self:
        """The history with a constant added to each asset's log returns, to give them these means per year."""
        equity, bond = (
            series * np.exp(rate / self.per_year - np.log(series).mean())
            for series, rate in ((self.equity, equity_rate), (self.bond, bond_rate))
        )
        return replace(self, equity=equity, bond=bond, source=f"{self.source}, shifted")

    def cohorts(self, years: int) -> Returns:
        """Every run of this many years that starts on an anniversary of the first period, as one path each."""
        yearly = replace(self, start=0).yearly()
        require(years <= len(yearly.equity), f"The history has {len(yearly.equity)} whole years, not {years}.")
        return Returns(*(sliding_window_view(series, years).T for series in (yearly.equity, yearly.bond)))

    def rescaled(self, means: tuple[float, float], sds: tuple[float, float], correlation: float) -> Self:
        """The history moved and stretched to these moments of the (equity, bond) returns per period."""
        require(abs(correlation) <= 1, f"correlation must be from -1 to 1, not {correlation}.")
        first, second = ((series - series.mean()) / series.std() for series in (self.equity, self.bond))
        own = second - np.mean(first * second) * first
        second = correlation * first + np.sqrt(1 - correlation**2) * own / own.std()
        equity, bond = 1 + means[0] + sds[0] * first, 1 + means[1] + sds[1] * second
        require(min(equity.min(), bond.min()) > 0, "At these moments a return would be below -100%.")
        return replace(self, equity=equity, bond=bond, source=f"{self.source}, rescaled")

    def __str__(self) -> str:
        step, count = 12 // self.per_year, len(self.equity)
        span = f"{month_name(self.start, step)} to {month_name(self.start + step * (count - 1), step)}"
        moments = "; ".join(
            f"{name} mean {series.mean() ** self.per_year - 1:.2%}, volatility {series.std() * self.per_year**0.5:.2%}"
            for name, series in (("equity", self.equity), ("bond", self.bond))
        )
        frequency = "monthly" if step == 1 else "yearly"
        return f"{self.source}: {count:,} {frequency} returns, {span}. Real, a year: {moments}."


def us_history(equity: str = "value_weighted", bond: str = "bill", first: int = 1926, last: int = 2015) -> History:
    """Monthly US real returns for these calendar years, within July 1926 to November 2018.

    ``equity`` is ``value_weighted`` or ``equal_weighted``, a stand-in made from the size and value factors.
    ``bond`` is ``bill`` (one month) or ``ten_year``.
    """
    indexes = {"value_weighted": Loadings(1, 0, 0), "equal_weighted": Loadings(1, 0.84, 0.31)}
    if equity not in indexes:
        raise unknown("equity index", equity, indexes)
    return factor_history(indexes[equity], bond, first, last, f"US history ({equity}, {bond})")


class Loadings(NamedTuple):
    """An equity index as a blend of French's factors: the market's excess return, small firms, and cheap ones."""

    market: float
    size: float
    value: float


def factor_history(index: Loadings, bond: str, first: int, last: int, name: str) -> History:
    """Like `us_history`, for any blend of the shipped factors."""
    content = read_recorded(data_path("markets/us_monthly.csv"))
    table = np.genfromtxt(io.BytesIO(content), delimiter=",", names=True)
    years = table["month"] // 100
    table = table[(first <= years) & (years <= last)]
    require(len(table), f"The US history has no months from {first} to {last}.")
    if bond not in ("bill", "ten_year"):
        raise unknown("bond index", bond, ("bill", "ten_year"))
    returns = {column: table[column] / 100 for column in ("market", "smb", "hml", "bill", "ten_year", "inflation")}
    market = index.market * returns["market"] + (1 - index.market) * returns["bill"]
    equity = market + index.size * returns["smb"] + index.value * returns["hml"]
    real = [(1 + series) / (1 + returns["inflation"]) for series in (equity, returns[bond])]
    year, month = divmod(int(table["month"][0]), 100)
    return History(real[0], real[1], 12, 12 * year + month - 1, name.replace("_", "-"))


def uk_stand_in() -> History:
    """Yearly US real returns of 1950-2008, rescaled to the moments of UK equities and gilts: see ``data/markets``."""
    us = us_history(bond="ten_year", first=1950, last=2008).yearly()
    return us.rescaled(means=(0.0881, 0.0216), sds=(0.238, 0.118), correlation=0.42)
