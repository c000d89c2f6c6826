"""A table of our own, in the forms in which it is shown and stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from itertools import product
from numbers import Integral
from typing import Any, Self

import pandas as pd

from pensionlib.display import tables
from pensionlib.display.baselines import if_moved
from pensionlib.errors import require
from pensionlib.replication.estimates import Estimate
from pensionlib.replication.lock import numbered
from pensionlib.replication.printed import Key

Rows = Mapping[str, Mapping[str, Estimate | float]]


@dataclass(frozen=True)
class Numbers:
    """A table's values, and the standard errors of those that were simulated. Other errors are 0."""

    values: pd.DataFrame
    errors: pd.DataFrame
    #: How far another run may stray. For a heavy-tailed statistic it is the error of one sample, not of their median.
    spreads: pd.DataFrame

    @classmethod
    def of(cls, rows: Rows | pd.DataFrame) -> Self:
        """From a data frame or {row: {column: value}}. A series, or {column: value}, is one row."""
        if isinstance(rows, pd.DataFrame):
            frame = rows.set_axis(_flat(rows.index), axis=0).set_axis(_flat(rows.columns), axis=1)
        else:
            require(
                isinstance(rows, Mapping | pd.Series),
                f"A table must be a data frame or {{row: {{column: value}}}}, not a {type(rows).__name__}.",
            )
            nested = [isinstance(row, Mapping | pd.Series) for _, row in rows.items()]
            require(all(nested) or not any(nested), "Each row of a table must be {column: value}.")
            named: Any = rows if any(nested) else {"result": rows}
            lines = [{_name(column): _cell(x) for column, x in row.items()} for _, row in named.items()]
            frame = pd.DataFrame(lines, index=[_name(name) for name, _ in named.items()])
        return cls(
            frame.map(_value),
            frame.map(lambda x: x.error if isinstance(x, Estimate) else 0.0),
            frame.map(lambda x: x.error * x.repeats**0.5 if isinstance(x, Estimate) else 0.0),
        )

    @property
    def simulated(self) -> bool:
        return bool((self.errors > 0).any(axis=None))

    def record(self, name: str) -> dict[str, Any]:
        errors = (
            {"errors": tables.as_csv(self.errors), "spreads": tables.as_csv(self.spreads)} if self.simulated else {}
        )
        return {"kind": "table", "name": name, "csv": tables.as_csv(self.values), **errors}

    def html(self, name: str, caption: str, decimals: int | None = None, recorded: Mapping[Key, float] = {}) -> str:
        """``recorded`` holds the book's values, which are shown too if they differ."""
        keys = product(numbered(self.values.index), numbered(self.values.columns))
        cells = dict(zip(keys, self.values.to_numpy(dtype=object).ravel(), strict=True))
        baseline = if_moved(recorded, cells)
        body = tables.frame_html(self.values, decimals, self.errors, baseline)
        notes = ["± gives the standard error of the simulation."] * self.simulated
        return tables.block(name, escape(caption), body, notes, tables.as_csv(self.values))


def _name(key: object) -> object:
    return " ".join(map(str, key)) if isinstance(key, tuple) else key


def _flat(index: pd.Index) -> pd.Index:
    return pd.Index([_name(key) for key in index]) if index.nlevels > 1 else index


def _is_long(value: Any) -> bool:
    """Whether it is a whole number that a float would round. It is kept as its digits."""
    return isinstance(value, Integral) and abs(int(value)) > 2**53


def _value(cell: Any) -> Any:
    if isinstance(cell, Estimate):
        return cell.value
    return str(cell) if _is_long(cell) else cell


def _cell(value: Any) -> Any:
    if _is_long(value):
        return str(value)
    if value is None or isinstance(value, Estimate | str):
        return value
    try:
        return float(value)
    except (TypeError, ValueError):
        return str(value)
