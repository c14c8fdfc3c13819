"""Reads files in the encodings that editors and spreadsheets save."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zlib
from itertools import islice
from pathlib import Path

from intes.errors import InputError, InputWarning

COMMENT = r"(?<!\S)#.*"
PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_PACKERS = ((rb"\x1f\x8b", gzip), (rb"BZh[1-9]1AY&SY", bz2), (rb"\xfd7zXZ\x00", lzma))
_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path, limit_mib: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = _just_beyond(file, limit_mib)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(content) > limit_mib * 2**20:
        raise InputError(f"{path}: the file is larger than the limit of {limit_mib} MiB")
    return content


def read_unpacked(path: Path, limit_mib: int) -> bytes:
    """The file's content, decompressed if it is gzip, bzip2 or xz, and never beyond the limit."""
    content = read_bytes(path, limit_mib)
    packer = next((module for mark, module in _PACKERS if re.match(mark, content)), None)
    if packer is None:
        return content
    try:
        with packer.open(io.BytesIO(content)) as file:
            content = _just_beyond(file, limit_mib)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{path}: the compressed file is damaged or cut short: {error}") from None
    if len(content) > limit_mib * 2**20:
        raise InputError(f"{path}: unpacked, the file is larger than the limit of {limit_mib} MiB")
    return content


def unpacked_name(path: Path) -> Path:
    """The file's name without its compression's suffix: model.lp for model.lp.gz."""
    return Path(path.stem if path.suffix.casefold() in PACKED_SUFFIXES else path.name)


def unpacked_suffix(path: Path) -> str:
    """The suffix that tells the format, in small letters: .lp for model.LP.gz."""
    return unpacked_name(path).suffix.casefold()


def read_text(path: Path, limit_mib: int, comment: str = COMMENT) -> str:
    """The file's text, with line feeds as line ends and with ordinary spaces."""
    return decode(path, read_unpacked(path, limit_mib), comment)


def decode(path: Path, content: bytes, comment: str = COMMENT) -> str:
    """As `read_text`. Text that matches the pattern `comment` may be in any code page."""
    encoding, guessed = _marked_encoding(content), False
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}: byte {error.start} is not valid {encoding}") from None
        text, guessed = content.decode("windows-1252", errors="replace"), True
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\xa0", " ")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if guessed:
        _warn_of_code_page(path, text, comment)
    return text


def encoding_of(content: bytes) -> str:
    """The encoding in which to append to this text. It may end in the middle of a character."""
    encoding = _marked_encoding(content) or "utf-8"
    if encoding in ("utf-16", "utf-32"):  # under these names, appending would repeat the mark
        return f"{encoding}-le" if content[0] == 0xFF else f"{encoding}-be"
    try:
        codecs.getincrementaldecoder(encoding)().decode(content)
    except UnicodeDecodeError:
        return "windows-1252"
    return encoding


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _just_beyond(file: io.BufferedIOBase, limit_mib: int) -> bytes:
    """Read in pieces, since one large read would reserve the whole limit for any file."""
    return b"".join(islice(iter(lambda: file.read(2**20), b""), limit_mib + 1))


def _warn_of_code_page(path: Path, text: str, comment: str) -> None:
    # Quoted text is matched whole, so that a comment's mark within it starts no comment.
    pieces = rf"""(?P<comment>{comment})|"[^"\n]*"|'[^'\n]*'|\w{{0,20}}[^\0-\x7f]+\w{{0,20}}"""
    for piece in re.finditer(pieces, text, re.MULTILINE):
        if piece["comment"] is None and not piece[0].isascii():
            warnings.warn(
                f"{path}:{line_at(text, piece.start())}: the file is not UTF-8 and does not name "
                f"its code page; Windows-1252 was assumed, which gives {piece[0][:60]!r}. "
                "Save the file as UTF-8",
                InputWarning,
                stacklevel=2,
            )
            return


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if content[:2].count(0) == 1:  # UTF-16 without a mark, starting with an ASCII character
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return None
