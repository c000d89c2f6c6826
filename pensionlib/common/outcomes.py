"""What a plan does over time: simulated paths, and their means and variances."""

from typing import Generic, NamedTuple, TypeVar

from pensionlib.common.arrays import Array
from pensionlib.errors import require

Value = TypeVar("Value", float, Array)


class Moments(NamedTuple, Generic[Value]):
    """Means and variances of the fund and the contribution: numbers, or arrays over times 0 to T."""

    mean_fund: Value
    var_fund: Value
    mean_contribution: Value
    var_contribution: Value


class Paths(NamedTuple):
    """The fund and the contribution due at times 0 to T, each of shape (T + 1) x paths."""

    fund: Array
    contribution: Array

    def across_paths(self) -> Moments[Array]:
        """The repeated method: the moments at each time, over all paths."""
        return Moments(self.fund.mean(1), self.fund.var(1), self.contribution.mean(1), self.contribution.var(1))

    def over_time(self, burn_in: int = 0) -> Moments[Array]:
        """The ergodic method: the moments along each path, leaving out its first ``burn_in`` years."""
        require(0 <= burn_in < len(self.fund) - 1, f"burn_in must leave some of the {len(self.fund) - 1} periods.")
        return Paths(self.fund[burn_in:].T, self.contribution[burn_in:].T).across_paths()
