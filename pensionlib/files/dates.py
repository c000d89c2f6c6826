"""Reading the dates of a monthly or yearly series. A month is counted as 12 * year + month - 1."""

import re
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low

from pensionlib.errors import InputError
from pensionlib.files.table import Table

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NAME = re.compile(r"\b(" + "|".join(_MONTHS) + r")[a-z]*\b")
_TIME = re.compile(r"(?:t|,?\s+)\d{1,2}:\d\d.*$")
_CENTURY = 1200


def dated(table: Table, values: list[int]) -> tuple[Table, int, int]:
    """The table's data in date order, its first month, and the months in each period: 1 or 12."""
    year, month = table.column(["year", "years", "yr"]), table.column(["month", "months"])
    named = (table.column(["date", "dates"]), year, month, table.column(["period", "time"]))
    others = (c for c in range(len(table.header.cells)) if c not in values and _mostly_dates(table, c))
    key = next((column for column in (*named, *others) if column is not None), None)
    if key is None:
        raise table.error(table.header, "there is no column of dates. Add one named date, year or month.")
    table = table.data(key, _is_date, "a date", values)
    texts = [row.cell(key) for row in table.rows]
    if key == year and month is not None:
        pairs = [(text.removesuffix(".0"), row.cell(month)) for text, row in zip(texts, table.rows, strict=True)]
        texts = [second if len(second) > 5 and _is_date(second) else f"{first} {second}" for first, second in pairs]
    # 01/02/1990 has two readings, but only one of them makes a series with no repeats.
    months = max(([_month(text, first) for text in texts] for first in (True, False)), key=_merit)
    for row, text, found in zip(table.rows, texts, months, strict=True):
        if found is None:
            raise table.error(row, f"{text!r:.40} is not a date in the style of the others.")
    known = _with_centuries([found for found in months if found is not None])
    steps = [after - before for before, after in pairwise(sorted(set(known)))]
    step = median_low(steps) if steps else 12
    if step not in (1, 12):
        raise InputError(f"{table.name}: the dates are {step} months apart. Returns must be monthly or yearly.")
    return table.in_order(known, step, lambda count: month_name(count, step)), min(known), step


def month_name(count: int, step: int = 1) -> str:
    return f"{count // 12}" if step == 12 else f"{count // 12}-{count % 12 + 1:02}"


def _is_date(text: str) -> bool:
    return _month(text, True) is not None or _month(text, False) is not None


def _mostly_dates(table: Table, column: int) -> bool:
    return 2 * sum(_is_date(row.cell(column)) for row in table.rows[:100]) > len(table.rows[:100])


def _merit(months: list[int | None]) -> tuple[int, int]:
    return -months.count(None), len(set(months))


def _with_centuries(months: list[int]) -> list[int]:
    """Two-digit years are taken to run on without a jump, and to end within the last hundred years."""
    if max(months) >= _CENTURY:
        return months
    unwrapped = months[:1]
    for month in months[1:]:
        unwrapped.append(month + _CENTURY * round((unwrapped[-1] - month) / _CENTURY))
    shift = (12 * date.today().year + 11 - max(unwrapped)) // _CENTURY * _CENTURY
    return [month + shift for month in unwrapped]


def _month(text: str, day_first: bool) -> int | None:
    text = _TIME.sub("", text.casefold()).removesuffix(".0")
    name = _NAME.search(re.sub(r"(\d)([a-z])|([a-z])(\d)", r"\1\3 \2\4", text))
    letters = re.sub(r"[^a-z]|(?<=\d)(st|nd|rd|th|m)|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", "", text)
    parts = re.findall(r"\d+", text)
    if not parts or max(map(len, parts)) > 8 or letters != (name[0] if name else "") or text[0] in "-+#*(":
        return None
    if name:
        year, month = max(reversed(parts), key=len), _MONTHS.index(name[1]) + 1
    elif len(parts) == 1:
        digits = parts[0]
        if len(digits) == 5:  # a spreadsheet's count of days
            digits = f"{date(1899, 12, 30) + timedelta(int(digits)):%Y%m}"
        year, month = digits[:4] if len(digits) > 3 else "", int(digits[4:6] or 1)
    elif len(parts[0]) == 4:
        # In 1990.1 the zero of October has been dropped, as from any number.
        year, month = parts[0], int(parts[1].ljust(2, "0") if re.fullmatch(r"\d{4}\.1", text) else parts[1])
    elif len(parts) == 2:
        year, month = parts[1] if len(parts[1]) == 4 and text[0:2] != "0." else "", int(parts[0])
    else:
        year, month = parts[2], int(parts[1] if day_first else parts[0])
    valid = 1 <= month <= 12 and (len(year) == 2 or (len(year) == 4 and 1000 <= int(year) <= 2999))
    return 12 * int(year) + month - 1 if valid else None
