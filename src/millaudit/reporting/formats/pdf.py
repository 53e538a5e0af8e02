"""Writing a PDF within its pages, or else saying what to install."""

import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from millaudit.common.files import file_error
from millaudit.common.messages import Message, MillauditError
from millaudit.common.own_files import write_own
from millaudit.reporting.formats.typesetting import as_pdf, lay_out, pango_present, shared_fonts


class PangoMissing(MillauditError):
    """No PDF can be made on this machine. `written` is the HTML file that took its place."""

    def __init__(self, *written: Path) -> None:
        super().__init__(Message("report.no_pango", files=written), install_advice())
        self.written = written


def install_advice() -> Message:
    return Message(
        {"win32": "report.pango_windows", "darwin": "report.pango_macos"}.get(sys.platform, "report.pango_linux")
    )


@shared_fonts()
def write_pdf(versions: Iterable[str], path: Path, most_pages: int | None = None) -> None:
    """Write the first of these ever shorter versions that fits, or else the last.

    Without Pango, write the HTML beside where the PDF would be, and say what to install.
    """
    for html in versions:
        if not pango_present():
            write_own(path.with_suffix(".html"), html.encode())
            raise PangoMissing(path.with_suffix(".html"))
        try:
            document = lay_out(html)
        except OSError as error:  # WeasyPrint unpacks the fonts into the temporary folder
            raise file_error(tempfile.gettempdir(), error) from error
        if most_pages is None or len(document.pages) <= most_pages:
            break
    write_own(path, as_pdf(document))
