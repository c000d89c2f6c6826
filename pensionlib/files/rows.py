"""A CSV, TSV or xlsx file as numbered rows of text."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from pensionlib.errors import InputError, require
from pensionlib.files import LARGEST_FILE
from pensionlib.files.text import decode
from pensionlib.sources import read_recorded

MOST_ROWS = 20_000
MOST_COLUMNS = 200


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def readings(path: Path) -> Iterator[list[Row]]:
    """Each way to read the file: one for each sheet of a workbook, or for each separator of a text file."""
    require(path.is_file(), f"There is no file at {path}.")
    require(path.stat().st_size <= LARGEST_FILE, f"{path.name} is over the limit of {LARGEST_FILE:,} bytes.")
    content = read_recorded(path)
    require(
        not content.startswith(b"\xd0\xcf\x11\xe0"),
        f"{path.name} is an old or password-protected workbook. Save it as xlsx or CSV.",
    )
    is_workbook = content.startswith(b"PK\x03\x04")
    for rows in _sheets(content, path.name) if is_workbook else _splittings(decode(content, path.name), path.name):
        require(len(rows) <= MOST_ROWS, f"{path.name} has more than the limit of {MOST_ROWS:,} rows.")
        yield [Row(row.line, [_tidy(cell) for cell in row.cells]) for row in rows]


def _tidy(cell: str) -> str:
    return re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFKC", cell)).strip().strip("'\"").strip()


def _splittings(text: str, name: str) -> Iterator[list[Row]]:
    for separator in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        filled = (Row(reader.line_num, cells) for cells in reader if "".join(cells).strip())
        try:
            yield list(islice(filled, MOST_ROWS + 1))
        except csv.Error as error:
            raise InputError(f"{name}, line {reader.line_num}: {error}.") from None


def _sheets(content: bytes, name: str) -> list[list[Row]]:
    from openpyxl import load_workbook  # slow to import, and most files are text

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        require(unpacked <= 4 * LARGEST_FILE, f"it unpacks to more than the limit of {4 * LARGEST_FILE:,} bytes")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return [list(islice(_filled_rows(sheet), MOST_ROWS + 1)) for sheet in workbook.worksheets]
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(f"{name} cannot be read as an xlsx workbook: {error}.") from None


def _filled_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size
    for line, cells in enumerate(sheet.iter_rows(), start=1):
        texts = [_as_text(cell) for cell in cells[:MOST_COLUMNS]]
        if any(text.strip() for text in texts):
            yield Row(line, texts)


def _as_text(cell: Any) -> str:
    """A cell formatted as a percentage holds a fraction. It is read as the sheet shows it."""
    if isinstance(cell.value, int | float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{100 * cell.value:.15g}%"
    return "" if cell.value is None else str(cell.value)
