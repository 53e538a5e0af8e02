"""A finding's worked calculation: its inputs and their origins, then symbol = formula = numbers = result."""

import ast
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from millaudit.common import units
from millaudit.common.messages import say
from millaudit.language.formula import bounds, names_in, parse
from millaudit.language.spec import BoundSymbol
from millaudit.reporting.content.notation import PlainText, Printer
from millaudit.reporting.content.wording import read_from
from millaudit.results.finding import BREACHED, Finding
from millaudit.results.provenance import Via

_DIGITS = 4  # one more than a result has, so that the reader who redoes the steps arrives at it


@dataclass(frozen=True)
class Given:
    symbol: str
    label: str
    value: str
    origin: str


@dataclass(frozen=True)
class Line:
    label: str
    parts: list[str]  # joined by equals signs
    cite: str = ""


@dataclass(frozen=True)
class Calculation:
    given: list[Given]
    lines: list[Line]
    check: str  # empty if nothing was computed
    abridged: bool = False

    def after(self, earlier: Sequence["Calculation"]) -> "Calculation":
        """Without the inputs and steps that stand above it on the same sheet. Its last step always stays."""
        given = [item for item in self.given if not any(item in other.given for other in earlier)]
        lines = [line for line in self.lines[:-1] if not any(line in other.lines for other in earlier)] + self.lines[
            -1:
        ]
        return Calculation(given, lines, self.check, len(given) + len(lines) < len(self.given) + len(self.lines))


@dataclass(frozen=True)
class _Writer:
    finding: Finding
    lang: str
    style: PlainText

    def symbol(self, name: str) -> str:
        return self.style.symbol(name, self.finding.rule.symbols[name].symbol)

    def value(self, name: str) -> str:
        digits = self.finding.digits if name == self.finding.rule.subject else max(_DIGITS, self.finding.digits)
        return self.style.literal(self.finding.shown(name, self.lang, digits))

    def formula(self, name: str, symbol: BoundSymbol) -> str | None:
        """The formula that gave this finding's value of a symbol, if one did."""
        number = self.finding.provenance(name).case
        return None if number is None else symbol.cases[number].formula

    def worked(self, node: ast.expr, numbers: dict[str, str]) -> list[str]:
        def value(name: str) -> str:
            known = self.finding.values.get(name)
            if name in numbers and isinstance(known, float):
                scale = units.size(self.finding.rule.symbols[name].unit) / units.size(numbers[name])
                return self.style.number(known * scale, _DIGITS)
            return self.value(name)

        return [Printer(self.style, self.symbol)(node), Printer(self.style, value, True, self.end)(node)]

    def end(self, which: str, name: str) -> str | None:
        """An end of a symbol's range; None if the finding has only the one point of it that was worked out."""
        finding = self.finding
        if unknown := finding.unknowns.get(name):
            end = unknown.low if which == "least" else unknown.high
            return "∞" if end is None else finding.display.quantity(end, finding.rule.symbols[name].unit, _DIGITS)
        stated = finding.provenance(name).via not in (Via.TRAIN, Via.ORDERED, Via.ANYWHERE)
        return self.value(name) if stated and name in finding.values else None

    def line(self, name: str, symbol: BoundSymbol, formula: str | None) -> Line:
        node = None if formula is None else parse(formula)
        worked = [] if node is None or isinstance(node, ast.Attribute) else self.worked(node, symbol.numbers)
        used = names_in(formula) if formula else []
        if symbol.type != "record":
            parts = [self.symbol(name), *(worked[:1] if isinstance(node, ast.Name) else worked), self.value(name)]
            parts = [part for part, _ in groupby(parts)]  # a formula with no figure to put in is told once
        elif all(isinstance(self.finding.values.get(other), str) for other in used):
            parts = [", ".join(map(self.value, used)) or "–"]  # the text that was looked up, such as a designation
        else:
            parts = worked[:1]
        # An empirical formula takes bare numbers, which mean nothing without their units.
        cite = [symbol.cite.text(self.lang)] if symbol.cite else []
        cite += [
            say("report.symbol_in", self.lang, symbol=other, unit=units.pretty(unit))
            for other, unit in symbol.numbers.items()
            if unit and other in used
        ]
        return Line(symbol.label.text(self.lang), parts, "; ".join(cite))

    def check(self) -> str:
        finding, style = self.finding, self.style
        subject, lower, upper = bounds(finding.rule.require)
        sides = [(side, is_lower) for side, is_lower in ((lower, True), (upper, False)) if side is not None]
        if len(sides) == 2:
            # Of a range, the side that is nearer or broken is the one that decides.
            below = (finding.value or 0) < (finding.limit or 0)
            sides = [sides[below == (finding.status not in BREACHED)]]
        side, is_lower = sides[0]
        held = style.at_least if is_lower else style.at_most
        sign = ("<" if is_lower else ">") if finding.status in BREACHED else held
        worked = self.worked(side, {})[: 1 if isinstance(side, ast.Name) else 2]
        value, limit = (style.literal(finding.shown(name, self.lang)) for name in ("value", "limit"))
        return f"{self.symbol(subject)} = {value}  {style.literal(sign)}  {' = '.join([*worked, limit])}"


def calculation(finding: Finding, lang: str, style: PlainText) -> Calculation:
    writer = _Writer(finding, lang, style)
    symbols = {
        name: symbol
        for name, symbol in finding.rule.symbols.items()
        if name in finding.unknowns or (name in finding.values and name not in finding.details.get("unprinted", ()))
    }
    formulas = {name: writer.formula(name, symbol) for name, symbol in symbols.items()}
    quoted = {name for formula in (*formulas.values(), finding.rule.require) if formula for name in names_in(formula)}
    given, lines = [], []
    for name, symbol in symbols.items():
        formula = formulas[name]
        # The bounds of a method's range and the like have no label, and matter only when they are crossed.
        unlabelled = symbol.label.en == name and symbol.role != "input"
        if (unlabelled and (name not in quoted or symbol.type == "record")) or (
            symbol.type == "text" and (symbol.field or "").startswith("reference.")
        ):
            continue
        if (symbol.role == "step" and name not in finding.unknowns) or (
            formula and not isinstance(parse(formula), ast.Attribute)
        ):
            lines.append(writer.line(name, symbol, formula))
        else:
            printed = writer.symbol(name) if name in quoted else ""
            own = symbol.role == "input" and name not in finding.origins and name not in finding.unknowns
            origin = (own and read_from(finding, lang)) or finding.origin(name, lang)
            given.append(Given(printed, symbol.label.text(lang), writer.value(name), origin))
    given.sort(key=lambda item: not item.symbol)
    return Calculation(given, lines, "" if finding.value is None else writer.check())
