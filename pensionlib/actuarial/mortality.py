"""Life tables and life annuities."""

import io
from dataclasses import dataclass

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.common.sources import data_path, read_recorded
from pensionlib.errors import require, unknown

_SHIPPED = ("elt12", "elt14", "gam83", "pma92")


@dataclass(frozen=True, eq=False)
class LifeTable:
    """``rates[j]`` is the chance of dying within a year at age ``first_age + j``. Nobody outlives the table.

    For a table from a file, ``reading`` says what was understood, and ``warnings`` what is doubtful.
    """

    name: str
    first_age: int
    rates: Array
    reading: str = ""
    warnings: tuple[str, ...] = ()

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
        age = min(max(self.first_age, 65), self.last_age)
        return (
            f"{self.name}{f' ({self.reading})' if self.reading else ''}: ages {self.first_age} to {self.last_age}; "
            f"q at {age}, {self.rates[age - self.first_age]:.5g}; "
            f"life expectancy at {age}, {self.annuity_due(age, 0) - 0.5:.1f} years."
        )


def life_table(name: str) -> LifeTable:
    """A shipped table of male mortality: ``elt12``, ``elt14``, ``gam83`` or ``pma92``."""
    if name not in _SHIPPED:
        raise unknown("life table", name, _SHIPPED)
    content = read_recorded(data_path(f"mortality/{name}.csv"))
    ages, rates = np.loadtxt(io.BytesIO(content), delimiter=",", skiprows=1, unpack=True)
    return LifeTable(f"{name}.csv", int(ages[0]), rates)
