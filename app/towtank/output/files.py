"""Write outputs whole or not at all, and never over an input."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias
from uuid import uuid4

from towtank_core import InputError

Content: TypeAlias = str | bytes | Iterator[str]

_DATA_ENDINGS = "csv tsv json xlsx xlsm xlsb xls ods nc toml yaml yml xml parquet h5 mat zip gz"
_DOCUMENT_ENDINGS = "html htm pdf png svg jpg jpeg doc docx odt"
_KNOWN_ENDINGS = {f".{name}" for name in (*_DATA_ENDINGS.split(), *_DOCUMENT_ENDINGS.split())}


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, an output that could not or must not be written."""
    sources = [path for path in inputs if os.path.exists(path)]  # noqa: PTH110 (it never raises)
    targets: set[Path] = set()
    for path in filter(None, outputs):
        with _as_input_error(path):
            if path.is_dir():
                raise InputError(f"{path}: is a folder; name a file to write")
            target = path.resolve()
            if not target.parent.is_dir():
                raise InputError(f"{path}: its folder does not exist; create it first")
            if path.exists() and any(path.samefile(source) for source in sources):
                raise InputError(f"{path}: is an input of this command; write to another file")
            if target in targets:
                raise InputError(f"{path}: is named for two outputs; give each its own file")
            targets.add(target)


def check_ending(path: Path, *allowed: str) -> None:
    """Refuse an ending that promises another kind of file than the one that is written."""
    ending = path.suffix.casefold()
    if ending in _KNOWN_ENDINGS and ending not in allowed:
        raise InputError(
            f"{path}: {ending} cannot be written here; end the name in {', '.join(allowed)}"
        )


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:  # a loop of links; a NUL in the name
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be written: {cause}; choose another place") from None


def _write(path: Path, content: Content) -> None:
    parts = [content] if isinstance(content, str | bytes) else content
    with path.open("wb") as file:
        for part in parts:
            file.write(part.encode(errors="backslashreplace") if isinstance(part, str) else part)


def write_whole(path: Path, content: Content) -> None:
    """Write a draft beside the file, and give it the file's name when it is complete."""
    with _as_input_error(path):
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            _write(path, content)
            return
        target = path.resolve()
        # Threads save side by side, so the name is unique. A file from `tempfile` would be too,
        # but only its owner could read it.
        draft = target.with_name(f".towtank-{uuid4().hex}.part")
        try:
            _write(draft, content)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_folder(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Add new files to a folder, all of them or none."""
    paths = [folder / name for name in files]
    with _as_input_error(folder):
        existing = [path for path in paths if path.is_symlink() or path.exists()]
    if existing:
        raise InputError(f"{existing[0]}: exists, and is left as it is; choose another folder")
    written: list[Path] = []
    try:
        for path, content in zip(paths, files.values(), strict=True):
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"{path.parent}: cannot be made: {error.strerror}") from None
            write_whole(path, content)
            written.append(path)
    except BaseException:
        for path in written:
            path.unlink()
        raise
    return paths
