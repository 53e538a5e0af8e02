"""No speed is bought with a changed verdict."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

import millaudit
from fleet import make_fleet, write_csv
from millaudit.api.audits import current_inventory
from millaudit.engine import lots, side_by_side
from millaudit.engine.running import audit_inventory
from millaudit.intake.loading import read_files
from millaudit.runs.stored_runs import audit_catalog
from nameplate_fleet import make_parts
from support import book, write


def told(findings):
    return {
        (found.tag, found.rule.id): (
            found.status,
            found.value if found.value is None else pytest.approx(found.value, rel=1e-9),
            found.fix and found.fix.text("en"),
            found.notes("en"),
        )
        for found in findings
    }


def load(tables, **options):
    write_csv(tables, Path("fleet"))
    millaudit.load_inventory("fleet", decimal=".", **options)


def test_a_batch_and_one_machine_at_a_time_agree():
    load(make_fleet(45, 3, crowns=3, plants=1))
    inventory, alone = current_inventory(), {}
    for key in inventory.assets.index[inventory.assets["parent"].isna()]:
        alone |= told(audit_inventory(book(), inventory.assembly(key)))
    assert alone == told(millaudit.run_audit())
    assert len(alone) > 80


def test_an_incremental_audit_and_a_fresh_one_agree():
    random, tables = np.random.default_rng(5), make_fleet(150, 5, crowns=1, plants=2)
    load(tables)
    before = told(millaudit.run_audit())
    for night in range(2):
        for name, table in tables.items():
            column = random.choice(table.select_dtypes("float").columns)
            table.loc[random.random(len(table)) < 0.05, column] = np.nan
            if "parent" in table:
                moved = table.index[random.random(len(table)) < 0.05]
                table.loc[moved, ["plant", "parent"]] = table.loc[np.roll(moved, 1), ["plant", "parent"]].to_numpy()
            tables[name] = table[(random.random(len(table)) > 0.03) | ("parent" not in table)]
        load(tables, sync=True)
        incremental = told(audit_catalog("millaudit.db", book(), brief=bool(night % 2)))
        assert incremental == told(audit_inventory(book(), current_inventory()))
        assert incremental != before


def test_an_incremental_audit_and_explain_follow_a_train_that_crosses_machines():
    write("plant/machines.csv", "tag,driven_by\nM,G\n")
    write("plant/gearboxes.csv", "tag,driven_by,ratio\nG,E,10\n")
    write("plant/shafts.csv", "tag,parent,diameter,bending_moment,yield_strength\nS,M,40,0,310\n")
    # 5 kW at 175 rpm is 273 N*m, and the shaft yields at pi x 40^3 x 310 / 32 = 1948 N*m.
    for power, factor in ((5, 7.14), (25, 1.428)):
        write("plant/motors.csv", f"tag,power,speed\nE,{power},1750\n")
        millaudit.load_inventory("plant")
        (audited,) = (found for found in millaudit.run_audit() if found.rule.id == "shaft.yield")
        (explained,) = millaudit.explain("S", only=["shaft.yield"])
        assert (audited.value, explained.value) == pytest.approx((factor, factor), rel=1e-3)


def test_the_first_few_in_rank_are_those_of_the_whole_ranking(papers):
    audit, statuses = millaudit.read_run(db=papers), ("fail", "warn", "pass")
    whole = list(audit.ranked(*statuses).index)
    for most in range(1, len(whole) + 2):
        assert list(audit.ranked(*statuses, most=most).index) == whole[:most]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shares an audit among processes")
def test_lots_on_two_cores_and_a_process_that_dies_give_the_findings_of_one_batch(monkeypatch):
    inventory = read_files(write_csv(make_parts(96, 7), Path("fleet")))[0]
    whole = told(audit_inventory(book(), inventory))
    monkeypatch.setattr(lots, "LEAST_A_LOT", 20)
    monkeypatch.setattr(lots, "MOST_A_LOT", 40)
    monkeypatch.setattr(side_by_side, "cores_for_forks", lambda: 2)
    assert told(audit_inventory(book(), inventory)) == whole
    monkeypatch.setattr(side_by_side, "_help", lambda _, claims, __: next(claims) is None or os._exit(1))
    assert told(audit_inventory(book(), inventory)) == whole
