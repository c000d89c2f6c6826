"""Wilkie's cascade model of inflation, wages, dividends and bond yields, in his own symbols."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.common.sources import data_path
from pensionlib.errors import InputError, require
from pensionlib.markets.two_assets import Returns

_LOWEST_BOND_YIELD = 0.005


class Projection(NamedTuple):
    """Nominal growth factors, each as years x paths. Income is reinvested."""

    prices: Array
    wages: Array
    equities: Array
    bonds: Array

    def mix(self, equity_share: float) -> Array:
        """The growth of a portfolio that is rebalanced to this share every year."""
        return Returns(self.equities, self.bonds).mix(equity_share)


@dataclass(frozen=True)
class Wilkie:
    """The parameters, whose meanings are in ``data/markets/wilkie.csv``.

    Q is for prices, W for wages, Y for the dividend yield, D for dividends and C for the yield on consols.
    """

    qmu: float
    qa: float
    qsd: float
    ww1: float
    ww2: float
    wmu: float
    wsd: float
    yw: float
    ya: float
    ymu: float
    ysd: float
    dw: float
    dd: float
    dmu: float
    dy: float
    db: float
    dsd: float
    cd: float
    cmu: float
    ca: float
    cy: float
    csd: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            low, high = _range(name)
            require(low <= value <= high, f"{name.upper()} must be from {low} to {high}, not {value}.")

    def project(self, years: int, paths: int, rng: np.random.Generator) -> Projection:
        """Futures that all start from neutral conditions, with every process at its mean."""
        inflation = dividend_inflation = bond_inflation = np.full(paths, self.qmu)
        yield_gap = yield_shock = dividend_shock = bond_gap = np.zeros(paths)
        dividend_yield = self.ymu * np.exp(self.yw * inflation)
        bond_yield = np.maximum(bond_inflation + self.cmu, _LOWEST_BOND_YIELD)
        prices, wages, equities, bonds = np.empty((4, years, paths))
        for t in range(years):
            z = rng.standard_normal((5, paths))
            earlier, inflation = inflation, self.qmu + self.qa * (inflation - self.qmu) + self.qsd * z[0]
            prices[t] = np.exp(inflation)
            wages[t] = np.exp(self.ww1 * inflation + self.ww2 * earlier + self.wmu + self.wsd * z[1])

            echo = self.dy * yield_shock + self.db * dividend_shock
            yield_shock, dividend_shock = self.ysd * z[2], self.dsd * z[3]
            dividend_inflation = self.dd * inflation + (1 - self.dd) * dividend_inflation
            dividends = self.dw * dividend_inflation + (1 - self.dw) * inflation + self.dmu + echo + dividend_shock
            yield_gap = self.ya * yield_gap + yield_shock
            bought_at, dividend_yield = dividend_yield, self.ymu * np.exp(self.yw * inflation + yield_gap)
            equities[t] = np.exp(dividends) * bought_at * (1 + 1 / dividend_yield)

            bond_inflation = self.cd * inflation + (1 - self.cd) * bond_inflation
            bond_gap = self.ca * bond_gap + self.cy * yield_shock + self.csd * z[4]
            bought_at = bond_yield
            bond_yield = np.maximum(bond_inflation + self.cmu * np.exp(bond_gap), _LOWEST_BOND_YIELD)
            bonds[t] = bought_at * (1 + 1 / bond_yield)
        return Projection(prices, wages, equities, bonds)


def _range(name: str) -> tuple[float, float]:
    """Limits that keep each process stationary, and that catch a percentage given for a fraction."""
    if name in ("qa", "ya", "ca"):
        return -0.999, 0.999
    if name in ("ymu", "cmu"):
        return 0.001, 0.3
    if name in ("dd", "cd") or name.endswith("sd"):
        return 0, 1
    return (-0.3, 0.3) if name.endswith("mu") else (-5, 5)


def wilkie(economy: str, path: str | Path | None = None) -> Wilkie:
    """The model for ``us``, ``uk`` or ``canada``, from the shipped parameters or from a file laid out like them."""
    from pensionlib.readers.layout import Keys
    from pensionlib.readers.opening import open_tables

    path = Path(path) if path else data_path("markets/wilkie.csv")
    names = [field.name for field in fields(Wilkie)]
    advice = "Wilkie's parameters need the column parameter, and one for each economy."
    one, column_of = "one of Wilkie's parameters", "a column of parameters"
    tables = open_tables(
        path, Keys([["parameter", "parameters"]], lambda x: x.lower() in names, one, column_of, advice)
    )
    places = [(table, column) for table in tables for column in table.named([economy])]
    require(len(places) == 1, f"{path.name} has {len(places)} columns for {economy}, and must have one. {advice}")
    ((table, column),), key = places, places[0][0].key
    table.require_whole([column])
    table.refuse(column, np.isnan(table.numbers(column)), "is no value. Every parameter needs one.")
    values: dict[str, float] = {}
    for row, number in zip(table.rows, table.numbers(column), strict=True):
        if (name := row.cell(key).casefold()) in values:
            raise table.error(row, f"{name.upper()} is given twice.")
        values[name] = float(number) / (100 if "%" in row.cell(column) else 1)
    missing = [name.upper() for name in names if name not in values]
    require(not missing, f"{path.name} does not give {', '.join(missing)}.")
    try:
        return Wilkie(**values)
    except InputError as error:
        raise InputError(f"{path.name}, column {economy!r}: {error}") from None
