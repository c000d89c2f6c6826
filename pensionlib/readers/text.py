"""Decoding text files as people's programs save them."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress

from pensionlib.errors import InputError, require

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


_CODE_PAGES = ("cp1252", "cp1250", "cp932", "cp1251", "gb18030", "cp949", "cp950", "mac_roman", "cp850")


def decode(content: bytes, name: str, expected: Sequence[str] = ()) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page, with plain line ends.

    A file does not name its code page. The one that spells the ``expected`` words is taken, if there is one.
    """
    marked = [encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    # Without a mark, only the wide encodings put zero bytes in text.
    if marked or b"\0" in content:
        text = next(iter(_readings(content, marked[:1]).values()), None) or _guess(content)
    else:
        text = _readings(content, ["utf-8-sig"]).get("utf-8-sig")
        text = _legacy(content, expected) if text is None else text
    if text is None:
        raise InputError(f"{name} is not a text file.")
    require("\0" not in text, f"{name} is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _readings(content: bytes, encodings: Sequence[str]) -> dict[str, str]:
    found = {}
    for encoding in encodings:
        with suppress(UnicodeDecodeError):
            found[encoding] = content.decode(encoding)
    return found


def _legacy(content: bytes, expected: Sequence[str]) -> str | None:
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])
    readings = _readings(sample, _CODE_PAGES)
    words = [word.casefold() for word in expected if not word.isascii()]
    likely = [page for page, text in readings.items() if words and all(word in text.casefold() for word in words)]
    # Latin alphabets scatter their accents among plain letters. Other scripts come in runs.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if 2 * sum(map(len, runs)) > 3 * len(runs) and re.search(rb"([\x80-\xff].?){4}", sample):
        japanese = readings.get("cp932", "")
        if re.search("[\u3040-\u9fff]{2}", japanese) and not re.search("[\ue000-\uf8ff\uff61-\uff9f]", japanese):
            likely.append("cp932")
        elif not likely and (guess := _guess(content)):
            return guess
    latin = [page for page in _CODE_PAGES[:2] if page in readings]
    likely += sorted(
        latin, key=lambda page: len(re.findall(r"[^\W\d][¹³¼¾¿¥£¯æÆ]|[¹³¼¾¿¥£¯][^\W\d]|[œì]\w*[ìøù]", readings[page]))
    )
    return next(iter(_readings(content, likely).values()), None) or _guess(content)


def _guess(content: bytes) -> str | None:
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    guess = from_bytes(content).best()
    return None if guess is None else str(guess)
