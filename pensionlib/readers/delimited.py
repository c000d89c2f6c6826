"""Splitting text into cells, at a separator or at spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from pensionlib.errors import InputError
from pensionlib.readers.cells import UNPLACED, Sheet, number_text, tidy_rows

_LONGEST_QUOTE = 50  # lines
Lines = Iterator[tuple[int, list[str]]]


def splittings(text: str, name: str) -> Iterator[Sheet]:
    """The text split in each possible way, the likeliest first."""
    lines = text.split("\n")

    def numbers_found(separator: str) -> int:
        rows = (cells for _, cells in islice(_separated(lines, separator, name), 300) if len(cells) > 1)
        return sum(number_text(cell.strip()) is not None for cells in rows for cell in cells)

    for separator in sorted((mark for mark in ";\t|," if mark in text), key=numbers_found, reverse=True):
        yield Sheet("", tidy_rows(_separated(lines, separator, name), name))
    yield Sheet("", tidy_rows(_spaced(lines), name))


def _separated(lines: list[str], separator: str, name: str) -> Lines:
    index = 0
    while index < len(lines):
        cells, used = lines[index].split(separator), 1
        if '"' in lines[index]:
            try:
                cells, used = _quoted(lines[index : index + _LONGEST_QUOTE], separator) or (cells, 1)
            except csv.Error as error:
                raise InputError(f"{name}, line {index + 1}: {error}.") from None
        yield index + 1, cells
        index += used


def _quoted(lines: list[str], separator: str) -> tuple[list[str], int] | None:
    """The first record and its number of lines; or None if a quote that never closes would swallow rows of data."""
    reader = csv.reader((f"{line}\n" for line in [*lines, "", ""]), delimiter=separator, skipinitialspace=True)
    cells = next(reader)
    inside = (line.replace('"', "").split(separator) for line in lines[1 : reader.line_num])
    swallows = any(sum(bool(re.fullmatch(r"[^a-zA-Z]*\d[^a-zA-Z]*", x)) for x in parts) > 1 for parts in inside)
    return None if swallows or reader.line_num > len(lines) else (cells, reader.line_num)


def _spaced(lines: list[str]) -> Lines:
    """A line with a word too many or too few is placed by where its words stand, if the columns are aligned."""
    words = [[(x[0], *x.span()) for x in re.finditer(r'"[^"]*"|\S+', line.expandtabs())] for line in lines]
    numeric = [2 * sum(number_text(word) is not None for word, _, _ in line[:9]) > len(line[:9]) for line in words]
    counts = Counter(len(line) for line, is_data in zip(words, numeric, strict=True) if is_data)
    headed = {len(line) for line, is_data in zip(words, numeric[:50], strict=False) if not is_data}
    usual = (size for size, count in counts.items() if 10 * count >= counts.total() or (count > 1 and size in headed))
    width = max(usual, default=0)
    full = [line for line, is_data in zip(words, numeric, strict=True) if is_data and len(line) == width]
    extents = [(min(w[1] for w in column), max(w[2] for w in column)) for column in zip(*full, strict=True)]
    aligned = all(extents[n][1] < extents[n + 1][0] for n in range(width - 1))
    is_wide = any(extents[n][1] + 1 < extents[n + 1][0] for n in range(width - 1))
    first_data = next((n for n, line in enumerate(words) if numeric[n] and len(line) == width), 0)
    for number, (line, found, is_data) in enumerate(zip(lines, words, numeric, strict=True), start=1):
        cells, phrases = [word for word, _, _ in found], re.split(r"\s{2,}|\t", line.strip())
        if (not is_data and len(phrases) == width) or (
            not is_data and len(phrases) == 1 and aligned and number != first_data and is_wide
        ):
            cells = phrases
        elif len(cells) == width or (is_data and len(cells) > width):
            pass
        elif not is_data and len(phrases) == 1:
            heads_data = len(cells) == width - 1 and number == first_data
            cells = ["", *cells] if heads_data else phrases
        elif aligned and width:
            cells = [""] * width
            for word, start, end in found:
                nearest = max(range(width), key=lambda n: min(end, extents[n][1]) - max(start, extents[n][0]))
                cells[nearest] += f" {word}"
        elif is_data and len(cells) > 1:
            cells = [cells[0], *[UNPLACED] * (width - 1)]
        elif not is_data:
            cells = ["", *cells] if len(cells) == width - 1 else [line]
        yield number, cells
