"""What is done on a second core gives what one core gives."""

import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from pypdf import PdfReader

import millaudit
from millaudit.reporting.formats.pdf_halves import CUT, halves
from support import pdf_pages, write

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a second process")
# A process of its own has no other thread and has not loaded Pango. Small reports are halved, to keep the test short.
PRELUDE = """
import os, sys
from millaudit.cli import main
from millaudit.reporting.content import contents
from millaudit.reporting.formats import pdf_halves, pdf_joining, printed_report
from millaudit.reporting.second_process import meanwhile, standing_by
os.sched_getaffinity = lambda _: {0, 1}
pdf_halves.LEAST_WORK = contents._MANY_FIXES = 0
"""
PLANT = "Taller de otatillo"


def alone(code, *arguments):
    environment = os.environ | {"TMPDIR": str(write("temporary/.keep", "").parent.resolve())}
    command = [sys.executable, "-c", PRELUDE + code, *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, env=environment)
    assert (done.returncode, done.stderr) == (0, "")
    assert [path.name for path in Path("temporary").iterdir()] == [".keep"]
    return done.stdout


def report(db, code=""):
    alone(f"{code}\nmain()", "report", "-o", "helped.pdf", "--db", str(db), "--plant", PLANT)
    return pdf_pages("helped.pdf")


@pytest.fixture(scope="module")
def whole(papers, tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "whole.pdf"
    return millaudit.write_report(millaudit.read_run(db=papers, plant=PLANT), path, lang="en")


def words(pages):
    """With how often each stands, but for page numbers and what a page repeats: its footer and a table's head."""
    text = re.sub(rf"{PLANT} · run .*? with a point|page \d+ of \d+", "", " ".join(pages))
    text = re.sub(r"Inputs Value Origin|Calculation|Check Limits, and where each comes from", "", text)
    return Counter(re.findall(r"[^\W\d]+|\d+\.\d+|\d{3,}", text))


def bookmarks(reader, marks=None):
    return [
        bookmarks(reader, mark) if isinstance(mark, list) else mark.title
        for mark in (reader.outline if marks is None else marks)
    ]


def links(reader):
    return Counter(link.get_object()["/Dest"] for page in reader.pages for link in page.get("/Annots", ()))


@pytest.mark.pdf
def test_a_report_in_halves_says_the_same_and_its_numbers_links_and_bookmarks_are_right(papers, whole):
    pages, ours, theirs = report(papers), PdfReader("helped.pdf"), PdfReader(whole)
    assert any(name.startswith("/leaf") for name in ours.pages[0]["/Resources"]["/XObject"])
    assert len(pages) - len(theirs.pages) in (0, 1)
    assert pages[0].replace(f"of {len(pages)}", "") == pdf_pages(whole)[0].replace(f"of {len(theirs.pages)}", "")
    assert words(pages) == words(pdf_pages(whole))
    assert all(f"page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    assert (bookmarks(ours), links(ours), ours.metadata) == (bookmarks(theirs), links(theirs), theirs.metadata)

    places = {name: ours.get_destination_page_number(place) for name, place in ours.named_destinations.items()}
    assert places.keys() == theirs.named_destinations.keys() >= links(ours).keys()
    titles = {"parts": "Parts to order", "sheets": "Calculation sheets", "methods": "Methods and limits"}
    contents = ours.pages[1].extract_text()
    numbered = list(dict.fromkeys(link.get_object()["/Dest"] for link in ours.pages[1]["/Annots"]))
    assert all(title in pages[places[name]] and name in numbered for name, title in titles.items())
    assert "".join(str(places[name] + 1) for name in numbered[:6]) in "".join(contents.split())

    fonts = [font.get_object() for page in ours.pages for font in page["/Resources"]["/Font"].values()]
    assert len({font["/BaseFont"] for font in fonts}) == len({font.indirect_reference.idnum for font in fonts})


@pytest.mark.pdf
@pytest.mark.parametrize(
    "mishap",
    [
        "pdf_joining.joined = None",
        "printed_report.in_halves = lambda *_: (61, b'%PDF')",
    ],
    ids=["joining fails", "the halves take a page too many"],
)
def test_the_report_is_laid_out_whole_if_halving_fails(papers, whole, mishap):
    assert report(papers, mishap) == pdf_pages(whole)


@pytest.mark.pdf
def test_a_plants_own_style_sheet_is_obeyed(papers):
    write("own/report.css", "@page { @bottom-center { content: 'folio ' counter(page) '/' counter(pages); } }")
    write("millaudit.toml", '[report]\ntemplates = "own"')
    pages = report(papers)
    assert f"folio {len(pages)}/{len(pages)}" in pages[-1]


def test_the_halves_are_as_even_as_the_cuts_allow_and_a_short_report_has_none():
    a, b, c = "<p>a" * 5000, "<p>b" * 2000, "<p>c" * 2000
    assert halves(CUT.join(["head", a, b, c])) == ("head", a, b + c)
    assert halves(CUT.join(["head", c, b, a])) == ("head", c + b, a)
    assert halves(CUT.join(["head", a, "<p>end"])) is None
    assert halves(a) is None


def test_what_a_dead_process_left_undone_is_done_by_the_first():
    code = """
first = os.getpid()
def work():
    yield 1, os.getpid() == first
    if os.getpid() != first:
        os._exit(1)
    yield 2, True
with meanwhile(work) as results:
    print(list(results))
with standing_by(lambda: lambda number: 1 / number) as inverse:
    print(inverse(2), inverse(4), inverse(0), inverse(2))
"""
    assert alone(code).splitlines() == ["[(1, False), (2, True)]", "0.5 0.25 None None"]


def test_a_process_whose_results_nobody_takes_comes_to_an_end():
    code = """
import itertools
with meanwhile(itertools.count) as numbers, meanwhile(itertools.count), standing_by(lambda: abs):
    print(next(numbers))
"""
    assert alone(code) == "0\n"
