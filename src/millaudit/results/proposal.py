"""A stored fix, or the lack of one, in words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic_core import from_json

from millaudit.common.display import Display
from millaudit.common.messages import say
from millaudit.language.spec import PLACEHOLDER, Fix, Rule, Words
from millaudit.results.field_names import field_label

Values = dict[str, float | str | None]
INSTRUCTION = "instruction"  # the name of a caveat that tells the fitter what to set


@dataclass(frozen=True)
class Step:
    """One thing to do to one asset, or a caveat on it: the words of a fix, with the figures that they quote."""

    tag: str
    name: str
    fix: Fix
    set: Values  # all that changes in the asset, in default units; None clears a field
    values: Values
    display: Display

    def _fill(self, words: Words, lang: str) -> str:
        def shown(name: str) -> str:
            value = self.values.get(name)
            if isinstance(value, str):
                return self.fix.choices[value].text(lang) if value in self.fix.choices else value
            if value is None:
                return "?"
            # A size to order is told whole; a figure that follows from it is rounded.
            whole = value in self.set.values() or float(f"{value:.4g}") == value
            return self.display.quantity(value, self.fix.units[name], 7 if whole else 3)

        return PLACEHOLDER.sub(lambda match: shown(match[1]), self.display.marked(words.text(lang)))

    def text(self, lang: str) -> str:
        return self._fill(self.fix.text, lang)

    def part(self, lang: str) -> str:
        """What to order; empty if it is an adjustment."""
        return self._fill(self.fix.part, lang) if self.fix.part else ""

    @property
    def quantity(self) -> int:
        return int(self.values.get(self.fix.quantity or "") or 1)


@dataclass(frozen=True)
class Proposal:
    """What mends a finding, as a part of its machine's one set of changes, which was audited as a whole."""

    tag: str
    steps: list[Step]  # on the asset itself first, then on the others that must change with it
    left: list[str]  # the asset's rules that fail even so
    utilisation: float  # of this rule, afterwards
    caveats: list[Step] = field(default_factory=list)  # the notes and instructions that hold for the proposed parts

    @property
    def set(self) -> Values:
        """The asset's new values, in default units; None clears a field."""
        return self.steps[0].set if self.steps[0].tag == self.tag else {}

    @property
    def also(self) -> dict[str, Values]:
        """By tag, the new values of the other assets that change with it."""
        return {step.tag: step.set for step in self.steps if step.tag != self.tag}

    @property
    def remedy(self) -> Fix:
        return self.steps[0].fix

    @property
    def display(self) -> Display:
        return self.steps[0].display

    @property
    def values(self) -> Values:
        return self.steps[0].values

    @property
    def quantity(self) -> int:
        return self.steps[0].quantity

    def part(self, lang: str) -> str:
        """What the first step orders; empty if it is an adjustment."""
        return self.steps[0].part(lang)

    def text(self, lang: str, *, caveats: bool = True) -> str:
        said = [
            step.text(lang) if step.tag == self.tag else f"{step.tag}: {step.text(lang)}"
            for step in (
                *self.steps,
                *(caveat for caveat in self.caveats if caveats and caveat.tag == self.steps[0].tag),
            )
        ]
        said += [say("findings.fix_leaves", lang, rules=self.left)] if self.left else []
        return " ".join(dict.fromkeys(said))

    def as_json(self, lang: str) -> dict[str, Any]:
        also = [{"tag": tag, "set": values} for tag, values in self.also.items()]
        return {"set": self.set, "text": self.text(lang).replace("\xa0", " "), "also": also}


@dataclass(frozen=True)
class NoFix:
    """No candidate passed. `capacity` holds the loads that the part can carry, and their factor on today's."""

    rule: Rule
    display: Display
    capacity: dict[str, Any] | None = None
    error: str = ""

    def text(self, lang: str) -> str:
        key = "fix_crashed" if self.error else "no_fix" if self.rule.remedies else "no_fix_offered"
        return f"{say(f'findings.{key}', lang, cause=self.error)} {self.carries(lang)}".strip()

    def carries(self, lang: str) -> str:
        if not self.capacity:
            return ""
        loads = [
            f"{field_label(self.rule.kind, name).text(lang)} {self.display.quantity(load, unit, 3)}"
            for name, (load, unit) in self.capacity["loads"].items()
        ]
        share = self.display.quantity(100 * self.capacity["factor"], "%", 3)
        return say(
            "findings.can_carry" if loads else "ranges.can_carry_share", lang, loads="; ".join(loads), share=share
        )

    def as_json(self) -> dict[str, Any] | None:
        if not self.capacity:
            return None
        loads = [
            {"field": name, "value": value, "unit": unit} for name, (value, unit) in self.capacity["loads"].items()
        ]
        return {"factor": self.capacity["factor"], "loads": loads}


def _steps(change: Mapping[str, Any], key: str, rule: Rule, display: Display, tag: str) -> list[Step]:
    """A step of one of the rule's own fixes is stored by name; any other brings its words."""
    return [
        Step(
            change.get("tag", tag),
            step.get("by", ""),
            Fix.model_validate(step["fix"]) if "fix" in step else rule.remedies[step["by"]],
            change["set"],
            step["values"],
            display,
        )
        for step in change.get(key, [])
    ]


def _content(stored: str) -> dict[str, Any]:
    content: dict[str, Any] = from_json(stored)  # in half the time of `json.loads`, and a report reads every fix
    if "by" in content:  # as catalogs of revision 0001 hold it
        content["changes"] = [{"set": content["set"], "steps": [content]}]
    return content


def read_steps(stored: str, rule: Rule, display: Display, tag: str) -> list[Step]:
    """The steps alone, which is much quicker than the whole fix with its caveats."""
    changes = _content(stored).get("changes", [])
    return [step for change in changes for step in _steps(change, "steps", rule, display, tag)]


def read_fix(stored: str, rule: Rule, display: Display, tag: str = "") -> Proposal | NoFix:
    content = _content(stored)
    if "changes" not in content:
        return NoFix(rule, display, **content)
    steps, caveats = (
        [step for change in content["changes"] for step in _steps(change, key, rule, display, tag)]
        for key in ("steps", "caveats")
    )
    return Proposal(tag, steps, content["left"], content["utilisation"], caveats)
