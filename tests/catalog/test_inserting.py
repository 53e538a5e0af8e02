"""Whole columns into the catalog's tables, and out of them."""

import subprocess
import sys

import numpy as np
import pytest
from sqlalchemy import select

from millaudit import MillauditError, load_inventory
from millaudit.catalog.database import insert_columns, transaction
from millaudit.catalog.models import Asset, AssetVersion, Load, Plant, Source
from support import stored, write

INDEXES = "SELECT sql FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL ORDER BY name"


def store(connection, assets, names):
    count, ones = max(assets), np.ones(len(assets), dtype=int)
    connection.exec_driver_sql(f"INSERT INTO {Load.name} (id, loaded) VALUES (1, '2025-01-01 00:00:00')")
    connection.execute(Plant.insert().values(id=1, name="A", key="a"))
    connection.execute(Source.insert().values(id=1, load_id=1, file="a.csv"))
    tags = np.array([f"t{number}" for number in range(count)], dtype=object)
    identity = {"id": np.arange(count) + 1, "plant_id": ones[:count], "tag": tags, "key": tags, "kind": tags}
    insert_columns(connection, Asset, identity)
    versions = {"id": np.cumsum(ones), "asset_id": np.array(assets), "name": np.array(names, dtype=object)}
    versions |= {"from_load": ones, "source_id": ones, "source_row": ones, "to_load": ones * np.nan}
    insert_columns(connection, AssetVersion, versions)


def test_every_row_of_several_lots_is_stored_with_its_blanks(db):
    names = ["nan", None, "ñ"] * 4001
    with transaction(db, write=True, create=True) as connection:
        store(connection, range(1, len(names) + 1), names)
        query = select(AssetVersion.c.name, AssetVersion.c.to_load).order_by(AssetVersion.c.id)
        assert connection.execute(query).all() == [(name, None) for name in names]


def test_the_indexes_outlast_a_first_insert_and_still_refuse_twins():
    with transaction("a.db", create=True) as connection:
        before = connection.exec_driver_sql(INDEXES).all()
    with pytest.raises(MillauditError, match="UNIQUE"), transaction("a.db", write=True) as connection:
        store(connection, [1, 1], ["one", "its twin"])
    with transaction("a.db", write=True) as connection:
        assert connection.exec_driver_sql(INDEXES).all() == before
        store(connection, [1, 2], ["one", "another"])
        assert connection.exec_driver_sql(INDEXES).all() == before


def test_fields_are_read_alike_from_a_span_of_versions_and_from_among_many_ended_ones(db):
    for power in range(100, 105):
        load_inventory(write("mills.csv", f"tag,power\nM1,50\nM2,{power}\n"), db=db)
        assert {tag: mill["power"] for tag, mill in stored(db).items()} == {"M1": 50, "M2": power}


def test_a_load_of_csv_imports_no_library_that_it_does_not_need():
    command = [sys.executable, "-X", "importtime", "-m", "millaudit", "load", write("mills.csv", "tag,power\nM1,50\n")]
    said = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in said.splitlines()}
    assert "pandas" in imported
    assert not imported & {"sqlalchemy.orm", "sqlalchemy.dialects.postgresql", "alembic", "pint", "python_calamine"}
