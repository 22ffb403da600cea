"""Bytes to text, within the size limit, whatever the encoding."""

import codecs
import hashlib
import tomllib
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from towtank_core import InputError
from towtank_core.notes import Note
from towtank_core.version import __version__

MAX_FILE_BYTES = 200_000_000
_MAX_TOML_BYTES = 1_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LEGACY = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "cp949", "gb18030"]


def beside(folder: Path, name: str) -> Path:
    """The path that a file in `folder` names, as typed on any system."""
    return folder / name.replace("\\", "/")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        if not path.is_file():
            problem = "is not a file" if path.exists() else "no such file"
            raise InputError(f"{path}: {problem}; check the path")
        if (size := path.stat().st_size) > limit:
            raise InputError(
                f"{path}: {size / 1e6:.0f} MB is over the limit of {limit / 1e6:.0f} MB a file; "
                "split it, or thin out its samples"
            )
        return path.read_bytes()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: cannot be read: {error}") from None


def decode(data: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the name of its code page if that had to be guessed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    named = marked or encoding or _unmarked_utf16(data[:4000])
    try:
        text, guess = data.decode(named or "utf-8"), None
    except (LookupError, UnicodeError) as error:
        if named:
            raise InputError(f"{path}: is not {named} ({error}); save it as UTF-8") from None
        guess = _code_page(data[:100_000])
        text = data.decode(guess, errors="replace")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path}: is neither text nor a workbook; save it as CSV or xlsx")
    return text.lstrip("\ufeff").rstrip("\0\x1a"), guess


def _unmarked_utf16(start: bytes) -> str | None:
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return name
    return None


def _code_page(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    # A table has too few letters for the detector to rank by, so the commonest that fits wins.
    matches = from_bytes(sample, cp_isolation=_LEGACY)
    fitting = {name for match in matches for name in match.could_be_from_charset}
    return next((name for name in _LEGACY if name in fitting), _LEGACY[0])


def read_toml(path: Path, remarks: list[str] | None = None) -> dict[str, Any]:
    """The keys of a TOML file, as the user wrote them."""
    keys, notes = read_toml_with_notes(path)
    if remarks is not None:  # SHIM: use read_toml_with_notes
        remarks += [note.message for note in notes]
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
        return tomllib.loads(text.replace("\u00a0", " "))  # as pasted from a web page
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply to be a case or a recipe") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}; write decimals with a point, text in straight "
            "quotes, paths with /, and each key once"
        ) from None


def file_provenance(*sources: object) -> dict[str, Any]:
    """The version, and a hash of each source that is a file."""
    paths = (Path(source) for source in sources if isinstance(source, str | PathLike))
    hashes = [hashlib.sha256(read_bytes(path)).hexdigest() for path in paths if path.is_file()]
    return {"towtank": __version__, "input_sha256": hashes}
