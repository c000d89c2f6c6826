"""A market of equities and bonds, for savers who choose between the two."""

from dataclasses import dataclass
from math import isfinite
from typing import NamedTuple, Protocol

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.markets.returns import ReturnModel


class Returns(NamedTuple):
    """Growth factors of the two assets, each as years x paths."""

    equity: Array
    bond: Array

    def mix(self, equity_share: float | Array) -> Array:
        """The growth of a portfolio that is rebalanced to this share every period."""
        return equity_share * self.equity + (1 - equity_share) * self.bond


class HasQuantiles(ReturnModel, Protocol):
    """Independent returns that a dynamic programme can integrate over."""

    def growth_at(self, scores: Array) -> Array: ...


@dataclass(frozen=True)
class TwoAssets:
    """Equities with independent returns, and a bond that grows by the same factor every year."""

    equity: HasQuantiles
    bond_growth: float

    def __post_init__(self) -> None:
        require(
            isfinite(self.bond_growth) and self.bond_growth > 0.5,
            f"bond_growth is a factor such as 1.02, not {self.bond_growth}.",
        )

    def sample(self, years: int, paths: int, rng: np.random.Generator) -> Returns:
        return Returns(self.equity.sample(years, paths, rng), np.broadcast_to(self.bond_growth, (years, paths)))
