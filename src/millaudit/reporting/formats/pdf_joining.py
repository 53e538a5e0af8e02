"""Putting the pages of several PDFs under those of one that has their numbers, anchors and bookmarks."""

import io
from collections.abc import Iterable
from string import ascii_uppercase
from typing import Any

from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, NameObject


def _stream(text: str) -> DecodedStreamObject:
    stream = DecodedStreamObject()
    stream.set_data(text.encode())
    return stream


def _retag_fonts(page: Any, letter: str) -> None:
    """Different subsets of a font must differ in name, or a printer may take one for the other.

    WeasyPrint gives all pages of a document the same resources.
    """
    for reference in page["/Resources"]["/Font"].values():
        font = reference.get_object()
        for entry in (font, *(one.get_object() for one in font.get("/DescendantFonts", ()))):
            name = entry[NameObject("/BaseFont")] = NameObject(f"/{letter}{entry['/BaseFont'][2:]}")
            if "/FontDescriptor" in entry:
                entry["/FontDescriptor"][NameObject("/FontName")] = name


def _fill(writer: PdfWriter, leaf: Any, page: Any, name: str) -> None:
    """Give a leaf the page's contents and links, and what it had itself over them.

    `merge_page` would parse the contents, and compare the resources of the two anew for each page.
    """
    over = leaf.raw_get("/Contents")
    form = {"/Subtype": NameObject("/Form"), "/BBox": leaf.mediabox, "/Resources": leaf.raw_get("/Resources")}
    over.get_object().update({NameObject(key): value for key, value in form.items()})
    for key in ("/Contents", "/Resources", "/Annots"):
        if key in page:
            leaf[NameObject(key)] = page.raw_get(key).clone(writer)
    leaf["/Resources"]["/XObject"][NameObject(name)] = over
    contents = leaf.pop("/Contents")
    leaf.replace_contents(ArrayObject([_stream("q\n"), contents, _stream(f"\nQ {name} Do")]))


def joined(leaves: bytes, parts: Iterable[bytes]) -> bytes:
    """All were made by WeasyPrint, and `leaves` has as many pages as the `parts` together."""
    writer, pages = PdfWriter(clone_from=io.BytesIO(leaves)), []
    letters = iter(ascii_uppercase)
    _retag_fonts(writer.pages[0], next(letters))
    for part in parts:
        own = list(PdfReader(io.BytesIO(part)).pages)
        _retag_fonts(own[0], next(letters))
        pages += own
    for number, (leaf, page) in enumerate(zip(writer.pages, pages, strict=True), 1):
        _fill(writer, leaf, page, f"/leaf{number}")
    writer.pdf_header, content = "%PDF-1.7", io.BytesIO()  # as WeasyPrint's own
    writer.write(content)
    return content.getvalue()
