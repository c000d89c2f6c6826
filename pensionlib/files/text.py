"""Decoding text files as people's programs save them."""

import codecs

from pensionlib.errors import InputError, require

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(content: bytes, name: str) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a legacy code page, with plain line ends."""
    marked = [encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    # Without a mark, only the wide encodings put zero bytes in text.
    likely = marked[:1] or ([] if b"\0" in content else ["utf-8-sig", "cp1252"])
    for encoding in likely:
        try:
            text = content.decode(encoding)
            break
        except UnicodeDecodeError:
            continue
    else:
        from charset_normalizer import from_bytes  # slow to import, and seldom needed

        guess = from_bytes(content).best()
        if guess is None:
            raise InputError(f"{name} is not a text file.")
        text = str(guess)
    require("\0" not in text, f"{name} is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
