"""What a module's `design.py`, `simulate.py` and `figures.py` are written with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from millaudit.catalog.kinds import KINDS, Field
from millaudit.display import PLAIN, Display
from millaudit.i18n import Translatable, say

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from millaudit.audit.desk import Desk
    from millaudit.audit.findings import Finding

# Figures are printed in grey, so lines differ in pattern and areas in shade.
INK, GREY, PALE, ACCENT = "#16191d", "#7b828a", "#e3e6e9", "#a8201a"
LINES = ("-", "--", ":", "-.")


@dataclass(frozen=True)
class Pen:
    """The language and units in which a figure is labelled."""

    lang: str
    display: Display = PLAIN

    def __call__(self, key: str, **parameters: object) -> str:
        return say(key if "." in key else f"figures.{key}", self.lang, **parameters)

    def quantity(self, number: float, unit: str = "", digits: int = 4) -> str:
        return self.display.quantity(number, unit, digits)

    def axis(self, key: str, unit: str) -> str:
        from millaudit.units import pretty

        return f"{self(key)} ({pretty(self.display.unit(unit))})"

    def lengths(self, mm: Any) -> Any:
        return mm * self.display.number(1, "mm")


@dataclass(frozen=True)
class Drawing:
    draw: "Callable[[Figure, Pen], object]"
    height: float = 2.3  # inches


# What a module's `figures.py` has in `FIGURES` for a kind: from an asset's findings by rule, its drawing.
Illustrator = Callable[[Mapping[str, "Finding"]], Drawing | None]


def numbers(findings: Mapping[str, "Finding"], *rules: str) -> dict[str, Any]:
    """The values of the symbols in these rules' findings, each in its own unit."""
    return {name: value for rule in rules if rule in findings for name, value in findings[rule].values.items()}


@dataclass(frozen=True)
class Table:
    """`columns` has each key's unit. A column's header is the text `design.<key>`, unless `labels` has one."""

    key: str
    title: Translatable
    columns: Mapping[str, str]
    rows: Sequence[Mapping[str, Any]]
    labels: Mapping[str, Translatable] = field(default_factory=dict)


@dataclass(frozen=True)
class Worked:
    """A calculation to print; with its verdict if it is `judged`."""

    title: Translatable
    finding: "Finding"
    judged: bool = True


@dataclass
class Sheet:
    """The answer of a design or a simulation."""

    title: Translatable
    answer: list[Translatable] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)  # for scripts: in default units
    tables: list[Table] = field(default_factory=list)
    worked: list[Worked] = field(default_factory=list)
    drawings: list[Drawing] = field(default_factory=list)
    notes: list[Translatable] = field(default_factory=list)
    series: Mapping[str, Any] = field(default_factory=dict)  # long columns, for CSV, by header
    solved: bool = True  # False if nothing meets the demands
    inputs: list[tuple[Field, Any]] = field(default_factory=list)  # filled in by millaudit


@dataclass(frozen=True)
class Option:
    """An option of a command, named for its field: `--roll-speed "5 rpm"`."""

    field: Field
    required: bool = False
    default: float | str | None = None
    flag: bool = False


def options(kind: str, names: str = "", *, required: str = "", **defaults: float | str) -> list[Option]:
    """Options for some of a kind's fields, whose names are separated by spaces."""
    fields = KINDS[kind].fields
    return [
        *(Option(fields[name], required=True) for name in required.split()),
        *(Option(fields[name], default=defaults.get(name)) for name in (*names.split(), *defaults)),
    ]


@dataclass(frozen=True)
class Command:
    """What a module lists in the `DESIGNS` of its `design.py`, or in the `SIMULATIONS` of its `simulate.py`.

    `run` gets the options that have a value, by field and in default units. With a `kind`, the command also takes
    the tag of such an asset, whose fields stand in for the options that are left out.
    """

    name: str
    help: Translatable
    options: Sequence[Option]
    run: "Callable[[Desk, dict[str, Any]], Sheet]"
    kind: str | None = None
