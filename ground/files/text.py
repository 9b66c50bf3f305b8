"""Text as people save and type it. Every scenario and orbit file is decoded and tidied here."""

import codecs
import difflib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from unicodedata import normalize

from ground.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000\f", " ")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2212\uff0d", "-")
    | dict.fromkeys("\u00ad\u200b\u200e\u200f\u2060\ufeff\x1a", "")
)


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """Return the content of a file or pipe, refusing more than `limit` bytes."""
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            content = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"Cannot read {path}: there is no such file.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    if too_large or len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB.")
    return content


def decode(content: bytes, name: str) -> str:
    """Return a file's text, with line feeds for line ends.

    A byte-order mark decides the encoding. Without one it is UTF-8 if that fits, then what an XML declaration
    says, then Windows-1252. Code pages can differ only in names and comments: keys and numbers are ASCII.
    """
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    if encoding is None and 0 in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding not in (None, "utf-8"):
            raise InputError(f"{name} starts as {encoding} but breaks at byte {error.start}.") from None
        text = _decode_legacy(content)
    text = text.rstrip("\0")
    if "\0" in text:
        raise InputError(f"{name} is not a text file: it holds zero bytes.")
    return re.sub("\r\r?\n|[\r\x85\u2028\u2029]", "\n", text).lstrip("\ufeff")


def _decode_legacy(content: bytes) -> str:
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf|iso-8859-1["'])([-\w]+)""", content, re.I):
        with suppress(LookupError, UnicodeError):
            return content.decode(declared[1].decode())
    # Byte by byte, so that one stray byte does not spoil the UTF-8 around it.
    return content.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)


def plain(text: str) -> str:
    """Replace typographic spaces and minus signs with plain ones, and drop invisible characters."""
    return normalize("NFC", text.translate(_PLAIN))


def suggestion(word: str, choices: Iterable[str]) -> str | None:
    """Return the choice that `word` is most likely a misspelling of, if any is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return by_folded[close[0]] if close else None
