"""The least that each job could be, with no validation, history or rules: `baselines.py JOB ARGUMENT...`."""

import sqlite3
import sys
from pathlib import Path

import pandas as pd


def load(source: str, db: str) -> None:
    if source.endswith(".xlsx"):
        frames = pd.read_excel(source, sheet_name=None, engine="calamine")
    else:
        frames = {path.stem: pd.read_csv(path) for path in Path(source).glob("*.csv")}
    with sqlite3.connect(db) as connection:
        for name, frame in frames.items():
            frame.to_sql(name, connection, index=False)


def audit(db: str, findings: str) -> None:
    """Read the tables that `load` wrote, and write as many rows as the audit has findings."""
    with sqlite3.connect(db) as connection:
        names = [name for (name,) in connection.execute("SELECT name FROM sqlite_master")]
        assets = sum(len(pd.read_sql(f"SELECT * FROM {name}", connection)) for name in names)
        connection.execute("CREATE TABLE finding (id INTEGER PRIMARY KEY, asset, rule, status, value, bound, used)")
        rows = ((n % assets, "coupling.stress", "pass", n * 0.1, 175.0, n * 0.001) for n in range(int(findings)))
        connection.executemany("INSERT INTO finding VALUES (NULL, ?, ?, ?, ?, ?, ?)", rows)


if __name__ == "__main__":
    {"load": load, "audit": audit}[sys.argv[1]](*sys.argv[2:])
