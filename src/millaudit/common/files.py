"""Reading users' settings and writing files whole or not at all."""

import errno
import os
import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from millaudit.common.messages import Message, MillauditError, refuse

StrPath = str | os.PathLike[str]
Paths = StrPath | Iterable[StrPath]
DEFAULT_SETTINGS = "millaudit.toml"

WORKBOOK_AUTHOR = "millaudit"
ROWS_A_SHEET = 1_048_575  # under the header
_CAUSES = {
    errno.ENOENT: "general.no_such_path",
    errno.ENOTDIR: "general.no_such_path",
    errno.EEXIST: "general.is_file",
    errno.EACCES: "general.no_permission",
    errno.EPERM: "general.no_permission",
    errno.EROFS: "general.no_permission",
    errno.EISDIR: "general.is_folder",
    errno.ENOSPC: "general.disk_full",
    errno.EDQUOT: "general.disk_full",
    errno.EFBIG: "general.disk_full",
}


def file_error(path: StrPath, error: OSError) -> MillauditError:
    return refuse(_CAUSES.get(error.errno or 0, "general.os_error"), path=path, cause=error.strerror)


def printable(text: str) -> str:
    """A text that holds a file's name, whose bytes need not be UTF-8: those that are not are read as Latin-1."""
    return re.sub("[\ud800-\udfff]", lambda match: chr(max(ord(match[0]) & 0xFF, 0x3F)), text)


def base_name(path: StrPath) -> str:
    """A file's name without its folder, whichever system wrote the path."""
    return printable(str(path)).replace("\\", "/").rstrip("/").rpartition("/")[2]


def path_key(path: StrPath) -> str:
    """What identifies a file in the catalog, from whichever folder it is named."""
    return printable(str(Path(path).parent.resolve() / Path(path).name))


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which then takes the place of `path` in one step: a power cut never leaves half of it there."""
    partial = path.parent / f".{path.name[:120]}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.unlink(missing_ok=True)
        try:
            yield partial
            _flush(partial)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(path, error) from error
    # Windows and some network shares cannot flush a folder.
    with suppress(OSError):
        _flush(path.parent)


def write_whole(path: Path, content: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise file_error(path, error) from error
    except UnicodeDecodeError as error:
        raise refuse("general.not_utf8", path=path) from error
    except tomllib.TOMLDecodeError as error:
        raise MillauditError(Message("general.bad_toml", path=path, cause=error)) from error
