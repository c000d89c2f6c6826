"""Carrying a life table past its last age, by a fitted law of mortality."""

import numpy as np

from pensionlib.common.arrays import Array

LAST_AGE = 120
FITTED_AGES = 10
#: At this rate the force of mortality reaches 1, where its log odds are infinite.
_HIGHEST_RATE = 0.63
#: In old age the log odds rise by about 0.1 a year.
_LEAST_SLOPE = 0.03


def extended(first_age: int, rates: Array) -> Array | None:
    """These rates and their sequel to age 120, or None if they do not rise as an old person's do.

    By Kannisto's law the log odds of the force of mortality are linear in age. It is fitted to the last ten ages.
    """
    last = rates[-FITTED_AGES:]
    if len(last) < FITTED_AGES or last.min() <= 0 or last.max() >= _HIGHEST_RATE:
        return None
    force = -np.log1p(-last)
    years_from_the_end = np.arange(1 - len(last), 1)
    slope, level = np.polyfit(years_from_the_end, np.log(force / (1 - force)), 1)
    if slope < _LEAST_SLOPE:
        return None
    years_ahead = np.arange(1, LAST_AGE - first_age - len(rates) + 1)
    later_force = 1 / (1 + np.exp(-level - slope * years_ahead))
    return np.concatenate([rates, -np.expm1(-later_force), [1.0]])
