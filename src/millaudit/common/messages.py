"""Everything that a user reads, in Spanish and English."""

import locale
import os
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

LANGUAGES = ("en", "es")


@runtime_checkable
class Translatable(Protocol):
    def text(self, lang: str) -> str: ...


def default_language() -> str:
    """The language of `MILLAUDIT_LANG`, else of the locale, else English."""
    for variable in ("MILLAUDIT_LANG", "LC_ALL", "LC_MESSAGES", "LANG"):
        if name := os.environ.get(variable):
            break
    else:
        # Windows sets none of those, and names its locales like "Spanish_Colombia".
        try:
            name = locale.getlocale()[0] or ""
        except ValueError:
            name = ""
    language = name.lower().replace("-", "_").replace(".", "_").partition("_")[0]
    return "es" if language == "es" or language.startswith(("spanish", "espa")) else "en"


def package_folder(name: str) -> Path:
    """Where a content package such as `reports` or `db` lies, in a checkout or an installation."""
    module = __import__(f"millaudit.{name}", fromlist=["__path__"])
    return Path(module.__path__[0])


_MODULE_MESSAGES: dict[str, dict[str, Any]] = {}


@cache
def translations(area: str) -> dict[str, Any]:
    """The texts of `reports/translations/<area>.toml`, and those of the built-in module of that name."""
    paths = (
        package_folder("rules") / area / "messages.toml",
        package_folder("reports") / "translations" / f"{area}.toml",
    )
    files = (tomllib.loads(path.read_text(encoding="utf-8")) for path in paths if path.exists())
    return {name: entry for file in files for name, entry in file.items()}


def add_messages(area: str, path: Path) -> None:
    """Make a module's texts known as `area.key`. They stay so, since a message is worded after its job has ended."""
    from millaudit.common.files import read_toml

    texts = read_toml(path)
    for name, entry in texts.items():
        if not (isinstance(entry, dict) and all(isinstance(entry.get(lang), str) for lang in LANGUAGES)):
            raise refuse("kinds.message_form", path=path, name=name)
    _MODULE_MESSAGES.setdefault(area, {}).update(texts)


def in_language(value: object, lang: str) -> str:
    """Any part of a message as text; the items of a list are joined with commas."""
    if type(value) in (str, int):  # most are, and asking whether one is `Translatable` is slow
        return str(value)
    if isinstance(value, list | tuple):
        return ", ".join(in_language(item, lang) for item in value)
    return value.text(lang) if isinstance(value, Translatable) else str(value)


class Message:
    """A text whose language is chosen when it is shown.

    Its key is `file.name` for `reports/translations`, or `module.name` for a module's `messages.toml`.
    A text with a `one` form uses it when the parameter `count` is 1.
    """

    def __init__(self, key: str, /, **parameters: object) -> None:
        self.key = key
        self.parameters = parameters

    def text(self, lang: str) -> str:
        area, _, name = self.key.partition(".")
        entry = translations(area).get(name) or _MODULE_MESSAGES[area][name]
        if self.parameters.get("count") == 1:
            entry = entry.get("one", entry)
        return str(entry[lang]).format_map({k: in_language(v, lang) for k, v in self.parameters.items()})

    def __str__(self) -> str:
        return self.text("en")

    def __repr__(self) -> str:
        return f"Message({self.key!r}, **{self.parameters!r})"


class Label:
    """A text that brings its own translations."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        self.en, self.es = texts["en"], texts["es"]

    def text(self, lang: str) -> str:
        return self.es if lang == "es" else self.en


def say(key: str, lang: str, /, **parameters: object) -> str:
    return Message(key, **parameters).text(lang)


class MillauditError(Exception):
    """A job that cannot be done, with every reason: where, what, and how to mend it."""

    def __init__(self, *problems: Translatable) -> None:
        super().__init__(*problems)
        self.problems = problems

    def text(self, lang: str) -> str:
        return "\n".join(problem.text(lang) for problem in self.problems)

    def __str__(self) -> str:
        return self.text("en")


def refuse(key: str, /, **parameters: object) -> MillauditError:
    """The error to raise for the `Message` with this key."""
    return MillauditError(Message(key, **parameters))


def located(place: object, problem: object) -> Message:
    return Message("general.located", place=place, problem=problem)


def suggestion(typed: str, known: Iterable[str], cutoff: float = 0.6) -> Message | str:
    """A "did you mean" sentence for a near miss, or nothing."""
    from difflib import get_close_matches

    close = get_close_matches(typed, list(known), n=1, cutoff=cutoff)
    return Message("general.did_you_mean", name=close[0]) if close else ""
