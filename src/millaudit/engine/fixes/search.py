"""A fix for each failure of an audit, or else the load that the part can carry."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from millaudit.common.arrays import Rows, Texts
from millaudit.engine.fixes.capacity import capacities
from millaudit.engine.fixes.mending import Mender
from millaudit.engine.fixes.standing import Standing
from millaudit.engine.fixes.wording import encode
from millaudit.engine.fixes.writing import Writer
from millaudit.engine.inputs import ResolvedInventory
from millaudit.engine.verdicts import FAIL, STATUS_NAMES, WARN
from millaudit.language.spec import Rule
from millaudit.schema.inventory import topmost


def find_fixes(resolved: ResolvedInventory, table: pd.DataFrame, asked: Sequence[Rule]) -> Texts:
    """For each finding of the rules that were `asked` for, the JSON of its fix or of why there is none.

    A fix is judged by all the rules, asked for or not.
    """
    rules, found = resolved.book.rules, np.full(len(table), None, dtype=object)
    ids, assets = table["rule"].to_numpy(), table["asset"].to_numpy()
    status = pd.Index(STATUS_NAMES).get_indexer(pd.Index(table["status"]))
    offered = table["rule"].isin([rule.id for rule in asked if rule.remedies]).to_numpy()
    if not len(wanted := np.flatnonzero((status == FAIL) | (status == WARN) & offered)):
        return found
    machines = topmost(resolved.inventory.assets)
    kept = np.isin(machines, machines[assets[wanted]])
    some, positions, inside = resolved.only(kept), (np.cumsum(kept) - 1)[assets], np.flatnonzero(kept[assets])
    by_rule = pd.Series(inside).groupby(ids[inside]).indices
    used = table["utilisation"].to_numpy()
    known = {
        rule.id: (positions[rows], status[rows], used[rows])
        for rule in asked
        for rows in [inside[by_rule.get(rule.id, [])]]
    }
    mender = Mender(Standing.of(some, pd.factorize(machines[kept])[0], known)).mend()
    writer = Writer(mender)

    def propose(rows: Rows) -> Rows:
        """Gives those that have a fix."""
        for (rule, kind), own in pd.Series(rows).groupby([ids[rows], some.kinds[positions[rows]]]):
            found[own] = writer.proposals(rules[str(rule)], str(kind), positions[own])
        return rows[pd.notna(found[rows])]

    untold = np.zeros(len(some.kinds), dtype=bool)
    untold[list(writer.parts)] = True
    untold[positions[propose(wanted)]] = False
    # A sound part that must follow another's change says so on the first of its own findings that passes.
    told = propose(inside[untold[positions[inside]] & offered[inside] & (status[inside] != FAIL)])
    found[np.delete(told, np.unique(positions[told], return_index=True)[1])] = None
    unfixed = wanted[pd.isna(found[wanted]) & (status[wanted] == FAIL)]
    carried = capacities(mender.installed, np.unique(positions[unfixed]))
    for row, position in zip(unfixed.tolist(), positions[unfixed].tolist(), strict=True):
        crash = {"error": mender.past.crashes[position]} if position in mender.past.crashes else {}
        found[row] = encode({"capacity": carried.get(position)} | crash)
    return found
