"""Forsyth and Vetzal (2019): the cases of section 5, and the rows of the tables. Money is in thousands."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.markets import TwoAssets
from pensionlib.papers.inputs import us_market
from pensionlib.papers.layouts import wealth_differences, wealth_statistics
from pensionlib.replication.effects import Effect
from pensionlib.replication.estimates import Estimate
from pensionlib.replication.evidence import from_rounded
from pensionlib.saving import (
    GlidePath,
    Outcome,
    QuadraticShortfall,
    SavingsPlan,
    constant_mix,
    glide_path,
    quadratic_shortfall,
)

OPTIMAL = "QS optimal"
DESIGNS: dict[str, Callable[..., Any]] = {
    "constant proportion": constant_mix,
    "glide path": glide_path,
    OPTIMAL: quadratic_shortfall,
}
FLOORS = {"P(W<700)": 700.0, "P(W<800)": 800.0}
_RELATIVE_FLOORS = {"P(W/Wd<0.8)": 0.8, "P(W/Wd<0.9)": 0.9}


@dataclass(frozen=True)
class Case:
    """One row of section 5. The defaults are the base case."""

    design: str = OPTIMAL
    contribution_rate: float = 0.2
    salary_growth: float = 0.0127
    replacement_ratio: float = 0.5
    withdrawal_rate: float = 0.04
    max_leverage: float = 1.0
    equity: str = "value_weighted"
    bond: str = "bill"

    @property
    def plan(self) -> SavingsPlan:
        return SavingsPlan(50, self.salary_growth, self.contribution_rate, years=30)

    @property
    def target(self) -> float:
        return self.plan.target(self.replacement_ratio, self.withdrawal_rate)

    @property
    def market(self) -> TwoAssets:
        return us_market(self.equity, self.bond)[0]


#: Gives a case's outcome: in history with this mean length of block, or in the synthetic market if that is None.
Run = Callable[[Case, float | None], Outcome]


@cache
def tuned(case: Case) -> GlidePath | QuadraticShortfall:
    """The case's strategy, set to reach its target on average."""
    if (case.design, case.equity) == ("glide path", "equal_weighted"):
        # The paper does not give this start. It is calibrated to Table 5.5.
        return glide_path(case.plan, case.market, case.target, case.max_leverage, start=0.8)
    return DESIGNS[case.design](case.plan, case.market, case.target, case.max_leverage)


def all_three(case: Case) -> dict[str, Case]:
    """The same case under each strategy."""
    return {design: replace(case, design=design) for design in DESIGNS}


def markets(blocks: Iterable[float]) -> dict[str, float | None]:
    """The tables' names for the synthetic market, and for history in blocks of each length."""
    return {"synthetic": None, **{f"historical b={block:g}": block for block in blocks}}


def sample_size(row: str) -> int:
    """The number of paths behind a printed row."""
    return 10_000 if row.startswith("historical") else 160_000


def exact_moments(strategy: GlidePath | QuadraticShortfall, plan: SavingsPlan, market: TwoAssets) -> dict[str, float]:
    """The mean and the standard deviation of final wealth, without sampling."""
    if isinstance(strategy, QuadraticShortfall):
        return {"mean": strategy.mean, "sd": strategy.sd}
    mean, variance = strategy.moments(plan, market)
    return {"mean": mean, "sd": variance**0.5}


def wealth_row(
    outcome: Outcome, design: str, exact: Mapping[str, float], floors: Mapping[str, float] = FLOORS
) -> dict[str, Estimate]:
    """The statistics that the paper prints for a strategy, with any exact values attached."""
    cells = wealth_statistics(outcome, floors)
    for name, value in exact.items():
        cells[name] = replace(cells[name], exact=value)
    if design != OPTIMAL:
        del cells["surplus"]
    return cells


def _in_units(outcome: Outcome, unit: float) -> Outcome:
    return outcome._replace(wealth=outcome.wealth / unit, surplus=outcome.surplus / unit)


def _over_target(cells: Mapping[str, Estimate]) -> dict[str, Estimate]:
    return {name if name in _RELATIVE_FLOORS else f"{name}/Wd": cell for name, cell in cells.items()}


def case_row(run: Run, case: Case, block: float | None, relative: bool = False) -> dict[str, Estimate]:
    """One printed row: in thousands, or if ``relative`` as shares of the case's own target."""
    exact = exact_moments(tuned(case), case.plan, case.market) if block is None else {}
    if not relative:
        return wealth_row(run(case, block), case.design, exact)
    exact = {name: value / case.target for name, value in exact.items()}
    cells = wealth_row(_in_units(run(case, block), case.target), case.design, exact, _RELATIVE_FLOORS)
    return {"target": Estimate(case.target)} | _over_target(cells)


def case_table(
    run: Run, cases: Mapping[str, Case], blocks: Iterable[float], relative: bool = False
) -> dict[str, dict[str, Estimate]]:
    """A row for each case in each market."""
    rows = {}
    for where, block in markets(blocks).items():
        for name, case in cases.items():
            rows[f"{where}: {name}"] = case_row(run, case, block, relative)
    return rows


def _change(run: Run, case: Case, base: Case, block: float | None, relative: bool) -> dict[str, Estimate]:
    outcome, usual = run(case, block), run(base, block)
    if relative:
        outcome, usual = _in_units(outcome, case.target), _in_units(usual, base.target)
    cells = wealth_differences(outcome, usual, _RELATIVE_FLOORS if relative else FLOORS)
    if case.design != OPTIMAL:
        del cells["surplus"]
    return _over_target(cells) if relative else cells


def case_effects(
    table: str, run: Run, cases: Mapping[str, Case], base: Case, blocks: Iterable[float], relative: bool = False
) -> list[Effect]:
    """Each case less the base case: the table's own row for it, or else the same strategy's in Table 4.2."""
    names = {case: name for name, case in cases.items()}
    effects = []
    for where, block in markets(blocks).items():
        for name, case in cases.items():
            if case == base:
                continue
            usual = replace(base, design=case.design)
            home = "4.2", f"{where}: {case.design}"
            if usual in names:
                home = table, f"{where}: {names[usual]}"
            for column, ours in _change(run, case, usual, block, relative).items():
                effects.append(Effect((table, f"{where}: {name}", column), (*home, column), ours))
    return effects


def over_target(run: Run, cases: Mapping[str, Case], block: float | None) -> dict[str, Array]:
    """Each case's final wealth with its surplus cash, as a share of its target."""
    samples = {}
    for name, case in cases.items():
        outcome = run(case, block)
        samples[name] = (outcome.wealth + outcome.surplus) / case.target
    return samples


def setting(strategy: GlidePath | QuadraticShortfall) -> float:
    """The one number that tunes a strategy: its goal, or the share that its straight line reaches at retirement."""
    if isinstance(strategy, QuadraticShortfall):
        return strategy.goal
    first, last = strategy.shares[0], strategy.shares[-1]
    return last + (last - first) / max(len(strategy.shares) - 1, 1)


def rounded_setting(design: str, plan: SavingsPlan, replacement_ratio: float, max_leverage: float) -> Estimate:
    """A strategy's `setting` in the paper's market, allowing for rounding in the last digit of three printed inputs."""
    kou: Any = us_market()[0].equity
    bond_rate = np.log(us_market()[0].bond_growth)

    def solve(drift: float, rate: float, growth: float) -> float:
        market = TwoAssets(replace(kou, drift=drift), np.exp(rate))
        saver = replace(plan, salary_growth=growth)
        return setting(DESIGNS[design](saver, market, saver.target(replacement_ratio, 0.04), max_leverage))

    return from_rounded(solve, drift=(kou.drift, 1e-4), rate=(bond_rate, 1e-5), growth=(plan.salary_growth, 1e-4))


def chance_below(sample: Array, levels: Array) -> Array:
    """The share of the sample that lies under each level."""
    return np.searchsorted(np.sort(sample), levels) / len(sample)
