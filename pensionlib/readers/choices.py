"""Choosing one sheet, one column and one group of rows; and asking when there are several."""

import shlex
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pensionlib.errors import InputError, require
from pensionlib.readers.cells import Row, number_text, plain
from pensionlib.readers.table import Table

Where = Mapping[str, Any] | Sequence[str] | str


class Incomplete(InputError):
    """The file has several readings. ``options`` are the words that would choose one."""

    def __init__(self, message: str, *options: str) -> None:
        super().__init__(message)
        self.options = options


@contextmanager
def pointing_to(kind: str, path: str | Path, given: Mapping[str, Any]) -> Iterator[None]:
    """End every refusal with the command that reads this file, and whatever options are known to be wanted."""
    try:
        yield
    except InputError as error:
        if not Path(path).is_file():
            raise
        wanted = error.options if isinstance(error, Incomplete) else ()
        words = ["pensionlib", "import", kind, str(path)]
        for option, value in given.items():
            if isinstance(value, list):
                words += [word for each in value for word in (f"--{option}", each)]
            elif value is not None and f"--{option}" not in wanted:
                words += [f"--{option}", str(value)]
        lead = "Complete this command, which writes a file that every notebook takes"
        lead = lead if wanted else "This command reads the file, and its --help lists the options"
        raise InputError(f"{error}\n{lead}:\n  {shlex.join([*words, *wanted, '--out', 'clean.csv'])}") from None


def listed(values: Sequence[str], most: int = 45) -> str:
    if len(values) > 12 and all(value.isdigit() for value in values):
        return f"{len(values)} values from {min(values, key=int)} to {max(values, key=int)}"
    more = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(f"{value!r:.60}" for value in values[:most]) + more


def conditions(where: Where | None) -> list[str]:
    """Each condition as COLUMN=VALUE."""
    if isinstance(where, Mapping):
        return [f"{column}={value}" for column, value in where.items()]
    pairs = [where] if isinstance(where, str) else list(where or [])
    for pair in pairs:
        require("=" in pair, f"--where needs COLUMN=VALUE, such as country=UK, not {pair!r}.")
    return pairs


def on_one_sheet(tables: Sequence[Table]) -> None:
    sheets = list(dict.fromkeys(table.sheet for table in tables))
    if len(sheets) > 1:
        message = f"{tables[0].file} has more than one sheet that could be read: {listed(sheets)}. Choose one."
        raise Incomplete(message, "--sheet", sheets[0])


def numbered(tables: list[Table], number: int | None) -> list[Table]:
    """The tables that are in this place on their sheets, counting from 1."""
    chosen = [table for table in tables if number in (None, table.number)]
    require(chosen, f"{tables[0].file} has no table {number}. The last is table {max(x.number for x in tables)}.")
    return chosen


def describe(table: Table) -> str:
    title = max(table.titles[-3:] or [""], key=len)
    return f"table {table.number}, at line {table.header.line}" + (f" ({title:.100})" if title else "")


def one_column(table: Table, found: Sequence[int], what: str, option: str) -> int:
    if len(found) == 1:
        return found[0]
    cause = f"{len(found)} columns could each be {what}" if found else f"there is no column for {what} among"
    message = f"{table.name}, line {table.header.line}: {cause}:{table.listing(found or table.numeric())}"
    raise Incomplete(message, option, table.option(found[0]) if found else "COLUMN")


def filled_down(table: Table, column: int) -> list[str]:
    """A label may be written once, or merged, beside all the rows that it covers."""
    labels: list[str] = []
    for row in table.rows:
        labels.append(row.cell(column) or (labels[-1] if labels else ""))
    return labels


def selected(table: Table, where: Sequence[str]) -> Table:
    """The rows that meet every condition."""
    kept = list(range(len(table.rows)))
    for condition in where:
        name, _, value = condition.partition("=")
        if len(found := table.called(name.strip())) != 1:
            every = table.listing(range(len(table.columns)))
            raise InputError(f"{table.name}: --where needs one column called {name!r}. The columns are:{every}")
        labels = filled_down(table, found[0])
        values = list(dict.fromkeys(labels[index] for index in kept))
        equal = [x for x in values if x == value] or [x for x in values if _spelt(x) == _spelt(value)]
        require(equal, f"{table.name}: the column {name!r} has no {value!r}. It has {listed(values)}.")
        kept = [index for index in kept if labels[index] in equal]
    rows = [table.rows[index] for index in kept]
    if where:  # what is wrong in another group is no concern of this one
        table.strays[:] = [x for x in table.strays if rows[0].line < x[0].line <= rows[-1].line + 1 and _in(x[0], rows)]
    return table.only(rows)


def _in(stray: Row, rows: Sequence[Row]) -> bool:
    """Whether a row has the words that all of these rows share."""
    shared = (c for c in rows[0].filled if not number_text(rows[0].cells[c]) and rows[0].cell(c) == rows[-1].cell(c))
    return all(stray.cell(column) == rows[0].cell(column) for column in shared)


def _spelt(value: str) -> float | str:
    return float(number) if (number := number_text(value.strip())) else plain(value)


def require_one_group(table: Table, keys: Sequence[Hashable], what: str, used: Sequence[int]) -> None:
    """In a long file the keys repeat, once for each country or year. Ask which."""
    distinct, asked, options = len(set(keys)), [], []
    for column in (c for c in range(len(table.columns)) if c not in (table.key, *used)):
        if distinct == len(keys):
            break
        labels = filled_down(table, column)
        values, split = list(dict.fromkeys(labels)), list(zip(keys, labels, strict=True))
        is_label = not any(text and "." in text for text in map(number_text, values[:50]))
        if is_label and 5 * len(values) <= len(keys) and len(set(split)) >= distinct + 5:
            keys, distinct = split, len(set(split))
            asked.append(f"The column {table.label(column)!r} has {listed(values)}.")
            options += ["--where", f"{table.option(column)}={values[-1] if values[-1].isdigit() else values[0]}"]
    if asked:
        raise Incomplete(f"{table.name}: the {what} repeat. {' '.join(asked)} Choose one.", *options)
