import gzip
import json
import re
import runpy
import shlex
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import alembic.config
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import CheckConstraint, inspect
from sqlalchemy.exc import DBAPIError

import millaudit
from millaudit.catalog import revisions
from millaudit.catalog.database import transaction
from millaudit.catalog.revisions import every_table
from released_catalog import contents
from support import DATA, PAPERS, ROOT, mill_file, refusal, run, stored, write

RELEASED = sorted(path.name[:4] for path in DATA.glob("catalogs/*.db.gz"))


def within(old, new):
    """Whether `new` holds all that `old` does. A later release may add keys."""
    if isinstance(old, dict):
        return all(key in new and within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(within, old, new))
    return old == new


def test_models_and_migrations_agree(db):
    run("db", "upgrade")
    with transaction(db) as connection:
        assert compare_metadata(MigrationContext.configure(connection), every_table()) == []
        for table in every_table().tables.values():
            seen = inspect(connection)
            made = [seen.get_pk_constraint(table.name), *seen.get_foreign_keys(table.name)]
            made += [*seen.get_unique_constraints(table.name), *seen.get_check_constraints(table.name)]
            assert all(constraint["name"] for constraint in made)
            assert len(made) >= len(table.constraints)


def differing_checks(db):
    """The CHECK constraints of the models that the catalog lacks, or the reverse. Alembic does not compare them."""
    with transaction(db) as connection:
        # PostgreSQL rewrites a condition, so only the names are compared there.
        same_text, seen = connection.dialect.name == "sqlite", inspect(connection)
        made = {
            (check["name"], check["sqltext"] * same_text)
            for table in seen.get_table_names()
            for check in seen.get_check_constraints(table)
        }
    constraints = (constraint for table in every_table().tables.values() for constraint in table.constraints)
    declared = {(c.name, str(c.sqltext) * same_text) for c in constraints if isinstance(c, CheckConstraint)}
    return {name for name, _ in made ^ declared}


def test_the_migrations_make_every_check_of_the_models_and_a_dropped_one_is_noticed(db, next_release):
    run("db", "upgrade")
    assert differing_checks(db) == set()
    drop = 'table.drop_constraint(op.f("ck_belt_width"), type_="check")'
    next_release(then=f'with op.batch_alter_table("belt") as table: {drop}')
    assert differing_checks(db) == {"ck_belt_width"}


def released(revision):
    Path("released.db").write_bytes(gzip.decompress((DATA / "catalogs" / f"{revision}.db.gz").read_bytes()))
    return "released.db"


def guards(path):
    """The names of a SQLite catalog's constraints, and its indexes with their conditions."""
    with closing(sqlite3.connect(path)) as connection:
        made = connection.execute("SELECT type, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
    names = {name for _, sql in made for name in re.findall(r"CONSTRAINT (\w+)", sql)}
    return names | {sql for kind, sql in made if kind == "index"}


@pytest.mark.parametrize("revision", RELEASED)
def test_an_upgrade_keeps_the_constraints_and_indexes_of_a_release(revision):
    before = guards(path := released(revision))
    millaudit.upgrade_catalog(db=path)
    assert before - guards(path) <= {"ck_asset_kind"}  # any module may declare a kind


def test_a_first_load_makes_the_catalog_that_the_migrations_make(db):
    run("load", mill_file())
    with transaction(db) as connection:
        assert compare_metadata(MigrationContext.configure(connection), every_table()) == []
    assert differing_checks(db) == set()
    if db == "millaudit.db":
        run("db", "upgrade", "--db", "migrated.db")
        assert guards(db) == guards("migrated.db")


def test_the_documented_recipe_writes_a_revision():
    shutil.copytree(ROOT / "migrations", "migrations")
    shutil.copyfile(ROOT / "pyproject.toml", "pyproject.toml")
    run("db", "upgrade", "--db", "scratch.db")
    with closing(sqlite3.connect("scratch.db")) as scratch:
        scratch.execute("DROP TABLE stored_kind")  # as if the models had just gained it
    manual = (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
    alembic.config.main(shlex.split(re.search(r"`alembic (.*?)`", manual)[1].replace("NNNN", "9998")))
    (written,) = Path("migrations", "versions").glob("9998_*.py")
    assert "op.create_table('stored_kind'" in written.read_text(encoding="utf-8")
    assert runpy.run_path(str(written))["down_revision"] == revisions.REVISIONS[-1]


def test_the_list_of_revisions_is_that_of_the_migrations():
    found = [script.revision for script in ScriptDirectory(str(ROOT / "migrations")).walk_revisions()]
    assert tuple(reversed(found)) == revisions.REVISIONS


@pytest.mark.parametrize("value", ["'12,5'", "-1"])
def test_the_database_itself_refuses_what_is_no_size(db, value):
    run("load", mill_file())
    with pytest.raises((DBAPIError, millaudit.MillauditError)), transaction(db, write=True) as connection:
        connection.exec_driver_sql(f"UPDATE coupling SET outer_diameter = {value}")
    assert stored(db)["AC-1"]["outer_diameter"] == 505


@pytest.mark.parametrize("revision", RELEASED)
def test_a_released_catalog_opens_whole(db, revision):
    folder = DATA / "catalogs"
    run("db", "restore", released(revision))
    run("db", "check")
    assert within(json.loads(gzip.decompress((folder / f"{revision}.json.gz").read_bytes())), contents(db))
    run("report", "--run", 1, "-o", "old.html")
    run("audit", status=1)


def test_an_upgrade_backs_up_first_and_keeps_everything(db, next_release):
    run("load", PAPERS)
    run("audit", status=1)
    before, last = contents(db), revisions.REVISIONS[-1]
    next_release()
    backup = millaudit.upgrade_catalog(db=db)
    with closing(sqlite3.connect(backup)) as old:
        assert old.execute("SELECT * FROM alembic_version").fetchall() == [(last,)]
    assert "9999" in run("db", "check").output
    assert contents(db) == before == contents(backup)


def test_a_migration_that_fails_changes_nothing(db, next_release, monkeypatch):
    run("load", mill_file())
    released = revisions.REVISIONS
    next_release(then='op.execute("SELECT nothing FROM nowhere")')
    refusal("db", "upgrade")
    monkeypatch.setattr(revisions, "REVISIONS", released)
    with transaction(db) as connection:
        assert "colour" not in {column["name"] for column in inspect(connection).get_columns("asset")}


def test_a_catalog_of_a_newer_version_is_refused(db):
    run("load", mill_file())
    with transaction(db, write=True) as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '7777'")
    for command in (["audit"], ["load", mill_file()], ["db", "upgrade"]):
        assert "newer" in refusal(*command)


@pytest.mark.parametrize("kind", ["text", "database"])
def test_a_file_that_is_no_catalog_is_refused_untouched(kind):
    path = write("millaudit.db", "Minutes of the meeting\n" * 50 if kind == "text" else "")
    if kind == "database":
        with closing(sqlite3.connect(path)) as other:
            other.execute("CREATE TABLE payroll (name)")
    before = path.read_bytes()
    for command in (["audit"], ["load", mill_file()], ["db", "upgrade"], ["db", "check"]):
        assert "millaudit.db" in refusal(*command)
    assert path.read_bytes() == before
