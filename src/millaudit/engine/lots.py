"""A large inventory in lots of whole machines. No machine's findings depend on another's."""

import numpy as np
import pandas as pd

from millaudit.common.arrays import Rows
from millaudit.engine.inputs import ResolvedInventory
from millaudit.schema.inventory import topmost

LEAST_A_LOT = 5_000  # assets; under that, setting them apart costs more than it saves
MOST_A_LOT = 50_000  # which bounds the memory


def lots_of(resolved: ResolvedInventory) -> list[Rows]:
    """The positions of each lot's assets, with those first that are likely to take longest.

    Each kind in a lot costs some time however few its assets are, so machines with the same kinds go together.
    """
    # A module that is not pure may compare its assets with one another.
    if len(resolved.kinds) < 2 * LEAST_A_LOT or not all(module.pure for module in resolved.book.modules.values()):
        return [np.arange(len(resolved.kinds))]
    machines, checks = topmost(resolved.inventory.assets), np.zeros(len(resolved.kinds))
    make_up = np.zeros(len(machines), dtype=np.intp)
    for group in resolved.groups():
        has = np.zeros(len(machines), dtype=bool)
        has[machines[group.positions]] = True
        make_up = pd.factorize(2 * make_up + has[machines], sort=True)[0]
        checks[group.positions] = len(resolved.book.of_kind(group.kind.name))
    # The rare make-ups share their lots, whose many kinds make them slow for their size.
    pools = np.where(np.bincount(make_up)[make_up] < LEAST_A_LOT, -1, make_up)
    order, lots = np.lexsort((machines, make_up, pools)), []
    for pool in np.split(order, np.flatnonzero(np.diff(pools[order])) + 1):
        count = max(-(-len(pool) // MOST_A_LOT), 2 if len(pool) == len(order) else 1)
        starts = np.flatnonzero(np.diff(machines[pool], prepend=-1))
        cuts = starts[np.searchsorted(starts, np.arange(1, count) * len(pool) // count, "right") - 1]
        lots += [np.sort(lot) for lot in np.split(pool, cuts) if len(lot)]
    return sorted(lots, key=lambda lot: (pools[lot[0]] >= 0, -checks[lot].sum()))
