"""Who each row is: its plant and tag, told from the others, its parent and what drives it."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from millaudit.common.arrays import in_cycles
from millaudit.common.blanks import blanks
from millaudit.common.messages import Message, suggestion
from millaudit.common.names import identity, words
from millaudit.intake.tables.table import Table
from millaudit.schema.inventory import LINKS, Inventory, asset_keys
from millaudit.schema.kinds import KINDS

_HINTS = 50  # a suggestion compares a tag with all the others, so only the first few problems get one


def unify_plants(tables: list[Table], stored: Iterable[str]) -> None:
    """Spell each plant one way, the catalog's if it has it: case and accents do not make a second plant."""
    spellings: dict[object, str] = {}
    typed = [pd.factorize(np.asarray(table.values["plant"], dtype=object)) for table in tables]
    for name in dict.fromkeys([*stored, *(name for _, names in typed for name in names)]):
        spellings[name] = spellings.setdefault(tuple(words(name)) or (identity(name),), name)
    for table, (codes, names) in zip(tables, typed, strict=True):
        plants = np.array([spellings[name] for name in names], dtype=object)[codes]
        table.values["plant"] = pd.Series(plants, table.values.index, dtype=object)


def identify(tables: list[Table]) -> pd.DataFrame:
    """One line for each row that has a tag, by key: its `table`, `row`, `kind`, `plant`, `tag` and links.

    Each link has its key too, as `parent_key` and the like.
    """

    def column(table: Table, name: str) -> NDArray[Any]:
        return np.asarray(table.values[name], object) if name in table.values else np.full(len(table.values), None)

    def repeated(values: list[Any], dtype: type) -> NDArray[Any]:
        return np.repeat(np.array(values, dtype=dtype), [len(table.values) for table in tables])

    columns = {name: np.concatenate([column(table, name) for table in tables]) for name in ("plant", "tag", *LINKS)}
    columns["table"] = repeated(list(range(len(tables))), int)
    columns["row"] = np.concatenate([table.values.index.to_numpy() for table in tables])
    columns["kind"] = repeated([table.kind.name for table in tables], object)
    columns |= {f"sets_{link}": repeated([link in table.values for table in tables], bool) for link in LINKS}
    tagged = ~blanks(columns["tag"])
    rows = {name: pd.Series(values[tagged], dtype=values.dtype, copy=False) for name, values in columns.items()}
    rows |= {f"{link}_key": pd.Series(asset_keys(rows["plant"], rows[link]), dtype=object) for link in LINKS}
    return pd.DataFrame(rows, copy=False).set_axis(asset_keys(rows["plant"], rows["tag"]))


def _fault(tables: list[Table], line: "pd.Series[Any]", name: str, what: Message) -> None:
    tables[line["table"]].fault(line["row"], name, what)


def check_tags(rows: pd.DataFrame, tables: list[Table], kinds: "pd.Series[Any]") -> None:
    """`kinds` are those of the catalog's assets, retired ones too."""
    repeated = rows.head(0) if rows.index.is_unique else rows[rows.index.duplicated(keep=False)]
    for _, twins in repeated.groupby(level=0, sort=False):
        for position, (_, line) in enumerate(twins.iterrows()):
            other = twins.iloc[0 if position else 1]
            place = tables[other["table"]].block.grid.place(other["row"])
            _fault(tables, line, "tag", Message("intake.duplicate_tag", tag=line["tag"], other=place))
    if kinds.empty:
        return
    was = kinds.reindex(rows.index)
    for key, line in rows[(was.notna() & (was != rows["kind"])).to_numpy()].iterrows():
        kind, sheet = KINDS[kinds[str(key)]].label, KINDS[line["kind"]].sheet
        _fault(tables, line, "tag", Message("kinds.other_kind", tag=line["tag"], kind=kind, sheet=sheet))


def check_parents(rows: pd.DataFrame, tables: list[Table], stored: Inventory, *, complete: bool) -> None:
    """Name unknown parents and drivers, and cycles. If a file could not be read, the batch is not `complete`."""
    rows = rows if rows.index.is_unique else rows[~rows.index.duplicated()]
    for link, cycle in (("parent", "intake.parent_cycle"), ("driven_by", "kinds.driven_by_cycle")):
        if blanks(rows[link].to_numpy()).all():
            continue
        sets, columns = rows[f"sets_{link}"], ["plant", "tag", link]
        kept = stored.assets[~stored.assets.index.isin(rows.index[sets])]
        read = rows.loc[~rows.index.isin(kept.index), [*columns, f"{link}_key"]] if len(kept) else rows
        assets = pd.concat([kept[columns], read[columns]]) if len(kept) else read
        keys = asset_keys(kept["plant"], kept[link]).append(pd.Index(read[f"{link}_key"], dtype=object))
        above = assets.index.get_indexer(keys)
        unknown = np.flatnonzero(above < 0)
        unknown = unknown[~blanks(assets[link].to_numpy()[unknown])]
        # An asset may go on naming the one that it was linked to when that one was retired.
        former = asset_keys(assets["plant"].iloc[unknown], stored.assets[link].reindex(assets.index[unknown]))
        orphans = assets.index[unknown[former != keys[unknown]]]
        for number, (_, line) in enumerate(rows[rows.index.isin(orphans) & complete].iterrows()):
            tags = assets.loc[assets["plant"] == line["plant"], "tag"].head(5000) if number < _HINTS else []
            hint = suggestion(line[link], tags, cutoff=0.7)
            _fault(tables, line, link, Message("intake.unknown_parent", tag=line[link], plant=line["plant"], hint=hint))

        in_cycle = assets.index[in_cycles(above)]
        for key, line in rows[rows.index.isin(in_cycle) & sets].iterrows():
            chain = [int(assets.index.get_indexer(pd.Index([key]))[0])]
            while len(chain) < 8 and (len(chain) == 1 or chain[-1] != chain[0]):
                chain.append(above[chain[-1]])
            _fault(tables, line, link, Message(cycle, chain=" > ".join(assets["tag"].iloc[chain])))
