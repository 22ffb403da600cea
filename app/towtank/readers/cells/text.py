"""An input file's bytes and text, within the size limit and whatever the encoding."""

import codecs
import hashlib
import tomllib
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict

from towtank.readers.cells.code_pages import guess_code_page
from towtank_core import InputError
from towtank_core.notes import Note
from towtank_core.version import __version__

MAX_FILE_BYTES = 200_000_000
_MAX_TOML_BYTES = 1_000_000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF16_SAMPLE_BYTES = 4_000
_UTF16_SHARE_OF_ZEROS = 0.7  # In UTF-16, the high byte of a digit or a Latin letter is zero.


class FileProvenance(TypedDict):
    """The version of towtank, and a hash of each input file."""

    towtank: str
    input_sha256: list[str]


def beside(folder: Path, name: str) -> Path:
    """The path that a file in `folder` names, as typed on any system."""
    return folder / name.replace("\\", "/")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        _check_file(path, limit)
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None


def _check_file(path: Path, limit: int) -> None:
    if not path.is_file():
        problem = "is not a file" if path.exists() else "no such file"
        raise InputError(f"{path}: {problem}; check the path")
    size = path.stat().st_size
    if size > limit:
        raise InputError(
            f"{path}: {size / 1e6:.0f} MB is over the limit of {limit / 1e6:.0f} MB a file; "
            "split it, or thin out its samples"
        )


def file_provenance(*sources: object) -> FileProvenance:
    """The provenance of a result. Sources that are not files are passed over."""
    paths = [Path(source) for source in sources if isinstance(source, str | PathLike)]
    hashes = [hashlib.sha256(read_bytes(path)).hexdigest() for path in paths if path.is_file()]
    return {"towtank": __version__, "input_sha256": hashes}


def decode(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the name of its code page if that had to be guessed."""
    known_encoding = _marked_encoding(data) or encoding or _unmarked_utf16(data)
    guessed_code_page = None
    try:
        text = data.decode(known_encoding or "utf-8")
    except (LookupError, UnicodeError) as error:
        if known_encoding:
            raise InputError(
                f"{path}: is not {known_encoding} ({error}); save it as UTF-8"
            ) from None
        guessed_code_page = guess_code_page(data)
        text = data.decode(guessed_code_page, errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path}: is neither text nor a workbook; save it as CSV or xlsx")
    # Old programs end a file with zeros, or with the DOS sign for the end of a file.
    return text.lstrip("\ufeff").rstrip("\0\x1a"), guessed_code_page


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    return None


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:_UTF16_SAMPLE_BYTES]
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > _UTF16_SHARE_OF_ZEROS * len(high_bytes):
            return encoding
    return None


def read_toml(path: Path) -> dict[str, Any]:
    """The keys of a TOML file, as the user wrote them."""
    keys, _ = read_toml_with_notes(path)
    return keys


def read_toml_with_notes(path: Path) -> tuple[dict[str, Any], list[Note]]:
    """The keys of a TOML file, and a warning if its encoding had to be guessed."""
    text, code_page = decode(read_bytes(path, _MAX_TOML_BYTES), path)
    notes = []
    if code_page:
        message = (
            f"{path} is not UTF-8 and is read as {code_page}; save it as UTF-8 if its text looks "
            "wrong"
        )
        notes.append(Note("data_quality", message))
    return _parse_toml(text, path), notes


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(text)
        # Text that was pasted from a web page has hard spaces.
        return tomllib.loads(text.replace("\u00a0", " "))
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be a case or a recipe") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}; write decimals with a point, text in straight "
            "quotes, paths with /, and each key once"
        ) from None
