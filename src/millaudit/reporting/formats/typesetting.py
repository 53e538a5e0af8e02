"""Laying HTML out with WeasyPrint, which needs the system's Pango library."""

import contextlib
import io
import re
import shutil
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

_STYLING = re.compile(r"<(?:style|link)\b", re.IGNORECASE)


class _Shared:
    """What the documents of a job have in common: the fonts, unpacked, and the style sheets, parsed."""

    def __init__(self) -> None:
        from weasyprint.text.fonts import FontConfiguration
        from weasyprint.urls import URLFetcher

        self.fonts = FontConfiguration()
        # The default fetcher would read any local file or address that a page named.
        self.fetcher = URLFetcher(allowed_protocols={"data"})
        self._sheets: dict[str, tuple[Any, Any]] = {}

    def styled(self, *sheets: str) -> dict[str, Any]:
        """The arguments that render a page with these style sheets."""
        from weasyprint import CSS
        from weasyprint.css.counters import CounterStyle

        counters = CounterStyle()
        for css in sheets:
            if css not in self._sheets:
                own = CounterStyle()
                sheet = CSS(string=css, url_fetcher=self.fetcher, font_config=self.fonts, counter_style=own)
                self._sheets[css] = sheet, own
            counters.update(self._sheets[css][1])
        return {"stylesheets": [self._sheets[css][0] for css in sheets], "counter_style": counters}


_shared: ContextVar[_Shared | None] = ContextVar("shared", default=None)


def pango_present() -> bool:
    try:
        # Without Pango, WeasyPrint prints a banner of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except (OSError, ImportError):
        return False
    return True


@contextlib.contextmanager
def shared_fonts() -> Iterator[None]:
    """The documents made within share their style sheets and their fonts, whose folder is removed at the end."""
    if _shared.get() is not None or not pango_present():
        yield
        return
    shared = _Shared()
    token = _shared.set(shared)
    try:
        yield
    finally:
        _shared.reset(token)
        # WeasyPrint leaves this to the garbage collector, which a command does not wait for.
        if folder := getattr(shared.fonts, "_folder", None):
            shutil.rmtree(folder, ignore_errors=True)


def pango_untouched() -> bool:
    """Whether this process has yet to load Pango. One forked after using it would wait for threads that it lacks."""
    return "weasyprint" not in sys.modules


def _without_style(html: str) -> tuple[str, str]:
    """A page, and its style sheet apart. A sheet given apart yields to any in the page, so several are left there."""
    before, _, rest = html.partition("<style>")
    css, closed, after = rest.partition("</style>")
    in_head = closed and "<body" not in before and "<!--" not in before
    return (before + after, css) if in_head and len(_STYLING.findall(html)) == 1 else (html, "")


def lay_out(html: str, more_css: str = "") -> Any:
    """To be called, and its document written, within `shared_fonts`."""
    from weasyprint import HTML

    shared, (page, css) = _shared.get() or _Shared(), _without_style(html)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return HTML(string=page, url_fetcher=shared.fetcher).render(shared.fonts, **shared.styled(css, more_css))


def as_pdf(document: Any) -> bytes:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        content: bytes = document.write_pdf()
    return content
