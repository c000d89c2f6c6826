"""Life tables and life annuities."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pensionlib.arrays import Array
from pensionlib.errors import require, unknown
from pensionlib.files.table import Table, find_table
from pensionlib.sources import data_path

_SHIPPED = ("elt12", "elt14", "gam83", "pma92")
_RATES = ["q", "qx", "q x", "mortality", "death probability"]
_SURVIVORS = ["l", "lx", "l x", "survivors", "lives"]
_OLDEST_AT_LEAST = 90


@dataclass(frozen=True, eq=False)
class LifeTable:
    """``rates[j]`` is the chance of dying within a year at age ``first_age + j``. Nobody outlives the table."""

    name: str
    first_age: int
    rates: Array

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.rates) - 1

    def survival(self, age: int) -> Array:
        """The chance that a life of this age reaches each age from this one to the last."""
        require(
            self.first_age <= age <= self.last_age,
            f"{self.name} covers ages {self.first_age} to {self.last_age}, but age {age} is needed.",
        )
        return np.append(1.0, np.cumprod(1 - self.rates[age - self.first_age : -1]))

    def annuity_due(self, age: int, rate: float) -> float:
        """The expected present value of 1 a year for life, paid in advance."""
        alive = self.survival(age)
        return float(alive @ (1.0 + rate) ** -np.arange(len(alive)))

    def __str__(self) -> str:
        age = max(self.first_age, 65)
        expectancy = self.annuity_due(age, 0) - 0.5
        return (
            f"{self.name}: ages {self.first_age} to {self.last_age}; life expectancy at {age}, {expectancy:.1f} years."
        )


def life_table(name: str) -> LifeTable:
    """A shipped table of male mortality: ``elt12``, ``elt14``, ``gam83`` or ``pma92``."""
    if name not in _SHIPPED:
        raise unknown("life table", name, _SHIPPED)
    return read_life_table(data_path(f"mortality/{name}.csv"))


def read_life_table(path: str | Path) -> LifeTable:
    """A table from a CSV, TSV or xlsx file, with a column ``age`` and a column ``q`` or ``l``."""
    required = {"age": ["age", "ages", "x", "age x"], "q or l": _RATES + _SURVIVORS}
    table = find_table(Path(path), required, "A life table needs the columns age, and q or l.")
    age, rate = table.column(required["age"]), table.column(_RATES)
    column = table.column(_SURVIVORS) if rate is None else rate
    assert age is not None and column is not None
    table = table.data(age, lambda text: bool(re.fullmatch(r"1?\d?\d([.,]0+)?\+?", text)), "a whole age", [column])
    ages = [int(re.split(r"\D", row.cell(age))[0]) for row in table.rows]
    table = table.in_order(ages, 1, "age {}".format)
    rates = _from_survivors(table, column) if rate is None else _from_rates(table, column)
    certain = np.flatnonzero(rates == 1)
    life = LifeTable(table.name, min(ages), rates[: certain[0] + 1] if len(certain) else rates)
    if life.last_age < _OLDEST_AT_LEAST:
        cause = f"the table ends at age {life.last_age}. It must reach {_OLDEST_AT_LEAST}, or pensions are undervalued."
        raise table.error(table.rows[len(life.rates) - 1], cause)
    return life


def _from_rates(table: Table, column: int) -> Array:
    per_mille = re.search(r"‰|mille|\b1[ ,.]?000\b", table.heading(column))
    rates = table.numbers(column) / (1000 if per_mille else 100 if table.is_percent(column) else 1)
    for row, rate in zip(table.rows, rates, strict=True):
        if not 0 <= rate <= 1:
            cause = f"q is {row.cell(column)}, but must be from 0 to 1. For other units, head it q (%) or q (per 1000)."
            raise table.error(row, cause)
    return rates


def _from_survivors(table: Table, column: int) -> Array:
    alive = table.numbers(column, grouped=True)
    for row, now, before in zip(table.rows, alive, np.append(np.inf, alive[:-1]), strict=True):
        if not 0 <= now <= before or alive[0] == 0:
            raise table.error(row, f"l is {row.cell(column)}, but survivors must start above 0 and never rise.")
    alive = alive[alive > 0]
    return 1 - np.append(alive[1:], 0.0) / alive
