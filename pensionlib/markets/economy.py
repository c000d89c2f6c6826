"""A small economy of prices, salaries, equities and index-linked bonds, driven by independent AR(1) processes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require


@dataclass(frozen=True)
class Force:
    """A yearly log growth rate that starts at its mean and follows an AR(1) process."""

    mean: float
    autocorrelation: float
    shock_sd: float

    def __post_init__(self) -> None:
        require(abs(self.autocorrelation) < 1, f"autocorrelation must be inside (-1, 1), not {self.autocorrelation}.")
        require(self.shock_sd >= 0, f"shock_sd must be at least 0, not {self.shock_sd}.")

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        """Growth factors, as periods x paths."""
        excess = self.shock_sd * rng.standard_normal((periods, paths))
        for t in range(1, periods):
            excess[t] += self.autocorrelation * excess[t - 1]
        return np.exp(self.mean + excess)

    def total_variance(self, years: int) -> Array:
        """The variance of the log of the growth up to each of the times 0 to ``years``."""
        return np.append(0.0, np.cumsum((self.shock_sd * self._reach(years)) ** 2))

    def _reach(self, years: int) -> Array:
        """What one shock has added to the total after 1, 2, ... years."""
        return np.cumsum(self.autocorrelation ** np.arange(float(years)))


class Scenarios(NamedTuple):
    """Nominal growth factors, each as years x paths."""

    prices: Array
    salaries: Array
    equities: Array
    index_linked: Array


@dataclass(frozen=True)
class Economy:
    """Salaries and index-linked bonds grow over prices, and equities grow over salaries."""

    prices: Force
    real_salaries: Force
    real_index_linked: Force
    equities_over_salaries: Force

    def sample(self, years: int, paths: int, rng: np.random.Generator) -> Scenarios:
        prices = self.prices.sample(years, paths, rng)
        salaries = prices * self.real_salaries.sample(years, paths, rng)
        equities = salaries * self.equities_over_salaries.sample(years, paths, rng)
        return Scenarios(prices, salaries, equities, prices * self.real_index_linked.sample(years, paths, rng))

    def risks(self, years: int) -> dict[str, Array]:
        """For a lump sum in each investment, the variance of log(proceeds / salary) at times 0 to ``years``."""
        real_salaries = self.real_salaries.total_variance(years)
        return {
            "fixed interest": self.prices.total_variance(years) + real_salaries,
            "index-linked": self.real_index_linked.total_variance(years) + real_salaries,
            "equities": self.equities_over_salaries.total_variance(years),
        }
