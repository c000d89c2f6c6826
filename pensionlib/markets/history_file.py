"""Reading a reader's own history of returns. What is ambiguous is refused, never guessed."""

from pathlib import Path

import numpy as np

from pensionlib.arrays import Array
from pensionlib.errors import require, unknown
from pensionlib.files.dates import dated
from pensionlib.files.table import Table, find_table
from pensionlib.markets.history import History

SHORTEST_YEARS = 10
_UNITS = ("auto", "percent", "fraction")
_MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, 999, 9999)
_NAMES = {
    "equity": ["equity", "equities", "stock", "stocks", "shares"],
    "bond": ["bond", "bonds", "gilt", "gilts"],
    "inflation": ["inflation", "cpi", "rpi", "cpi inflation", "price inflation", "infl"],
}


def read_history(
    path: str | Path,
    units: str = "auto",
    equity_column: str | None = None,
    bond_column: str | None = None,
    inflation_column: str | None = None,
) -> History:
    """Monthly or yearly returns from a CSV, TSV or xlsx file. With an inflation column they are deflated.

    ``units`` is ``percent``, ``fraction``, or ``auto``: percent where the file says so, and fractions otherwise.
    """
    if units not in _UNITS:
        raise unknown("units", units, _UNITS)
    chosen = {"equity": equity_column, "bond": bond_column, "inflation": inflation_column}
    names = {series: [name] if name else _NAMES[series] for series, name in chosen.items()}
    required = {names[s][0]: names[s] for s in names if s != "inflation" or inflation_column}
    table = find_table(Path(path), required, "Name the columns with equity_column, bond_column and inflation_column.")
    columns = {series: place for series in names if (place := table.column(names[series])) is not None}
    table, start, step = dated(table, list(columns.values()))
    numbers = {series: table.numbers(column) for series, column in columns.items()}
    require(
        len(table.rows) * step >= 12 * SHORTEST_YEARS,
        f"{table.name} is too short a history: {len(table.rows)} {'months' if step == 1 else 'years'}. "
        f"At least {SHORTEST_YEARS} years are needed.",
    )
    _check_real_or_nominal(table, columns)
    percent = _in_percent(table, columns, units)
    growth = {}
    for series, column in columns.items():
        _check_kind(table, column, numbers[series], percent)
        returns = numbers[series] / (100 if percent else 1)
        if units == "auto":
            _check_units(table, column, returns, step, percent, is_equity=series == "equity")
        _refuse(table, column, returns <= -1, "is a return of -100% or below.")
        growth[series] = 1 + returns
    prices = growth.get("inflation", 1.0)
    used = ", ".join(repr(table.header.cells[column]) for column in columns.values())
    basis = "nominal and deflated" if "inflation" in columns else "taken as real, as there is no inflation column"
    source = f"{table.name} (columns {used}; {'in percent' if percent else 'as fractions'}; {basis})"
    return History(growth["equity"] / prices, growth["bond"] / prices, 12 // step, start, source)


def _refuse(table: Table, column: int, faulty: np.ndarray, cause: str) -> None:
    if faulty.any():
        row = table.rows[int(faulty.argmax())]
        raise table.error(row, f"{row.cell(column)} in the column {table.header.cells[column]!r} {cause}")


def _check_real_or_nominal(table: Table, columns: dict[str, int]) -> None:
    headings = table.heading(columns["equity"]) + table.heading(columns["bond"])
    if "inflation" in columns and "real" in headings:
        raise table.error(table.header, "the returns are called real, so remove the inflation column.")
    if "inflation" not in columns and "nominal" in headings:
        raise table.error(table.header, "the returns are called nominal, but there is no inflation column.")


def _in_percent(table: Table, columns: dict[str, int], units: str) -> bool:
    marked = [table.is_percent(column) for column in columns.values()]
    if units == "auto" and any(marked) and not all(marked):
        cause = "only some columns are marked as percent. Mark them all, or set returns_units."
        raise table.error(table.header, cause)
    if units == "fraction":
        for column in columns.values():
            signed = np.array(["%" in row.cell(column) for row in table.rows])
            _refuse(table, column, signed, "is in percent, but returns_units is fraction.")
    return units == "percent" or (units == "auto" and all(marked))


def _check_kind(table: Table, column: int, numbers: Array, percent: bool) -> None:
    """Refuse numbers that are not returns at all."""
    _refuse(table, column, np.isin(numbers, _MISSING_CODES), "is a code for a missing value. Fill it or cut it out.")
    typical = np.median(numbers)
    if numbers.min() > 0 and typical > (50 if percent else 0.7):
        as_factors = 0.9 < typical < 1.3 and numbers.max() < 3
        kind = "growth factors (1 + return)" if as_factors else "prices or index levels"
        alternative = "" if percent or typical > 50 else " If they are in percent, set returns_units to percent."
        _refuse(table, column, numbers > 0, f"and the rest look like {kind}, not returns.{alternative}")


def _check_units(table: Table, column: int, returns: Array, step: int, percent: bool, is_equity: bool) -> None:
    """Refuse returns that would be more believable a hundred times larger or smaller."""
    question = "Percent or fraction? Set returns_units to say which."
    size, (usual, largest) = np.abs(returns), (0.1, 1.0) if step == 1 else (0.5, 2.5)
    if not percent:
        suspect = size > (usual if np.median(size) > usual else largest)
        _refuse(table, column, suspect, f"is very large for a fraction. {question}")
    elif is_equity and size.max() < (0.005 if step == 1 else 0.02):
        _refuse(table, column, size == size.max(), f"is very small for the largest return in percent. {question}")
