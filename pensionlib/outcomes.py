"""What a plan does over time: simulated paths, or their exact moments."""

from typing import NamedTuple

from pensionlib.arrays import Array


class Paths(NamedTuple):
    """The fund and the contribution due at times 0 to T, each of shape (T + 1) x paths."""

    fund: Array
    contribution: Array


class Moments(NamedTuple):
    """Exact means and variances of the fund and the contribution at times 0 to T."""

    mean_fund: Array
    var_fund: Array
    mean_contribution: Array
    var_contribution: Array
