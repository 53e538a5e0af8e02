"""The calculation sheets of a report: one for an asset, or for several with the same inputs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
import pandas as pd

from millaudit.reporting.content.lists import by_asset
from millaudit.results.audit import Audit
from millaudit.results.finding import BREACHED, Finding

_AT_ONCE = 50
_LINES_A_PAGE = 52


@dataclass(frozen=True)
class CalculationSheet:
    assets: list[Finding]  # one of each asset that shares it
    positions: list[int]
    findings: dict[str, Finding]  # all of the asset's, by rule, for its figure
    printed: list[Finding]  # the gravest first

    @property
    def group(self) -> str:
        worst = self.printed[0]
        return {"warn": "warnings", "pass": "passes"}.get(worst.status, f"failures_{worst.rule.severity}")

    @property
    def pages(self) -> float:
        """About how many it fills."""
        roles = {name: found.rule.symbols[name].role for found in self.printed for name in found.values}
        lines = 13 * len(self.printed) + sum(1.9 if role == "step" else 0.9 for role in roles.values())
        return (lines + 16) / _LINES_A_PAGE


def _used(finding: Finding) -> float:
    return (finding.utilisation or 0) if finding.rule.share else 0


def _signatures(audit: Audit, table: pd.DataFrame) -> "pd.Series[int]":
    """For each asset, a number that it shares with those whose findings agree in every figure."""
    plants = pd.factorize(audit.assets["plant"])[0][table["asset"].to_numpy()]
    columns = [*(table[name] for name in ("rule", "numbers", "detail", "waiver")), table["fix"].fillna("")]
    known: dict[object, int] = {}
    rows = zip(*(column.tolist() for column in columns), plants.tolist(), strict=True)
    codes = np.fromiter(map(known.setdefault, rows, count()), int, len(table))
    # A sum of scrambled codes does not depend on the order of the findings.
    return pd.Series(pd.util.hash_array(codes)).groupby(table["asset"].to_numpy()).sum()


def calculation_sheets(audit: Audit, ranked: pd.DataFrame, *, passes: bool) -> Iterator[CalculationSheet]:
    """In the order of the `ranked` findings, made only as far as they are asked for."""
    order = ranked["asset"].unique()
    table = audit.table[audit.table["asset"].isin(order)]
    signatures = _signatures(audit, table)[order]
    leaders = signatures.drop_duplicates()
    for first in range(0, len(leaders), _AT_ONCE):
        lot = leaders.iloc[first : first + _AT_ONCE]
        found = by_asset(audit, table[table["asset"].isin(lot.index)])
        for position, signature in zip(lot.index.tolist(), lot.to_numpy(), strict=True):
            positions, findings = order[signatures.to_numpy() == signature].tolist(), found[position]
            assets = findings[:1]
            if len(positions) > 1:
                others = table[table["asset"].isin(positions[1:])].drop_duplicates("asset")
                assets += audit.findings(audit.in_order(others))
                findings = [replace(finding, file=None, parent=None) for finding in findings]
            printed = [f for f in findings if f.status in BREACHED or (passes and f.status == "pass")]
            printed = [f for f in printed if not f.superseded]
            printed.sort(key=lambda f: (("fail", "warn", "pass").index(f.status), f.rule.rank, -_used(f)))
            yield CalculationSheet(assets, positions, {finding.rule.id: finding for finding in findings}, printed)
