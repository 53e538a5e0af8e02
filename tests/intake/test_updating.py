"""Loading over a catalog that holds assets already."""

from pathlib import Path

import pytest
from openpyxl import load_workbook

import millaudit
from support import PAPERS, refusal, run, run_json, stored, workbook, write


@pytest.fixture
def plant(db):
    write("mills.csv", "plant,tag,power,roll_speed\nN,M-1,70,5\nN,M-2,80,5\nS,M-3,90,5\n")
    write("couplings.csv", "plant,tag,parent,square_size,outer_diameter,maker\nN,AC-1,M-1,304.7,505,X\n")
    run("load", "couplings.csv", "mills.csv")
    return db


def statuses():
    return {f["rule"]: f["status"] for f in run_json("audit", status=None)["findings"] if f["tag"] == "AC-1"}


def test_loading_twice_changes_nothing(catalog):
    before = catalog.read_bytes()
    summary = millaudit.load_inventory(PAPERS)
    assert (summary.added, summary.changed) == (0, 0)
    assert summary.unchanged == len(stored())
    assert catalog.read_bytes() == before


def test_one_bad_row_stops_every_file_and_every_problem_is_told(plant):
    before = stored(plant)
    said = refusal(
        "load", write("mills.csv", "plant,tag,power\nN,M-1,75\n"), write("belts.csv", "tag,width\nA,x\nB,-1\n")
    )
    assert "belts.csv, row 2, column B (width)" in said
    assert "belts.csv, row 3, column B (width)" in said
    assert stored(plant) == before


def test_an_absent_column_keeps_its_values_and_a_blank_cell_clears_one(plant):
    said = run("load", write("couplings.csv", "plant,tag,outer_diameter,maker\nN,AC-1,,\n")).stdout
    assert "clear 2 stored values" in said
    assert stored(plant)["AC-1"] == {"plant": "N", "parent": "M-1", "square_size": 304.7}


def test_a_dry_run_tells_exactly_what_the_load_then_does(plant):
    before, path = stored(plant), write("mills.csv", "plant,tag,power\nN,M-1,75\nN,M-4,10\n")
    said = run("load", path, "--sync", "--dry-run").stdout
    assert "Change: N, M-1 (mill). power: 70 kW → 75 kW" in said
    assert "Add: N, M-4" in said
    assert "Retire: N, M-2" in said
    planned = run_json("load", path, "--sync", "--dry-run")
    assert stored(plant) == before
    assert run_json("load", path, "--sync") == planned
    assert stored(plant).keys() == {"M-1", "M-3", "M-4", "AC-1"}


def test_a_dry_run_makes_no_catalog():
    run("load", PAPERS, "--dry-run")
    assert not Path("millaudit.db").exists()


def test_a_retired_asset_keeps_its_past_and_may_return(plant):
    assert statuses()["coupling.stress"] == "pass"
    said = run("load", write("few.csv", "plant,tag\nN,M-2\n"), "--kind", "mills", "--sync").stdout
    assert "no longer take its power or speed: AC-1" in said
    assert statuses()["coupling.stress"] == "no_data"
    assert "0 changed" in run("load", "couplings.csv").stdout
    assert "M-1" in set(millaudit.read_run(1, db=plant).assets["tag"])
    assert "another kind" in refusal("load", write("belts.csv", "plant,tag\nN,M-1\n"))
    assert "1 added" in run("load", "mills.csv").stdout
    assert statuses()["coupling.stress"] == "pass"
    assert [edit["action"] for edit in run_json("history", "M-1")["loads"]] == ["added", "retired", "added"]


def test_an_empty_table_retires_only_the_kind_that_is_asked_for(plant):
    path = workbook("a.xlsx", couplings=[["tag", "square_size"]], mills=[["tag"], ["M-1"], ["M-2"]])
    assert "0 retired" in run("load", path, "--sync", "--plant", "N").stdout
    assert "1 retired" in run("load", path, "--sync", "--plant", "N", "--kind", "couplings").stdout
    assert "AC-1" not in stored(plant)


def test_a_partial_load_writes_the_rest_to_a_workbook_that_loads_once_mended():
    write("mills.csv", "tag;power (hp);flywheel_diameter\nT-1;10,5;850\nT-2;diez;1.250\n")
    write("belts.csv", "tag;parent;width (in);maker\nC-1;T-1;4;X\nC-2;T-2;5;Y\n")
    said = refusal("load", "mills.csv", "belts.csv", "--partial", "--plant", "N")
    assert "2 rows were not loaded" in said
    assert stored().keys() == {"T-1", "C-1"}
    assert '"diez"' in refusal("load", "rejected.xlsx")
    rejected = load_workbook("rejected.xlsx")
    assert "mills.csv, row 3" in rejected["mills"]["E2"].value
    assert 'its parent "T-2"' in rejected["belts"]["F2"].value
    rejected["mills"]["C2"] = 10
    rejected.save("rejected.xlsx")
    run("load", "rejected.xlsx")
    assert stored()["T-2"] == {"plant": "N", "power": 7.457, "flywheel_diameter": 1250}
    assert stored()["C-2"] == {"plant": "N", "parent": "T-2", "width": 127, "extra": '{"maker": "Y"}'}


@pytest.mark.parametrize(
    "text", ["tag,width,plies\nA,101,6,4\n", "tag,width (hp),plies\nA,100,4\n", "tag,width\nA,90\nA,95\n"]
)
def test_rejected_rows_do_not_load_unmended(text):
    refusal("load", write("belts.csv", text), write("mills.csv", "tag\nM\n"), "--partial")
    assert "nothing was loaded" in refusal("load", "rejected.xlsx")
    assert stored().keys() == {"M"}


def test_a_half_mended_workbook_is_never_replaced():
    kept = write("rejected.xlsx", "half mended")
    assert "rejected-2.xlsx" in refusal("load", write("belts.csv", "tag,width\nA,x\n"), "--partial")
    assert kept.read_text() == "half mended"


def test_a_partial_sync_keeps_a_rejected_asset_and_retires_nothing_on_a_doubt(plant):
    assert (
        "nothing is retired"
        in run("load", write("mills.csv", "plant,tag,power\nN,M-1,70\nN,,80\n"), "--partial", "--sync", status=2).stdout
    )
    refusal("load", write("mills.csv", "plant,tag,power\nN,M-1,x\n"), "--partial", "--sync")
    assert stored(plant).keys() == {"M-1", "M-3", "AC-1"}


def test_a_partial_load_closes_no_circle_through_a_rejected_row():
    run("load", write("mills.csv", "tag,parent\nX,\nY,X\n"))
    assert "circle" in refusal("load", write("mills.csv", "tag,parent,power\nX,Y,5\nY,,x\n"), "--partial")
    assert "parent" not in stored()["X"]
