"""Returns with memory, and a fund that amortizes its losses."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from pensionlib.actuarial import balanced
from pensionlib.common.arrays import Array
from pensionlib.coursework.assignments import funding_slips
from pensionlib.coursework.stages import Slips, Stage, exact, rounded
from pensionlib.funding import Amortization, simulate
from pensionlib.markets import AR1, Lognormal

_SLIPS = {
    "variance": "The scores are multiplied by a variance. Use the standard deviation, its root.",
    "shock variance": "The shock is scaled by a variance, 1 - φ². Use the standard deviation, its root.",
    "unscaled": "The shock is not scaled by the root of 1 - φ², so the volatility grows with φ.",
    "no drag": "The mean of the log return lacks its -s²/2, so the mean return is too high.",
    "log volatility": "The volatility is that of the return. The log return's is s.",
    "first": "An index is off by one: the first score is the first shock itself.",
    "returns": "These are returns. Add 1, to make them growth factors.",
}


def _growth(shocks: Array, mean_return: float, volatility: float, phi: float) -> Array:
    given: Any = SimpleNamespace(standard_normal=lambda shape: shocks.copy())
    return AR1(Lognormal.from_moments(mean_return, volatility), phi).sample(len(shocks), shocks.shape[1], given)


def _slipped_growth(slips: Slips, shocks: Array, mean_return: float, volatility: float, phi: float) -> Array:
    variance = volatility**2 if "log volatility" in slips else np.log1p((volatility / (1 + mean_return)) ** 2)
    scale = (1 - phi**2) ** (0 if "unscaled" in slips else 1 if "shock variance" in slips else 0.5)
    scores = [shocks[0] * (scale if "first" in slips else 1)]
    for shock in shocks[1:]:
        scores.append(phi * scores[-1] + scale * shock)
    logs = np.array(scores) * variance ** (1 if "variance" in slips else 0.5) - variance / 2 * ("no drag" not in slips)
    return (1 + mean_return) * np.exp(logs) - ("returns" in slips)


def _amortized(growth: Array, liability: float, outgo: float, rate: float, period: int) -> Array:
    return np.array(simulate(balanced(liability, rate, outgo), Amortization(period), growth))[:, -1]


def stages(rng: np.random.Generator) -> list[Stage]:
    fresh = [
        {
            "shocks": (rng.uniform(0.3, 2, shape) * rng.choice([-1, 1], shape)).round(1),
            "mean_return": rounded(rng, 0.01, 0.04, 3),
            "volatility": rounded(rng, 0.08, 0.17, 2),
            "phi": rounded(rng, 0.4, 0.8, 1) * (-1) ** shape[0],
        }
        for shape in [(1, 1), (2, 1), (3, 2), (30, 8)]
    ]
    market = {"shocks": rng.standard_normal((100, 20)), "mean_return": 0.05, "volatility": 0.2, "phi": 0.3}
    returns = [*(exact(_growth, each) for each in fresh), exact(_growth, market, at_paper=True)]

    def funded(title: str, weight: float, longest: int) -> Stage:
        paper = {"growth": returns[-1].expected, "liability": 5.0, "outgo": 1 + 5 * 0.05 / 1.05, "rate": 0.05}
        cases = [exact(_amortized, plan) for plan in funding_slips.fresh_plans(rng, longest)]
        cases.append(exact(_amortized, paper | {"period": min(longest, 5)}, at_paper=True))
        return Stage(title, "amortize", weight, cases, funding_slips.AMORTIZING_SLIPS, funding_slips.slipped)

    return [
        Stage("Returns with memory", "ar1_growth", 0.35, returns, _SLIPS, _slipped_growth),
        funded("Losses paid at once", 0.2, 1),
        funded("Losses paid in instalments", 0.45, 15),
    ]
