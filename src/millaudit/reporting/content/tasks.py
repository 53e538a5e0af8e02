"""Undecided checks as a task list: what to find out, on which assets, and the figure that settles each."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from millaudit.common.arrays import Rows, Texts
from millaudit.common.messages import say
from millaudit.common.names import capital
from millaudit.reporting.content.lists import alike
from millaudit.results.audit import Audit
from millaudit.results.detail import FIGURES_OF_A_RANGE, read_detail
from millaudit.results.finding import Finding
from millaudit.schema.kinds import KINDS


@dataclass(frozen=True)
class Question:
    """What to find out about the assets of one kind, and how."""

    kind: str
    what: str
    how: str = ""
    symbol: str = ""  # that settles it alone, if any does

    def title(self, lang: str) -> str:
        return f"{capital(KINDS[self.kind].label.text(lang))}: {self.what}"


@dataclass(frozen=True)
class Task:
    position: int
    finding: Finding  # of the asset's checks that wait for the answer, the one that asks most of it
    question: Question

    def settled_by(self, lang: str) -> str:
        said = self.finding.settlers(lang)
        if self.question.symbol and said:
            return said[0].removesuffix(self.question.how).strip()
        return self.finding.statement(lang)


@dataclass(frozen=True)
class TaskGroup:
    question: Question
    tasks: list[Task]  # the worst case first
    assets: int  # how many it is asked of, shown or not

    def worst_case(self, lang: str) -> str:
        worst = self.tasks[0]
        key = "machines.worst_task"
        return say(key, lang, count=self.assets, tag=worst.finding.tag, text=worst.settled_by(lang))


def is_undecided(table: pd.DataFrame) -> "pd.Series[bool]":
    waiting = table["status"] == "no_data"
    ranged = [detail for detail in table.loc[waiting, "detail"].unique() if read_detail(detail).get("ranges")]
    return waiting & table["detail"].isin(ranged)


def _unsettled(sample: Finding, lang: str) -> Question:
    """Where no single fact is enough, the question is for all that have a say."""
    deciding = [name for name, one in sample.unknowns.items() if one.deciding] or list(sample.unknowns)
    symbols, unknowns = sample.rule.symbols, sample.unknowns
    unbounded = [name for name in deciding if unknowns[name].high is None and symbols[name].type == "number"]
    labels = (
        [symbols[name].label for name in unbounded] or sample.missing_labels or [symbols[n].label for n in deciding]
    )
    return Question(sample.kind, ", ".join(dict.fromkeys(label.text(lang) for label in labels)))


def _asked(sample: Finding, rows: Rows, numbers: Texts, lang: str) -> dict[str, Any]:
    """For findings that differ only in their figures: the easiest question for each, and its utilisation's ends."""
    figures = np.frombuffer(b"".join(numbers[rows]), dtype="<f8").reshape(len(rows), -1)
    figures = figures[:, len(sample.rule.numeric) :]
    questions, chosen, leeway = [_unsettled(sample, lang)], np.zeros(len(rows), dtype=int), np.zeros(len(rows))
    leeway -= sample.rule.if_unsettled is not None  # of several such checks, the one that has advice speaks for all
    names, symbols = list(sample.unknowns), sample.rule.symbols
    for name in sorted(names, key=lambda name: symbols[name].effort)[::-1]:
        least, most = (figures[:, 4 + FIGURES_OF_A_RANGE * names.index(name) + end] for end in (0, 1))
        settles = np.isfinite(least) | np.isfinite(most) | (sample.unknowns[name].passes_with is not None)
        how = symbols[name].settle
        chosen[settles] = len(questions)
        questions.append(Question(sample.kind, symbols[name].label.text(lang), how.text(lang) if how else "", name))
        leeway[settles] = np.where(np.isfinite(least), -least, most)[settles]
    return {
        "row": rows,
        "question": np.array(questions, dtype=object)[chosen],
        "about": np.array([f"{one.kind} {one.what}" for one in questions], dtype=object)[chosen],
        "vague": chosen == 0,
        "leeway": leeway,
        "advisory": np.full(len(rows), sample.rule.advisory),
        "best": np.nan_to_num(figures[:, 0]),
        "worst": np.nan_to_num(figures[:, 1], nan=np.inf) if sample.rule.share else np.ones(len(rows)),
    }


class Tasks:
    """The questions in the order of their worst cases. An open end is the worst.

    Those that no single figure settles come after the others, and those of advisory rules last.
    """

    def __init__(self, audit: Audit, table: pd.DataFrame, lang: str) -> None:
        self.audit, self.lang, self._table = audit, lang, table[is_undecided(table) & (table["waiver"] == 0)]
        numbers = self._table["numbers"].to_numpy()
        parts = [_asked(sample, rows, numbers, lang) for sample, rows in alike(audit, self._table)]
        self._by_question: list[pd.DataFrame] = []
        if parts:
            columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
            columns["about"] = pd.factorize(columns["about"])[0]
            asked = pd.DataFrame(columns).assign(asset=self._table["asset"].to_numpy()[columns["row"]])
            asked = asked.sort_values(["advisory", "leeway", "worst"], ascending=[True, True, False])
            asked = asked.drop_duplicates(["asset", "about"])
            keys = {"advisory": True, "vague": True, "worst": False, "best": False, "asset": True}
            asked = asked.sort_values(list(keys), ascending=list(keys.values()))
            self._by_question = [rows for _, rows in asked.groupby("about", sort=False)]

    def __len__(self) -> int:
        return sum(map(len, self._by_question))

    @property
    def questions(self) -> int:
        return len(self._by_question)

    def _tasks(self, rows: pd.DataFrame) -> list[Task]:
        findings = self.audit.findings(self._table.iloc[rows["row"].to_numpy()])
        return list(map(Task, rows["asset"].tolist(), findings, rows["question"]))

    def groups(self, most: int | None = None, each: int | None = None) -> list[TaskGroup]:
        """At most so many tasks, shared out among the questions so that a common one does not crowd out the rest."""
        sizes = np.array([len(rows.iloc[:each]) for rows in self._by_question[:most]], dtype=int)
        while most is not None and sizes.sum() > most:
            sizes = np.minimum(sizes, min(sizes.max() - 1, most))
        return [
            TaskGroup(rows["question"].iloc[0], self._tasks(rows.iloc[:size]), len(rows))
            for rows, size in zip(self._by_question, sizes.tolist(), strict=False)
        ]

    def __iter__(self) -> Iterator[Task]:
        return (task for rows in self._by_question for task in self._tasks(rows))
