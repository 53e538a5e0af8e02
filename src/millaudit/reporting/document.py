"""The report as one HTML file that needs nothing else: its styles and fonts are inside it."""

import base64
import re
from datetime import datetime
from functools import cache, partial
from typing import Any

from babel.dates import format_date
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from millaudit.audit.results import Audit
from millaudit.catalog.kinds import KINDS
from millaudit.i18n import package_folder, say
from millaudit.names import capital
from millaudit.reporting import wording
from millaudit.reporting.calculation import calculation
from millaudit.reporting.contents import Contents
from millaudit.reporting.notation import Html

_FONTS = {400: "Inter-Regular.woff2", 600: "Inter-SemiBold.woff2"}


@cache
def _style() -> Markup:
    folder = package_folder("reports")
    faces = [
        f"@font-face {{ font-family: Report; font-weight: {weight}; "
        f"src: url(data:font/woff2;base64,{base64.b64encode((folder / 'fonts' / name).read_bytes()).decode()}); }}"
        for weight, name in _FONTS.items()
    ]
    return Markup("\n".join([(folder / "report.css").read_text(encoding="utf-8"), *faces]))


def _date(moment: datetime, lang: str) -> str:
    return format_date(moment.astimezone().date(), "long", locale={"en": "en_GB"}.get(lang, lang))


@cache
def _environment(lang: str) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(package_folder("reports") / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "lang": lang,
        "style": _style(),
        "kinds": KINDS,
        "t": lambda key, **parameters: say(key if "." in key else f"report.{key}", lang, **parameters),
    }
    environment.filters |= {
        "date": partial(_date, lang=lang),
        "capital": capital,
        "first_sentence": lambda text: re.split(r"(?<=\.) (?=[A-ZÁÉÍÓÚ])", text)[0],
        "percent": wording.percent,
        "calculation": partial(calculation, lang=lang, style=Html()),
        **{
            name: partial(getattr(wording, name), lang=lang)
            for name in ("status_name", "source_of", "read_from", "action")
        },
    }
    return environment


def render(template: str, lang: str, **context: Any) -> str:
    return _environment(lang).get_template(template).render(context)


def as_html(audit: Audit, lang: str, detail: str = "standard") -> str:
    return render("report.html", lang, audit=audit, contents=Contents(audit, detail))
