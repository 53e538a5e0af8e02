"""Each short cut over a whole file or column gives what the long way, cell by cell, gives."""

import csv
import io
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import millaudit
from millaudit.api.audits import current_inventory
from millaudit.common.arrays import in_cycles
from millaudit.common.blanks import as_objects, blanks
from millaudit.intake.readers.delimited import _even_cells
from millaudit.intake.readers.grid import Grid
from millaudit.intake.tables.distinct import by_shape
from millaudit.intake.tables.note_rows import _odd_tags, is_remark
from millaudit.schema.inventory import Inventory
from support import write

CELLS = ["", "1", "007", "1.50", "NA", "nan", "null", "True", "#x", "ñ á", "x ", "\\", "'", "\x1a", "\x0c", "\u2028"]


def column(cells):
    return np.fromiter(cells, object, len(cells))


def by_csv(text, separator):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True))


@given(st.data(), st.sampled_from(",;\t|"), st.sampled_from(["\n", "\r\n"]), st.integers(2, 4))
def test_an_even_file_is_read_as_csv_reads_it(data, separator, end, width):
    rows = data.draw(st.lists(st.lists(st.sampled_from(CELLS), min_size=width, max_size=width), min_size=1))
    text = "".join(separator.join(row) + end for row in rows)
    assert _even_cells(text, separator).tolist() == rows == by_csv(text, separator)


@pytest.mark.parametrize(
    "text", ["a,b\n1,2,3\n4\n", "a,b\n\n1,2\n", 'a,b\n"1",2\n', "a, b\n", "a,b\n 1,2\n", "a,b\r1\n", "a,b\n1,2", "a\n"]
)
def test_any_other_file_is_left_to_csv(text):
    assert _even_cells(text, ",") is None


WORDS = ["Total", "Nota", "página", "filas", "Revisó", "AC", "-", " ", ":", ".", "*", "0", "27", "\0", "\n", "\ud800"]


@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=4).map("".join) | st.floats()))
def test_a_tag_is_as_odd_as_its_shape(tags):
    odd = [isinstance(tag, str) and (is_remark(tag.strip()) or not tag.strip("-=_:+ \xa0")) for tag in tags]
    assert _odd_tags(column(tags)).tolist() == odd


def test_tags_that_differ_only_in_digits_have_one_shape():
    codes, shapes = by_shape(column(["AC-20", "Árbol 7", "AC-93", 4.5]))
    assert [shapes[code] for code in codes] == ["AC-11", "Árbol 1", "AC-11", "1"]


@given(st.lists(st.sampled_from(["a", "", b"b", 0, 1.5, None, math.nan]), max_size=4))
def test_blanks_are_those_of_pandas(cells):
    assert blanks(column(cells)).tolist() == [pd.isna(cell) for cell in cells]
    assert as_objects(column(cells)).tolist() == [None if pd.isna(cell) else cell for cell in cells]


@given(st.lists(st.integers(0, 8), unique=True))
def test_the_filled_cells_of_any_rows(rows):
    cells = column(["", "a", 0.0, "", "b", ""] * 3).reshape(9, 2)
    filled = Grid("f", None, cells).filled(np.array(rows, dtype=np.intp))
    assert filled.tolist() == [[cell != "" for cell in cells[row]] for row in rows]


@given(st.integers(0, 9).flatmap(lambda count: st.lists(st.integers(-1, count - 1), min_size=count, max_size=count)))
def test_a_node_is_in_a_cycle_if_its_pointers_lead_back_to_it(pointers):
    def returns(start):
        node = start
        return any((node := pointers[node] if node >= 0 else -1) == start for _ in pointers)

    assert in_cycles(np.array(pointers, dtype=np.intp)).tolist() == list(filter(returns, range(len(pointers))))


def test_the_links_that_a_load_and_the_catalog_know_are_those_that_a_search_finds():
    write("in/belts.csv", "plant,tag,parent,driven_by,width\nA,C1,m1,,99\nB,C1,M1,,x\nB,C2,M1,,99\nB,C3,M1,C2,99\n")
    write("in/mills.csv", "plant,tag,power\nB,M1,90\nA,M1,90\n")
    first = millaudit.load_inventory("in", partial=True).after
    millaudit.load_inventory(write("mills.csv", "plant,tag,power\nB,M2,80\n"), sync=True)  # which retires B's M1
    stored = current_inventory()
    for inventory, parents in ((first, 3), (stored, 1)):
        pd.testing.assert_frame_equal(inventory.assets, Inventory(inventory.frames).assets)
        assert (inventory.assets["parent_position"] >= 0).sum() == parents
    assert stored.frame("belt")["parent"].tolist() == ["M1"] * 3
