"""HTML to PDF, which needs the system's Pango library."""

import contextlib
import io
import sys
import warnings
from pathlib import Path

from millaudit.files import write_whole
from millaudit.i18n import Message, MillauditError


class PangoMissing(MillauditError):
    """No PDF can be made on this machine. `written` is the HTML file that took its place."""

    def __init__(self, *written: Path) -> None:
        super().__init__(Message("report.no_pango", files=written), install_advice())
        self.written = written


def install_advice() -> Message:
    return Message(
        {"win32": "report.pango_windows", "darwin": "report.pango_macos"}.get(sys.platform, "report.pango_linux")
    )


def pango_present() -> bool:
    try:
        # Without Pango, WeasyPrint prints a banner of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except (OSError, ImportError):
        return False
    return True


def write_pdf(html: str, path: Path) -> None:
    """Write the PDF; without Pango, write the HTML beside where it would be, and say what to install."""
    if not pango_present():
        write_whole(path.with_suffix(".html"), html.encode())
        raise PangoMissing(path.with_suffix(".html"))
    from weasyprint import HTML
    from weasyprint.urls import URLFetcher

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # The default fetcher would read any local file or address that a page named.
        content = HTML(string=html, url_fetcher=URLFetcher(allowed_protocols={"data"})).write_pdf()
    write_whole(path, content)
