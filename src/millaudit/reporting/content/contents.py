"""What goes into a printed report. WeasyPrint lays out about 100 table rows a second, so every list has a bound."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, tee
from typing import Any, Generic, TypeVar

import pandas as pd
from markupsafe import Markup

from millaudit.common.display import Display
from millaudit.common.messages import Label
from millaudit.language.spec import Rule
from millaudit.reporting.content import lists
from millaudit.reporting.content.calculation_pages import CalculationSheet, calculation_sheets
from millaudit.reporting.content.caveats import Caveat, caveats, counted_passes
from millaudit.reporting.content.front_page import FrontPage
from millaudit.reporting.content.machine_list import RANK
from millaudit.reporting.content.outlook import Outlook
from millaudit.reporting.content.overview import Overview, PlantRow
from millaudit.reporting.content.page_budget import NAMED_FAILURES, ROWS, orders_that_fit, sheets_that_fit
from millaudit.reporting.content.tasks import TaskGroup, Tasks, is_undecided
from millaudit.reporting.content.work_orders import WorkOrder
from millaudit.reporting.formats.drawing import Illustrators, drawings_of, figures_of
from millaudit.results.audit import Audit
from millaudit.results.finding import UNASSESSED, Finding, read_detail
from millaudit.runs.waiving import Standing, day_of, standings

T = TypeVar("T")
DETAILS = ("summary", "standard", "full")
_SUMMARY_ROWS = {"parts": 6, "plants": 12, "caveats": 3, "not_checked": 6}
_MANY_FIXES = 10_000  # adding up the parts of so many takes longer than starting a process
_FIRST_SHEETS = 3  # as many as a crowded report has room for


def _only_blank(detail: dict[str, Any]) -> bool:
    return "ranges" in detail or ("missing" in detail and not {"unlisted", "unreadable", "outside"} & detail.keys())


@dataclass(frozen=True)
class Listing(Generic[T]):
    items: Sequence[T]
    left_out: int


@dataclass(frozen=True)
class Contents:
    audit: Audit
    lang: str
    detail: str
    display: Display
    illustrators: Illustrators
    room: float = 1.0  # lowered when the pages came out too many
    paged: bool = True  # it is for paper
    told: frozenset[int] = frozenset()  # the assets whose breaches a work order has, which its lists leave out
    abridged: bool = False  # its lists leave out what the tasks and the missing data say
    drawn: Iterator[tuple[int, list[Markup]]] | None = None  # `all_figures`, if they are being drawn elsewhere
    kept: dict[Any, Any] = field(default_factory=dict)  # what does not depend on the room, shared with its copies

    def _once(self, key: object, make: Callable[[], T]) -> T:
        if key not in self.kept:
            self.kept[key] = make()
        return self.kept[key]  # type: ignore[no-any-return]

    @property
    def overview(self) -> Overview:
        return self._once("overview", lambda: Overview(self.audit))

    @property
    def outlook(self) -> Outlook:
        return self._once("outlook", lambda: Outlook(self.audit, self.lang))

    @property
    def most_coming(self) -> int | None:
        """How many forecasts to list, and to draw."""
        return {"summary": 1, "standard": max(int(20 * self.room), 2), "full": None}[self.detail]

    @property
    def front(self) -> FrontPage:
        return self._once(("front", self.room), lambda: FrontPage(self))

    @cached_property
    def orders(self) -> Listing[WorkOrder]:
        """Of the gravest machines; `left_out` counts the others that have something to act on."""
        key = ("orders", self.room)
        orders = [] if self.detail == "summary" else self._once(key, lambda: list(orders_that_fit(self)))
        return Listing(orders, len(self.overview.pressing_machines) - len(orders))

    @property
    def linked(self) -> set[int]:
        """The machines whose tile leads to a work order."""
        return {order.machine.number for order in self.orders.items}

    @cached_property
    def rest(self) -> "Contents":
        """The same, without what the work orders, the tasks and the missing data have said."""
        told = frozenset(position for order in self.orders.items for position, _ in order.breached)
        return replace(self, told=told, abridged=True)

    def _breaches(self, status: str) -> pd.DataFrame:
        breaches = self.overview.breaches
        return breaches[(breaches["status"] == status) & ~breaches["asset"].isin(self.told)]

    @property
    def tasks(self) -> Tasks:
        return self._once("tasks", lambda: Tasks(self.audit, self.audit.table, self.lang))

    @property
    def task_groups(self) -> Listing[TaskGroup]:
        """`left_out` counts tasks."""
        groups = self._once(("tasks", self.room), lambda: self.tasks.groups(self._most("tasks")))
        return Listing(groups, len(self.tasks) - sum(len(group.tasks) for group in groups))

    @property
    def blanks(self) -> list[lists.Gap]:
        """The gaps that no range stands in for."""
        table = self.audit.table
        return self._once("blanks", lambda: lists.gaps(self.audit, table[~is_undecided(table)]))

    @property
    def all_caveats(self) -> list[Caveat]:
        return self._once("caveats", lambda: caveats(self.audit, self._passes, self.lang))

    @property
    def _passes(self) -> pd.DataFrame:
        return self._once("passes", lambda: counted_passes(self.audit))

    @cached_property
    def not_checked(self) -> Listing[tuple[str, tuple[Label, ...]]]:
        """By kind; a summary has those with most assets."""
        kinds, counts = list(self.audit.not_checked.items()), self.audit.assets["kind"].value_counts()
        if self.detail != "summary" or not self.paged or self.front.has_not_checked:
            return Listing(kinds, 0)
        return self._cut("not_checked", sorted(kinds, key=lambda kind: -counts[kind[0]]))

    @cached_property
    def caveats(self) -> Listing[Caveat]:
        """A summary goes on from those of its first page."""
        return self._cut("caveats", self.all_caveats[len(self.front.caveats) * (self.detail == "summary") :])

    def _most(self, name: str) -> int | None:
        if self.detail == "full":
            return None
        return int(self.room * (_SUMMARY_ROWS.get(name, 0) if self.detail == "summary" else ROWS[name][0]))

    def _cut(self, name: str, items: Sequence[T]) -> Listing[T]:
        shown = items[: self._most(name)]
        return Listing(shown, len(items) - len(shown))

    def _findings(self, name: str, table: pd.DataFrame) -> Listing[Finding]:
        shown = table.iloc[: self._most(name)]
        return Listing(list(self.audit.findings(shown)), len(table) - len(shown))

    @property
    def first(self) -> list[Finding]:
        crowded = bool(self.audit.doubts or self.audit.unread) + bool(self.audit.unmended)
        crowded += self.room < 1 and self.detail == "summary"
        return self.overview.first(5 - crowded)

    @property
    def terse(self) -> bool:
        """Whether the action list must do with the name of each check, to name every asset within the pages."""
        return self.detail != "full" and (len(self.actions.items) > 120 or self.room < 1)

    @cached_property
    def actions(self) -> Listing[lists.Action]:
        failures = self._breaches("fail")
        assets = failures["asset"].unique()
        most = {"summary": 0, "standard": int(NAMED_FAILURES * min(4 * self.room, 1)), "full": None}[self.detail]
        named = assets[:most]
        actions = lists.actions(self.overview.machines, failures[failures["asset"].isin(named)])
        return Listing(actions, len(assets) - len(named))

    @property
    def needed_parts(self) -> list[lists.Part]:
        return self._once("parts", lambda: lists.needed_parts(self.audit, self.lang))

    @property
    def has_many_fixes(self) -> bool:
        return bool(self.audit.table["fix"].notna().sum() > _MANY_FIXES)

    @cached_property
    def parts(self) -> Listing[lists.Part]:
        shown = lists.by_name(self.needed_parts, self._most("parts"))
        return Listing(shown, len(self.needed_parts) - len(shown))

    @cached_property
    def warnings(self) -> Listing[Finding]:
        return self._findings("warnings", self._breaches("warn"))

    @cached_property
    def watch(self) -> Listing[Finding]:
        return self._findings("watch", self._once("watch", lambda: lists.watched(self.audit)))

    @cached_property
    def gaps(self) -> Listing[lists.Gap]:
        return self._cut("gaps", self.blanks if self.abridged else lists.gaps(self.audit, self.audit.table))

    @property
    def unassessed(self) -> Listing[list[Finding]]:
        """An asset's checks that could not be made for one reason share a row."""
        return self._once(("unassessed", self.room, self.abridged), self._unassessed)

    def _unassessed(self) -> Listing[list[Finding]]:
        table = self.audit.table[self.audit.table["status"].isin(UNASSESSED)]
        if self.abridged:
            blank = [of for of in table["detail"].unique() if _only_blank(read_detail(of))]
            table = table[(table["status"] != "no_data") | ~table["detail"].isin(blank)]
        ranked = replace(self.audit, table=table).ranked(*UNASSESSED[::-1], most=self._most("unassessed") or None)
        listing = self._findings("unassessed", ranked)
        rows: dict[Any, list[Finding]] = {}
        for finding in listing.items:
            rows.setdefault((finding.plant, finding.tag, finding.statement(self.lang)), []).append(finding)
        return Listing(list(rows.values()), len(table) - len(listing.items))

    @cached_property
    def waivers(self) -> Listing[tuple[Standing, str]]:
        """Each with its state that night; those that need attention first."""
        day, run = day_of(self.audit), self.audit.run.id
        found = [
            (standing, standing.state(day, run))
            for standing in standings(self.audit, list(self.audit.waivers.values()))
        ]
        return self._cut("waivers", sorted(found, key=lambda item: (item[1] == "active", item[0].waiver.last_day)))

    @cached_property
    def plants(self) -> Listing[PlantRow]:
        return self._cut("plants", self.overview.plants if len(self.audit.plants) > 1 else [])

    @cached_property
    def passes(self) -> Listing[Finding]:
        """All or none: a part of them would tell nothing that the watch list does not."""
        passes = self._passes
        if self.detail == "full" or len(passes) > (self._most("passes") or 0):
            return Listing([], 0 if self.detail == "full" else len(passes))
        return self._findings("passes", self.audit.in_order(passes))

    @cached_property
    def unchecked(self) -> dict[str, list[str]]:
        """The tags to which no rule applies, by kind. A machine that is judged by its parts is not among them."""
        machines = self.overview.machines
        unchecked = machines.asset_ranks == RANK["unchecked"]
        unchecked[machines.heads[machines.ranks != RANK["unchecked"]]] = False
        assets = self.audit.assets[unchecked]
        return {str(kind): tags.tolist() for kind, tags in assets.groupby("kind")["tag"]}

    @property
    def on_advice(self) -> list[str]:
        """The tags of the machines that pass on advice alone."""
        return self.overview.machines.tags_with("advice")

    @cached_property
    def sheets(self) -> Listing[CalculationSheet]:
        """As many as the pages that the lists leave; `left_out` counts assets."""
        if self.abridged:
            return replace(self, told=frozenset(), abridged=False).sheets
        return self._once(("sheets", self.room), self._sheets)

    @property
    def _for_sheets(self) -> pd.DataFrame:
        if self.detail == "full":
            return self._once("ranked", lambda: self.audit.ranked("fail", "warn", "pass"))
        return self.audit.table.iloc[:0] if self.detail == "summary" else self.overview.breaches

    def _all_sheets(self) -> Iterator[CalculationSheet]:
        """Whether they fit or not; each is made once, when it is first asked for."""
        ranked, full = self._for_sheets, self.detail == "full"
        made = self._once(
            "all_sheets", lambda: () if ranked.empty else calculation_sheets(self.audit, ranked, passes=full)
        )
        self.kept["all_sheets"], sheets = tee(made)
        return sheets

    def _sheets(self) -> Listing[CalculationSheet]:
        if self._for_sheets.empty:
            return Listing([], 0)
        sheets = list(sheets_that_fit(self, self._all_sheets()))
        return Listing(sheets, self._for_sheets["asset"].nunique() - sum(len(sheet.positions) for sheet in sheets))

    @cached_property
    def sheet_of(self) -> dict[tuple[str, str], int]:
        return {(of.plant, of.tag): number for number, sheet in enumerate(self.sheets.items, 1) for of in sheet.assets}

    def figures(self, sheet: CalculationSheet) -> list[Markup]:
        while self.drawn and sheet.positions[0] not in self.kept and (coming := next(self.drawn, None)):
            self.kept[coming[0]] = coming[1]
        return self._once(sheet.positions[0], lambda: figures_of(sheet.findings, self.lang, self.illustrators))

    @property
    def has_figures(self) -> bool:
        """Whether any of its first sheets has one."""
        first = islice(self._all_sheets(), _FIRST_SHEETS)
        return any(drawings_of(sheet.findings, self.illustrators) for sheet in first)

    def all_figures(self) -> Iterator[tuple[int, list[Markup]]]:
        """Of each sheet in turn, with the position of its first asset."""
        return ((sheet.positions[0], self.figures(sheet)) for sheet in self._all_sheets())

    @cached_property
    def methods(self) -> list[tuple[Rule, Listing[lists.LimitUsed]]]:
        rules = [self.audit.rules[name] for name in sorted(self.audit.table["rule"].unique())]
        own = lists.under_own_limits(self.audit)
        used = (list(lists.limits_used(self.audit, rule, own, self.lang, self.display)) for rule in rules)
        return [
            (rule, self._cut("limits", limits) if self.room == 1 else Listing(limits[:3], len(limits[3:])))
            for rule, limits in zip(rules, used, strict=True)
        ]

    @property
    def sources(self) -> list[str]:
        return list(dict.fromkeys(rule.citation.text(self.lang) for rule, _ in self.methods if rule.citation))
