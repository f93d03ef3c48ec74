"""From the bytes of a text file to its characters."""

from __future__ import annotations

import codecs
import re

from optmodel.errors import InputError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1257", "cp1254", "cp1253", "iso8859-2", "iso8859-15"),
    *("cp850", "cp852", "cp866", "mac-roman", "cp932", "gb18030", "cp949", "big5"),
)
_SAMPLE_BYTES = 20_000


def decode(data: bytes, label: str, encoding: str | None = None, expected: str = "") -> tuple[str, str]:
    """The text and its encoding. `expected` is a word in the text, which tells code pages apart."""
    encoding = _marked_encoding(data) or encoding or _detect(data, expected)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{label}, line {line}: the text is not valid {encoding}. Save the file as UTF-8, "
            'or name its encoding, as in encoding = "cp1252".'
        ) from None
    # Loggers pad with NUL, DOS ends with Ctrl-Z, and joined files have a mark in the middle.
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise InputError(f"{label} is neither text nor a workbook. Save it as CSV or .xlsx.")
    return text, encoding


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _detect(data: bytes, expected: str) -> str:
    sample = data[:_SAMPLE_BYTES].rstrip(b"\0")
    even_zeros, odd_zeros = sample[::2].count(0), sample[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(sample) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    if _is_valid(data, "utf-8"):
        return "utf-8"
    if not expected.isascii():
        for page in _CODE_PAGES:
            if expected.casefold() in sample.decode(page, "replace").casefold() and _is_valid(data, page):
                return page
    # Statistics need whole words in another script. A lone ä or ° among digits misleads them.
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        words = b"\n".join(line for line in sample.splitlines() if not line.isascii())
        best = from_bytes(words, cp_isolation=list(_CODE_PAGES)).best()
        if best is not None and _is_valid(data, best.encoding):
            return best.encoding
    return "cp1252" if _is_valid(data, "cp1252") else "latin-1"


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
