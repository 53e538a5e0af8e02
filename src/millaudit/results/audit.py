"""The outcome of an audit, the same whether it was just computed or read back from the catalog."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from operator import add
from typing import Any

import numpy as np
import pandas as pd

from millaudit.common.arrays import Texts, Truths, listed
from millaudit.common.display import PLAIN, Display
from millaudit.common.messages import Label, Message, Translatable, refuse
from millaudit.language.spec import SEVERITIES, Rule
from millaudit.results.finding import UNASSESSED, Finding
from millaudit.results.forecast import History
from millaudit.results.notice import Notice, Unmended, concerns
from millaudit.results.run import STATUSES, Counts, RunInfo
from millaudit.results.waiver import Waiver
from millaudit.schema.in_force import kinds_seen, remember
from millaudit.schema.inventory import absent_kinds
from millaudit.schema.kinds import KINDS

# An asset's verdict is the first of these that any of its findings has. "unchecked": no rule applies to it.
VERDICTS = ("fail", "unassessed", "warn", "pass", "unchecked")
_WIDENING = {
    "fail": (),
    "warn": ("warn",),
    "no_data": ("no_data",),
    "out_of_range": ("out_of_range",),
    "error": (),
    "unassessed": UNASSESSED,
    "any": ("warn", *UNASSESSED),
}
POSITIONS = ("parent_position", "driver_position")  # the columns of `assets` that point to another row
_DIGITS = re.compile(r"(\d+)")
FAIL_ON = (*_WIDENING, *SEVERITIES, "never")


def natural_order(texts: "pd.Series[Any]") -> np.ndarray[Any, np.dtype[np.intp]]:
    """The rank of each text as people sort them: M-2 before M-10."""
    codes, uniques = pd.factorize(texts)
    distinct = uniques.tolist()
    # One pass over all texts at once; no tag or plant holds a line break.
    parts = _DIGITS.split("\n".join(distinct).casefold())
    parts[1::2] = [digits.zfill(12) for digits in parts[1::2]]
    keys = list(map(add, "".join(parts).split("\n"), distinct))
    return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))[codes]


def _categories(texts: "pd.Series[Any]") -> pd.Categorical:
    """A dict knows a text's hash already, whereas pandas would go through the letters of every row."""
    values = texts.tolist()
    codes = {text: code for code, text in enumerate(sorted(set(values)))}
    return pd.Categorical.from_codes(
        np.fromiter(map(codes.__getitem__, values), np.intp, len(values)), pd.Index(list(codes), dtype=object)
    )


def read_fail_on(words: Iterable[str]) -> set[str]:
    chosen = {word.strip().lower() for text in words for word in text.split(",")}
    chosen = {"never" if word == "none" else word for word in chosen}
    if unknown := chosen - set(FAIL_ON):
        raise refuse("findings.unknown_fail_on", name=min(unknown), choices=FAIL_ON)
    return chosen


@dataclass(frozen=True)
class Audit:
    """`table` has a row for each finding, whose `asset` is a position in `assets`. Iterating gives `Finding`s."""

    run: RunInfo
    assets: pd.DataFrame
    table: pd.DataFrame
    rules: Mapping[str, Rule]
    loaded: Mapping[int, datetime] = field(default_factory=dict)  # when each load was made
    notices: tuple[Translatable, ...] = ()
    runs: Mapping[int, RunInfo] = field(default_factory=dict)  # this one and those before it
    tallies: Mapping[int, Mapping[str, Counts]] = field(default_factory=dict)  # of those, by plant
    waivers: Mapping[int, Waiver] = field(default_factory=dict)  # that held in this run, or lapsed in it
    displays: Mapping[str, Display] = field(default_factory=dict)  # by plant
    complete: Callable[[pd.DataFrame], pd.DataFrame] | None = None  # reads what a brief audit left in the catalog
    unread: tuple[Notice, ...] = ()  # what the loads left out or found doubtful, for as long as it holds
    unmended: tuple[Unmended, ...] = ()  # failures that became unassessed, or pass under a changed limit
    compared_with: Mapping[str, int] = field(default_factory=dict)  # by plant, the run of `previous`, if not the last
    plant_rules: Mapping[str, Mapping[str, Rule]] = field(default_factory=dict)  # of plants from runs of their own
    histories: Mapping[tuple[str, str], History] = field(default_factory=dict)  # to draw; by asset key and field
    stops: Mapping[str, date | None] = field(default_factory=dict)  # each plant's next, for a report

    def __getstate__(self) -> dict[str, Any]:
        """The kinds go with it to another process, which may lack their modules."""
        return vars(self) | {"kinds": list(kinds_seen().values())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        remember(state.pop("kinds"), stored=True)
        vars(self).update(state)

    @property
    def doubts(self) -> list[Translatable]:
        """All that puts a verdict in doubt: the run's problems, absent modules, and the graver `unread`."""
        return [*self.run.problems, *self.absent_kinds, *(notice for notice in self.unread if notice.doubt)]

    @cached_property
    def absent_kinds(self) -> list[Message]:
        """Names the assets that were not checked because the module of their kind is absent."""
        return [] if self.run.rules else absent_kinds(self.assets, (rule.kind for rule in self.rules.values()))

    @property
    def open_failures(self) -> list[Unmended]:
        """The checks that were failing and are now unassessed, unless they are waived."""
        return [failure for failure in self.unmended if failure.state == "unassessed" and not failure.waived]

    @cached_property
    def summary(self) -> dict[str, int]:
        counts = self.table["status"].value_counts()
        return {status: int(counts.get(status, 0)) for status in STATUSES}

    @property
    def plants(self) -> list[str]:
        return list(self._plants)

    @cached_property
    def _plants(self) -> list[str]:
        return sorted(self.assets["plant"].unique(), key=str.casefold)

    @property
    def inventory_date(self) -> datetime | None:
        """When the audited assets last changed."""
        if "from_load" not in self.assets or self.assets.empty:
            return None
        return self.loaded.get(int(self.assets["from_load"].max()))

    @cached_property
    def verdicts(self) -> "pd.Series[Any]":
        """Each asset's verdict, by its position."""
        order = {verdict: rank for rank, verdict in enumerate(VERDICTS)} | dict.fromkeys(UNASSESSED, 1)
        ranks = np.full(len(self.assets), len(VERDICTS) - 1)
        np.minimum.at(ranks, self.table["asset"].to_numpy(), self.table["status"].map(order).to_numpy(dtype=int))
        return pd.Series(np.array(VERDICTS, dtype=object)[ranks])

    def superseded(self, table: pd.DataFrame) -> np.ndarray[Any, np.dtype[np.bool_]]:
        """Which of these findings are passes that mean nothing, because another check of their asset fails."""
        void = np.zeros(len(table), dtype=bool)
        for name, assets in self._superseded.items():
            void |= (table["rule"] == name).to_numpy() & assets[table["asset"].to_numpy()]
        return void

    @cached_property
    def _superseded(self) -> dict[str, Truths]:
        """For each rule that has such passes, which assets have one."""
        by = {name: rule.superseded_by for name, rule in self.rules.items() if rule.superseded_by}
        table = self.table.loc[self.table["rule"].isin([*by, *by.values()]), ["asset", "rule", "status"]]

        def having(rule: str, status: str) -> Truths:
            found = np.zeros(len(self.assets), dtype=bool)
            found[table.loc[(table["rule"] == rule) & (table["status"] == status), "asset"].to_numpy(dtype=int)] = True
            return found

        void = {name: having(name, "pass") & having(other, "fail") for name, other in by.items() if len(table)}
        return {name: assets for name, assets in void.items() if assets.any()}

    @cached_property
    def not_checked(self) -> dict[str, tuple[Label, ...]]:
        """For each kind of its assets, what no rule looks at."""
        present = set(self.assets["kind"].unique())
        return {name: KINDS[name].not_checked for name in KINDS if name in present and KINDS[name].not_checked}

    def of_plant(self, plant: str) -> "Audit":
        own = self.of_plants({plant})
        return replace(own, run=replace(own.run, plant=plant), rules=self.plant_rules.get(plant, self.rules))

    def of_plants(self, plants: set[str]) -> "Audit":
        """Nothing of any other plant is left in it."""
        kept = self.assets["plant"].isin(plants).to_numpy()
        moved, assets = np.append(np.cumsum(kept) - 1, -1), self.assets[kept]
        assets = assets.assign(**{name: moved[assets[name].to_numpy()] for name in POSITIONS if name in assets})
        table = self.table[kept[self.table["asset"].to_numpy()]]
        tallies = {run: {plant: of[plant] for plant in plants if plant in of} for run, of in self.tallies.items()}
        return replace(
            self,
            run=replace(self.run, problems=tuple(one for one in self.run.problems if concerns(one, plants))),
            assets=assets,
            table=table.assign(asset=moved[table["asset"].to_numpy()]),
            tallies={run: of for run, of in tallies.items() if of},
            waivers={number: waiver for number, waiver in self.waivers.items() if waiver.plant in plants},
            unread=tuple(notice for notice in self.unread if concerns(notice, plants)),
            unmended=tuple(failure for failure in self.unmended if failure.plant in plants),
            compared_with={plant: run for plant, run in self.compared_with.items() if plant in plants},
            histories={key: of for key, of in self.histories.items() if key[0] in assets.index},
            plant_rules={plant: rules for plant, rules in self.plant_rules.items() if plant in plants},
        )

    def tally(self) -> dict[str, Counts]:
        """For each plant: its findings by status, how many are waived, and its assets by verdict."""
        codes, plants = pd.factorize(self.assets["plant"])
        of_findings, status, verdicts = (
            codes[self.table["asset"].to_numpy()],
            self.table["status"].to_numpy(),
            self.verdicts.to_numpy(),
        )
        counted = {name: of_findings[status == name] for name in STATUSES}
        counted["waived"] = of_findings[self.table["waiver"].to_numpy() > 0]
        counted |= {f"assets_{verdict}": codes[verdicts == verdict] for verdict in VERDICTS}
        counts = {name: np.bincount(of, minlength=len(plants)).tolist() for name, of in counted.items()}
        return {plant: {name: of[code] for name, of in counts.items()} for code, plant in enumerate(plants)}

    def _severity(self, table: pd.DataFrame) -> "pd.Series[Any]":
        return table["rule"].map({name: rule.rank for name, rule in self.rules.items()})

    def in_order(self, table: pd.DataFrame | None = None) -> pd.DataFrame:
        """Findings by plant, tag and rule."""
        table = self.table if table is None else table
        assets = self.assets[["plant", "tag"]].iloc[table["asset"].to_numpy()]
        keys = (natural_order(table["rule"]), natural_order(assets["tag"]), natural_order(assets["plant"]))
        return table.iloc[np.lexsort(keys)]

    def ranked(self, *statuses: str, most: int | None = None) -> pd.DataFrame:
        """The findings with these statuses, in the order of the statuses, then most severe and most used first."""
        table = self.table[self.table["status"].isin(statuses)]
        status = table["status"].map({name: rank for rank, name in enumerate(statuses)})
        # A distance from a standard size says nothing of how near a part is to breaking.
        used = table["utilisation"].where(table["rule"].isin([name for name, of in self.rules.items() if of.share]))
        keys = pd.concat([-used.fillna(0), self._severity(table), status], axis=1).astype(float)
        if most is not None and len(table) > most:
            # Ties go by name, which is slow; so all that cannot be among the first are dropped beforehand.
            plants = natural_order(self.assets["plant"])[table["asset"].to_numpy()]
            coarse = np.column_stack([plants, keys.to_numpy()])
            order = np.lexsort(coarse.T)
            tied = (coarse == coarse[order[most - 1]]).all(axis=1)
            table = table.iloc[np.union1d(order[:most], np.flatnonzero(tied))]
        table = self.in_order(table)
        return table.iloc[np.lexsort(keys.loc[table.index].to_numpy().T)[:most]]

    def _rules_of(self, table: pd.DataFrame, assets: pd.DataFrame) -> list[Rule]:
        pairs = zip(assets["plant"].tolist(), table["rule"].tolist(), strict=True)
        return [self.plant_rules.get(plant, self.rules)[name] for plant, name in pairs]

    @cached_property
    def _parent_names(self) -> Texts:
        """By position; the last is for an asset with no parent."""
        return np.array([*self.assets["name"].tolist(), None], dtype=object)

    def findings(self, table: pd.DataFrame) -> Iterator[Finding]:
        table = self.complete(table) if self.complete else table
        assets = self.assets.iloc[table["asset"].to_numpy()]
        parent_names = self._parent_names[assets["parent_position"].to_numpy()]
        columns = [
            *(assets[name] for name in ("plant", "tag", "name", "area", "parent")),
            pd.Series(parent_names),
            *(assets[name] for name in ("file", "sheet", "row")),
            pd.Series(self._rules_of(table, assets), dtype=object),
            *(
                table[name]
                for name in ("status", "value", "limit", "utilisation", "numbers", "detail", "fix", "previous")
            ),
        ]
        rows = zip(*map(listed, columns), strict=True)
        marks = zip(table["since_run"].tolist(), table["waiver"].tolist(), self.superseded(table).tolist(), strict=True)
        for row, (since, waiver, superseded) in zip(rows, marks, strict=True):
            began = self.runs[since].started if since in self.runs else None
            display = self.displays.get(row[0], PLAIN)
            yield Finding(*row, since=began, waiver=self.waivers.get(waiver), display=display, superseded=superseded)  # type: ignore[misc]

    def __iter__(self) -> Iterator[Finding]:
        return self.findings(self.in_order())

    def exit_status(self, fail_on: Iterable[str] = ()) -> int:
        """0 if nothing fails unwaived, 1 if something does, 2 if the job was not done in full."""
        chosen = read_fail_on(fail_on)
        # A load tells of the rest itself, but stale values behind a reworded header would pass for fresh ones.
        reworded = any(notice.kind == "reworded_column" for notice in self.unread)
        if self.table.empty or self.summary["error"] or self.run.problems or reworded:
            return 2
        statuses = ["fail", *(status for word in chosen for status in _WIDENING.get(word, ()))]
        least = max((SEVERITIES.index(word) for word in chosen if word in SEVERITIES), default=len(SEVERITIES))
        counted = (
            self.table["status"].isin(statuses) & (self._severity(self.table) <= least) & (self.table["waiver"] == 0)
        )
        still_open = any(f.rule not in self.rules or self.rules[f.rule].rank <= least for f in self.open_failures)
        return int("never" not in chosen and (still_open or counted.any()))

    def as_json(self, lang: str = "en") -> dict[str, Any]:
        run = {"id": self.run.id, "started": self.run.started.isoformat(), "version": self.run.version}
        run |= {"as_of": self.run.as_of.isoformat()} if self.run.as_of else {}
        return {
            "run": run,
            "summary": self.summary,
            "findings": [finding.as_json(lang) for finding in self],
            "not_checked": {kind: [one.text(lang) for one in of] for kind, of in self.not_checked.items()},
            "unread": [notice.as_json(lang) for notice in self.unread],
            "unmended": [failure.as_json() for failure in self.unmended],
        }


def coded(audit: Audit) -> Audit:
    """The same with categories for the texts that repeat, for a caller that sifts the table many times."""
    columns = {name: _categories(audit.table[name]) for name in ("rule", "status", "detail")}
    return replace(audit, table=audit.table.assign(**columns))
