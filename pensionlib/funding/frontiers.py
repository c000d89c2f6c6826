"""Choosing a period: the trade-off between a steady fund and steady contributions."""

from collections.abc import Callable, Iterable
from math import nan

import numpy as np
import pandas as pd

from pensionlib.actuarial import Valuation
from pensionlib.funding.exact import long_run
from pensionlib.funding.rules import Rule
from pensionlib.markets.moments import HasMoments


def by_period(
    valuation: Valuation[float], rule: Callable[[int], Rule], market: HasMoments, periods: Iterable[int]
) -> pd.DataFrame:
    """The long-run moments of ``rule(period)``, with one row for each period."""
    periods = list(periods)
    return pd.DataFrame([long_run(valuation, rule(m), market) for m in periods], pd.Index(periods, name="period"))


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

    The rival's efficient rows are interpolated in logarithms. Rows with a steadier fund than any of them give ``nan``.
    """
    best = np.log(efficient(rival).sort_values("var_fund")[["var_fund", "var_contribution"]])
    finite = frontier[np.isfinite(frontier.var_fund)]
    matched = np.interp(np.log(finite.var_fund), best.var_fund, best.var_contribution, left=nan)
    return finite.var_contribution / np.exp(matched) - 1
