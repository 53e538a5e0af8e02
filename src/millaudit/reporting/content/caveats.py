"""What the passes rest on: each note and assumption once, with the assets that it holds for."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from millaudit.common.arrays import Rows
from millaudit.common.messages import say
from millaudit.reporting.content.lists import alike
from millaudit.results.audit import Audit
from millaudit.results.finding import Finding
from millaudit.results.finding_wording import assumption
from millaudit.results.provenance import Via

# The gravest first: a method's own warning, a figure taken on trust, and a range that was passed at its worst.
SORTS = ("note", "assumed", "range")
_ON_TRUST = (Via.ASSUMPTION, Via.OVERRIDE)


@dataclass
class Caveat:
    sort: str
    example: Finding  # the pass nearest to its limit
    text: str  # with the example's figures
    varies: bool  # other assets may have other figures
    of_kind: bool = False  # it names a figure of the example's kind, and needs that kind beside it
    lots: list[Rows] = field(default_factory=list)

    @property
    def assets(self) -> Rows:
        """Their positions, the example's first."""
        return np.asarray(pd.unique(np.concatenate(self.lots)))

    def tags(self, audit: Audit, most: int | None = None) -> list[str]:
        return list(audit.assets["tag"].iloc[self.assets[:most]])

    def said(self, lang: str) -> str:
        if self.varies and len(self.assets) > 1:
            return say("machines.for_example", lang, tag=self.example.tag, text=self.text)
        return self.text


def _assumed(finding: Finding, name: str) -> tuple[str, object, bool] | None:
    """For a symbol that is no fact of the inventory: its sort, what tells it from others, and whether it varies."""
    symbol, origin = finding.rule.symbols[name], finding.provenance(name)
    case = None if origin.case is None or not symbol.cases else symbol.cases[origin.case]
    if origin.via in _ON_TRUST:
        return "assumed", origin, False
    if name in finding.unknowns:
        return "range", case.range.model_dump_json() if case and case.range else origin.via, True
    used = name not in finding.details.get("unprinted", ())
    if used and case and symbol.role == "input" and (case.formula is None or case.basis == "house"):
        return "assumed", (case.value, case.formula), case.formula is not None
    return None


def _caveats(finding: Finding, lang: str) -> Iterator[tuple[object, Caveat]]:
    for reference in finding.details.get("notes", []):
        words = finding.rule.remark(reference)
        yield words.en, Caveat("note", finding, finding.fill(words, lang), bool(words.placeholders))
    for name, symbol in finding.rule.symbols.items():
        if name in finding.values and (found := _assumed(finding, name)):
            sort, about, varies = found
            said = assumption(finding, name, lang)
            yield (finding.kind, symbol.label.en, about), Caveat(sort, finding, said, varies, of_kind=True)
    if any(finding.provenance(name).via is Via.ORDERED for name in finding.origins):
        yield Via.ORDERED, Caveat("assumed", finding, say("machines.usual_order", lang), False)


def counted_passes(audit: Audit) -> pd.DataFrame:
    """The passes, but for those that another check's failure makes meaningless."""
    return audit.table[(audit.table["status"] == "pass") & ~audit.superseded(audit.table)]


def caveats(audit: Audit, passes: pd.DataFrame, lang: str) -> list[Caveat]:
    """By their sort, and then by how near to its limit the nearest pass is."""
    shares = [name for name, rule in audit.rules.items() if rule.share]
    nearness = passes["utilisation"].where(passes["rule"].isin(shares), 0).to_numpy(dtype=float)
    found: dict[object, Caveat] = {}
    passes = passes.iloc[np.argsort(-nearness, kind="stable")]
    assets = passes["asset"].to_numpy()
    for sample, rows in alike(audit, passes):
        for key, caveat in _caveats(sample, lang):
            found.setdefault(key, caveat).lots.append(assets[rows])
    return sorted(found.values(), key=lambda caveat: SORTS.index(caveat.sort))
