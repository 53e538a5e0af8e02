"""An audit's report as a PDF, with as much of the work as can be done on another core."""

import gc
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path

from millaudit.common.files import StrPath
from millaudit.common.own_files import write_own
from millaudit.reporting.content.contents import Contents
from millaudit.reporting.content.page_budget import MOST_PAGES
from millaudit.reporting.formats import pdf
from millaudit.reporting.formats.document import COMPILED, compiled, render
from millaudit.reporting.formats.pdf_halves import halves, in_halves
from millaudit.reporting.formats.styling import ReportStyle
from millaudit.reporting.formats.typesetting import as_pdf, lay_out, pango_present, pango_untouched, shared_fonts
from millaudit.reporting.second_process import can_fork, meanwhile, standing_by

_LESS_ROOM = (0.8, 0.55, 0.25, 0.2, 0.1, 0)
_MOST_PAGES_LOST = 2  # by halving: the rest of a page, and then one more if later breaks fall badly


@dataclass(frozen=True)
class _Proof:
    html: str
    may_halve: bool


@dataclass(frozen=True)
class _Typeset:
    pages: int
    content: bytes
    halved: bool = False


@dataclass(frozen=True)
class _Ahead:
    templates: Iterator[dict[str, bytes]]
    typeset: Callable[[_Proof], _Typeset | None]


_ahead: ContextVar[_Ahead | None] = ContextVar("ahead", default=None)


def _typeset(proof: _Proof) -> _Typeset:
    if proof.may_halve and (parts := halves(proof.html)):
        return _Typeset(*in_halves(*parts), halved=True)
    with shared_fonts():
        document = lay_out(proof.html)
        return _Typeset(len(document.pages), as_pdf(document))


def _load_libraries() -> Callable[[_Proof], _Typeset]:
    if not pango_present():
        raise ImportError
    import millaudit.reporting.formats.pdf_joining  # noqa: F401

    gc.disable()  # each proof has a process of its own, and its boxes live as long as that does
    return _typeset


def _compile() -> Iterator[dict[str, bytes]]:
    yield compiled()


@contextmanager
def getting_ready(path: StrPath) -> Iterator[None]:
    """Around the reading of an audit and its one PDF: other processes load WeasyPrint and compile the templates."""
    if not (Path(path).suffix.lower() == ".pdf" and can_fork() and pango_untouched()):
        yield
        return
    with standing_by(_load_libraries) as typeset, meanwhile(_compile) as templates:
        token = _ahead.set(_Ahead(templates, typeset))
        try:
            yield
        finally:
            _ahead.reset(token)


def _html(contents: Contents, look: ReportStyle) -> str:
    return render("report.html", contents.lang, look, audit=contents.audit, contents=contents)


def _html_with_help(contents: Contents, look: ReportStyle, ahead: _Ahead) -> str:
    """Other processes add up the parts and draw the figures."""
    with (
        meanwhile(lambda: iter([contents.needed_parts]), worthwhile=contents.has_many_fixes) as parts,
        meanwhile(contents.all_figures, worthwhile=contents.has_figures) as drawn,
    ):
        _ = contents.front.orders, contents.overview.plants, contents.watch  # rather than wait
        contents.kept["parts"] = next(parts)
        COMPILED.update(next(ahead.templates))
        return _html(replace(contents, drawn=drawn), look)


def _typeset_by(ahead: _Ahead, versions: Iterable[str], most_pages: float, may_halve: bool) -> bytes | None:
    """The first version that fits, or else the last. None if the other process failed."""
    for html in versions:
        done = ahead.typeset(_Proof(html, may_halve))
        # The page that a second half starts must not cost a report any of its rows.
        if done and done.halved and most_pages < done.pages <= most_pages + _MOST_PAGES_LOST:
            done = ahead.typeset(_Proof(html, may_halve=False))
        if not done or done.pages <= most_pages:
            break
    return done.content if done else None


def write_printed(contents: Contents, look: ReportStyle, path: Path) -> None:
    most, ahead = MOST_PAGES.get(contents.detail), _ahead.get()
    first = _html_with_help(contents, look, ahead) if ahead else _html(contents, look)

    def versions() -> Iterator[str]:
        yield first
        yield from (_html(replace(contents, room=room), look) for room in _LESS_ROOM)

    # A plant's own templates may number their pages in any way, so their report is not halved.
    if ahead and (content := _typeset_by(ahead, versions(), most or math.inf, not look.templates)):
        write_own(path, content)
    else:
        pdf.write_pdf(versions(), path, most)
