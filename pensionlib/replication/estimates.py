"""Our value for a printed number, with what is known of its error."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import nan, sqrt
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from pensionlib.common.arrays import Array
from pensionlib.errors import unknown

TRUNCATED = "Cut off, not rounded."


@dataclass(frozen=True)
class Band:
    """The tolerance for a whole kind of cell whose inputs are not public or not stated.

    ``relative`` is a share of the printed value, and ``absolute`` is in the units computed.
    Sampling error is allowed on top only if ``with_sampling`` is set.
    """

    reason: str
    relative: float = 0.0
    absolute: float = 0.0
    with_sampling: bool = False


@dataclass(frozen=True)
class Estimate:
    """A computed number, as a plain fraction even where the paper prints a percentage.

    ``error`` is its standard error from ``paths`` simulated paths, and ``exact`` its value without
    sampling, by which it is then judged. ``allowance`` is a further, stated error of a solver or of rounded inputs.
    """

    value: float
    error: float = 0.0
    paths: int = 0
    exact: float | None = None
    allowance: float = 0.0
    band: Band | None = None
    correction: str | None = None
    is_input: bool = False
    note: str = ""
    #: The number of samples, for a heavy-tailed statistic whose error is the spread between them.
    repeats: int = 1
    is_truncated: bool = False

    def noted(self, note: str) -> Self:
        """The same, with a remark for the scorecard."""
        return replace(self, note=f"{self.note} {note}".strip())

    def allowing(self, allowance: float, reason: str) -> Self:
        """The same, with a stated error of the solver or of rounded inputs."""
        return replace(self, allowance=self.allowance + allowance).noted(reason)

    def within(self, band: Band) -> Self:
        """The same, as an approximation to be judged by a band."""
        return replace(self, band=band).noted(band.reason)

    def misprinted(self, correction: str, evidence: str) -> Self:
        """The same, to be held to a corrected value, written as the paper would have printed it."""
        return replace(self, correction=correction, note=evidence).noted(self.note)

    def truncated(self, evidence: str) -> Self:
        """The same, for a number whose last digits the paper cut off instead of rounding."""
        return replace(self, is_truncated=True).noted(f"{TRUNCATED} {evidence}")

    def __mul__(self, factor: float) -> Self:
        exact = None if self.exact is None else self.exact * factor
        size = abs(factor)
        return replace(
            self,
            value=self.value * factor,
            error=self.error * size,
            exact=exact,
            allowance=self.allowance * size,
        )


def given(reason: str) -> Estimate:
    """A printed number that is taken as an input and cannot be recomputed."""
    return Estimate(nan, is_input=True, note=reason)


def estimate(statistic: str, sample: ArrayLike, exact: float | None = None) -> Estimate:
    """A statistic of independent draws, with its standard error.

    The statistics are ``mean``, ``sd``, ``var``, ``mean_square``, ``skewness``, ``kurtosis``, ``median``,
    and percentiles such as ``p95``. The mean of a boolean sample is a probability.
    """
    value, effects = influence(statistic, sample)
    return Estimate(value, float(effects.std()) / sqrt(len(effects)), len(effects), exact=exact)


def difference(statistic: str, first: ArrayLike, second: ArrayLike) -> Estimate:
    """A statistic of one sample less that of another on the same random numbers, with the paired standard error."""
    (a, effects), (b, others) = influence(statistic, first), influence(statistic, second)
    return Estimate(a - b, float(np.std(effects - others)) / sqrt(len(effects)), len(effects))


def resampled(
    statistic: Callable[[Array], float], sample: Array, rng: np.random.Generator, exact: float | None = None
) -> Estimate:
    """Any statistic of a sample whose first axis is the paths, with a bootstrap standard error."""
    again = [statistic(sample[rng.integers(len(sample), size=len(sample))]) for _ in range(100)]
    return Estimate(float(statistic(sample)), float(np.std(again)), len(sample), exact=exact)


def typical(values: ArrayLike, paths: int, exact: float | None = None) -> Estimate:
    """A heavy-tailed statistic, from its values in repeated samples of ``paths`` paths each.

    The value is their median. Half the range of their middle 68% stands in for one sample's standard error.
    """
    repeats = np.asarray(values, dtype=float)
    low, median, high = np.quantile(repeats, [0.16, 0.5, 0.84])
    error = float(high - low) / 2 / sqrt(len(repeats))
    return Estimate(float(median), error, paths * len(repeats), exact=exact, repeats=len(repeats))


def influence(statistic: str, draws: ArrayLike) -> tuple[float, Array]:
    """A statistic, and each draw's effect on it. To first order its error is the mean of these effects."""
    sample = np.asarray(draws, dtype=float)
    if statistic == "median":
        return _percentile(sample, 0.5)
    if statistic[:1] == "p" and statistic[1:].isdigit() and 0 < int(statistic[1:]) < 100:
        return _percentile(sample, int(statistic[1:]) / 100)
    if statistic not in _MOMENTS:
        raise unknown("statistic", statistic, [*_MOMENTS, "median", "p95"])
    return _MOMENTS[statistic](sample)


def _mean(sample: Array) -> tuple[float, Array]:
    mean = float(sample.mean())
    return mean, sample - mean


def _variance(sample: Array) -> tuple[float, Array]:
    # A constant sample has no variance, whatever rounding does to its mean.
    return _mean((sample - sample.mean()) ** 2 if np.ptp(sample) else np.zeros_like(sample))


def _sd(sample: Array) -> tuple[float, Array]:
    variance, effects = _variance(sample)
    return sqrt(variance), effects / (2 * sqrt(variance)) if variance else effects


def _shape(sample: Array, power: int) -> tuple[float, Array]:
    if not np.ptp(sample):
        return nan, np.zeros_like(sample)
    z = (sample - sample.mean()) / sample.std()
    value, effects = _mean(z**power)
    return value, effects - power * np.mean(z ** (power - 1)) * z - power / 2 * value * (z**2 - 1)


def _percentile(sample: Array, level: float) -> tuple[float, Array]:
    step = min(level, 1 - level) / 4
    below, value, above = np.quantile(sample, [level - step, level, level + step])
    return float(value), (level - (sample <= value)) * (above - below) / (2 * step)


_MOMENTS: dict[str, Callable[[Array], tuple[float, Array]]] = {
    "mean": _mean,
    "sd": _sd,
    "var": _variance,
    "mean_square": lambda sample: _mean(sample**2),
    "skewness": lambda sample: _shape(sample, 3),
    "kurtosis": lambda sample: _shape(sample, 4),
}


def describe(
    sample: Array, statistics: str, mean: float | None = None, variance: float | None = None
) -> dict[str, Estimate]:
    """Several statistics, named in one string, with the exact values that a mean and a variance imply."""
    exact = {}
    if mean is not None and variance is not None:
        exact = {"mean": mean, "var": variance, "sd": sqrt(variance), "mean_square": variance + mean**2}
    return {name: estimate(name, sample, exact.get(name)) for name in statistics.split()}
