"""Counting what is new from the last report that a plant received, whatever audits were run in between."""

from dataclasses import replace

import numpy as np
from sqlalchemy import Connection

from millaudit.catalog.delivery_rows import compared_runs
from millaudit.catalog.finding_rows import select_findings
from millaudit.catalog.models import Finding
from millaudit.results.audit import Audit


def since_delivery(connection: Connection, audit: Audit) -> Audit:
    """A nightly run with the `previous` statuses of each plant's last delivered report. Other runs stay as they are."""
    compared = compared_runs(connection, audit.run.id or 0)
    compared = {plant: run for plant, run in compared.items() if audit.run.plant in (None, plant)}
    if not compared:
        return audit
    table, positions = audit.table, audit.table["asset"].to_numpy()
    since = audit.assets["plant"].map(compared).fillna(0).to_numpy(dtype=np.int64)[positions]
    ids, rules = audit.assets["asset_id"].to_numpy(dtype=np.int64)[positions], table["rule"].to_numpy()
    moved = table["since_run"].to_numpy() > since
    previous = np.where(moved, None, table["status"].to_numpy(dtype=object))  # type: ignore[call-overload]
    for run in np.unique(since[moved & (since > 0)]).tolist():
        then = select_findings(connection, Finding.c.from_run <= run, Finding.c.to_run > run, brief=True)
        statuses = dict(zip(zip(then["asset_id"].tolist(), then["rule"], strict=True), then["status"], strict=True))
        rows = np.flatnonzero(moved & (since == run))
        previous[rows] = [statuses.get(key) for key in zip(ids[rows].tolist(), rules[rows], strict=True)]
    return replace(audit, table=table.assign(previous=previous).astype({"previous": object}), compared_with=compared)
