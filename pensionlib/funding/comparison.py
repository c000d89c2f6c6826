"""Several rules side by side, on the same paths."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from pensionlib.actuarial import Valuation
from pensionlib.common.arrays import Array
from pensionlib.common.decisions import Decision
from pensionlib.errors import InputError
from pensionlib.funding.rules import Rule
from pensionlib.funding.simulation import simulate

if TYPE_CHECKING:
    import pandas as pd


def is_funded(level: Array) -> np.ndarray:
    """Whether a fund is at least its liability, rounding error aside."""
    return level >= 1 - 1e-9


def compare_rules(
    valuation: Valuation[Any], rules: Mapping[str, Rule | Decision], growth: Array, initial_level: float = 1.0
) -> pd.DataFrame:
    """A row for each rule: its first contribution, and the funding level and contribution at the horizon."""
    import pandas as pd

    rows = {}
    for name, rule in rules.items():
        try:
            fund, paid = simulate(valuation, rule, growth, initial_level=initial_level)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        level = (fund / valuation.liability)[-1]
        rows[name] = paid[0].mean(), level.mean(), level.std(), is_funded(level).mean(), paid[-1].std()
    columns = ["first_contribution", "mean_funding_level", "sd_funding_level", "p_funded", "sd_contribution"]
    return pd.DataFrame(list(rows.values()), list(rows), columns)
