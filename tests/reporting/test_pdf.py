import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader

import millaudit
from fleet import make_fleet, write_csv
from millaudit.reporting.formats.typesetting import lay_out, shared_fonts
from support import mill_file, pdf_pages, refusal, run, write

pytestmark = pytest.mark.pdf
MARKUP = "<b>{{ 7*7 }}</b> =1+1 & <img src=logo.svg>"
LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="20"><text y="15">OurLogo</text></svg>'


def printed(*options):
    run("report", "-o", "report.pdf", *options)
    return pdf_pages("report.pdf")


def audited(*files, options=()):
    run("load", *files, *options)
    run("audit", status=None)


def test_page_one_decides_and_the_rest_backs_it_up():
    audited(mill_file(70))
    audited(mill_file(90))
    pages = printed()
    assert all(part in pages[0] for part in ("Norte", "1 of 1", "AC-1", "212 MPa", "530 mm", f"page 1 of {len(pages)}"))
    bookmarks = [mark.title for mark in PdfReader("report.pdf").outline if not isinstance(mark, list)]
    whole = " ".join(pages)
    for section in ("Action list", "Parts to order", "Calculation sheets", "Methods and limits", "Signatures"):
        assert whole.count(section) >= 2
    assert bookmarks
    assert all(part in whole for part in ("couplings.csv, row 2", "Campos Pérez", "derived", "run 2"))


def test_drawings_and_formulas_are_set_in_the_shipped_fonts_with_no_picture(demo):
    workshop = demo.of_plant("Taller de otatillo")
    millaudit.write_report(replace(workshop, table=workshop.ranked("fail", "warn")), "report.pdf", lang="es")
    pages = PdfReader("report.pdf").pages
    fonts = {font.get_object()["/BaseFont"] for page in pages for font in page["/Resources"]["/Font"].values()}
    assert all("+Report" in font for font in fonts), fonts
    assert not any(page.images for page in pages)
    assert all(part in " ".join(pdf_pages("report.pdf")) for part in ("Memorias de cálculo", "punto más débil"))


def test_standard_names_300_failing_assets_within_60_pages_and_summary_takes_two():
    audited(write_csv(make_fleet(880, crowns=2, plants=1), Path("fleet")), options=("--decimal", "."))
    failing = {found.tag for found in millaudit.read_run() if found.status == "fail"}
    assert 270 <= len(failing) <= 300
    pages = printed("--lang", "es")
    assert len(pages) <= 60
    assert pages[1].startswith("Contenido")
    assert failing <= set(re.findall(r"[\w-]+", " ".join(pages)))
    assert len(printed("--lang", "es", "--detail", "summary")) <= 2


def test_a_group_is_compared_and_its_summary_takes_two_pages_whatever_its_names():
    name = "Central azucarero de nombre interminable " * 4
    rows = "".join(f"{n} {name},{'W' * 70}{n},{name},304.7,505,{80 + n},5\n" for n in range(40))
    audited(write("couplings.csv", f"plant,tag,name,square_size,outer_diameter,power,roll_speed\n{rows}"))
    pages = printed("--detail", "summary")
    assert len(pages) == 2
    assert "The plants compared" in pages[1]


def test_the_same_inputs_share_a_sheet_and_their_parts_add_up(paper):
    rows = "".join(f"AC-{n},304.7,505,90,5\n" for n in range(3))
    audited(write("couplings.csv", f"tag,square_size,outer_diameter,power,roll_speed\n{rows}"))
    whole = " ".join(paper(millaudit.read_run()).values())
    assert whole.count("Wall at the corner of the hole") == 1
    assert "3 Standard cast-iron coupling, variant 1" in whole


def test_a_plant_with_nothing_to_check_is_not_called_sound(paper):
    audited(mill_file(), write("machines.csv", "plant,tag\nSur,X\n"))
    empty, passing = (paper(millaudit.read_run(plant=plant))["first"] for plant in ("Sur", "Norte"))
    assert "Nothing was audited" in empty
    assert "1 of 1" in passing


def test_a_plants_settings_and_templates_are_used():
    write("logo.svg", LOGO)
    write("own/signatures.html", '<p>Visto bueno</p>{% include "millaudit/signatures.html" %}')
    settings = '[plants.Norte]\nlanguage = "es"\ndecimal = ","\npaper = "A4"\nunits = ["in", "hp"]\nlogo = "logo.svg"\n'
    write("millaudit.toml", settings + 'templates = "own"\nsignatories = [{ role = "Jefatura de turno" }]\n')
    audited(mill_file(90))
    whole = " ".join(printed("--lang", "es"))
    for part in ("212 MPa", "1,2", "120,7", "19,88", "OurLogo", "Visto bueno", "Jefatura de turno"):
        assert part in whole
    assert round(PdfReader("report.pdf").pages[0].mediabox.width) == 595
    write("own/signatures.html", "{% if %}")
    assert "signatures.html" in refusal("report", "-o", "report.pdf")


def test_names_stay_text_and_nothing_is_fetched():
    write("logo.svg", LOGO)
    write("own/signatures.html", f'<img src="{Path("logo.svg").resolve().as_uri()}">')
    write("millaudit.toml", '[report]\ntemplates = "own"')
    audited(mill_file(90, plant=MARKUP))
    whole = " ".join(printed("--detail", "summary"))
    assert "<b>{{ 7*7 }}</b> =1+1" in whole
    assert "OurLogo" not in whole


def test_without_pango_the_html_is_written_and_the_message_says_what_to_install(catalog):
    write("weasyprint.py", "raise OSError('cannot load library libpango-1.0-0')")
    command = [sys.executable, "-m", "millaudit", "report", "--detail", "summary", "-o", "audit.pdf"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 2
    assert "Pango" in done.stderr
    assert "Traceback" not in done.stderr
    assert "AC-3" in Path("audit.html").read_text(encoding="utf-8")


def test_each_document_of_a_job_has_its_own_style_sheet_and_a_later_one_is_weighed_as_in_a_browser():
    page = "<style>@page {{ size: {}px; }} {}</style>{}<body><p id=a>a"
    tall = "<style>p { padding-top: 50px; }</style>"
    with shared_fonts():
        assert [lay_out(page.format(size, "", "")).pages[0].width for size in (300, 400, 300)] == [300, 400, 300]
        *_, top, _, bottom = lay_out(page.format(400, "#a { padding-top: 0; }", tall)).pages[0].anchors["a"]
    assert bottom - top < 50
