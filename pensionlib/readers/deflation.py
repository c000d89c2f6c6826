"""Whether a file's returns are real already, and the price index by which to make them so."""

import csv
import io
import re
from collections.abc import Mapping

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.common.sources import data_path, read_recorded
from pensionlib.readers.cells import number_text, plain
from pensionlib.readers.choices import Incomplete, one_column
from pensionlib.readers.history_columns import inflation_columns
from pensionlib.readers.table import Table

_REAL = (
    r"\breal\b(?! (estate|gdp|time))|\b(inflation|cpi|rpi) adj|\bdeflated|(after|net of|adjusted for) (inflation|cpi)"
    r"|\breal(e|ne|rendite|returns?|equity|stocks?|bonds?)\b|\bréels?\b|実質"
)
_NOMINAL = r"\bnominal|名目"


def plan(table: Table, columns: Mapping[str, int], asked: str | None, is_excess: bool) -> tuple[list[str], int | None]:
    """The series to deflate, and the column to deflate them by. There is none for the shipped US index."""
    if asked == "none":
        return [], None
    found = [] if asked == "us" else inflation_columns(table, asked, columns)
    headings = {
        series: plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.label(column))) for series, column in columns.items()
    }
    nominal = [series for series in columns if re.search(_NOMINAL, headings[series])]
    real = [x for x in columns if x not in nominal and re.search(_REAL, headings[x])]
    real += [x for x in columns if x not in real and any(_is_deflated(table, columns[x], by) for by in found[:3])]
    rest = [series for series in columns if series not in real]
    if not rest:
        if asked:
            message = f"{table.name}: both series are real already, and would be deflated twice."
            raise Incomplete(message, "--inflation", "none")
        return [], None
    if asked == "us":
        return rest, None
    # A footnote may only explain how real returns are found, so it counts if it says what these are.
    stating = [
        note for note in table.footnotes if re.search(r"\b(are|in|all|is)( \w+){0,2} (real|nominal)\b", plain(note))
    ]
    titles = plain(" ".join((table.sheet, *table.titles, *stating)))
    titled_real, titled_nominal = re.search(_REAL, titles), re.search(_NOMINAL, titles)
    if not (found or asked):
        if nominal or is_excess or (titled_nominal and not titled_real):
            raise Incomplete(
                f"{table.name}: the returns are nominal, but there is no inflation column. Name one with --inflation, "
                "or give us to deflate by US prices, or none if they are real after all.",
                *("--inflation", "us"),
            )
        return [], None
    column = one_column(table, found, repr(asked) if asked else "inflation", "--inflation")
    if not asked and rest != nominal and (real or (titled_real and not titled_nominal)):
        said = f"{table.label(columns[real[0]])!r} is real" if real else "a title or note speaks of real values"
        raise Incomplete(
            f"{table.name}: {said}, and there is an inflation column. If both series are real, give --inflation none. "
            f"To deflate {' and '.join(rest)}, give --inflation {table.option(column)!r}.",
            *("--inflation", "none"),
        )
    return rest, column


def _is_deflated(table: Table, column: int, inflation: int) -> bool:
    """Whether another column, deflated, gives this one. A heading need not say so."""
    rows = table.rows[:: len(table.rows) // 60 + 1]

    def values(place: int) -> Array:
        return np.array([number_text(row.cell(place)) or "nan" for row in rows], dtype=float)

    ours, prices = values(column), values(inflation)
    for other in map(values, (place for place in table.numeric() if place not in (column, inflation))):
        for unit in (1, 100):
            errors = np.abs((unit + ours) * (unit + prices) / unit - (unit + other))
            known = np.isfinite(errors)
            if known.sum() >= 10 and errors[known].max() < 0.03 * np.std(prices[known]):
                return True
    return False


def us_inflation(months: Array, step: int) -> Array:
    """US inflation over each period, and NaN where the shipped index does not cover it.

    A yearly period is the calendar year if it is dated January, and otherwise ends with its month.
    """
    lines = csv.DictReader(io.StringIO(read_recorded(data_path("markets/us_monthly.csv")).decode()))
    rates = {12 * int(x["month"][:4]) + int(x["month"][4:]) - 1: float(x["inflation"]) / 100 for x in lines}
    firsts = (int(month) if month % 12 == 0 else int(month) - step + 1 for month in months)
    return np.array([np.prod([1 + rates.get(first + n, np.nan) for n in range(step)]) - 1 for first in firsts])
