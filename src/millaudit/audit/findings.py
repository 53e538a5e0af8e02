"""A single finding, with everything that it takes to tell it."""

import json
import struct
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from millaudit.audit.compute import NOT_FINITE
from millaudit.audit.spec import PLACEHOLDER, Rule, Words
from millaudit.catalog.kinds import KINDS
from millaudit.i18n import Label, Message, Translatable, say
from millaudit.names import capital
from millaudit.numerals import show_quantity

BREACHED = ("fail", "warn")
UNASSESSED = ("no_data", "out_of_range", "error")


@lru_cache(maxsize=4096)
def read_detail(detail: str) -> dict[str, Any]:
    parsed: dict[str, Any] = json.loads(detail)
    return parsed


def field_name(path: str) -> str:
    """The column that a rule's input reads, without the way to it."""
    return path.rpartition(".")[2]


def field_label(kind: str, path: str) -> Translatable:
    """A field as a user knows it; a parent's says whose it is."""
    owner, _, name = path.rpartition(".")
    declared = KINDS[owner if owner in KINDS else kind].columns.get(name)
    if declared is None or owner == "extra":
        return Label({"en": name, "es": name})
    if owner in KINDS:
        return Message("findings.field_of_parent", field=declared.label, kind=KINDS[owner].label)
    return declared.label


@dataclass(frozen=True)
class Finding:
    plant: str
    tag: str
    name: str | None
    area: str | None
    parent: str | None
    parent_name: str | None
    file: str | None
    sheet: str | None
    row: int | None
    rule: Rule
    status: str
    value: float | None
    limit: float | None
    utilisation: float | None
    change: str
    numbers: bytes
    detail: str
    fix: str | None

    @property
    def _detail(self) -> dict[str, Any]:
        return read_detail(self.detail)

    @cached_property
    def values(self) -> dict[str, float | str]:
        """The symbols that went into it, each in its own unit."""
        numbers = zip(self.rule.numeric, struct.unpack(f"<{len(self.numbers) // 8}d", self.numbers), strict=True)
        return {name: number for name, number in numbers if number == number} | self._detail.get("texts", {})  # type: ignore[no-any-return]

    @property
    def origins(self) -> dict[str, str]:
        return dict(self._detail.get("origins", {}))

    @property
    def missing(self) -> list[str]:
        return list(dict.fromkeys(map(field_name, self._detail.get("missing", []))))

    @property
    def missing_labels(self) -> list[Translatable]:
        return [field_label(self.rule.kind, path) for path in self._detail.get("missing", [])]

    @property
    def digits(self) -> int:
        """Enough significant digits to tell a value from the limit that it breaks."""
        if self.status not in BREACHED or self.value is None or self.limit is None:
            return 4
        return next((d for d in range(4, 12) if f"{self.value:.{d}g}" != f"{self.limit:.{d}g}"), 12)

    def shown(self, name: str, lang: str, digits: int = 4) -> str:
        """A symbol, or the finding's `value` or `limit`, with its unit."""
        if name in ("value", "limit"):
            number = self.value if name == "value" else self.limit
            return "?" if number is None else show_quantity(number, self.rule.unit, self.digits, space="\xa0")
        value, symbol = self.values.get(name), self.rule.symbols[name]
        if isinstance(value, str):
            return symbol.choices[value].text(lang) if value in symbol.choices else value
        # What the user typed is repeated whole; what was computed is rounded for reading.
        digits = digits if symbol.role == "step" or self.origins.get(name, "").startswith(("case", "solved")) else 7
        return "?" if value is None else show_quantity(value, symbol.unit, digits, space="\xa0")

    def fill(self, words: Words, lang: str) -> str:
        return PLACEHOLDER.sub(lambda match: self.shown(match[1], lang), words.text(lang))

    def reasons(self, lang: str) -> list[str]:
        """Why it could not be assessed."""
        detail, kind = self._detail, self.rule.kind
        reasons = [self.fill(self.rule.remark(reference), lang) for reference in detail.get("outside", [])]
        if "missing" in detail:
            reasons.append(say("findings.missing", lang, fields=self.missing_labels))
        reasons += [
            say("findings.unlisted", lang, field=field_label(kind, name)) for name in detail.get("unlisted", [])
        ]
        reasons += [say("findings.unreadable", lang, field=name) for name in detail.get("unreadable", [])]
        for cause in detail.get("errors", []):
            reasons.append(say("findings.not_finite" if cause == NOT_FINITE else "findings.crashed", lang, cause=cause))
        return reasons if self.status in UNASSESSED else []

    def remarks(self, lang: str) -> list[str]:
        """The rule's own notes on this case."""
        references = self._detail.get("notes", []) if self.status not in UNASSESSED else []
        return [self.fill(self.rule.remark(reference), lang) for reference in references]

    def origin(self, name: str, lang: str) -> str:
        """Where an input or a limit came from."""
        symbol = self.rule.symbols[name]
        how, _, about = self.origins.get(name, "own" if symbol.role == "input" else "case:0").partition(":")
        if how == "case":
            case = symbol.cases[int(about)]
            if symbol.role != "input":
                return say(f"findings.basis_{case.basis}", lang) if case.basis else ""
            if case.formula is not None and symbol.cite:
                return symbol.cite.text(lang)
            return say(
                f"findings.default_{case.basis or 'plain'}" if case.formula is None else "findings.origin_formula", lang
            )
        if how == "reference" and not about:
            how = "list"
        return say(f"findings.origin_{how}", lang, about=about, parent=self.parent)

    def assumptions(self, lang: str) -> list[str]:
        """Each default, inherited value and plant's own limit that was used."""
        return [
            f"{capital(symbol.label.text(lang))}: {self.shown(name, lang)} ({self.origin(name, lang)})."
            for name, symbol in self.rule.symbols.items()
            if name in self.origins and name in self.values and symbol.role != "step" and self.status not in UNASSESSED
        ]

    def notes(self, lang: str) -> list[str]:
        return [text.replace("\xa0", " ") for text in self.reasons(lang) + self.remarks(lang) + self.assumptions(lang)]

    def statement(self, lang: str) -> str:
        """The finding in a sentence or two."""
        if self.status in UNASSESSED:
            return " ".join(self.reasons(lang))
        if self.status in BREACHED and self.rule.breach:
            return self.fill(self.rule.breach, lang)
        label = self.rule.symbols[self.rule.subject].label.text(lang)
        figures = {"value": self.shown("value", lang), "limit": self.shown("limit", lang)}
        return say("findings.plain", lang, label=capital(label), **figures)

    def as_json(self, lang: str) -> dict[str, Any]:
        return {
            "plant": self.plant,
            "tag": self.tag,
            "kind": self.rule.kind,
            "rule": self.rule.id,
            "status": self.status,
            "severity": self.rule.severity,
            "value": self.value,
            "limit": self.limit,
            "unit": self.rule.unit,
            "utilisation": self.utilisation,
            "missing": self.missing,
            "notes": self.notes(lang),
            "waived": False,
            "change": self.change,
            "fix": None,
        }
