"""Finding rule modules and importing their Python. The built-in ones come by entry point, like any package's."""

import hashlib
import importlib
import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from importlib.machinery import ModuleSpec
from importlib.metadata import EntryPoint, entry_points
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

from millaudit.common.files import file_error
from millaudit.common.messages import add_messages, refuse

ENTRY_POINT_GROUP = "millaudit.rules"
KINDS_FILE = "kinds.toml"
MESSAGES_FILE = "messages.toml"
_NOT_RULES = {"millaudit.toml", "pyproject.toml", "records.toml", KINDS_FILE, MESSAGES_FILE}
_CODE_AND_DATA = {".py", ".toml", ".csv", ".tsv", ".txt", ".json", ".npy", ".npz", ".dat"}


def _toml_files(folder: Path) -> list[Path]:
    return sorted(p for p in folder.glob("*.toml") if p.name not in _NOT_RULES and not p.name.startswith("."))


def _files_under(folder: Path) -> Iterator[Path]:
    for above, folders, names in os.walk(folder):
        # A module may be a plant's whole working folder, with an environment in it.
        inner = (name for name in folders if not name.startswith((".", "__")))
        folders[:] = sorted(name for name in inner if not Path(above, name, "pyvenv.cfg").exists())
        yield from (Path(above, name) for name in sorted(names) if not name.startswith("."))


def digest_of(folders: Iterable[Path], *, rule_files: bool = True) -> str:
    """Changes with the code and data under these folders, whatever the system's line ends."""
    digest = hashlib.sha256()
    for folder in folders:
        left_out = {folder / "millaudit.toml", *([] if rule_files else _toml_files(folder))}
        for path in _files_under(folder):
            if path.suffix.lower() in _CODE_AND_DATA and path not in left_out and path.is_file():
                digest.update(path.relative_to(folder).as_posix().encode("utf-8", "replace") + b"\0")
                try:
                    digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
                except OSError as error:
                    raise file_error(path, error) from error
    return digest.hexdigest()[:16]


@dataclass(frozen=True)
class ModuleFolder:
    path: Path
    package: str  # the name under which its Python is imported
    name: str

    @property
    def built_in(self) -> bool:
        return self.package.startswith("millaudit.")

    @property
    def toml_files(self) -> list[Path]:
        return _toml_files(self.path)

    def code_digest(self) -> str:
        """Changes when the module's Python, kinds or tables do, whatever the system's line ends."""
        return digest_of([self.path], rule_files=False)

    def python(self, name: str) -> ModuleType | None:
        """The module's `name.py`, imported; None if it has none."""
        path = self.path / f"{name}.py"
        if not path.exists():
            return None
        try:
            return importlib.import_module(f"{self.package}.{name}")
        except (Exception, SystemExit) as error:
            frames = [f for f in traceback.extract_tb(error.__traceback__) if Path(f.filename).name == path.name]
            line = getattr(error, "lineno", None) or (frames[-1].lineno if frames else 1)
            raise refuse(
                "rules.import_failed", path=path, line=line, cause=f"{type(error).__name__}: {error}"
            ) from error


def _folders(root: Path) -> list[Path]:
    """A folder of rule files or with a `kinds.toml` is a module, and so is each such folder directly inside it."""
    inner = (path for path in sorted(root.iterdir()) if path.is_dir() and not path.name.startswith((".", "_")))
    return [folder for folder in (root, *inner) if _toml_files(folder) or (folder / KINDS_FILE).exists()]


def _changed(folder: str) -> int | None:
    try:
        return Path(folder).stat().st_mtime_ns
    except OSError:
        return None


@lru_cache(maxsize=1)
def _entry_points(search_path: tuple[tuple[str, int | None], ...]) -> list[EntryPoint]:
    """Finding them opens a file of every installed package, so it is done again only when `sys.path` has changed."""
    entries = entry_points(group=ENTRY_POINT_GROUP)
    return sorted(entries, key=lambda entry: (entry.module != "millaudit.rules", entry.name))


def _installed() -> Iterator[ModuleFolder]:
    for entry in _entry_points(tuple((folder, _changed(folder)) for folder in sys.path)):
        try:
            package = importlib.import_module(entry.module)
            root = Path(package.__path__[0])
        except Exception as error:
            raise refuse("rules.entry_point_failed", name=entry.value, cause=error) from error
        for folder in _folders(root):
            yield ModuleFolder(folder, entry.module if folder == root else f"{entry.module}.{folder.name}", folder.name)


def _outside(root: Path) -> Iterator[ModuleFolder]:
    if not root.is_dir():
        raise refuse("general.no_such_path", path=root)
    if not (folders := _folders(root)):
        raise refuse("rules.no_rules_in", path=root)
    for folder in folders:
        # A package name of its own for each folder and state of its code: none shadows another or goes stale.
        state = f"{folder.resolve()}{ModuleFolder(folder, '', '').code_digest()}"
        package = "millaudit_module_" + hashlib.sha256(state.encode("utf-8", "replace")).hexdigest()[:16]
        if package not in sys.modules:
            spec = ModuleSpec(package, None, is_package=True)
            spec.submodule_search_locations = [str(folder.resolve())]
            sys.modules[package] = module_from_spec(spec)
            importlib.invalidate_caches()
        yield ModuleFolder(folder, package, folder.resolve().name)


def find_modules(folders: Iterable[Path] = ()) -> list[ModuleFolder]:
    """The installed modules, then those in the given folders; each folder once. Their messages become known."""
    found: dict[Path, ModuleFolder] = {}
    for module in (*_installed(), *(module for folder in folders for module in _outside(folder))):
        found.setdefault(module.path.resolve(), module)
    for module in found.values():
        if not module.built_in and (module.path / MESSAGES_FILE).exists():
            add_messages(module.name, module.path / MESSAGES_FILE)
    return list(found.values())
