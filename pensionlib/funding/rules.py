"""Rules that turn a deficit into an adjustment of the sponsor's contribution.

All are linear, and share one form. Each valuation books an *entry*, and each entry is followed by a fixed
pattern of payments. The simulator and the exact moments both work from that form.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pensionlib.actuarial import annuity_due
from pensionlib.common.arrays import Array
from pensionlib.errors import require


class Terms(NamedTuple):
    """entry = on_deficit * deficit + on_sum * (sum of deficits) - outstanding @ (earlier entries).

    ``payments[j]`` and ``outstanding[j]`` apply to the entry of j years ago.
    """

    on_deficit: float
    on_sum: float
    payments: Array
    outstanding: Array


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The plan is valued every ``interval`` years, and a valuation first changes payments ``delay`` years later."""

    interval: int = 1
    delay: int = 0

    def __post_init__(self) -> None:
        require(self.interval >= 1, f"interval must be at least 1 year, not {self.interval}.")
        require(self.delay >= 0, f"delay must be at least 0 years, not {self.delay}.")

    def terms(self, rate: float) -> Terms:
        """The rule's linear form at a valuation rate."""
        raise NotImplementedError

    def _held(self, on_deficit: float, on_sum: float) -> Terms:
        """An adjustment that is paid unchanged until the next one takes effect."""
        payments = np.append(np.zeros(self.delay), np.ones(self.interval))
        return Terms(on_deficit, on_sum, payments, np.zeros_like(payments))


@dataclass(frozen=True)
class Spreading(Rule):
    """Pay the deficit divided by an annuity due for ``period`` years, which need not be whole."""

    period: float

    def terms(self, rate: float) -> Terms:
        require(self.period > 0, f"period must be above 0, not {self.period}.")
        return self._held(1 / annuity_due(self.period, rate), 0.0)


@dataclass(frozen=True)
class Targeted(Rule):
    """Pay ``lambda1`` times the deficit, and ``lambda2`` times the sum of the deficits at all valuations so far.

    With ``lambda2`` zero this is spreading, with the share of the deficit given directly.
    """

    lambda1: float
    lambda2: float = 0.0

    def terms(self, rate: float) -> Terms:
        require(self.lambda1 >= 0 and self.lambda2 >= 0, "lambda1 and lambda2 must be at least 0.")
        return self._held(self.lambda1, self.lambda2)


@dataclass(frozen=True)
class Amortization(Rule):
    """Pay off each loss in ``period`` level instalments. Delayed instalments include interest for the delay.

    The loss is that part of the deficit which the instalments already scheduled do not cover.
    """

    period: int

    def terms(self, rate: float) -> Terms:
        require(
            self.period >= 1 and self.period % 1 == 0, f"period must be a whole number of years, not {self.period}."
        )
        payments = np.append(np.zeros(self.delay), np.ones(int(self.period)))
        discount = (1.0 + rate) ** -np.arange(len(payments))
        payments /= payments @ discount
        outstanding = np.cumsum((payments * discount)[::-1])[::-1] / discount
        outstanding[0] = 0.0
        return Terms(1.0, 0.0, payments, outstanding)
