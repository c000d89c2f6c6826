"""Finding a table's header among titles and footnotes, and reading its columns of numbers."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from pensionlib.arrays import Array
from pensionlib.errors import InputError, require
from pensionlib.files.rows import Row, readings

_UNIT_WORDS = {"return", "returns", "total", "rate", "real", "nominal", "in", "percent", "pct", "fraction"}
_UNIT_WORDS |= {"monthly", "yearly", "annual"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_SUMMARY = re.compile(r"\W*(grand |sub)?(total|sum|mean|average|avg|median|st\.? ?d|sd|min|max|count)", re.I)


def _plain(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", heading.casefold()))


def _bare(heading: str) -> str:
    """A heading without its units: "Equity return (%)" is "equity"."""
    words = _plain(re.sub(r"[(\[].*?[)\]]", " ", heading)).split()
    return " ".join(word for word in words if word not in _UNIT_WORDS)


def _places(header: Row, names: Sequence[str]) -> list[int]:
    wanted = {_plain(name) for name in names}
    exact = [place for place, heading in enumerate(header.cells) if _plain(heading) in wanted]
    return exact or [place for place, heading in enumerate(header.cells) if _bare(heading) in wanted]


@dataclass(frozen=True)
class Table:
    """A header, the rows under it, and the text of any rows of units between the two."""

    name: str
    header: Row
    rows: list[Row]
    unit_rows: tuple[Row, ...] = ()

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.name}, line {row.line}: {cause}")

    def column(self, names: Sequence[str]) -> int | None:
        """The place of the one column with any of these names."""
        places = _places(self.header, names)
        if len(places) > 1:
            headings = " and ".join(repr(self.header.cells[place]) for place in places)
            raise self.error(self.header, f"the columns {headings} could each be {names[0]!r}. Keep one.")
        return places[0] if places else None

    def heading(self, column: int) -> str:
        """A column's name with its units, in lower case."""
        return " ".join(row.cell(column) for row in (self.header, *self.unit_rows)).casefold()

    def data(self, key: int, is_key: Callable[[str], bool], kind: str, values: Sequence[int]) -> Self:
        """The table without its notes and totals. Any other row with numbers must have a date or an age."""
        keyed = [row for row in self.rows if is_key(row.cell(key))]
        for row in self.rows:
            has_numbers = any(_number_text(row.cell(column)) for column in values)
            is_note = row.cells[0].startswith("#") or any(map(_SUMMARY.match, row.cells))
            if has_numbers and not is_note and not is_key(row.cell(key)):
                raise self.error(row, f"{row.cell(key)!r:.40} is not {kind}.")
        require(keyed, f"{self.name} has no data under its header on line {self.header.line}.")
        width = len(self.header.cells)
        for row in keyed:
            if any(map(_number_text, row.cells[width:])):
                raise self.error(row, "there are more values than headings. Is the comma also the decimal mark?")
        units = tuple(row for row in self.rows if row.line < keyed[0].line)
        return replace(self, rows=keyed, unit_rows=units)

    def numbers(self, column: int, grouped: bool = False) -> Array:
        """A column's numbers, without any percent signs. If ``grouped``, "98,765" is a count and not a decimal."""
        cells = [row.cell(column) for row in self.rows]
        if grouped and all(re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", cell) for cell in cells if "," in cell):
            cells = [cell.replace(",", "") for cell in cells]
        texts = [_number_text(cell) for cell in cells]
        for row, cell, text in zip(self.rows, cells, texts, strict=True):
            if text is None:
                found = f"{cell!r:.40}, which is not a number" if cell else "no value"
                raise self.error(row, f"the column {self.header.cells[column]!r} has {found}.")
        return np.array(texts, dtype=float)

    def is_percent(self, column: int) -> bool:
        """Whether the heading or the values mark the column as percentages."""
        if re.search(r"%|per ?cent|pct", self.heading(column)):
            return True
        signed = ["%" in row.cell(column) for row in self.rows]
        for row, has_sign in zip(self.rows, signed, strict=True):
            if any(signed) and not has_sign and float(_number_text(row.cell(column)) or 0):
                cause = f"{row.cell(column)!r} has no % sign, but others in its column do. Percent or fraction?"
                raise self.error(row, cause)
        return any(signed)

    def in_order(self, keys: Sequence[int], step: int, show: Callable[[int], str]) -> Self:
        """The table sorted by these keys, which must rise in equal steps with no gap and no repeat."""
        ordered = sorted(zip(keys, self.rows, strict=True))
        for (before, earlier), (key, row) in pairwise(ordered):
            if key == before:
                raise self.error(row, f"{show(key)} is repeated: it is also on line {earlier.line}.")
            if key != before + step:
                raise self.error(
                    row, f"there is a gap between {show(before)} and {show(key)}: {show(before + step)} is missing."
                )
        return replace(self, rows=[row for _, row in ordered])


def find_table(path: Path, required: Mapping[str, Sequence[str]], advice: str) -> Table:
    """The table whose header has a column for each entry of ``required``: {what it is: its possible names}."""
    found, nearest, most = [], None, (-1, 0)
    for rows in readings(path):
        for index, row in enumerate(rows[:100]):
            present = [bool(_places(row, names)) for names in required.values()]
            if all(present):
                found.append(Table(path.name, row, rows[index + 1 :]))
                break
            if (score := (sum(present), sum(map(bool, row.cells)))) > most:
                nearest, most = row, score
    require(len(found) < 2, f"{path.name} has more than one sheet with these columns. Keep one.")
    if found:
        return found[0]
    if nearest is None:
        raise InputError(f"{path.name} is empty.")
    missing = " or ".join(what for what, names in required.items() if not _places(nearest, names))
    raise InputError(
        f"{path.name}, line {nearest.line}: there is no column for {missing} among {nearest.cells!r:.200}. {advice}"
    )


def _number_text(cell: str) -> str | None:
    """The number as Python writes it, from spellings such as "5,2 %", "−3", "(3.5)" and "3.5-"."""
    text = re.sub(r"[\s%'’]", "", re.sub("[−–]", "-", cell))
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)
    if "," in text and "." in text:  # the last mark is the decimal one
        text = text.replace("," if text.rfind(".") > text.rfind(",") else ".", "")
    text = text.replace(",", ".")
    return text if len(text) < 40 and _NUMBER.fullmatch(text) else None
