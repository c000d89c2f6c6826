"""What an answer is made of: sentences, tables, and the data of its charts. Nothing here draws."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from math import isfinite
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pensionlib.common.arrays import Array

if TYPE_CHECKING:
    from pensionlib.replication import Estimate

#: The percentiles that a fan shows.
FAN_LEVELS = {"p5": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}


class Column(NamedTuple):
    """How a table's column is shown.

    Attributes
    ----------
    heading
        In words, such as "Chance of the target".
    write
        Turns a number into text that is as precise as the number is known, such as "41%".
    """

    heading: str
    write: Callable[[float], str]


@dataclass(frozen=True, repr=False)
class Table:
    """Numbers by row and column. Both have keys, for files, and words, for people.

    Attributes
    ----------
    caption
        What the table shows.
    rows
        Each row's words, by its key.
    columns
        How each column is shown, by its key.
    values
        ``{row: {column: value}}``, unrounded, as ``Study.table`` takes it. A cell may be missing until a later step.
    """

    caption: str
    rows: Mapping[str, str]
    columns: Mapping[str, Column]
    values: Mapping[str, Mapping[str, "Estimate | float"]]

    def number(self, row: str, column: str) -> float:
        """One cell, without its standard error."""
        cell = self.values[row][column]
        return float(cell) if isinstance(cell, int | float | np.number) else cell.value

    def as_plain(self) -> dict[str, Any]:
        """The caption, the ``columns`` (each a key and a heading) and the ``rows`` (each with its cells' text)."""
        rows = []
        for row, cells in self.values.items():
            numbers = {key: self.number(row, key) for key in self.columns if key in cells}
            text = [column.write(numbers[key]) if key in numbers else "…" for key, column in self.columns.items()]
            values = {key: _finite(number) for key, number in numbers.items()}
            rows.append({"key": row, "heading": self.rows[row], "cells": text, "values": values})
        columns = [{"key": key, "heading": column.heading} for key, column in self.columns.items()]
        return {"caption": self.caption, "columns": columns, "rows": rows}

    def __repr__(self) -> str:
        return f"Table({len(self.values)} rows x {len(self.columns)} columns: {self.caption!r})"


@dataclass(frozen=True, repr=False, kw_only=True)
class Chart:
    """What all charts have.

    Attributes
    ----------
    caption
        What to see.
    alt
        The chart in words, for those who cannot see it.
    x_label, y_label
        The axes' names, with their units. A percentage is held as 41, not as 0.41.
    x
        The points along the horizontal axis.
    names
        The words for each series, by its key.
    x_mark, y_mark
        Where to draw a vertical or a horizontal grey line, if anywhere.
    y_top
        Where the view should end, if not at the highest value.
    """

    caption: str
    alt: str
    x_label: str
    y_label: str
    x: Array
    names: Mapping[str, str]
    x_mark: float | None = None
    y_mark: float | None = None
    y_top: float | None = None

    def _plain(self, kind: str, series: Mapping[str, Mapping[str, Array]]) -> dict[str, Any]:
        listed = []
        for key, lines in series.items():
            listed.append({"key": key, "name": self.names[key]} | {name: _listed(y) for name, y in lines.items()})
        words = {"caption": self.caption, "alt": self.alt, "x_label": self.x_label, "y_label": self.y_label}
        marks = {"x_mark": _finite(self.x_mark), "y_mark": _finite(self.y_mark), "y_top": _finite(self.y_top)}
        return {"kind": kind, **words, **marks, "x": _listed(self.x), "series": listed}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.y_label!r} against {self.x_label!r})"


@dataclass(frozen=True, repr=False, kw_only=True)
class Curves(Chart):
    """A chart with one line for each series.

    Attributes
    ----------
    series
        By key, the height at each of ``x``. The other attributes are those of every chart: ``caption``, ``alt``,
        ``x_label``, ``y_label``, ``x``, ``names``, ``x_mark``, ``y_mark`` and ``y_top``.
    """

    series: Mapping[str, Array]

    def as_plain(self) -> dict[str, Any]:
        """The attributes, with each series as its ``key``, ``name`` and ``y``."""
        return self._plain("curves", {key: {"y": heights} for key, heights in self.series.items()})


@dataclass(frozen=True, repr=False, kw_only=True)
class Fans(Chart):
    """A chart with one fan of percentiles for each series.

    Attributes
    ----------
    series
        By key, ``p5``, ``p25``, ``median``, ``p75`` and ``p95`` at each of ``x``. The other attributes are as for
        `Curves`.
    """

    series: Mapping[str, Mapping[str, Array]]

    def as_plain(self) -> dict[str, Any]:
        """The attributes, with each series as its ``key``, ``name`` and five percentiles."""
        return self._plain("fans", self.series)


def fan_of(paths: Array) -> dict[str, Array]:
    """One series of `Fans`, from an array of times x paths."""
    percentiles = np.quantile(paths, list(FAN_LEVELS.values()), axis=1)
    return dict(zip(FAN_LEVELS, percentiles, strict=True))


@dataclass(frozen=True, repr=False, kw_only=True)
class Answer:
    """All that is known after one step of the work. Each step's answer replaces the one before.

    Attributes
    ----------
    paragraphs
        The answer in plain text. The first is the main one, and is the same at every step.
    warnings
        Reasons to doubt the answer or the question, in plain text.
    tables, charts
        By name. The main table is ``summary``.
    progress
        Roughly the share of the work that is done, from 0 to 1.
    pending
        What the next step does, in words. It is empty in the last answer.
    """

    paragraphs: list[str]
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    charts: dict[str, Curves | Fans] = field(default_factory=dict)
    progress: float = 1.0
    pending: str = ""

    def as_plain(self) -> dict[str, Any]:
        """The same in dictionaries, lists, text and finite numbers, fit for ``json.dumps``."""
        return {
            "paragraphs": list(self.paragraphs),
            "warnings": list(self.warnings),
            "tables": {name: table.as_plain() for name, table in self.tables.items()},
            "charts": {name: chart.as_plain() for name, chart in self.charts.items()},
            "progress": self.progress,
            "pending": self.pending,
        }

    def __str__(self) -> str:
        return "\n\n".join([*self.paragraphs, *self.warnings])

    def __repr__(self) -> str:
        parts = ", ".join([f"{len(self.paragraphs)} paragraphs", *self.tables, *self.charts])
        return f"Answer({parts}; {self.progress:.0%} done)"


def finished(steps: Iterable[Answer]) -> Answer:
    """Do all the work of an answer.

    Parameters
    ----------
    steps
        What `saver_answer` or `sponsor_answer` gives.

    Returns
    -------
    Answer
        The last, which is whole.
    """
    *_, last = steps
    return last


def _finite(number: float | None) -> float | None:
    """JSON has no NaN and no infinity."""
    if number is None or not isfinite(number):
        return None
    return float(number)


def _listed(numbers: ArrayLike) -> list[float | None]:
    return [_finite(number) for number in np.asarray(numbers, dtype=float).tolist()]
