"""A long report laid out in two halves, on two cores. Neither knows its page numbers, so those are put on last."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import Any

from millaudit.reporting.formats.typesetting import as_pdf, lay_out, shared_fonts
from millaudit.reporting.second_process import meanwhile

CUT = "<!--cut-->"  # in `report.html`: first where the body begins, and then wherever the second half may
LEAST_WORK = 2000  # about five pages; with less in a half, joining them costs more than the second core saves
_UNNUMBERED = r"""
@page { @bottom-right { content: none; } }
.contents li { padding-right: 1.6em; }
.contents a::after { content: leader(". "); }
a.page::after { content: "\a0"; }
"""
_NUMBERS_ALONE = """
@page { margin-top: 0; margin-left: 0; @bottom-left { content: none; } }
.leaf { height: 1px; }
.leaf + .leaf { break-before: page; }
.leaf p { position: absolute; }
.leaf .entry { width: 1.6em; text-align: right; }
"""


@dataclass(frozen=True)
class _Page:
    """What a page's numbers, links and bookmarks need. Places are in CSS pixels from its top left corner."""

    anchors: dict[str, Any]
    bookmarks: list[Any]
    blanks: list[tuple[str, str, float, float]]  # for the number of an anchor's page: anchor, class, left and top


def _work(html: str) -> float:
    """What it takes to lay out, which goes by its tags and its lines of text."""
    return html.count("<") + len(html) / 60


def halves(html: str) -> tuple[str, str, str] | None:
    """The head that they share, and two bodies as even as its cuts allow. None if it is too short."""
    head, *pieces = html.split(CUT)
    sums = list(accumulate(map(_work, pieces)))
    cut = max(range(1, len(pieces)), key=lambda cut: min(sums[cut - 1], sums[-1] - sums[cut - 1]), default=0)
    if not cut or min(sums[cut - 1], sums[-1] - sums[cut - 1]) < LEAST_WORK:
        return None
    return head, "".join(pieces[:cut]), "".join(pieces[cut:])


def _blanks(page: Any) -> list[tuple[str, str, float, float]]:
    """A number fills the room that `a.page` leaves it, or follows the dots of an entry of the contents."""
    return list(
        {
            box.element: (anchor, "cite", left, top)
            if "page" in box.element.get("class", "").split()
            else (anchor, "entry", right, top)
            for _, anchor, (left, top, right, _), box in page.links
            if box.element_tag == "a::after"
        }.values()
    )


def _half(html: str) -> Iterator[Any]:
    """Its `_Page`s as soon as they are known, and then its PDF."""
    with shared_fonts():
        document = lay_out(html, _UNNUMBERED)
        yield [_Page(page.anchors, page.bookmarks, _blanks(page)) for page in document.pages]
        # A link is left out unless its anchor is in the document. The joined one has them all in their true places.
        for page in document.pages:
            page.anchors = {anchor: (0, 0, 0, 0) for _, anchor, *_ in page.links}
        yield as_pdf(document)


def _leaves(head: str, pages: list[_Page]) -> bytes:
    """A PDF whose pages are blank but for their numbers, with the anchors and bookmarks of the whole."""
    numbers = {anchor: number for number, page in reversed(list(enumerate(pages, 1))) for anchor in page.anchors}

    def leaf_of(page: _Page) -> str:
        filled = (
            f'<p class="{sort}" style="left: {left:.3f}px; top: {top:.3f}px">{numbers[anchor]}</p>'
            for anchor, sort, left, top in page.blanks
        )
        return f'<div class="leaf">{"".join(filled)}</div>'

    document = lay_out(head + "".join(map(leaf_of, pages)), _NUMBERS_ALONE)
    for leaf, page in zip(document.pages, pages, strict=True):
        leaf.anchors, leaf.bookmarks = page.anchors, page.bookmarks
    return as_pdf(document)


def in_halves(head: str, first: str, second: str) -> tuple[int, bytes]:
    """The count of pages and the PDF. The second half starts a page. To be called before anything is laid out."""
    from millaudit.reporting.formats.pdf_joining import joined

    # This process takes the lighter half, and makes the leaves while the other is still drawing.
    turn = 1 if _work(first) < _work(second) else -1
    lighter, heavier = (first, second)[::turn]
    with meanwhile(partial(_half, head + heavier)) as other, shared_fonts():
        own_pages, own_pdf = _half(head + lighter)
        pages = [page for half in (own_pages, next(other))[::turn] for page in half]
        leaves = _leaves(head, pages)
        return len(pages), joined(leaves, (own_pdf, next(other))[::turn])
