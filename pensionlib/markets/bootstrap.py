"""Return models that resample a history."""

from dataclasses import dataclass

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.markets.history import History
from pensionlib.markets.moments import Kernels
from pensionlib.markets.two_assets import Returns


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Growth factors drawn from a series in blocks of a fixed length. A block that passes the end wraps round."""

    series: Array
    block: int = 1

    def __post_init__(self) -> None:
        length = len(self.series)
        require(
            1 <= self.block <= length, f"A block must be from 1 to the history's {length} periods, not {self.block}."
        )

    def sample(self, periods: int, paths: int, rng: np.random.Generator) -> Array:
        starts = rng.integers(len(self.series), size=(-(-periods // self.block), 1, paths))
        places = (starts + np.arange(self.block)[:, None]).reshape(-1, paths)[:periods]
        return np.take(self.series, places, mode="wrap")

    def kernels(self) -> Kernels:
        require(self.block == 1, "Exact moments need blocks of one period.")
        return Kernels.independent(float(np.mean(self.series)), float(np.mean(self.series**2)))


@dataclass(frozen=True)
class StationaryBootstrap:
    """Equities and bonds drawn together from a history, in blocks of geometric length that wrap round its end.

    The mean length is ``block_years``. A block is never shorter than one period of the history.
    """

    history: History
    block_years: float

    def __post_init__(self) -> None:
        require(self.block_years > 0, f"block_years must be above 0, not {self.block_years}.")

    def sample(self, years: int, paths: int, rng: np.random.Generator) -> Returns:
        per_year, length = self.history.per_year, len(self.history.equity)
        restart = min(1 / (self.block_years * per_year), 1.0)
        # With the history repeated no block reaches the end, and as one complex number a pair is fetched at once.
        logs = np.resize(np.log(self.history.equity) + 1j * np.log(self.history.bond), length + years * per_year)
        drawn = Returns(*np.empty((2, years, paths)))
        places = rng.integers(length, size=paths)
        for year in range(years):
            total = np.zeros(paths, dtype=complex)
            for _ in range(per_year):
                total += logs.take(places)
                places += 1
                fresh = np.flatnonzero(rng.random(paths, dtype=np.float32) < restart)
                places[fresh] = rng.integers(length, size=len(fresh))
            drawn.equity[year], drawn.bond[year] = np.exp(total.real), np.exp(total.imag)
        return drawn
