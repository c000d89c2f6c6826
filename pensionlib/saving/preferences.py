"""What a member feels about a fund: relative to a target, or for its own sake."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require


@dataclass(frozen=True)
class LossAversion:
    """Prospect theory's utility of the gap to the target, felt every year and at retirement.

    A year before retirement counts ``interim_weight`` times as much, and each year ahead ``patience`` times.
    """

    loss_aversion: float
    gain_curvature: float
    loss_curvature: float
    interim_weight: float
    patience: float

    #: The power of income to which utility is proportional at a given ratio of fund to income, if there is one.
    degree: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        for name in ("loss_aversion", "gain_curvature", "loss_curvature", "patience"):
            require(getattr(self, name) > 0, f"{name} must be above 0, not {getattr(self, name)}.")
        require(self.interim_weight >= 0, f"interim_weight must be at least 0, not {self.interim_weight}.")

    def utility(self, fund: Array, target: Array | float) -> Array:
        gap = np.abs(fund - target)
        gain = gap**self.gain_curvature / self.gain_curvature
        return np.where(fund >= target, gain, -self.loss_aversion * gap**self.loss_curvature / self.loss_curvature)


@dataclass(frozen=True)
class PowerUtility:
    """Constant relative risk aversion over the fund at retirement. Targets and earlier years play no part."""

    risk_aversion: float

    interim_weight: ClassVar[float] = 0.0
    patience: ClassVar[float] = 1.0

    def __post_init__(self) -> None:
        require(0 < self.risk_aversion <= 10, f"risk_aversion must be above 0 and at most 10: {self.risk_aversion}.")

    @property
    def degree(self) -> float:
        return 1 - self.risk_aversion

    def utility(self, fund: Array, target: Array | float) -> Array:
        fund = np.maximum(fund, 1e-4 * np.abs(target) + 1e-12)  # an empty fund would be infinitely bad
        return np.log(fund) if self.degree == 0 else fund**self.degree / self.degree
