"""What a batch of tables would change in an inventory."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from millaudit.common.blanks import blanks
from millaudit.common.messages import Message, MillauditError, Translatable, located
from millaudit.intake.identities import check_parents, check_tags, identify, unify_plants
from millaudit.intake.kind_changes import changing_kind, kind_notices, with_kinds_changed
from millaudit.intake.retiring import unlisted_assets
from millaudit.intake.summary import LoadSummary, TableSummary
from millaudit.intake.tables.table import Batch, Table
from millaudit.intake.writers.rejects import reject_rows
from millaudit.schema.inventory import (
    DEFAULT_PLANT,
    JSON_COLUMNS,
    LINKS,
    Inventory,
    extra_text,
    typed_frame,
)
from millaudit.schema.kinds import KINDS
from millaudit.schema.reference import reference_list


@dataclass(frozen=True)
class Mode:
    partial: bool = False  # bad rows are left out, and do not stop the load
    sync: bool = False
    plant: str | None = None
    kind: str | None = None


def _same_extra(old: Any, new: Any) -> bool:
    return old is not None and extra_text(old) == extra_text(new)


def _merged_extras(table: Table, before: "pd.Series[Any]") -> tuple[list[str | None], int]:
    """Each asset's own columns after the load, as JSON, and how many values were cleared."""
    merged, cleared = [], 0
    for stored, *cells in zip(before, *table.extras.values(), strict=True):
        kept = json.loads(stored) if isinstance(stored, str) else {}
        for name, cell in zip(table.extras, cells, strict=True):
            if cell is not None:
                kept[name] = kept[name] if _same_extra(kept.get(name), cell) else cell
            elif kept.pop(name, None) is not None:
                cleared += 1
        merged.append(json.dumps(kept, sort_keys=True, ensure_ascii=False) if kept else None)
    return merged, cleared


def _ranges_in(text: Any) -> dict[str, list[float]]:
    return dict(json.loads(text)) if isinstance(text, str) else {}


def _merged_ranges(given: pd.DataFrame, before: "pd.Series[Any]") -> "pd.Series[Any]":
    """Each asset's ranges after the load: those of its cells, and the stored ones of columns that the table lacks."""
    read = given["ranges"].to_numpy() if "ranges" in given else np.full(len(given), None)
    stored, merged = before.to_numpy(), np.full(len(given), None)
    for row in np.flatnonzero(pd.notna(read) | pd.notna(stored)).tolist():
        old, new = _ranges_in(stored[row]), _ranges_in(read[row])
        kept = {name: ends for name, ends in old.items() if name not in given}
        for name, ends in new.items():
            kept[name] = old[name] if name in old and np.allclose(old[name], ends, rtol=1e-14, atol=0) else ends
        merged[row] = stored[row] if kept == old else json.dumps(kept, sort_keys=True) if kept else None
    return pd.Series(merged, given.index, dtype=object)


def _cleared(before: pd.DataFrame, given: pd.DataFrame) -> int:
    """How many values and ranges a blank cell takes away. A range that replaces a number takes none."""
    fields = given.columns.drop("ranges")
    count = int((before[fields].notna() & given[fields].isna()).to_numpy().sum())
    for key in given.index[before["ranges"].notna() | given["ranges"].notna()]:
        old, new = _ranges_in(before["ranges"][key]), _ranges_in(given["ranges"][key])
        count -= sum(name in fields and pd.notna(before[name][key]) for name in new)
        count += sum(name not in new and pd.isna(given[name][key]) for name in old)
    return count


def _spelt(rows: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """The `table` and `row` of each line, and its tag and links as they were first spelt.

    `tag_number` and the like number each of those among the known assets and these, with -1 for none.
    """
    first = pd.concat([known["tag"], rows["tag"]]) if len(known) else rows["tag"]
    first = first if first.index.is_unique else first[~first.index.duplicated()]
    tags = np.append(first.to_numpy(dtype=object), None)  # type: ignore[call-overload]
    positions = {"tag": first.index.get_indexer(rows.index)}
    for link in LINKS:
        linked, positions[link] = ~blanks(rows[link].to_numpy()), np.full(len(rows), -1)
        positions[link][linked] = first.index.get_indexer(
            pd.Index(rows[f"{link}_key"].to_numpy()[linked], dtype=object)
        )
    spelt = {name: pd.Series(tags[of], rows.index, dtype=object, copy=False) for name, of in positions.items()}
    return rows[["table", "row"]].assign(**spelt, **{f"{name}_number": of for name, of in positions.items()})


def _first_inventory(frames: dict[str, pd.DataFrame], lines: pd.DataFrame) -> Inventory:
    """When nothing is stored, `_spelt` has found every link. `lines` are its own for the frames' rows."""
    numbers = {name: lines[f"{name}_number"].to_numpy() for name in ("tag", *LINKS)}
    positions = np.full(max(of.max() for of in numbers.values()) + 2, -1, dtype=np.intp)
    positions[numbers["tag"]] = np.arange(len(lines))
    return Inventory.linked(frames, {link: positions[numbers[link]] for link in LINKS})


def _given(table: Table, lines: pd.DataFrame) -> pd.DataFrame:
    """A table's values by key. `lines` are those of `_spelt` for its rows."""
    given = table.values.set_axis(lines.index)
    return given.assign(**{name: lines[name] for name in ("tag", *LINKS) if name in given})


def _apply(
    table: Table, given: pd.DataFrame, stored: Inventory, summary: TableSummary, of_new_kind: pd.Index
) -> pd.DataFrame:
    """The rows of a table that are new or changed; a column that the table lacks keeps its stored values."""
    if table.kind.name not in stored.frames:
        blank = pd.Series(np.full(len(given), None), given.index, dtype=object)
        given["ranges"] = _merged_ranges(given, blank)
        given["extra"] = _merged_extras(table, blank)[0] if table.extras else blank
        summary.added += len(given)
        return given.assign(**table.origins())
    known = stored.frame(table.kind.name)[[*table.kind.columns, *JSON_COLUMNS]]
    exists = given.index.isin(known.index)
    before = known.reindex(given.index)
    given["ranges"] = _merged_ranges(given, before["ranges"])
    summary.cleared += _cleared(before, given)
    if table.extras:
        given["extra"], cleared = _merged_extras(table, before["extra"])
        summary.cleared += cleared

    differs = given.index.isin(of_new_kind)
    for name in given.columns:
        old, new = before[name].to_numpy(), given[name].to_numpy()
        if new.dtype == float:
            # A spreadsheet keeps fifteen digits, and losing the rest is no change.
            given[name] = new = np.where(np.isclose(old, new, rtol=1e-14, atol=0), old, new)
        differs |= (old != new) & ~(pd.isna(old) & pd.isna(new))
    summary.added += int((~exists).sum())
    summary.changed += int((exists & differs).sum())
    summary.unchanged += int((exists & ~differs).sum())

    return before.assign(**{name: given[name] for name in given.columns}, **table.origins())[differs]


def _unlisted(table: Table) -> list[Translatable]:
    """Materials, models and the like that no reference list has, and that therefore fill nothing."""
    notices: list[Translatable] = []
    for column in table.columns:
        if column.field and column.field.lookup:
            typed = table.values[column.name].dropna()
            if unknown := typed[reference_list(column.field.lookup).rows(typed) < 0].unique().tolist():
                place = table.block.grid.place(None, column.position, column.header)
                notices.append(located(place, Message("intake.unlisted", names=unknown[:10])))
    return notices


def _forgotten_plant(rows: pd.DataFrame, known: pd.DataFrame, mode: Mode) -> list[Translatable]:
    """Without the --plant of an earlier load, the same assets would be added again and the first ones go stale."""
    if mode.plant or known.empty:
        return []
    unplaced = rows.loc[rows["plant"] == DEFAULT_PLANT, "tag"]
    twins = known.loc[known["tag"].isin(unplaced) & (known["plant"] != DEFAULT_PLANT), "plant"]
    return [Message("intake.forgotten_plant", plant=twins.mode()[0])] if len(twins) else []


def plan_load(batch: Batch, stored: Inventory, known: pd.DataFrame, mode: Mode) -> LoadSummary:
    """Check the batch against itself and the stored inventory. Any problem refuses all of it, unless `partial`.

    `known` has the plant, tag and kind of every asset of the catalog, retired ones too.
    """
    if not batch.tables:
        raise MillauditError(*batch.problems)
    unify_plants(batch.tables, known["plant"].unique())
    rows = identify(batch.tables)
    changing = changing_kind(rows, batch.tables, stored, known["kind"], mode.kind)
    check_tags(rows, batch.tables, known["kind"].drop(changing.index))
    check_parents(rows, batch.tables, stored, complete=mode.partial or not batch.problems)
    if (problems := batch.all_problems()) and not mode.partial:
        raise MillauditError(*problems, Message("intake.nothing_loaded", count=len(problems)))
    if problems:
        reject_rows(batch.tables, rows, stored)
        good = (row not in batch.tables[table].faults for table, row in changing[["table", "row"]].to_numpy())
        changing = changing[np.fromiter(good, dtype=bool)]
    stored = with_kinds_changed(stored, changing)

    spelt = _spelt(rows, known)
    starts = np.searchsorted(spelt["table"].to_numpy(), np.arange(len(batch.tables) + 1))
    summaries: dict[tuple[str, str | None, str], TableSummary] = {}
    parts: dict[str, list[pd.DataFrame]] = {}
    taken: dict[str, list[pd.DataFrame]] = {}
    notices = [*batch.notices, *_forgotten_plant(rows, known, mode), *kind_notices(changing)]
    for number, table in enumerate(table.without(table.faults) if table.faults else table for table in batch.tables):
        if table.values.empty and table.mapped.problems:
            continue
        key = (table.block.grid.file, table.block.grid.sheet, table.kind.name)
        summary = summaries.setdefault(key, TableSummary(*key))
        summary.default_units |= {c.name: c.field.unit for c in table.default_units if c.field}
        summary.extra_columns = list(dict.fromkeys([*summary.extra_columns, *table.extras]))
        notices += _unlisted(table)
        lines = spelt.iloc[starts[number] : starts[number + 1]]
        lines = lines if len(lines) == len(table.values) else lines[lines["row"].isin(table.values.index)]
        if len(changed := _apply(table, _given(table, lines), stored, summary, changing.index)):
            taken.setdefault(table.kind.name, []).append(lines)
            parts.setdefault(table.kind.name, []).append(typed_frame(table.kind, changed))
    changes = {kind: pd.concat(parts[kind]) for kind in KINDS if kind in parts}
    after, leaving = Inventory(changes), stored.assets.iloc[:0]
    if changes and not stored.frames:
        after = _first_inventory(changes, pd.concat(lines for kind in changes for lines in taken[kind]))
    if mode.sync:
        leaving = unlisted_assets(batch, rows, stored, after, mode.plant, mode.kind, notices)
    rejected = sum(len(table.faults) for table in batch.tables)
    return LoadSummary(list(summaries.values()), notices, stored, after, leaving, batch.all_problems(), rejected)
