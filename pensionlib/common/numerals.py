"""Reading one number from text.

There are two dialects. In a *cell* of a publisher's file, a comma may be the decimal mark and brackets a minus sign.
In what is *typed* for a parameter, a comma separates items, so only Python's own spellings and a % sign are taken.
"""

import re
from decimal import Decimal, localcontext

#: Enough for any whole number that a float could hold. Decimal's usual 28 would round a long seed.
DIGITS = 400

_IN_CELL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_TYPED = re.compile(r"(?P<number>[-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(?P<percent>%?)")


def typed_number(text: str) -> Decimal | None:
    """From spellings such as ``5%``, ``1e5`` and ``10_000``. Decimal makes 0.7% exactly the number that 0.007 is."""
    match = _TYPED.fullmatch(text.strip())
    if not match:
        return None
    with localcontext(prec=DIGITS):
        return Decimal(match["number"]) / (100 if match["percent"] else 1)


def number_text(cell: str) -> str | None:
    """A cell's number as Python writes it, from spellings such as "5,2 %", "−3", "(3.5)" and "3.5-".

    Any % sign is dropped, as whether it counts depends on the rest of the column.
    """
    text = cell
    if not _IN_CELL.fullmatch(text):
        text = re.sub("[−–]", "-", text)
        text = re.sub(r"[\s%'’]", "", text)
        text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)
        if "," in text and "." in text:  # the last mark is the decimal one
            grouping = "," if text.rfind(".") > text.rfind(",") else "."
            text = text.replace(grouping, "")
        text = text.replace(",", ".")
    return text if len(text) < 40 and _IN_CELL.fullmatch(text) else None
