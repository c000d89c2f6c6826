"""What the command line prints."""

import csv
import io
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.table import Table

from pensionlib.errors import InputError
from pensionlib.formatting import number, standard_error

# Without markup, a reader's file name or value is printed just as it is.
_PLAIN: dict[str, Any] = {"markup": False, "highlight": False, "emoji": False, "soft_wrap": True}
console = Console(**_PLAIN, width=None if sys.stdout.isatty() else 200)
errors = Console(**_PLAIN, stderr=True)

_MOST_ROWS = 30


@contextmanager
def exit_on_error() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError, RuntimeError) as error:
        errors.print(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)


def print_summary(record: Mapping[str, Any]) -> None:
    """A table's record, with standard errors, in as many blocks of columns as the terminal needs."""
    header, *rows = csv.reader(io.StringIO(record["csv"]))
    spreads = list(csv.reader(io.StringIO(record.get("errors", ""))))[1:] or [["0"] * len(header)] * len(rows)
    lines = [[row[0], *map(_cell, row[1:], spread[1:])] for row, spread in zip(rows, spreads, strict=True)]
    first, *columns = zip(["", *header[1:]], *lines[:_MOST_ROWS], strict=True)
    while columns:
        block, room = [first], console.width - max(map(len, first)) - 2
        while columns and (len(block) == 1 or max(map(len, columns[0])) + 2 <= room):
            room -= max(map(len, columns[0])) + 2
            block.append(columns.pop(0))
        table = Table(box=None)
        for column in block:
            table.add_column(column[0], justify="left" if column is first else "right", overflow="fold")
        for line in list(zip(*block, strict=True))[1:]:
            table.add_row(*line)
        console.print(table, "", soft_wrap=False)
    if len(rows) > _MOST_ROWS:
        console.print(f"... and {len(rows) - _MOST_ROWS:,} more rows.")


def _cell(text: str, error: str) -> str:
    try:
        return number(float(text)) + (f" ± {standard_error(float(error))}" if float(error) > 0 else "")
    except ValueError:
        return text
