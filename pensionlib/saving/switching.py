"""A saver who pays a share of salary into a mix of assets that depends only on the year."""

from collections.abc import Sequence

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.markets import Returns
from pensionlib.saving.engine import years_of_saving


def fund_over_salary(contribution_rate: float, salaries: Array, assets: Sequence[Array], shares: Array) -> Array:
    """The fund as a multiple of salary at times 0 to T, before that year's contribution.

    ``salaries`` and each asset are growth factors of shape years x paths. ``shares`` is years x assets.
    """
    years = len(salaries)
    require(shares.shape == (years, len(assets)), f"shares must be {years} years x {len(assets)} assets.")
    require(np.allclose(shares.sum(axis=1), 1), "Each year's shares must add up to 1.")
    growth = np.empty(salaries.shape)
    for t in range(years):
        growth[t] = sum(share * asset[t] for share, asset in zip(shares[t], assets, strict=True)) / salaries[t]
    return np.array([now.fund for now in years_of_saving(0.0, Returns(growth, growth), lambda *_: contribution_rate)])


def lifestyle(years: int, switching_years: int) -> Array:
    """Each year's equity share: 1, then falling in equal steps over the last ``switching_years``, to 0 in the last."""
    require(switching_years >= 1, f"switching_years must be at least 1, not {switching_years}.")
    return np.minimum((years - 1 - np.arange(years)) / switching_years, 1.0)
