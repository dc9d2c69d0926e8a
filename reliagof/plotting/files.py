"""Checks where output is to go, and writes it whole or not at all."""

import os
import secrets
import stat
from collections.abc import Collection
from pathlib import Path

PathLike = str | os.PathLike[str]

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
PAGE_SUFFIXES = (".html", ".htm")


def check_destination(path: PathLike, suffixes: Collection[str]) -> None:
    """Refuse a path that has the wrong ending or cannot be written, and leave nothing behind."""
    name = os.fspath(path)
    if name.endswith(("/", os.sep)) or Path(name).suffix.lower() not in suffixes:
        raise ValueError(f"Cannot write {name!r}: the file's name must end in {' or '.join(suffixes)}.")
    target = _resolved(path)
    try:
        if not target.parent.is_dir():
            raise ValueError(f"Cannot write {name!r}: there is no folder {str(target.parent)!r}.")
        mode = _mode(target)
        if mode is not None and not stat.S_ISREG(mode):
            raise ValueError(
                f"Cannot write {name!r}: it is {'a folder' if stat.S_ISDIR(mode) else 'not a plain file'}."
            )
        # Renaming would replace a protected file without complaint.
        if mode is not None and not (mode & 0o222 and os.access(target, os.W_OK)):
            raise ValueError(f"Cannot write {name!r}: it is read-only.")
        draft = _draft_of(target)
        try:
            draft.touch(exist_ok=False)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot write {name!r}: {error.strerror}.") from None


def is_same_file(first: PathLike, second: PathLike) -> bool:
    """Whether two paths lead to one file, through symbolic or hard links too. It need not exist yet."""
    try:
        return Path(first).samefile(second)
    except OSError:
        return os.path.normcase(_resolved(first)) == os.path.normcase(_resolved(second))


def write_atomically(path: PathLike, content: bytes) -> None:
    """Write beside the file and rename, so that it is never seen half-written. A symbolic link stays a link."""
    target = _resolved(path)
    draft = _draft_of(target)
    try:
        mode = _mode(target)
        with draft.open("xb") as file:
            if mode is not None:
                draft.chmod(stat.S_IMODE(mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(f"Cannot write {os.fspath(path)!r}: {error.strerror}.") from error
    finally:
        draft.unlink(missing_ok=True)


def _resolved(path: PathLike) -> Path:
    return Path(os.path.realpath(path))  # Path.resolve raises a RuntimeError on a loop of links.


def _mode(target: Path) -> int | None:
    try:
        return target.stat().st_mode
    except FileNotFoundError:
        return None


def _draft_of(target: Path) -> Path:
    return target.with_name(f".reliagof-{secrets.token_hex(6)}.tmp")
