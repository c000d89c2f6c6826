"""Models of one portfolio's returns.

Each model's ``sample(periods, paths, rng)`` gives growth factors, 1 + return, as periods x paths.
Generators with the same seed give every model the same normal shocks, so that models can be compared
on common random numbers.
"""

from dataclasses import dataclass
from math import ceil, exp, isfinite, log, log1p, sqrt
from typing import Protocol, Self

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.markets.moments import Kernels


class ReturnModel(Protocol):
    """Anything that can draw growth factors, as periods x paths."""

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array: ...


@dataclass(frozen=True)
class Lognormal:
    """Independent returns: the log return per period is normal with this mean and standard deviation."""

    mean_log: float
    volatility: float

    def __post_init__(self) -> None:
        require(isfinite(self.mean_log), f"mean_log must be a finite number, not {self.mean_log}.")
        require(0 <= self.volatility < np.inf, f"volatility must be at least 0, not {self.volatility}.")

    @classmethod
    def from_moments(cls, mean: float, sd: float) -> Self:
        """The model whose *arithmetic* return has this mean and standard deviation."""
        require(mean > -1, f"The mean return must be above -100%, not {mean}.")
        require(sd >= 0, f"The standard deviation must be at least 0, not {sd}.")
        variance = log1p((sd / (1 + mean)) ** 2)
        return cls(log(1 + mean) - variance / 2, sqrt(variance))

    @property
    def mean_return(self) -> float:
        """The expected arithmetic return per period."""
        return self.moment(1) - 1

    def moment(self, power: float) -> float:
        """The mean of the growth factor raised to a power."""
        return exp(power * self.mean_log + (power * self.volatility) ** 2 / 2)

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        return _growth(self, rng.standard_normal((periods, paths)))

    def growth_at(self, scores: Array) -> Array:
        """The growth factors at these standard normal scores: the quantile function, on a normal scale."""
        return _growth(self, scores.copy())

    def kernels(self) -> Kernels:
        return Kernels.independent(self.moment(1), self.moment(2))


@dataclass(frozen=True)
class Normal:
    """Independent normal *arithmetic* returns. No more than the whole holding can be lost."""

    mean_return: float
    volatility: float

    def __post_init__(self) -> None:
        require(-1 < self.mean_return < np.inf, f"mean_return must be above -100%, not {self.mean_return}.")
        require(0 <= self.volatility < np.inf, f"volatility must be at least 0, not {self.volatility}.")

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        return self.growth_at(rng.standard_normal((periods, paths)))

    def growth_at(self, scores: Array) -> Array:
        return np.maximum(1 + self.mean_return + self.volatility * scores, 0.0)

    def kernels(self) -> Kernels:
        scores = np.linspace(-9, 9, 3601)  # the floor at zero is a kink, which needs many nodes
        growth, weights = self.growth_at(scores), normal_weights(scores)
        return Kernels.independent(float(weights @ growth), float(weights @ growth**2))


@dataclass(frozen=True)
class WithJumps:
    """Lognormal returns, to whose logarithm a normal jump is added with some probability each period."""

    calm: Lognormal
    probability: float
    jump_mean: float
    jump_sd: float

    def __post_init__(self) -> None:
        require(0 <= self.probability <= 1, f"probability must be from 0 to 1, not {self.probability}.")
        require(self.jump_sd >= 0, f"jump_sd must be at least 0, not {self.jump_sd}.")

    def moment(self, power: float) -> float:
        """The mean of the growth factor raised to a power."""
        jump = Lognormal(self.jump_mean, self.jump_sd).moment(power)
        return self.calm.moment(power) * (1 + self.probability * (jump - 1))

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        growth = self.calm.sample(periods, paths, rng)
        sizes = Lognormal(self.jump_mean, self.jump_sd).sample(periods, paths, rng)
        return np.multiply(growth, sizes, out=growth, where=rng.random(growth.shape) < self.probability)

    def kernels(self) -> Kernels:
        return Kernels.independent(self.moment(1), self.moment(2))


@dataclass(frozen=True)
class AR1:
    """Log returns that follow a stationary first-order autoregression.

    Any one period's return has the distribution ``marginal``, whatever the autocorrelation.
    """

    marginal: Lognormal
    autocorrelation: float

    def __post_init__(self) -> None:
        require(
            abs(self.autocorrelation) <= 0.99,
            f"autocorrelation must be from -0.99 to 0.99, not {self.autocorrelation}.",
        )

    @classmethod
    def from_innovation(cls, mean_log: float, innovation_sd: float, autocorrelation: float) -> Self:
        """The model whose *shock*, not whose log return, has this standard deviation."""
        require(abs(autocorrelation) < 1, f"autocorrelation must be inside (-1, 1), not {autocorrelation}.")
        return cls(Lognormal(mean_log, innovation_sd / sqrt(1 - autocorrelation**2)), autocorrelation)

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        score = rng.standard_normal((periods, paths))
        shock_sd = sqrt(1 - self.autocorrelation**2)
        for t in range(1, periods):
            score[t] = self.autocorrelation * score[t - 1] + shock_sd * score[t]
        return _growth(self.marginal, score)

    def kernels(self) -> Kernels:
        phi = self.autocorrelation
        shock_sd = sqrt(1 - phi**2)
        # Second moments are made by runs of high returns, so the nodes must reach well to the right.
        tilt = 2 * self.marginal.volatility * max(1, (1 + phi) / (1 - phi))
        nodes = _nodes(reach=7 + tilt, shock_sd=shock_sd)
        moves = normal_weights((nodes - phi * nodes[:, None]) / shock_sd)
        return _chain(nodes, moves, self.marginal.growth_at(nodes))


@dataclass(frozen=True)
class MA1:
    """Log returns whose excess over their mean is e(t) - coefficient * e(t - 1), for independent normal e.

    Any one period's return has the distribution ``marginal``, whatever the coefficient.
    """

    marginal: Lognormal
    coefficient: float

    def __post_init__(self) -> None:
        require(abs(self.coefficient) <= 1, f"coefficient must be from -1 to 1, not {self.coefficient}.")

    @classmethod
    def from_autocorrelation(cls, marginal: Lognormal, autocorrelation: float) -> Self:
        """The model with this correlation between one period and the next. It has the coefficient's opposite sign."""
        require(
            abs(autocorrelation) <= 0.5,
            f"The autocorrelation of an MA(1) process must be from -0.5 to 0.5, not {autocorrelation}.",
        )
        return cls(marginal, -2 * autocorrelation / (1 + sqrt(1 - 4 * autocorrelation**2)))

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        shocks = rng.standard_normal((periods + 1, paths))
        # The draw that stands for time 0 comes last, so that the others are those of `Lognormal`.
        return self._after(np.roll(shocks, 1, axis=0)[:-1], shocks[:-1])

    def kernels(self) -> Kernels:
        nodes = _nodes(reach=7 + 4 * self.marginal.volatility, shock_sd=1.0)
        return _chain(nodes, normal_weights(nodes), self._after(nodes[:, None], nodes))

    def _after(self, last: Array, shock: Array) -> Array:
        return _growth(self.marginal, (shock - self.coefficient * last) / sqrt(1 + self.coefficient**2))


def _growth(model: Lognormal, score: Array) -> Array:
    """Turn standard normal scores into growth factors, in place: samples can be large."""
    score *= model.volatility
    score += model.mean_log
    return np.exp(score, out=score)


def _nodes(reach: float, shock_sd: float) -> Array:
    """With nodes 0.9 standard deviations apart, the trapezoid rule integrates a normal to ten digits."""
    return np.linspace(-reach, reach, 2 * ceil(reach / (0.9 * shock_sd)) + 1)


def normal_weights(score: Array) -> Array:
    """The trapezoid rule's weights for equally spaced standard normal scores, along the last axis."""
    density = np.exp(-(score**2) / 2)
    return density / density.sum(axis=-1, keepdims=True)


def _chain(nodes: Array, moves: Array, growth: Array) -> Kernels:
    return Kernels(normal_weights(nodes), np.stack([moves * growth**power for power in range(3)]))
