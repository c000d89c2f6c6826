"""Reading a history of returns as its publisher issues it. What is ambiguous is refused, never guessed."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

import numpy as np

from pensionlib.common.arrays import Array
from pensionlib.common.formatting import month_name
from pensionlib.errors import InputError, require, unknown
from pensionlib.markets.history import History
from pensionlib.readers import choices, deflation, history_columns
from pensionlib.readers.cells import plain
from pensionlib.readers.dates import DATES, months_of
from pensionlib.readers.history_units import UNITS, as_fractions, require_plausible
from pensionlib.readers.opening import open_tables
from pensionlib.readers.table import Table

SHORTEST_YEARS = 10
_SERIES = ("equity", "bond", "inflation")
_MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, 999, 9999)
_CUT = "Fill it, or leave it out with --from and --to."


def read_history(
    path: str | Path,
    units: str = "auto",
    equity_column: str | None = None,
    bond_column: str | None = None,
    inflation_column: str | None = None,
    *,
    sheet: str | None = None,
    table: int | None = None,
    where: choices.Where | None = None,
    equity: str | None = None,
    bond: str | None = None,
    inflation: str | None = None,
    levels: Collection[str] = (),
    from_year: int | None = None,
    to_year: int | None = None,
) -> History:
    """Monthly or yearly real returns from a text file or a workbook. Print the result to see what was understood.

    The keywords are the options of ``pensionlib import returns``. ``equity``, ``bond`` and ``inflation`` are short
    for the three ``_column`` arguments, and each is a heading or a column's letter. ``inflation`` may also be
    ``none`` or ``us``. ``levels`` names the series that are indices, and ``where`` is such as ``{"country": "UK"}``.
    """
    names = dict(
        zip(_SERIES, (equity or equity_column, bond or bond_column, inflation or inflation_column), strict=True)
    )
    levels, conditions = [levels] if isinstance(levels, str) else list(levels), choices.conditions(where)
    for kind, value, known in [("units", units, UNITS), *(("series for --levels", x, _SERIES) for x in levels)]:
        if value not in known:
            raise unknown(kind, value, known)
    years = -np.inf if from_year is None else from_year, np.inf if to_year is None else to_year
    require(years[0] <= years[1], f"--from {from_year} is after --to {to_year}.")
    options = {"sheet": sheet, "table": table, "where": conditions, **names, "levels": levels}
    options |= {"from": from_year, "to": to_year, "units": None if units == "auto" else units}
    with choices.pointing_to("returns", path, options):
        expected = [word for word in (*names.values(), *(x.partition("=")[2] for x in conditions)) if word]
        tables = choices.numbered(open_tables(Path(path), DATES, sheet, expected), table)
        (first, *others), columns = history_columns.choose(tables, names)
        notes = [", ".join(conditions)] * bool(conditions)
        if others:
            rest = " and ".join(map(choices.describe, others[:3])) + ", and more" * (len(others) > 3)
            notes.append(f"read from {choices.describe(first)}, and not {rest}: --table chooses")
        asked = names["inflation"]
        asked = asked.lower() if asked and asked.lower() in ("none", "us") else asked
        return _history(choices.selected(first, conditions), columns, asked, levels, units, years, notes)


def _history(
    table: Table,
    assets: Mapping[str, int],
    asked: str | None,
    levels: Collection[str],
    units: str,
    years: tuple[float, float],
    notes: list[str],
) -> History:
    riskless = {x: history_columns.riskless_column(table, x, column) for x, column in assets.items() if x not in levels}
    excess = [series for series, column in riskless.items() if column is not None]
    table.require_whole(list(assets.values()))
    months, step = months_of(table, list(assets.values()))
    nominal, by = deflation.plan(table, assets, asked, bool(excess))
    columns = {**assets, "inflation": by, "riskless": riskless[excess[0]] if excess else None}
    used = {series: column for series, column in columns.items() if column is not None}
    indices = [series for series in used if series in levels]
    for column in used.values():
        history_columns.require_shared_dates(table, column)

    table, times = _within(table, months, step, years, used.values(), with_base=bool(indices))
    numbers = {series: _numbers(table, column, step, series in indices) for series, column in used.items()}
    if nominal and by is None:
        numbers["inflation"] = deflation.us_inflation(times, step)
    kept = _shared_span(table, used, numbers, times // 12 >= years[0])
    if (dropped := int(np.sum(times // 12 >= years[0])) - len(times[kept])) > bool(indices):
        notes.append(f"{dropped:,} rows at the ends left out, as not every series covers them")
    table = table.only(table.rows[kept]).in_order(
        list(map(int, times[kept])), step, lambda x: month_name(x, step), _CUT
    )
    numbers = {series: values[kept] for series, values in numbers.items()}
    for series, column in used.items():
        _require_filled(table, column, numbers[series])
    require(
        len(table.rows) * step >= 12 * SHORTEST_YEARS,
        f"{table.name} is too short a history: {len(table.rows)} {'months' if step == 1 else 'years'}. "
        f"At least {SHORTEST_YEARS} years are needed.",
    )

    fractions, unit_words = as_fractions(
        table, {x: c for x, c in used.items() if x not in indices}, numbers, units, step
    )
    returns, growth = numbers | fractions, {}
    for series in (x for x in fractions if re.search(r"\b(log|ln|logarithmic)\b", plain(table.label(used[x])))):
        returns[series] = np.expm1(returns[series])
        notes.append(f"{table.label(used[series])!r} holds log returns")
    for series, column in assets.items():
        total = 1 + returns[series] + (returns["riskless"] if series in excess else 0)
        table.refuse(column, total <= 0, "is a return of -100% or below.")
        growth[series] = total / (1 + returns["inflation"]) if series in nominal else total
        require_plausible(table, series, column, growth[series], step)
        if "yield" in table.heading(column):
            notes.append(f"CHECK: {table.label(column)!r} is taken as a total return, which a yield is not")

    def described(series: str) -> str:
        added = f" plus {table.label(used['riskless'])!r}" if series in excess else ""
        return f"{series} {table.label(used[series])!r}{added}{' as an index' * (series in indices)}"

    facts = [
        ", ".join(described(x) for x in _SERIES if x in used),
        unit_words,
        _basis(table, assets, nominal, by, asked),
    ]
    source = f"{table.name} ({'; '.join([*facts, *notes])})"
    return History(growth["equity"], growth["bond"], 12 // step, int(times[kept][0]), source)


def _within(
    table: Table, months: list[int], step: int, years: tuple[float, float], used: Collection[int], with_base: bool
) -> tuple[Table, Array]:
    """The rows of these years in order, with the one before them if an index needs it; and their months."""
    earliest = 12 * years[0] - step * with_base
    inside = sorted(pair for pair in zip(months, table.rows, strict=True) if earliest <= pair[0] < 12 * years[1] + 12)
    span = f"{month_name(min(months), step)} to {month_name(max(months), step)}"
    require(inside, f"{table.name} runs from {span}, and has nothing between --from and --to.")
    table, times = table.only(row for _, row in inside), [month for month, _ in inside]
    if with_base:  # a change of level must be over one period
        filled = [index for index, row in enumerate(table.rows) if all(row.cell(column) for column in used)] or [0]
        part = slice(max(filled[0] - 1, 0), filled[-1] + 1)
        table.only(table.rows[part]).in_order(times[part], step, lambda month: month_name(month, step), _CUT)
    return table, np.array(times, dtype=float)


def _numbers(table: Table, column: int, step: int, is_index: bool) -> Array:
    """A column as written, or an index's returns as fractions. What is missing is NaN."""
    numbers = table.numbers(column, grouped=is_index)
    numbers[np.isin(numbers, _MISSING_CODES) & ((numbers < 0) | (not is_index))] = np.nan
    if not is_index:
        return numbers
    cause = "is not an index level, which is above 0. If these are returns, leave out --levels."
    table.refuse(column, (numbers <= 0) | table.signed(column), cause)
    changes = np.append(np.nan, numbers[1:] / numbers[:-1] - 1)
    if np.isfinite(changes).any():
        wild = np.nanmedian(np.abs(changes)) > (0.15 if step == 1 else 0.5)
        table.refuse(
            column, wild & np.isfinite(changes), "and the rest jump too much for an index. Leave out --levels."
        )
    return changes


def _shared_span(table: Table, used: Mapping[str, int], numbers: Mapping[str, Array], wanted: np.ndarray) -> slice:
    """From the first period that every series covers to the last."""
    covered = np.flatnonzero(wanted & np.isfinite(list(numbers.values())).all(axis=0))
    if not len(covered):
        empty = [repr(table.label(column)) for x, column in used.items() if not np.isfinite(numbers[x]).any()]
        cause = f"there is no value in {' or '.join(empty)}" if empty else "no period has a value for every series"
        shipped = " The US price index runs from July 1926 to November 2018." * (len(numbers) > len(used))
        raise InputError(f"{table.name}: {cause}.{shipped}")
    return slice(covered[0], covered[-1] + 1)


def _require_filled(table: Table, column: int, numbers: Array) -> None:
    if np.isnan(numbers).any():
        row = table.rows[int(np.isnan(numbers).argmax())]
        if any(character.isdigit() for character in row.cell(column)):
            table.refuse(column, np.isnan(numbers), f"is a code for a missing value. {_CUT}")
        raise table.error(row, f"the column {table.label(column)!r} has no value. {_CUT}")


def _basis(table: Table, assets: Mapping[str, int], nominal: list[str], by: int | None, asked: str | None) -> str:
    if nominal:
        which = "" if len(nominal) == len(assets) else f"only {nominal[0]} "
        return f"{which}nominal and deflated" + (" by US consumer prices" if by is None else "")
    if asked or history_columns.inflation_columns(table, None, assets):
        return "real already, and not deflated"
    unused = [table.label(column) for column in table.numeric() if column not in assets.values()]
    doubt = f"; CHECK that none of these is one: {choices.listed(unused, 8)}" * bool(unused)
    return f"taken as real, as there is no inflation column{doubt}"
