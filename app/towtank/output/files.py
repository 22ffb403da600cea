"""Write outputs whole or not at all, and never over an input."""

import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from towtank_core import InputError


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, an output that could not or must not be written."""
    sources, seen = [path for path in inputs if os.path.exists(path)], set()  # noqa: PTH110
    for path in filter(None, outputs):
        if path.is_dir():
            raise InputError(f"{path}: is a folder; name a file to write")
        if not path.resolve().parent.is_dir():
            raise InputError(f"{path}: its folder does not exist; create it first")
        if path.exists() and any(path.samefile(source) for source in sources):
            raise InputError(f"{path}: is an input of this command; write to another file")
        if path.resolve() in seen:
            raise InputError(f"{path}: is named for two outputs; give each its own file")
        seen.add(path.resolve())


def write_whole(path: Path, content: str | bytes) -> None:
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            path.write_bytes(data)
            return
        target = path.resolve()
        draft = target.with_name(f".towtank-{os.getpid()}.part")
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}; choose another place"
        ) from None


def write_folder(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Add new files to a folder, all of them or none."""
    paths = [folder / name for name in files]
    if taken := [path for path in paths if path.is_symlink() or path.exists()]:
        raise InputError(f"{taken[0]}: exists, and is left as it is; choose another folder")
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
