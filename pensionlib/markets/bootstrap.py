"""Return models that resample a history."""

from dataclasses import dataclass

import numpy as np

from pensionlib.arrays import Array
from pensionlib.errors import require
from pensionlib.markets.moments import Kernels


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
