"""A member's best equity share at each age, fund and income, by dynamic programming.

Next year's income does not depend on the share. So each year takes two steps: income is summed out first, by one
product of matrices, and only the interpolation over the fund is repeated for every share.
"""

from dataclasses import dataclass
from math import hypot, sqrt

import numpy as np
import scipy
from numpy.typing import NDArray

from pensionlib.common.arrays import Array
from pensionlib.errors import require
from pensionlib.markets import TwoAssets
from pensionlib.markets.returns import normal_weights
from pensionlib.saving.member import Member
from pensionlib.saving.preferences import LossAversion, PowerUtility

Preferences = LossAversion | PowerUtility


@dataclass(frozen=True)
class Solver:
    """How many funds, incomes, equity shares and values of each shock are tried.

    A plain grid has equal steps, of funds from 0 to 200 and incomes from 1 to 10, and Gauss-Hermite shocks.
    Its funds reach further if the member starts with a large one.
    One that ``follows`` the member measures the fund in years of income, and crowds round each year's target,
    where utility has its kink. Its incomes span the likely ones, and its shocks are equally spaced.

    Without ``extrapolate`` the value is held level beyond the grid. Without ``final_income_risk`` the solver
    takes the last year's income as certain.
    """

    funds: int
    incomes: int
    shares: int
    shocks: int
    follows: bool
    extrapolate: bool = True
    final_income_risk: bool = True

    def __post_init__(self) -> None:
        require(min(self.funds, self.incomes, self.shares, self.shocks) >= 4, "A solver needs at least 4 of each.")
        size = self.funds * self.shocks * self.shares * (1 if self.follows else self.incomes)
        size = max(size, (self.incomes * self.shocks) ** 2)
        require(size <= 2e7, f"The grid needs {size:,} numbers at once, and the limit is 20,000,000.")

    def scores(self) -> tuple[Array, Array]:
        """The values of a standard normal shock, and their weights."""
        if self.follows:
            scores = np.linspace(-4.5, 4.5, self.shocks)
            return scores, normal_weights(scores)
        scores, weights = np.polynomial.hermite_e.hermegauss(self.shocks)
        return scores, weights / weights.sum()

    def axes(self, member: Member, preferences: Preferences, year: int) -> tuple[Array, Array]:
        """The grid's funds and incomes at the start of a year."""
        if not self.follows:
            top = max(200, 2 * member.initial_fund * 1.04**member.years)
            return np.linspace(0, top, self.funds), np.linspace(1, 10, self.incomes)
        targets = member.targets
        usual = max(targets[-1], member.contribution_rate * member.incomes.sum() / member.incomes[year])
        centre = max(targets[year], 0.0) if isinstance(preferences, LossAversion) else 0.0
        finest = 0.01 * max(centre, 0.1 * usual) if centre else 0.01 * usual
        low, high = np.arcsinh(
            np.array([-centre, 40 * max(usual, centre, member.initial_fund / member.incomes[0])]) / finest
        )
        # Power utility curves everywhere, not just at a target, so it gets twice the points.
        count = self.funds * (1 if isinstance(preferences, LossAversion) else 2)
        below = int(np.ceil((count - 1) * -low / (high - low)))
        steps = np.append(np.linspace(low, 0, below, endpoint=False), np.linspace(0, high, count - below))
        reach = 0.1 + 4 * hypot(member.market_sd, member.own_sd) * sqrt(year)
        return centre + finest * np.sinh(steps), member.incomes[year] * np.exp(np.linspace(-reach, reach, self.incomes))


SOLVERS = {
    "paper": Solver(funds=101, incomes=10, shares=21, shocks=9, follows=False),
    "converged": Solver(funds=160, incomes=7, shares=41, shocks=21, follows=True),
}


@dataclass(frozen=True, eq=False)
class OptimalPolicy:
    """For each year, the grid's (funds, incomes), and the best share at each as incomes x funds.

    Call it with a year, funds and incomes to interpolate. ``relative`` funds are multiples of income.
    """

    axes: list[tuple[Array, Array]]
    shares: Array
    relative: bool
    nearest: bool = False

    def __call__(self, year: int, fund: Array, income: Array) -> Array:
        funds, incomes = self.axes[year]
        column, across = _locate(funds, fund / income if self.relative else fund, extrapolate=False)
        row, down = _locate(incomes, income, extrapolate=False)
        if self.nearest:
            across, down = across.round(), down.round()
        table = self.shares[year]
        lower, upper = (table[r, column] * (1 - across) + table[r, column + 1] * across for r in (row, row + 1))
        return lower + down * (upper - lower)


def optimal_policy(
    member: Member, market: TwoAssets, preferences: Preferences, solver: Solver = SOLVERS["converged"]
) -> OptimalPolicy:
    """Maximise expected discounted utility, with equity shares from 0 to 1."""
    scores, weights = solver.scores()
    choices, targets = np.linspace(0, 1, solver.shares), member.targets
    growth = market.bond_growth + np.outer(choices, market.equity.growth_at(scores) - market.bond_growth)
    axes = [solver.axes(member, preferences, year) for year in range(member.years + 1)]

    def felt(year: int) -> Array:
        funds, incomes = axes[year][0], axes[year][1][:, None]
        return preferences.utility(funds * (incomes if solver.follows else 1.0), targets[year] * incomes)

    surprises = member.surprises(scores, scores)
    value, shares, investing = felt(member.years), [], None
    for year in reversed(range(member.years)):
        (funds, incomes), (later_funds, later_incomes) = axes[year], axes[year + 1]
        shared, own = surprises
        if year == member.years - 1 and not solver.final_income_risk:
            shared = own = np.ones_like(scores)
        shared = shared * member.incomes[year + 1] / member.incomes[year]

        # The value next year for each income now, each shock to equities and each fund then.
        reached = incomes[:, None, None] * np.outer(shared, own)
        blend = weights[:, None] * _income_weights(later_incomes, reached, solver, preferences.degree)
        shrinkage = own if solver.follows else np.ones_like(own)  # a rise shrinks a fund measured in incomes
        place, part = _locate(later_funds, later_funds / shrinkage[:, None], extrapolate=True)
        by_own_shock = (value[:, place] * (1 - part) + value[:, place + 1] * part).swapaxes(0, 1)
        tables = np.tensordot(blend, by_own_shock, axes=2)

        if solver.follows:
            invested = (funds + member.contribution_rate)[None, :, None, None]
            investing = _expectation(later_funds, invested * growth / shared, weights, solver.extrapolate)
        elif investing is None:  # a plain grid is the same every year
            invested = (funds + member.contribution_rate * incomes[:, None])[..., None, None]
            investing = _expectation(later_funds, invested * growth, weights, solver.extrapolate)
        outcomes = (investing @ tables.reshape(-1, investing.shape[1]).T).T.reshape(*value.shape, -1)
        shares.append(choices[outcomes.argmax(axis=2)])
        if not member.contribution_rate:  # with nothing invested, every share ties
            shares[-1][:, 0] = shares[-1][:, 1]
        value = preferences.interim_weight * felt(year) + preferences.patience * outcomes.max(axis=2)
    return OptimalPolicy(axes, np.array(shares[::-1]), solver.follows)


def _locate(axis: Array, points: Array, extrapolate: bool) -> tuple[NDArray[np.intp], Array]:
    """Each point's interval on the axis, and how far along it the point lies."""
    place = np.searchsorted(axis[1:-1], points)
    part = (points - axis[place]) / np.diff(axis)[place]
    return place, part if extrapolate else np.clip(part, 0, 1)


def _income_weights(axis: Array, incomes: Array, solver: Solver, degree: float) -> Array:
    """The weights on the grid's incomes that interpolate a value at each of ``incomes``."""
    if not solver.extrapolate:
        incomes = np.clip(incomes, axis[0], axis[-1])
    if not solver.follows:
        return scipy.interpolate.make_interp_spline(axis, np.eye(len(axis)), k=1)(incomes)
    # A natural spline stays tame past its ends. What it interpolates is the value without its known power of income.
    spline = scipy.interpolate.make_interp_spline(np.log(axis), np.eye(len(axis)), bc_type="natural")
    inside = np.clip(np.log(incomes), *np.log(axis[[0, -1]]))
    weights = spline(inside) + spline(inside, nu=1) * (np.log(incomes) - inside)[..., None]
    return weights * (incomes[..., None] / axis) ** degree


def _expectation(axis: Array, funds: Array, weights: Array, extrapolate: bool) -> "scipy.sparse.csr_array":
    """The matrix that takes values by (income, shock, fund) to their means by (income, fund, share).

    ``funds`` holds next year's, by (income, fund, share, shock). Its first axis has length 1 if income plays no part.
    """
    blocks, shocks = len(funds), len(weights)
    place, part = _locate(axis, funds, extrapolate)
    place += len(axis) * np.arange(blocks * shocks).reshape(blocks, 1, 1, shocks)
    entries = np.concatenate([weights * (1 - part), weights * part], axis=-1).ravel()
    columns = np.concatenate([place, place + 1], axis=-1).ravel()
    starts = np.arange(0, entries.size + 1, 2 * shocks)
    return scipy.sparse.csr_array((entries, columns, starts), shape=(len(starts) - 1, blocks * shocks * len(axis)))
