"""One asset through the years: its loads, and its findings with the cause of each change."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any

import pandas as pd
from sqlalchemy import Connection, select

from millaudit.catalog import models
from millaudit.catalog.assets import load_times, read_versions
from millaudit.catalog.database import read_frame
from millaudit.catalog.finding_rows import FIGURES, rule_definitions, select_findings
from millaudit.catalog.models import Asset, Plant
from millaudit.catalog.run_rows import read_runs
from millaudit.common.names import identity
from millaudit.language.spec import Rule
from millaudit.results.finding import Finding
from millaudit.runs.comparing import Change, causes
from millaudit.schema.inventory import find_asset
from millaudit.schema.kinds import KINDS


@dataclass(frozen=True)
class Edit:
    """A load that `added`, `changed` or `retired` the asset. `fields` has each changed one before and after."""

    at: datetime
    action: str
    file: str | None
    fields: dict[str, tuple[Any, Any]]


@dataclass(frozen=True)
class History:
    plant: str
    tag: str
    kind: str
    edits: list[Edit]
    changes: list[tuple[int, Change]]  # each with its run, oldest first
    failing: list[Change]  # in the latest run, with how long they have been open

    def as_json(self, lang: str = "en") -> dict[str, Any]:
        edits = [
            {"at": edit.at.isoformat(), "action": edit.action, "file": edit.file}
            | {"fields": {name: {"before": a, "after": b} for name, (a, b) in edit.fields.items()}}
            for edit in self.edits
        ]
        return {
            "plant": self.plant,
            "tag": self.tag,
            "kind": self.kind,
            "loads": edits,
            "changes": [{"run": run, "at": c.at.isoformat()} | c.as_json(lang) for run, c in self.changes],
            "failing": [{"rule": change.finding.rule.id, "days_open": change.days_open} for change in self.failing],
        }


def _edits(versions: list[Any], times: dict[int, datetime]) -> list[Edit]:
    edits = []
    for old, new in pairwise([None, *versions, None]):
        follows = old and new and old["to_load"] == new["from_load"]
        if old and old["to_load"] and not follows:
            edits.append(Edit(times[old["to_load"]], "retired", None, {}))
        if new:
            names = ["name", "area", "parent", "driven_by", *KINDS[new["kind"]].fields, "extra"]
            fields = {name: (old.get(name), new[name]) for name in names if old and old.get(name) != new[name]}
            file = new["file"].replace("\\", "/").rpartition("/")[2]
            edits.append(Edit(times[new["from_load"]], "changed" if follows else "added", file, fields))
    return edits


def asset_history(connection: Connection, tag: str, plant: str | None) -> History:
    """Retired assets have theirs too."""
    query = select(Asset.c.id, Asset.c.tag, Asset.c.kind, Plant.c.name.label("plant")).join(Plant)
    assets = read_frame(connection, query.where(Asset.c.key == identity(tag)))
    assets = assets if len(assets) and plant is None else read_frame(connection, query)
    asset = assets.iloc[int(find_asset(assets, tag, plant))]
    versions, runs = read_versions(connection, asset["id"]), read_runs(connection)
    rows = select_findings(connection, models.Finding.c.asset_id == asset["id"]).sort_values("from_run")
    rules = {number: Rule.model_validate_json(text) for number, text in rule_definitions(connection, rows).items()}

    def version_in(run: int) -> Any:
        load = runs[run].load if run in runs else 0
        return next((v for v in versions if v["from_load"] <= load and (v["to_load"] or load + 1) > load), None)  # type: ignore[operator]

    def finding(row: Any) -> Finding:
        version = version_in(row["from_run"])
        who = (
            asset["plant"],
            asset["tag"],
            version["name"],
            version["area"],
            version["parent"],
            None,
            None,
            None,
            None,
        )
        figures = (None if pd.isna(row[name]) else row[name] for name in FIGURES)
        return Finding(*who, rules[row["rule_version_id"]], *figures, since=runs[row["since_run"]].started)  # type: ignore[misc, arg-type]

    changes, failing = [], []
    for _, of_rule in rows.groupby("rule"):
        for old, new in pairwise([None, *of_rule.to_dict("records"), None]):
            follows = bool(old and new and old["to_run"] == new["from_run"])
            before, after = (finding(row) if row else None for row in (old, new))
            if old and old["to_run"] and not follows:
                why = causes(before, None, asset_in_both=bool(version_in(old["to_run"])))
                changes.append((old["to_run"], Change(before, None, why, runs[old["to_run"]].started)))
            if new:
                before = before if follows else None
                why = causes(before, after, asset_in_both=bool(version_in(new["from_run"] - 1)))
                changes.append((new["from_run"], Change(before, after, why, runs[new["from_run"]].started)))
            elif old and not old["to_run"] and old["status"] == "fail":
                failing.append(Change(before, before, [], runs[max(runs)].started))
    changes.sort(key=lambda item: item[0])
    edits = _edits(versions, load_times(connection))
    return History(asset["plant"], asset["tag"], asset["kind"], edits, changes, failing)
