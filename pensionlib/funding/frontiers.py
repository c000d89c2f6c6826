"""Choosing a period: the trade-off between a steady fund and steady contributions."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import nan
from typing import TYPE_CHECKING, Any

import numpy as np

from pensionlib.actuarial import Valuation
from pensionlib.common.arrays import Array
from pensionlib.common.outcomes import Moments
from pensionlib.funding.exact import long_run
from pensionlib.funding.rules import Rule
from pensionlib.funding.simulation import simulate
from pensionlib.markets.moments import HasMoments

if TYPE_CHECKING:
    import pandas as pd


def by_period(
    valuation: Valuation[float], rule: Callable[[int], Rule], market: HasMoments, periods: Iterable[int]
) -> pd.DataFrame:
    """The long-run moments of ``rule(period)``, with one row for each period."""
    import pandas as pd

    periods = list(periods)
    return pd.DataFrame([long_run(valuation, rule(m), market) for m in periods], pd.Index(periods, name="period"))


def simulated_by_period(
    valuation: Valuation[Any],
    rule: Callable[[int], Rule],
    growth: Array,
    periods: Iterable[int],
    salary_growth: Array | None = None,
) -> pd.DataFrame:
    """Like `by_period`, but across simulated paths at their horizon. The fund is measured as a funding level."""
    import pandas as pd

    rows = {}
    for period in periods:
        fund, contribution = simulate(valuation, rule(period), growth, salary_growth=salary_growth)
        level = fund[-1] / np.broadcast_to(valuation.liability, fund.shape)[-1]
        rows[period] = Moments(level.mean(), level.var(), contribution[-1].mean(), contribution[-1].var())
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="period"))


def best_period(risk: pd.Series) -> float:
    """The period at which a risk is lowest, or ``nan`` if it is infinite at all of them."""
    finite = risk[np.isfinite(risk)]
    return finite.idxmin() if len(finite) else nan


def efficient(frontier: pd.DataFrame) -> pd.DataFrame:
    """The rows that no other row beats on both ``var_fund`` and ``var_contribution``."""
    ranked = frontier[np.isfinite(frontier.var_fund)].sort_values(["var_fund", "var_contribution"])
    best_so_far = ranked.var_contribution.cummin().shift(fill_value=np.inf)
    return ranked[ranked.var_contribution < best_so_far].sort_index()


def excess_variance(frontier: pd.DataFrame, rival: pd.DataFrame) -> pd.Series:
    """How much more contribution variance each row has, as a share, than the rival's best at no more fund variance.

    The rival's efficient rows are interpolated in logarithms, which understates the excess if they are far apart. So
    give a rival that spreads over periods a tenth of a year apart. Rows with a steadier fund than any give ``nan``.
    """
    best = np.log(efficient(rival).sort_values("var_fund")[["var_fund", "var_contribution"]])
    finite = frontier[np.isfinite(frontier.var_fund)]
    matched = np.interp(np.log(finite.var_fund), best.var_fund, best.var_contribution, left=nan)
    return finite.var_contribution / np.exp(matched) - 1


def orderings(spreading: pd.DataFrame, amortization: pd.DataFrame) -> dict[str, bool]:
    """Which of the relations between the two rules that hold for independent returns hold for these frontiers.

    Both frames cover the same periods, in order, from 1, at which the rules are the same.
    """
    frames = spreading, amortization
    best = [best_period(frame.var_contribution) for frame in frames]
    longer, finite = spreading.index > 1, np.isfinite(amortization.var_fund)
    shorter = longer & (spreading.index < best[1])
    return {
        "fund risk rises with the period": all(frame.var_fund.is_monotonic_increasing for frame in frames),
        "amortization has the steadier fund": bool((amortization.var_fund < spreading.var_fund)[longer & finite].all()),
        "contribution risk falls, then rises": all(1 < period < spreading.index[-1] for period in best),
        "amortization's best period is longer": bool(best[1] > best[0]),
        "below it, spreading has the steadier contribution": bool(
            (spreading.var_contribution < amortization.var_contribution)[shorter].all()
        ),
        "spreading is more efficient": bool((excess_variance(amortization[longer], spreading).dropna() > 0).all()),
    }


def undecided(spreading: pd.DataFrame, amortization: pd.DataFrame) -> list[str]:
    """Those of the `orderings` that these periods cannot settle, because a best period may lie beyond the last."""
    is_still_falling = [best_period(frame.var_contribution) == frame.index[-1] for frame in (spreading, amortization)]
    names = []
    if any(is_still_falling):
        names.append("contribution risk falls, then rises")
    if all(is_still_falling):
        names.append("amortization's best period is longer")
    return names
