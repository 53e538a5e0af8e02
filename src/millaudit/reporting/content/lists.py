"""The lists that a report and its workbook share: actions, parts, missing data and limits."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd

from millaudit.common.arrays import Rows
from millaudit.common.display import PLAIN, Display
from millaudit.common.messages import Translatable, say
from millaudit.language.spec import PLACEHOLDER, Rule
from millaudit.reporting.content.machine_list import Machines
from millaudit.reporting.content.wording import action
from millaudit.results.audit import Audit, natural_order
from millaudit.results.finding import Finding, field_label, field_name, read_detail
from millaudit.results.finding_wording import basis_of
from millaudit.results.proposal import read_steps

WATCH_FROM = 0.9


def by_asset(audit: Audit, table: pd.DataFrame) -> dict[int, list[Finding]]:
    """These findings under their asset's position, in their order."""
    grouped: dict[int, list[Finding]] = {}
    for position, finding in zip(table["asset"].tolist(), audit.findings(table), strict=True):
        grouped.setdefault(position, []).append(finding)
    return grouped


def alike(audit: Audit, table: pd.DataFrame) -> Iterator[tuple[Finding, Rows]]:
    """Lots of findings that differ only in their figures: each one's first, and its rows. A fleet has few such lots."""
    sizes = np.fromiter(map(len, table["numbers"].to_numpy()), dtype=int, count=len(table))
    numbers = table.groupby([table["rule"], table["detail"], sizes], sort=False).ngroup().to_numpy()
    lots = sorted(pd.Series(numbers).groupby(numbers).indices.values(), key=lambda rows: rows[0])
    samples = audit.findings(table.iloc[[rows[0] for rows in lots]])
    return zip(samples, map(np.asarray, lots), strict=True)


@dataclass(frozen=True)
class Action:
    """An asset's failures, where a round of the plant would meet them."""

    area: str
    machine: str
    findings: list[Finding]

    def height(self, lang: str, *, terse: bool) -> float:
        """About how many points it takes in the action list."""
        fixes = {action(finding, lang, caveats=not terse)[: 170 if terse else 400] for finding in self.findings}
        said = [self.machine + 26 * len(self.findings) * " " + (self.findings[0].name or "")]
        if not terse:
            said = ["", *(finding.statement(lang) for finding in self.findings)]
        return 6 + 11.7 * max(sum(1 + len(text) // 80 for text in (*said, *fixes)), 2)


def actions(machines: Machines, failures: pd.DataFrame) -> list[Action]:
    """By plant, area and machine. A part with no area of its own is in its machine's."""
    grouped, assets = by_asset(machines.audit, failures), machines.audit.assets
    numbers = machines.of[list(grouped)]
    own, heads = assets.iloc[list(grouped)], assets.iloc[machines.heads[numbers]]
    areas = pd.Series(np.where(own["area"].notna(), own["area"], machines.areas[numbers]))
    keys = [natural_order(texts) for texts in (own["tag"], heads["tag"], areas, own["plant"])]
    names = [machines[number].title for number in numbers.tolist()]
    findings = list(grouped.values())
    return [Action(areas[row], names[row], findings[row]) for row in np.lexsort(keys).tolist()]


@dataclass
class Part:
    text: str
    quantity: int = 0
    tags: list[str] = field(default_factory=list)


@cache
def _quoted(*texts: str) -> list[str]:
    return PLACEHOLDER.findall("".join(texts))


def needed_parts(audit: Audit, lang: str) -> list[Part]:
    """What the fixes of the unwaived breaches add up to. A fix that mends several checks is ordered once."""
    table = audit.table.loc[(audit.table["waiver"] == 0) & audit.table["fix"].notna(), ["asset", "rule", "fix"]]
    assets, found, seen = audit.assets[["plant", "tag"]].iloc[table["asset"].to_numpy()], dict[str, Part](), set()
    columns = (table["rule"], table["fix"], assets["plant"], assets["tag"])
    # A fleet orders the same few parts over and over.
    worded: dict[Display, dict[tuple[object, ...], str]] = {}
    displays = {plant: audit.displays.get(plant, PLAIN) for plant in audit.plants}
    texts = {plant: worded.setdefault(display, {}) for plant, display in displays.items()}
    for rule, stored, plant, tag in zip(*(column.tolist() for column in columns), strict=True):
        for step in read_steps(stored, audit.plant_rules.get(plant, audit.rules)[rule], displays[plant], tag):
            if (words := step.fix.part) is None:
                continue
            key = (words.en, *map(step.values.get, _quoted(words.en, words.es)))
            text = texts[plant].get(key) or texts[plant].setdefault(key, step.part(lang))
            if (ordered := (plant, step.tag, text)) not in seen:
                seen.add(ordered)
                part = found.get(text) or found.setdefault(text, Part(text))
                part.quantity += step.quantity
                part.tags.append(step.tag)
    return list(found.values())


def by_name(parts: list[Part], most: int | None = None) -> list[Part]:
    """All, or those of which most are needed."""
    if most is not None and most < len(parts):
        # Sorting names is slow, so those that cannot be among the first are dropped beforehand.
        least = sorted((part.quantity for part in parts), reverse=True)[max(most - 1, 0)]
        parts = [part for part in parts if part.quantity >= least]
    order = np.argsort(natural_order(pd.Series([part.text for part in parts], dtype=object))).tolist()
    wanted = set(sorted(order, key=lambda row: -parts[row].quantity)[:most])
    return [parts[row] for row in order if row in wanted]


def watched(audit: Audit) -> pd.DataFrame:
    """Passes near the limit of a binding rule. Being near the edge of a recommendation is no risk."""
    table, binding = audit.table, [name for name, rule in audit.rules.items() if rule.share and not rule.advisory]
    near = table[(table["status"] == "pass") & (table["utilisation"] > WATCH_FROM) & table["rule"].isin(binding)]
    return audit.in_order(near[~audit.superseded(near)]).sort_values("utilisation", ascending=False, kind="stable")


@dataclass
class Gap:
    """A blank field, and the checks that wait for it."""

    kind: str
    name: str
    label: Translatable
    checks: int = 0
    alone: int = 0  # of those, the ones that lack nothing else
    assets: set[int] = field(default_factory=set)

    def tags(self, audit: Audit, most: int | None = None) -> list[str]:
        return list(audit.assets["tag"].iloc[sorted(self.assets)[:most]])


def gaps(audit: Audit, table: pd.DataFrame) -> list[Gap]:
    """The blanks that these findings wait for."""
    found: dict[tuple[str, str], Gap] = {}
    waiting = table.loc[table["status"] == "no_data", ["asset", "rule", "detail"]]
    for (rule, detail), positions in waiting.groupby(["rule", "detail"])["asset"]:
        told = read_detail(detail)
        kind, paths = told.get("kind", audit.rules[str(rule)].kind), told.get("missing", [])
        for path in paths:
            gap = found.setdefault((kind, path), Gap(kind, field_name(path), field_label(kind, path)))
            gap.checks += len(positions)
            gap.alone += len(positions) * (len(paths) == 1)
            gap.assets.update(positions.tolist())
    return sorted(found.values(), key=lambda gap: (-gap.checks, -gap.alone, gap.kind, gap.name))


@dataclass(frozen=True)
class LimitUsed:
    label: str
    value: str
    basis: str


def under_own_limits(audit: Audit) -> pd.DataFrame:
    """The findings that rest on a limit of the plant's own."""
    details = audit.table["detail"]
    return audit.table[details.isin([detail for detail in details.unique() if "override:" in detail])]


def limits_used(audit: Audit, rule: Rule, own: pd.DataFrame, lang: str, display: Display) -> Iterator[LimitUsed]:
    """A rule's limits with their basis, then those that took their place in the findings `under_own_limits`."""
    for symbol in rule.limits.values():
        case = symbol.cases[0]
        value = display.quantity(float(case.value or 0), symbol.unit, 7)
        yield LimitUsed(symbol.label.text(lang), value, say(f"findings.basis_{basis_of(case, rule)}", lang))
    rows, counts = own[own["rule"] == rule.id], Counter[tuple[str, str, str]]()
    for finding in audit.findings(rows) if len(rows) else ():
        for name in rule.limits.keys() & finding.origins.keys() & finding.values.keys():
            counts[rule.symbols[name].label.text(lang), finding.shown(name, lang, 7), finding.origin(name, lang)] += 1
    for (label, value, origin), count in counts.most_common():
        yield LimitUsed(label, value, f"{origin} ({say('cli.asset_count', lang, count=count).rstrip('.')})")
