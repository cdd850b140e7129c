"""The one place where a user's file becomes text."""

import codecs
import gzip
import re
import zlib
from contextlib import suppress
from pathlib import Path

from ...errors import InputError
from ...limits import MAX_FILE_BYTES
from .once import kept

UNDECODED = "\ufffd"
ENCODING_ADVICE = "is not UTF-8 or UTF-16, and its code page cannot be told: save it as UTF-8"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD_BYTES = 400  # enough to tell UTF-16, and to hold XML's declaration
_UTF16_NUL_SHARE = 0.25  # tells UTF-16 without its mark: half of its bytes are 0 in plain text
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")


@kept
def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """The file's content, unpacked if it is gzip, whatever its name."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if packed else file).read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip data is cut short or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger, unpacked, than the limit of {limit >> 20} MiB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: a workbook or zip archive, not text: save it as CSV")
    return data


@kept
def read_text(path: Path, limit: int = MAX_FILE_BYTES) -> str:
    """The file as text with plain newlines.

    A byte of a legacy code page becomes UNDECODED, unless the file is XML that names its code
    page. That is harmless in a comment or a title, and for the caller to refuse in a value.
    """
    data = read_bytes(path, limit)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:_HEAD_BYTES]
    if encoding == "utf-8" and head.count(0) > _UTF16_NUL_SHARE * len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    text = data.decode(encoding, errors="replace")
    if UNDECODED in text and (declared := _XML_ENCODING.match(head)):
        with suppress(LookupError, ValueError):
            text = data.decode(declared[1].decode())
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}: not a text file: line {line} holds a NUL byte")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
