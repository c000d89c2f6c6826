"""The array type used throughout, and the check that a simulation stayed within arithmetic."""

import numpy as np
from numpy.typing import NDArray

from pensionlib.errors import require

Array = NDArray[np.float64]


def require_bounded(fund: Array, remedy: str) -> None:
    """Refuse a fund so large that its fourth power, which a standard error needs, would overflow."""
    require(np.all(np.abs(fund) < 1e70), f"The fund grows without bound at these parameters. {remedy}")
