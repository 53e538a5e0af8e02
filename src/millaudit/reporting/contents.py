"""What goes into a report. WeasyPrint lays out about 100 table rows a second, so every list has a bound."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from millaudit.audit.findings import BREACHED, UNASSESSED, Finding
from millaudit.audit.results import VERDICTS, Audit
from millaudit.audit.spec import Rule

FIRST_ACTIONS = 5


@dataclass(frozen=True)
class Bounds:
    """How many of each are printed; None for all."""

    sheets: int | None
    breaches: int | None
    unassessed: int | None
    passes: int | None


DETAILS = {"summary": Bounds(0, 0, 0, 0), "standard": Bounds(40, 300, 120, 160), "full": Bounds(None, None, None, None)}


@dataclass(frozen=True)
class Listing:
    findings: list[Finding]
    left_out: int


@dataclass(frozen=True)
class Contents:
    audit: Audit
    detail: str

    def _listing(self, table: pd.DataFrame, most: int | None) -> Listing:
        shown = table if most is None else table.head(most)
        return Listing(list(self.audit.findings(shown)), len(table) - len(shown))

    @cached_property
    def _breaches(self) -> pd.DataFrame:
        return self.audit.ranked(*BREACHED)

    @cached_property
    def assets(self) -> dict[str, int]:
        counts = self.audit.verdicts.value_counts()
        return {verdict: int(counts.get(verdict, 0)) for verdict in VERDICTS}

    @property
    def checked(self) -> int:
        return len(self.audit.assets) - self.assets["unchecked"]

    @cached_property
    def incomplete(self) -> int:
        """Assets with a check that could not be made, also those that fail another."""
        return int(self.audit.table.loc[self.audit.table["status"].isin(UNASSESSED), "asset"].nunique())

    @property
    def verdict(self) -> str:
        return next((verdict for verdict in VERDICTS if self.assets[verdict]), "unchecked")

    @cached_property
    def first(self) -> Listing:
        """The worst finding of each of the worst assets."""
        return self._listing(self._breaches.drop_duplicates("asset"), FIRST_ACTIONS)

    @cached_property
    def sheets(self) -> list[Finding]:
        return self._listing(self._breaches, DETAILS[self.detail].sheets).findings

    @cached_property
    def other_breaches(self) -> Listing:
        return self._listing(self._breaches.iloc[len(self.sheets) :], DETAILS[self.detail].breaches)

    @cached_property
    def unassessed(self) -> Listing:
        return self._listing(self.audit.ranked("error", "no_data", "out_of_range"), DETAILS[self.detail].unassessed)

    @cached_property
    def passes(self) -> Listing:
        """By tag; if not all fit, those nearest their limits."""
        passes = self.audit.table[self.audit.table["status"] == "pass"]
        most = DETAILS[self.detail].passes
        nearest = passes if most is None else self.audit.in_order(passes).nlargest(most, "utilisation")
        return Listing(list(self.audit.findings(self.audit.in_order(nearest))), len(passes) - len(nearest))

    @cached_property
    def unchecked(self) -> dict[str, list[str]]:
        """The tags to which no rule applies, by kind."""
        assets = self.audit.assets[(self.audit.verdicts == "unchecked").to_numpy()]
        return {str(kind): sorted(tags) for kind, tags in assets.groupby("kind")["tag"]}

    @property
    def rules(self) -> list[Rule]:
        return [self.audit.rules[name] for name in sorted(self.audit.table["rule"].unique())]
