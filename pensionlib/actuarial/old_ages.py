"""Carrying a life table past its last age, by a fitted law of mortality."""

import numpy as np

from pensionlib.common.arrays import Array

LAST_AGE, FITTED_AGES = 120, 10


def extended(first_age: int, rates: Array) -> Array | None:
    """These rates and their sequel to age 120, or None if they do not rise as an old person's do.

    By Kannisto's law the log odds of the force of mortality are linear in age. It is fitted to the last ten ages.
    """
    last = rates[-FITTED_AGES:]
    if len(last) < FITTED_AGES or last.min() <= 0 or last.max() >= 0.63:  # where the force reaches 1
        return None
    force = -np.log1p(-last)
    slope, level = np.polyfit(np.arange(1 - len(last), 1), np.log(force / (1 - force)), 1)
    if slope < 0.03:
        return None
    ahead = np.arange(1, LAST_AGE - first_age - len(rates) + 1)
    return np.concatenate([rates, -np.expm1(-1 / (1 + np.exp(-level - slope * ahead))), [1.0]])
