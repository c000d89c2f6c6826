"""Opening a file of any kind, by its content and not its name, and finding the tables in it."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path

from pensionlib.common.limits import LARGEST_FILE, LARGEST_UNPACKED
from pensionlib.common.sources import read_recorded
from pensionlib.errors import InputError, require
from pensionlib.readers import delimited, workbooks, xtbml
from pensionlib.readers.choices import Incomplete, listed
from pensionlib.readers.layout import Keys, tables_in
from pensionlib.readers.table import Table
from pensionlib.readers.text import decode


def open_tables(path: Path, keys: Keys, sheet: str | None = None, expected: Sequence[str] = ()) -> list[Table]:
    """Every table that has a column of these keys. ``expected`` words help to tell a text file's encoding."""
    name = path.name
    require(path.is_file(), f"There is no file at {path}.")
    require(path.stat().st_size <= LARGEST_FILE, f"{name} is over the limit of {LARGEST_FILE:,} bytes.")
    try:
        content = _unzipped(read_recorded(path), name)
    except PermissionError:
        raise InputError(f"{path} may not be read: permission denied.") from None
    require(content.strip(), f"{name} is empty.")
    tables: list[Table] = []
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheets, hidden = workbooks.sheets(content, name, sheet)
        tables = [table for each in sheets for table in tables_in(each, name, keys)]
        if hidden and not tables:
            message = f"{name} has no visible sheet with {keys.column}. Its hidden sheets are {listed(hidden)}."
            raise Incomplete(message, "--sheet", hidden[0])
    else:
        require(sheet is None, f"{name} is not a workbook, so it has no sheets. Leave out --sheet.")
        text = decode(content, name, expected)
        if re.search(r"<(\w+:)?XTbML", text[:2000]):
            tables = tables_in(xtbml.sheet(text, name), name, keys)
        else:
            is_markup = re.match(r"\s*<(\?xml|!doctype|html|table)|%PDF", text, re.I)
            require(not is_markup, f"{name} is a web page, PDF or XML file, not a table. Save the table as CSV.")
            readings = (tables_in(each, name, keys) for each in delimited.splittings(text, name))
            tables = next(filter(None, readings), [])
    require(tables, f"{name} has no table with headings and {keys.column}. {keys.advice}")
    return tables


def _unzipped(content: bytes, name: str) -> bytes:
    """The one file that an archive holds. A workbook is an archive too, and stays as it is."""
    if not content.startswith(b"PK\x03\x04"):
        return content
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = [part for part in archive.infolist() if not part.is_dir()]
        require(
            sum(part.file_size for part in parts) <= LARGEST_UNPACKED,
            f"{name} unpacks to more than the limit of {LARGEST_UNPACKED:,} bytes. Save the one table as CSV.",
        )
        if len(parts) == 1:
            inner = archive.read(parts[0])
            require(not inner.startswith(b"PK\x03\x04"), f"{name} holds a workbook or an archive. Unpack it first.")
            return inner
        # This reads no further than the sizes stated, and so catches an archive that understates them.
        require(archive.testzip() is None, f"{name} is damaged. Download or save it again.")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError(f"{name} cannot be read as a workbook or archive: {error}.") from None
    return content
