"""Finding the tables on a sheet, among titles, headings over several rows, notes and totals.

A table is known by its column of keys, which are dates or ages. Its headings are the rows just above the first key.
"""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from pensionlib.readers.cells import UNCOMPUTED, Row, Sheet, bare, is_missing, number_text, plain
from pensionlib.readers.table import Table

_SUMMARY = re.compile(
    r"\W*(grand |sub|arithmetic |geometric )?(total|sum|mean|average|avg|median|st\.? ?d|sd|min|max|count)"
    r"|\d{4} ?(-|–|to) ?\d{4}$",
    re.I,
)
_NOTE = re.compile(r"#(?!n/a|\S+[!?]$)|\W*(notes?|sources?)\b.", re.I)
_DEEPEST_HEADING = 200  # rows


class Keys(NamedTuple):
    """What the rows of a table are known by. ``names`` are groups of headings, the likeliest first."""

    names: Sequence[Sequence[str]]
    accepts: Callable[[str], bool]
    one: str
    column: str
    advice: str


def tables_in(sheet: Sheet, file: str, keys: Keys) -> list[Table]:
    rows, key = _key_column(sheet.rows, keys)
    if key is None:
        return []
    tables: list[Table] = []
    between: list[Row] = []
    seen: set[str] = set()
    for row in rows:
        text = row.cell(key)
        if not (keys.accepts(text) and (any(row.cells[key + 1 :]) or any(row.cells[:key]) or not between)):
            between.append(row)
            continue
        if between or not tables:
            headings, notes = _headings(between, key, keys)
            if not tables or _starts_anew(tables[-1], between, headings, row, seen):
                if not (headings or tables):  # a date or a number among the notes
                    between.append(row)
                    continue
                columns = _columns(headings, row, sheet, keys) if headings else tables[-1].columns
                header = max(reversed(headings), key=lambda x: len(x.filled)) if headings else tables[-1].header
                if tables:
                    tables[-1].strays.extend(_strays(between, keys, trailing=True))
                under = [x for x in between if x.line > header.line and x not in headings]
                titles = tuple(" ".join(filter(None, x.cells)) for x in notes)
                place = file, sheet.name, len(tables) + 1
                tables.append(Table(*place, header, columns, key, [], _strays(under, keys), titles, sheet.day_shift))
                seen = set()
            else:
                tables[-1].strays.extend(_strays(between, keys))
        tables[-1].rows.append(row)
        seen.add(text)
        between = []
    if tables:
        tables[-1].strays.extend(_strays(between, keys, trailing=True))
        tables[-1].footnotes.extend(" ".join(filter(None, row.cells)) for row in between[:50])
    return [table for table in tables if len(table.rows) > 1 or len(tables) == 1]


def _key_column(rows: list[Row], keys: Keys) -> tuple[list[Row], int | None]:
    """The column with a key's heading and keys under it; or else the leftmost with a run of different keys."""
    top = rows[:_DEEPEST_HEADING]
    words = [(n, c, x) for n, row in enumerate(top) for c, x in enumerate(row.cells[:60]) if x and x[0] not in "-.0123"]
    spelt = [(index, column, {plain(x), bare(x)}) for index, column, x in words if len(x) < 40]
    for names in keys.names:
        for index, column in ((n, c) for n, c, spellings in spelt if spellings & set(names)):
            months = [c for n, c, spellings in spelt if n == index and c != column and spellings & {"month", "months"}]
            filled = _years_filled(rows, index, column, months[0]) if months and "year" in names else rows
            below = [row.cell(column) for row in filled[index + 1 : index + 12]]
            if 2 * sum(map(keys.accepts, below)) >= len(below) > 0 or UNCOMPUTED in below:
                return filled, column
    for column in range(12):
        texts = [text if keys.accepts(text := row.cell(column)) else None for row in top]
        if any(None not in (run := set(texts[n : n + 5])) and len(run) > 3 for n in range(len(texts) - 4)):
            return rows, column
    return rows, None


def _years_filled(rows: list[Row], header: int, year: int, month: int) -> list[Row]:
    """A year may be written once, or merged, beside its twelve months."""
    filled = rows[: header + 1]
    for row in rows[header + 1 :]:
        above = filled[-1].cell(year)
        is_bare = row.cell(month) and not row.cell(year) and above.isdigit() and not _SUMMARY.match(row.cell(month))
        filled.append(row.with_cell(year, above) if is_bare else row)
    return filled


def _names_keys(cell: str, keys: Keys) -> bool:
    return any(plain(cell) in names for names in keys.names)


def _has_data(row: Row, keys: Keys) -> bool:
    """A header may have numbers, such as the years of a wide table, but then it names the keys."""
    numbers = sum(number_text(cell) is not None or cell == UNCOMPUTED for cell in row.cells)
    return 2 * numbers >= len(row.filled) > 1 and not any(_names_keys(cell, keys) for cell in row.cells[:12])


def _headings(above: list[Row], key: int, keys: Keys) -> tuple[list[Row], list[Row]]:
    """The rows of headings, from the top down, and the titles and notes round them."""
    headings: list[Row] = []
    for row in reversed(above):
        filled = row.filled
        is_note = bool(_NOTE.match(row.cells[0])) and not _names_keys(row.cell(key), keys)
        if not headings:
            if not (is_note or filled in ([0], [key]) or _has_data(row, keys)):
                headings.append(row)
            continue
        below = headings[0]
        # Commas in a title split it into cells, which then start at the left and stop short.
        stops_short = filled == list(range(len(filled))) and len(filled) < len(below.filled)
        is_title = filled == [0] or (stops_short and not _names_keys(row.cell(key), keys))
        is_label = row.cells[0].endswith(":") or (_has_data(row, keys) and bool(row.cells[0]))
        if is_note or is_title or is_label or below.line - row.line > 1 or len(headings) == 6:
            break
        headings.insert(0, row)
    return headings, [row for row in above if row not in headings and not _has_data(row, keys)]


def _starts_anew(table: Table, between: list[Row], headings: list[Row], row: Row, seen: set[str]) -> bool:
    """Whether an interruption ends the table. A note does not, and nor do the same headings on a new page."""
    texts = [x for x in between if x not in headings and not any(number_text(cell) for cell in x.cells[1:])]
    key, last = row.cell(table.key), table.rows[-1].cell(table.key)
    if headings and all(x.cells != table.header.cells for x in headings):
        numeric = [column for column in row.filled if column != table.key and number_text(row.cells[column])]
        labelled = all(any(not is_missing(x.cell(column)) for x in headings) for column in numeric)
        corner = headings[-1].cell(table.key)
        runs_on = key not in seen and len(key) == len(last) and corner not in ("", table.header.cell(table.key))
        if labelled and not runs_on and len(corner) < 25 and not re.search(r"\d", corner):
            return True
    changes_style = key.isdigit() and last.isdigit() and {len(key), len(last)} == {4, 6}
    starts_again = key in seen and row.cells[: table.key] == table.rows[-1].cells[: table.key]
    return bool(texts or headings) and (changes_style or starts_again)


def _strays(rows: list[Row], keys: Keys, trailing: bool = False) -> list[tuple[Row, str]]:
    """Rows with numbers but no key, which are not totals or notes. Under a table, a line of text ends the search."""
    found = []
    for row in rows:
        if not any(number_text(cell) or cell == UNCOMPUTED for cell in row.cells):
            if trailing:
                break
        elif not (_NOTE.match(row.cells[0]) or any(map(_SUMMARY.match, row.cells))):
            found.append((row, keys.one))
    return found


def _columns(headings: list[Row], first: Row, sheet: Sheet, keys: Keys) -> list[tuple[str, ...]]:
    """Each column's headings. One that stands alone above several columns belongs to them all."""
    width = max(len(row.cells) for row in headings)
    named = [any(row.cell(column) for row in headings[1:]) for column in range(width)]
    keyed = [any(_names_keys(row.cell(column), keys) for row in headings) for column in range(width)]
    layers, in_groups = [[headings[-1].cell(column) for column in range(width)]], True
    for row in reversed(headings[:-1]):
        cells = [row.cell(column) for column in range(width)]
        spans = {column: span for (line, column), span in (sheet.spans or {}).items() if line == row.line}
        adjacent = [left for left, right in pairwise(row.filled) if right == left + 1]
        is_header = any(_names_keys(cell, keys) for cell in row.cells)  # with a row of units under it
        in_groups = is_header or (
            in_groups and not any(layers[0][column] and number_text(first.cell(column)) for column in adjacent)
        )
        for column in row.filled:
            for other in range(
                column + 1,
                min(column + spans.get(column, 1), width) if spans else width * (in_groups and not is_header),
            ):
                if cells[other] or keyed[other] or not named[other]:
                    break
                cells[other] = cells[column]
        layers.insert(0, cells)
    return [tuple(filter(None, parts)) for parts in zip(*layers, strict=True)]
