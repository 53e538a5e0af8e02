"""What a rule file says, and the self-contained rule that is made from it and stored with each run."""

import hashlib
import re
from functools import cached_property
from typing import Any, Literal

from pydantic import Field, StrictFloat, field_validator, model_validator

from millaudit.common.validation import Strict
from millaudit.language.formula import names_in

Severity = Literal["critical", "major", "minor"]
SEVERITIES: tuple[Severity, ...] = ("critical", "major", "minor")
Basis = Literal["source", "derived", "house"]
Role = Literal["input", "step", "constant", "limit"]
ANY_KIND = "any"  # as a rule's `kind`: it is for assets of every kind
PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Words(Strict):
    """A text in both languages. Given in one only, it stands for both."""

    en: str
    es: str

    @model_validator(mode="before")
    @classmethod
    def _fill(cls, given: Any) -> Any:
        if isinstance(given, str):
            return {"en": given, "es": given}
        if isinstance(given, dict) and (text := given.get("en", given.get("es"))) is not None:
            return {"en": text, "es": text} | given
        return given

    def text(self, lang: str) -> str:
        return self.es if lang == "es" else self.en

    @property
    def placeholders(self) -> list[str]:
        return list(dict.fromkeys(PLACEHOLDER.findall(self.en + self.es)))


class Check(Words):
    """Under `valid`, a condition and the reason given when it does not hold; under `notes`, when it does."""

    when: str


class Range(Strict):
    """What an unknown can be: two ends, as numbers or formulas, or some `options`. An end left out is open."""

    low: StrictFloat | str | None = None
    high: StrictFloat | str | None = None
    options: list[str] = Field(default_factory=list)

    @property
    def formulas(self) -> list[str]:
        return [end for end in (self.low, self.high) if isinstance(end, str)]


class Case(Strict):
    """One way to get a symbol's value. The first whose `when` holds is taken."""

    when: str | None = None
    formula: str | None = None
    value: StrictFloat | str | None = None
    range: Range | None = None
    basis: Basis | None = None


class Symbol(Strict):
    label: Words | None = None
    symbol: str | None = None  # how it is printed, if not as its name
    unit: str | None = None
    cite: Words | None = None
    field: str | None = None
    optional: bool = False  # when blank, name as missing what its formula lacks and not the field itself
    formula: str | None = None
    value: StrictFloat | str | None = None
    default: StrictFloat | str | None = None
    range: Range | None = None
    monotonic: bool = False  # the result only rises or only falls with it, so the ends of its range suffice
    passes: Words | None = None  # in place of the usual sentence on the `{value}` with which a finding passes
    settle: Words | None = None  # how to find it out
    effort: Literal[1, 2, 3] = 2  # to find it out: read or count, measure, calculate
    basis: Basis | None = None
    cases: list[Case] = Field(default_factory=list)
    choices: dict[str, Words] = Field(default_factory=dict)  # the words for each text that a step may give
    numbers: dict[str, str] = Field(default_factory=dict)  # an empirical formula: the unit of each number in it
    outside: Words | None = None  # no answer from a function means out of range, for this reason
    valid: list[Check] = Field(default_factory=list)
    notes: list[Check] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _field_alone(cls, given: Any) -> Any:
        return {"field": given} if isinstance(given, str) else given


class BoundSymbol(Symbol):
    """A symbol with its label and unit settled, and its formula, value or default turned into `cases`."""

    label: Words
    unit: str
    role: Role
    type: Literal["number", "text", "record"]
    shared: bool = False

    @cached_property
    def needs(self) -> frozenset[str]:
        """The symbols that its cases and the checks of its range name."""
        ends = (end for case in self.cases if case.range for end in case.range.formulas)
        formulas = [*ends, *(text for case in self.cases for text in (case.when, case.formula) if text)]
        return frozenset(name for text in (*formulas, *(check.when for check in self.valid)) for name in names_in(text))


class Source(Strict):
    ref: str
    where: Words | None = None


class Example(Strict):
    asset: dict[str, StrictFloat | str]
    parent: dict[str, StrictFloat | str] = Field(default_factory=dict)
    others: list[dict[str, StrictFloat | str]] = Field(default_factory=list)  # each with its `kind` and `tag`
    status: Literal["pass", "fail", "warn", "no_data", "out_of_range", "error", "none"]
    value: StrictFloat | None = None
    passes_if: dict[str, StrictFloat | str] = Field(default_factory=dict)
    tolerance: StrictFloat = 0.003
    source: str = ""


class Setting(Strict):
    """A field that follows from a fix, such as the width for other plies."""

    field: str
    formula: str
    when: str | None = None


class Fix(Strict):
    """A change to try on a failing asset. The candidates are a list, or a call that gives a row for each asset."""

    vary: list[str] = Field(default_factory=list)
    candidates: str | list[StrictFloat | str] | None = None
    when: str | None = None
    clear: list[str] = Field(default_factory=list)  # fields that would contradict the new value
    then: list[Setting] = Field(default_factory=list)
    text: Words
    part: Words | None = None  # what to order
    quantity: str | None = None  # the symbol that counts how many
    on: str | None = None  # the kind of the asset upstream whose fields it changes, if not the failing one's
    keeps_speed: bool = False  # a candidate that moves the driven speed is refused
    units: dict[str, str] = Field(default_factory=dict)  # of the symbols that its texts quote; filled in on loading
    choices: dict[str, Words] = Field(default_factory=dict)  # and the words for their choices

    @field_validator("vary", mode="before")
    @classmethod
    def _one_field(cls, given: Any) -> Any:
        return [given] if isinstance(given, str) else given

    @property
    def fields(self) -> frozenset[str]:
        return frozenset([*self.vary, *self.clear, *(setting.field for setting in self.then)])

    @property
    def quoted(self) -> list[str]:
        names = [*self.text.placeholders, *(self.part.placeholders if self.part else []), self.quantity]
        return list(dict.fromkeys(filter(None, names)))


class Definitions(Strict):
    """What a module's `shared*.toml` holds, and a rule file too."""

    kind: str
    sources: dict[str, Words] = Field(default_factory=dict)
    inputs: dict[str, Symbol] = Field(default_factory=dict)
    constants: dict[str, Symbol] = Field(default_factory=dict)
    steps: dict[str, Symbol] = Field(default_factory=dict)


class SharedFile(Definitions):
    provides: dict[str, str] = Field(default_factory=dict)  # what children may read as a field: its symbol


class RuleHeader(Strict):
    """What a rule covers, what it demands, and what it says."""

    id: str = Field(pattern=r"^[a-z][a-z0-9_]*(\.[a-z][a-z0-9_]*)+$")
    kind: str
    severity: Severity
    advisory: bool = False
    title: Words
    source: Source | None = None
    applies: str | None = None
    require: str
    fails_when: str | None = None  # a breach only warns unless this holds too
    valid: list[Check] = Field(default_factory=list)
    notes: list[Check] = Field(default_factory=list)
    show: list[str] = Field(default_factory=list)  # printed with the calculation, though the verdict needs none
    load: list[str] = Field(default_factory=list)  # the inputs that grow in proportion when it is worked harder
    breach: Words | None = None
    risk: Words | None = None
    advice: Words | None = None
    instruction: Words | None = None  # what the fitter must set
    if_unsettled: Words | None = None  # what can still be said where no single fact would settle a finding
    binds_fixes: bool = False  # though advisory, a fix must not make it warn
    share: bool = True  # its utilisation is a share of a capacity, and not a distance from a standard size
    superseded_by: str | None = None  # a rule whose failure makes this one's pass meaningless


class RuleFile(RuleHeader, Definitions):
    limits: dict[str, Symbol] = Field(default_factory=dict)
    fixes: dict[str, Fix] = Field(default_factory=dict)
    fix_with: list[str] | None = None  # fixes of the module's rules, in the order to try; by default its own
    examples: list[Example] = Field(default_factory=list)


class Rule(RuleHeader):
    """A rule with all that it takes to print its findings. Stored runs hold it as JSON, so its fields stay."""

    module: str
    citation: Words | None = None
    subject: str  # the symbol whose value is judged
    symbols: dict[str, BoundSymbol]  # each after those that it needs
    remedies: dict[str, Fix] = Field(default_factory=dict)
    outside: bool = False  # its module is not a built-in one, so its house limits are its author's
    code: str = ""  # a digest of the module's Python and tables

    @cached_property
    def definition(self) -> str:
        return self.model_dump_json(exclude_defaults=True)

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self.definition.encode()).hexdigest()

    @cached_property
    def _by_kind(self) -> dict[str, "Rule"]:
        return {}

    def for_kind(self, kind: str) -> "Rule":
        """A rule for any kind, as the rule of one kind."""
        if kind not in self._by_kind:
            self._by_kind[kind] = Rule.model_construct(
                None, **{n: getattr(self, n) for n in Rule.model_fields} | {"kind": kind}
            )
        return self._by_kind[kind]

    @property
    def rank(self) -> int:
        """0 for the most severe."""
        return SEVERITIES.index(self.severity)

    @property
    def unit(self) -> str:
        return self.symbols[self.subject].unit

    @cached_property
    def numeric(self) -> list[str]:
        """The symbols whose values a finding keeps, in the order in which it keeps them."""
        return [name for name, symbol in self.symbols.items() if symbol.type == "number"]

    @property
    def limits(self) -> dict[str, BoundSymbol]:
        return {name: symbol for name, symbol in self.symbols.items() if symbol.role == "limit"}

    def remark(self, reference: str) -> Words:
        """The text behind a finding's reference such as `Esp.valid.0`; the rule's own have no symbol."""
        name, group, number = reference.split(".")
        if group == "outside":
            return self.symbols[name].outside or self.title
        owner = self.symbols[name] if name else self
        return (owner.valid if group == "valid" else owner.notes)[int(number)]
