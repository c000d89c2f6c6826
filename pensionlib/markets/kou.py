"""Kou's jump diffusion: Brownian motion, and jumps whose logarithms are exponential, up or down."""

from dataclasses import astuple, dataclass
from functools import cached_property
from math import erfc, exp, inf, isfinite, sqrt
from typing import Any, Self

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.markets.moments import Kernels
from pensionlib.markets.returns import Lognormal

_THRESHOLD = 3.0


@dataclass(frozen=True)
class Kou:
    """Yearly returns with mean growth exp(``drift``), jumps included.

    Jumps come ``intensity`` times a year, and go up with chance ``up_chance``. In logarithms their mean sizes are
    1 / ``up_rate`` and 1 / ``down_rate``.
    """

    drift: float
    volatility: float
    intensity: float = 0.0
    up_chance: float = 0.5
    up_rate: float = 10.0
    down_rate: float = 10.0

    def __post_init__(self) -> None:
        require(all(map(isfinite, astuple(self))), "Kou's parameters must be finite numbers.")
        require(self.volatility > 0, f"volatility must be above 0, not {self.volatility}.")
        require(0 <= self.intensity <= 50, f"intensity must be from 0 to 50, not {self.intensity}.")
        require(0 <= self.up_chance <= 1, f"up_chance must be from 0 to 1, not {self.up_chance}.")
        require(self.up_rate > 2, f"up_rate must be above 2, or returns have no variance; got {self.up_rate}.")
        require(self.down_rate > 0, f"down_rate must be above 0, not {self.down_rate}.")

    @classmethod
    def fit(cls, growth: Array, per_year: int) -> Self:
        """The threshold estimate from a series of growth factors.

        A period is a jump if it lies over three standard deviations from the mean of the periods that are not.
        Yearly returns are too coarse to show jumps, and are fitted without them.
        """
        logs = np.log(growth)
        require(np.ptp(logs) > 0, "Equity returns that never vary give no volatility to estimate.")
        calm, earlier = np.ones(len(logs), dtype=bool), len(logs) + 1
        while calm.sum() < earlier:
            earlier, excess = calm.sum(), logs - logs[calm].mean()
            calm &= (np.abs(excess) <= _THRESHOLD * logs[calm].std()) | (per_year == 1)
        ups, downs = excess[~calm & (excess > 0)], -excess[~calm & (excess < 0)]
        jumps = len(ups) + len(downs)
        shape = (
            float(logs[calm].std() * sqrt(per_year)),
            jumps * per_year / len(logs),
            len(ups) / jumps if jumps else cls.up_chance,
            float(1 / ups.mean()) if len(ups) else cls.up_rate,
            float(1 / downs.mean()) if len(downs) else cls.down_rate,
        )
        # The drift is whatever gives log returns the mean that the history has.
        return cls(float(logs.mean() * per_year) - cls(0.0, *shape).mean_log, *shape)

    @property
    def mean_log(self) -> float:
        """The mean of a year's log return."""
        mean_jump = self.up_chance / self.up_rate - (1 - self.up_chance) / self.down_rate
        return self._calm.mean_log + self.intensity * mean_jump

    def moment(self, power: float) -> float:
        """The mean of the growth factor raised to a power."""
        if self.intensity and not -self.down_rate < power < self.up_rate:
            return inf
        return exp(self._cumulant(power))

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        """Exact draws. All years and paths together are one long Poisson process, so its jumps fall uniformly."""
        growth = self._calm.sample(periods, paths, rng)
        count = rng.poisson(self.intensity * growth.size)
        sizes = rng.standard_exponential(count) / np.where(
            rng.random(count) < self.up_chance, self.up_rate, -self.down_rate
        )
        np.multiply.at(growth.reshape(-1), rng.integers(growth.size, size=count), np.exp(sizes))
        return growth

    def growth_at(self, scores: Array) -> Array:
        """The growth factors at these standard normal scores, of size at most about 6."""
        chances = np.vectorize(erfc, otypes=[float])(-scores / sqrt(2)) / 2  # the normal distribution function
        return np.exp(np.interp(chances, *self._distribution))

    def kernels(self) -> Kernels:
        return Kernels.independent(self.moment(1), self.moment(2))

    @property
    def _calm(self) -> Lognormal:
        """The diffusion, with its drift lowered by what the jumps add on average."""
        return Lognormal(self.drift - self._jumps(1) - self.volatility**2 / 2, self.volatility)

    def _jumps(self, power: Any) -> Any:
        if not self.intensity:
            return 0.0
        up, down = self.up_rate / (self.up_rate - power), self.down_rate / (self.down_rate + power)
        return self.intensity * (self.up_chance * up + (1 - self.up_chance) * down - 1)

    def _cumulant(self, power: Any) -> Any:
        return power * self._calm.mean_log + (power * self.volatility) ** 2 / 2 + self._jumps(power)

    @cached_property
    def _distribution(self) -> tuple[Array, Array]:
        """The distribution function of the log return, and its arguments, from the characteristic function by FFT."""
        reach = 9 * self.volatility + bool(self.intensity) * (30 + self.intensity) / min(self.up_rate, self.down_rate)
        logs, step = np.linspace(self.mean_log - reach, self.mean_log + reach, 2**15, endpoint=False, retstep=True)
        frequencies = 2j * np.pi * np.fft.rfftfreq(len(logs), step)
        chances = np.fft.irfft(np.exp(self._cumulant(-frequencies) + frequencies * logs[0]))
        return np.cumsum(np.maximum(chances, 0.0)), logs + step / 2
