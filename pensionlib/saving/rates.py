"""How much a saver must pay in, for a chance of her target or to expect it."""

from dataclasses import replace
from math import nan

import numpy as np

from pensionlib.errors import require
from pensionlib.markets import Returns, TwoAssets
from pensionlib.saving.accumulation import GlidePath, SavingsPlan
from pensionlib.saving.saver import Saver, follow
from pensionlib.saving.strategies import Design

_CLOSE, _MOST_TRIES = 0.001, 14


def needed_rate(saver: Saver, design: Design, returns: Returns, confidence: float) -> float:
    """The contribution rate at which the target is reached with this chance.

    The strategy is designed afresh at each rate. The answer is 0 if the fund is enough, and may be above 1.
    """
    require(0 < confidence < 1, f"confidence must be between 0 and 1, not {confidence}.")
    chances: dict[float, float] = {}
    margins: dict[float, float] = {}

    def attempt(rate: float) -> None:
        changed = replace(saver, contribution_rate=rate)
        journey = follow(changed, design(changed), returns)
        chances[rate] = float(journey.reached.mean())
        # Unlike the chance, this percentile of wealth is nearly a straight line in the rate.
        margins[rate] = float(np.quantile(journey.wealth[-1], 1 - confidence)) / saver.target - 1

    if saver.initial_fund:
        attempt(0.0)
    else:
        chances[0.0], margins[0.0] = 0.0, -1.0
    if chances[0.0] >= confidence:
        return 0.0
    attempt(saver.target / saver.plan.salaries[:-1].sum() / 2)
    for _ in range(_MOST_TRIES):
        enough = [rate for rate in chances if chances[rate] >= confidence]
        high = min(enough, default=np.inf)
        low = max(rate for rate in chances if rate < high)
        nearest = sorted(chances, key=lambda rate: abs(chances[rate] - confidence))
        if abs(chances[nearest[0]] - confidence) <= _CLOSE:
            return nearest[0]
        if high - low < 1e-4 * low:
            break
        a, b = sorted(margins, key=lambda rate: abs(margins[rate]))[:2]
        guess = a - margins[a] * (b - a) / (margins[b] - margins[a]) if margins[a] != margins[b] else nan
        attempt(guess if low < guess < min(high, 100 * low or high) else (low + high) / 2 if enough else 4 * low)
    return min((rate for rate in chances if chances[rate] >= confidence), default=nan)


def reach(plan: SavingsPlan, market: TwoAssets, target: float, share: float) -> tuple[float, float]:
    """Expected final wealth with a constant share, and the contribution rate that would make it the target."""
    mix = GlidePath(np.full(plan.years, share))
    expected = mix.moments(plan, market)[0]
    per_unit = mix.moments(replace(plan, contribution_rate=1.0, initial_fund=0.0), market)[0]
    return expected, max(plan.contribution_rate + (target - expected) / per_unit, 0.0)
