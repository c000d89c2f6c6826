"""Reading the rates of a life table as its publisher issues it."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from pensionlib.actuarial.mortality import LifeTable
from pensionlib.actuarial.old_ages import FITTED_AGES, LAST_AGE, extended
from pensionlib.common.arrays import Array
from pensionlib.errors import require, unknown
from pensionlib.readers import ages, choices, life_table_columns
from pensionlib.readers.choices import Where, conditions
from pensionlib.readers.opening import open_tables
from pensionlib.readers.table import Table

_OLDEST_AT_LEAST, _OPEN_AT_LEAST, _CLOSED_FROM = 90, 85, 110
#: A table that simply stops is extended if that adds more than this share to the years that remain at 65.
_MATERIAL = 0.005
_SOURCES = {"q": "", "l": "q from survivors", "p": "q is 1 - p", "m": "q is 1 - exp(-m)"}


def read_life_table(
    path: str | Path,
    *,
    sheet: str | None = None,
    table: int | None = None,
    where: Where | None = None,
    column: str | None = None,
    sex: str | None = None,
) -> LifeTable:
    """A table from a text file, a workbook or XTbML. Print the result to see what was understood.

    The keywords are the options of ``pensionlib import life-table``. ``where`` is such as ``{"Year": 2019}``.
    """
    return LifeTable(Path(path).name, *read_rates(path, sheet, table, conditions(where), column, sex))


def read_rates(
    path: str | Path, sheet: str | None, number: int | None, where: list[str], name: str | None, sex: str | None
) -> tuple[int, Array, str]:
    """The first age, the rates from there on, and in words what was understood."""
    if sex not in (None, "male", "female"):
        raise unknown("sex", str(sex), ["male", "female"])
    options = {"sheet": sheet, "table": number, "where": where, "column": name, "sex": sex}
    with choices.pointing_to("life-table", path, options):
        expected = [word for word in (name, *(x.partition("=")[2] for x in where)) if word]
        tables = choices.numbered(open_tables(Path(path), ages.AGES, sheet, expected), number)
        choice = life_table_columns.choose(tables, where, name, sex)
        table, column = choice
        table, first_age, is_open = _by_age(table, column)
        kind = life_table_columns.kind(table, column)
        is_unclear = kind is None and re.search(r"\brates?\b", table.heading(column))
        doubt = "CHECK: taken as q. If these are central rates, head the column mx" if is_unclear else ""
        if kind not in _SOURCES:
            is_lx = column in table.named(["lx", "l x"]) and len(table.matching(r"\bl ?x\b")) == 1
            require(kind is None or is_lx, f"{table.name}: {table.label(column)!r} holds neither q, l, p nor m.")
            values = table.numbers(column, grouped=True)
            kind = "l" if is_lx or (values[0] >= 1 and values[-1] < values[0] / 2) else "q"
        rates = _from_survivors(table, column) if kind == "l" else _from_rates(table, column, kind or "q", is_open)
        rates, ending = _closed(table, first_age, rates, is_open, ends_unknown=kind == "l")
        _require_plausible(table, column, first_age, rates)
    facts = [f"sheet {table.sheet!r}" * bool(table.sheet), *where, f"column {table.label(column)!r}"]
    facts += [life_table_columns.sex_of(choice) or "", doubt or _SOURCES[kind or "q"], ending]
    return first_age, rates, "; ".join(filter(None, facts))


def _by_age(table: Table, column: int) -> tuple[Table, int, bool]:
    """The rows from the first rate to the last, in order; the first age; and whether the last is an open group."""
    # Tables side by side have a column of ages each.
    own = [place for place in table.named(ages.AGES.names[0]) if place < column]
    if own and own[-1] != table.key:
        rows = [*table.rows, *(row for row, _ in table.strays)]
        keyed = [row for row in rows if ages.age(row.cell(own[-1]))]
        table = replace(table, key=own[-1], rows=sorted(keyed), strays=[])
        require(keyed, f"{table.name} has no ages in the column {table.label(own[-1])!r}.")
    # The first year of life may be given in weeks and months too.
    strays = [x for x in table.strays if not re.match(r"\d+\W*(day|week|month|日|週|月)", x[0].cell(table.key).lower())]
    replace(table, strays=strays).require_whole([column])
    found = [age for row in table.rows if (age := ages.age(row.cell(table.key)))]
    years = [age.years for age in found]
    choices.require_one_group(table, years, "ages", [column])
    if np.median(np.diff([*sorted(set(years)), max(years) + 1])) > 1:
        cause = "the ages are in groups, as in an abridged table. Take the complete one, with a row for each age."
        raise table.error(table.rows[0], cause)
    given = np.array(years)[np.isfinite(table.numbers(column, grouped=True))]
    require(len(given), f"{table.name}: the column {table.label(column)!r} has no value.")
    inside = [(age, row) for age, row in zip(found, table.rows, strict=True) if given.min() <= age.years <= given.max()]
    table = table.only(row for _, row in inside).in_order([age.years for age, _ in inside], 1, "age {}".format)
    for age, row in inside:
        if age.width not in (0, 1) or (age.is_open and age.years < given.max()):
            raise table.error(row, f"{row.cell(table.key)!r} is a group of ages. Each age needs its own row.")
    if (blank := np.isnan(table.numbers(column, grouped=True))).any():
        raise table.error(table.rows[int(blank.argmax())], f"the column {table.label(column)!r} has no value.")
    return table, int(given.min()), max(inside)[0].is_open


def _from_rates(table: Table, column: int, kind: str, is_open: bool) -> Array:
    heading, signed = table.heading(column), table.signed(column)
    per_100_000, per_mille = (re.search(x, heading) for x in (r"\b100[ ,.]?000\b", r"‰|mille|\b1[ ,.]?000(?!\d)"))
    scale = 1e5 if per_100_000 else 1000 if per_mille else 100 if table.headed_percent(column) else 1
    numbers = table.numbers(column)
    if signed.any() and scale == 1:
        table.refuse(column, ~signed & (numbers != 0), "has no % sign, but others in its column do.")
    rates = numbers / np.where(signed, 100, scale)
    rates = 1 - rates if kind == "p" else -np.expm1(-rates) if kind == "m" else rates
    for row, rate in zip(table.rows[: len(rates) - is_open], rates, strict=False):
        if not 0 <= rate <= 1:
            cause = f"q is {row.cell(column)}, but must be from 0 to 1. For other units, head it q (%) or q (per 1000)."
            raise table.error(row, cause)
    return np.append(rates[:-1], 1.0) if is_open else rates


def _from_survivors(table: Table, column: int) -> Array:
    alive = table.numbers(column, grouped=True)
    for row, now, before in zip(table.rows, alive, np.append(np.inf, alive[:-1]), strict=True):
        if not 0 <= now <= before or alive[0] == 0:
            raise table.error(row, f"l is {row.cell(column)}, but survivors must start above 0 and never rise.")
    alive = alive[alive > 0]
    return 1 - np.append(alive[1:], 0.0) / alive


def _closed(table: Table, first_age: int, rates: Array, is_open: bool, ends_unknown: bool) -> tuple[Array, str]:
    """The rates up to an age that nobody outlives, and in words how they got there."""
    if len(certain := np.flatnonzero(rates == 1)):
        rates = rates[: certain[0] + 1]
    last, reaches_end = first_age + len(rates) - 1, len(rates) == len(table.rows)
    is_open, is_stated = is_open and reaches_end, rates[-1] == 1 and not (reaches_end and (ends_unknown or is_open))
    if last < (_OPEN_AT_LEAST if is_open else _OLDEST_AT_LEAST):
        cause = f"the table ends at age {last}. It must reach {_OLDEST_AT_LEAST}, or an open group of 85+."
        raise table.error(table.rows[len(rates) - 1], cause)
    known = rates[:-1] if rates[-1] == 1 else rates
    longer = extended(first_age, known) if last < _CLOSED_FROM else None
    if longer is None:
        require(
            not is_open or last >= 100,
            f"{table.name} ends in the open group {last}+, and its last rates do not rise as a law of mortality needs. "
            "Add rows for the older ages.",
        )
        return rates, ""
    start = max(65 - first_age, 0)
    matters = np.cumprod(1 - longer[start:]).sum() > (1 + _MATERIAL) * np.cumprod(1 - rates[start:-1]).sum()
    if is_open or (matters and not is_stated):
        ending = f"ends in the open group {last}+" if is_open else f"stops at {last} with many still alive"
        doubt = "; CHECK: from so young an age, an annuity may be 1% out" * (last < _OLDEST_AT_LEAST)
        return longer, f"{ending}, so extended to {LAST_AGE} by Kannisto's law, fitted to {FITTED_AGES} ages{doubt}"
    return rates, f"CHECK: nobody outlives {last}, and if that row is an open group, write it {last}+" * bool(matters)


def _require_plausible(table: Table, column: int, first_age: int, rates: Array) -> None:
    """Scales of improvement, lapse rates and rates in the wrong units also lie between 0 and 1."""
    old, middle = rates[max(85 - first_age, 0) :][:5], rates[max(55 - first_age, 0) :][:5]
    is_scaled = table.headed_percent(column) or re.search(r"‰|mille|000", table.heading(column))
    falls = len(old) and first_age < 80 and old.mean() < 0.9 * middle.mean()
    require(
        not (falls or (len(old) and is_scaled and 0 < old.mean() < 0.005)),
        f"{table.name}: the column {table.label(column)!r} does not look like mortality: at 85 it gives a rate of "
        f"{old[0] if len(old) else 0:.3g}. Check the column, and the units in its heading.",
    )
