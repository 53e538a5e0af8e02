"""Figures as SVG, whose text is set in the report's own font."""

import io
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from markupsafe import Markup

from millaudit.plugin.figures import GREY, INK, Drawing, FigureLabels, Illustrator
from millaudit.results.finding import Finding
from millaudit.schema.discovery import find_modules

Illustrators = Mapping[tuple[str, str], Illustrator]
_WIDTH = 7.1  # inches, as the page's text
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "millaudit",
    "text.parse_math": False,
    "figure.facecolor": "none",
    "axes.facecolor": "none",
    "figure.dpi": 72,
    "font.size": 7,
    "axes.titlesize": 7.5,
    "axes.titlelocation": "left",
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    "lines.linewidth": 1.1,
    "patch.linewidth": 0.7,
    "hatch.linewidth": 0.4,
    "legend.frameon": False,
    "legend.fontsize": 6.5,
    "text.color": INK,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
}


def _without_bare_groups(svg: str) -> str:
    """Two in three of matplotlib's elements are groups that only have a name, and WeasyPrint styles and draws each."""
    kept: list[bool] = []

    def tag(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0] * kept.pop()
        says_more = bool(re.sub(r' id="[^"]*"', "", match[1]))
        if not match[2]:
            kept.append(says_more)
        return match[0] * says_more

    return re.sub(r"\s*(?:<g((?: [^<>]*?)?)(/?)>|</g>)", tag, svg)


def as_svg(drawing: Drawing, labels: FigureLabels) -> Markup:
    from matplotlib import rc_context
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure

    text = io.StringIO()
    with rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")
        figure = Figure(figsize=(_WIDTH, drawing.height), layout="constrained")
        drawing.draw(figure, labels)
        # `savefig` would draw it all once more, only to lay it out.
        canvas = FigureCanvasSVG(figure)
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine("none")
        canvas.print_svg(text, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))  # type: ignore[no-untyped-call]
    svg = text.getvalue()
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r"'DejaVu Sans'[^;\"]*", "Report, sans-serif", svg)
    # A style sheet in an inline SVG would apply to the whole page.
    svg = re.sub(r"<style.*?</style>", "", svg, flags=re.DOTALL)
    svg = _without_bare_groups(svg)
    svg = re.sub(r"(?<=>)[^<>]+(?=</text>)", lambda match: labels.display.marked(match[0]), svg)
    return Markup(re.sub(r' width="[^"]*" height="[^"]*"', ' role="img"', svg, count=1))


def illustrators(folders: Iterable[Path] = ()) -> Illustrators:
    """What the installed modules, and those in these folders, can draw: by module and kind."""
    return {
        (module.name, kind): illustrator
        for module in find_modules(folders)
        for kind, illustrator in getattr(module.python("figures"), "FIGURES", {}).items()
    }


@contextmanager
def _dispensable() -> Iterator[None]:
    """An old run may lack a symbol that today's figure wants, and no figure is worth a lost report."""
    try:
        yield
    except Exception:
        if os.environ.get("MILLAUDIT_DEBUG"):
            raise


def drawings_of(findings: Mapping[str, Finding], known: Illustrators) -> list[Drawing]:
    """What the modules would draw for one asset, from its findings by rule."""
    drawings = []
    for key in dict.fromkeys((finding.rule.module, finding.rule.kind) for finding in findings.values()):
        with _dispensable():
            if key in known and (drawing := known[key](findings)):
                drawings.append(drawing)
    return drawings


def figures_of(findings: Mapping[str, Finding], lang: str, known: Illustrators) -> list[Markup]:
    drawn = []
    for drawing in drawings_of(findings, known):
        with _dispensable():
            drawn.append(as_svg(drawing, FigureLabels(lang, next(iter(findings.values())).display)))
    return drawn
