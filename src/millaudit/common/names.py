"""When two things that people typed mean the same."""

import re
import unicodedata
from collections.abc import Container
from functools import lru_cache

_INVISIBLE = dict.fromkeys([0x200B, 0x200C, 0x200D, 0x200E, 0x200F, 0x2060, 0xFEFF, 0xAD])
_CONTROLS = dict.fromkeys([*range(32), *range(127, 160)], " ")
_TIDY = {**_INVISIBLE, **_CONTROLS}
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_WORD = re.compile(r"[^\W_]+")
_FILLERS = frozenset({"de", "del", "la", "el", "los", "las", "of", "the"})


def tidy(text: str) -> str:
    """The text on one line, without stray spaces or invisible characters."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", text).translate(_TIDY)
    return " ".join(text.split())


def identity(text: str) -> str:
    """What identifies a tag or a plant: case, stray spaces and the kind of dash do not count."""
    text = tidy(text).casefold()
    return text if text.isascii() else text.translate(_DASHES)


def all_tidy(texts: list[str]) -> bool:
    """Whether `tidy` would leave each of them as it is, which one look at all of them together tells."""
    joined = f"|{'|'.join(texts)}|"
    spaced = " " in joined and any(stray in joined for stray in ("  ", "| ", " |"))
    return not spaced and joined.isprintable() and unicodedata.is_normalized("NFC", joined)


def identities(texts: list[str]) -> list[str]:
    """The `identity` of each."""
    plain = all_tidy(texts) and "".join(texts).isascii()
    return list(map(str.lower if plain else identity, texts))


def words(text: str) -> list[str]:
    """The letters and digits of a text, in lower case and without accents."""
    if text.isascii():
        return _WORD.findall(text.lower())
    plain = unicodedata.normalize("NFKD", text.replace("º", " ").replace("°", " ")).casefold()
    return _WORD.findall("".join(c for c in plain if not unicodedata.combining(c)))


@lru_cache(maxsize=8192)
def _folded(text: str) -> str:
    return "".join(word for word in words(text) if word not in _FILLERS)


def fold(text: str) -> str:
    """What identifies the name of a column, sheet or choice: "Diám. de la polea" is "diampolea"."""
    return _folded(text)


def file_name(text: str, taken: Container[str] = ()) -> str:
    """A name that every file system takes, different from those already taken."""
    base = "-".join(words(text))[:60] or "plant"
    name, number = base, 1
    while name in taken:
        number += 1
        name = f"{base}-{number}"
    return name


def capital(text: str) -> str:
    """A label at the start of a line. One that begins with a Greek letter or a sign is left as it is."""
    return text[:1].upper() + text[1:] if text[:1] <= "ÿ" else text
