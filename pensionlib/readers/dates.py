"""Reading the dates of a monthly or yearly series. A month is counted as 12 * year + month - 1."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low

from pensionlib.errors import InputError
from pensionlib.readers.choices import require_one_group
from pensionlib.readers.layout import Keys
from pensionlib.readers.table import Table

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NAME = re.compile(r"\b(" + "|".join(_MONTHS) + r")[a-z]*\b")
_TIME = re.compile(r"(?:t|,?\s+)\d{1,2}:\d\d.*$")
_CENTURY = 1200


def months_of(table: Table, used: Sequence[int]) -> tuple[list[int], int]:
    """Each row's month, and the months in a period: 1 or 12. ``used`` are the columns of values."""
    texts = [row.cell(table.key) for row in table.rows]
    month = [column for column in table.named(["month", "months"]) if column != table.key]
    if month and all(re.fullmatch(r"\d{4}(\.0)?", text) for text in texts):
        pairs = [(text.removesuffix(".0"), row.cell(month[0])) for text, row in zip(texts, table.rows, strict=True)]
        texts = [second if len(second) > 5 and _is_date(second) else f"{first} {second}" for first, second in pairs]
    if sum(bool(re.fullmatch(r"\d{5}(\.\d+)?", text)) for text in texts) > 1:  # a spreadsheet's count of days
        first_day = date(1899, 12, 30) + timedelta(table.day_shift)
        texts = [str(first_day + timedelta(float(x))) if re.fullmatch(r"\d{1,5}(\.\d+)?", x) else x for x in texts]
    # 01/02/1990 has two readings, but only one of them makes a series with no repeats.
    months = max(([_month(text, first) for text in texts] for first in (True, False)), key=_merit)
    for row, text, found in zip(table.rows, texts, months, strict=True):
        if found is None:
            raise table.error(row, f"{text!r:.40} is not a date in the style of the others.")
    known = _with_centuries([found for found in months if found is not None])
    if (in_a_month := len(set(texts)) / len(set(known))) > 3:
        raise InputError(
            f"{table.name}: the data are {'daily' if in_a_month > 6 else 'weekly'}, and must be monthly or yearly. "
            "Take the publisher's monthly file, or keep each month's last index level and use --levels."
        )
    require_one_group(table, known, "dates", [*used, *month])
    steps = [after - before for before, after in pairwise(sorted(set(known)))]
    step = median_low(steps) if steps else 12
    if step not in (1, 12):
        spacing = "quarterly, " * (step == 3) + f"{step} months apart"
        raise InputError(f"{table.name}: the dates are {spacing}. Returns must be monthly or yearly.")
    return known, step


def _is_date(text: str) -> bool:
    return _month(text, True) is not None or _month(text, False) is not None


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
    if len(text) > 45:
        return None
    text = _TIME.sub("", text.casefold()).removesuffix(".0")
    if re.fullmatch(r"\d{4}\.\d\d(0{8}|9{8})\d*", text):  # 1871.10, after arithmetic in a spreadsheet
        text = f"{float(text):.2f}"
    if quarter := re.fullmatch(r"(\d{4})\W?q([1-4])", text):
        text = f"{quarter[1]}-{3 * int(quarter[2])}"
    if re.fullmatch(r"\d{5}\.\d+", text):
        text = text[:5]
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
        year, month = (
            parts[0],
            int(parts[1].ljust(2, "0") if day_first and re.fullmatch(r"\d{4}\.1", text) else parts[1]),
        )
    elif len(parts) == 2:
        year, month = parts[1] if len(parts[1]) == 4 and text[0:2] != "0." else "", int(parts[0])
    else:
        year, month = parts[2], int(parts[1] if day_first else parts[0])
    valid = 1 <= month <= 12 and (len(year) == 2 or (len(year) == 4 and 1000 <= int(year) <= 2999))
    return 12 * int(year) + month - 1 if valid else None


DATES = Keys(
    [["date", "dates"], ["year", "years", "yr"], ["month", "months", "yyyymm"], ["period", "time"]],
    _is_date,
    "a date",
    "a column of dates",
    "Each row needs a year or a month, such as 1990, 1990-01 or Jan 1990, under the heading date, year or month.",
)
