"""Documents as HTML that needs nothing else: styles, fonts and pictures are inside it."""

import traceback
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any

from babel.dates import format_date
from jinja2 import BytecodeCache, Environment, StrictUndefined, TemplateSyntaxError
from jinja2.bccache import Bucket

from millaudit.common.messages import MillauditError, package_folder, refuse, say
from millaudit.common.names import capital
from millaudit.reporting.content import wording
from millaudit.reporting.content.calculation import calculation
from millaudit.reporting.content.machine_list import MARKS, tag_within
from millaudit.reporting.content.notation import Html
from millaudit.reporting.formats.styling import ReportStyle
from millaudit.schema.inventory import DEFAULT_PLANT
from millaudit.schema.kinds import KINDS

_WORDING = ("status_name", "source_of", "read_from", "action", "further_advice", "fix_caveats", "usage_range", "listed")
COMPILED: dict[str, bytes] = {}


def _date(moment: date, lang: str, format: str = "long") -> str:
    day = moment.astimezone().date() if isinstance(moment, datetime) else moment
    return format_date(day, format, locale={"en": "en_GB"}.get(lang, lang)).replace("\u202f", " ")


def _cut(text: object, length: int) -> str:
    """A long text ends with a sentence if that leaves it half of its room."""
    if len(str(text)) <= length:
        return str(text)
    kept = str(text)[: length - 1]
    end = kept.rfind(". ", max(length // 2, 60))
    return kept[: end + 2] + "…" if end > 0 else kept.rstrip() + "…"


def _ending(text: str, length: int) -> str:
    """Tags that are alike differ at their end."""
    return text if len(text) <= length else "…" + text[1 - length :]


class _Compiled(BytecodeCache):
    """Templates are compiled once for all the documents of a job, unless their text changes."""

    def load_bytecode(self, bucket: Bucket) -> None:
        if bucket.key in COMPILED:
            bucket.bytecode_from_string(COMPILED[bucket.key])

    def dump_bytecode(self, bucket: Bucket) -> None:
        COMPILED[bucket.key] = bucket.bytecode_to_string()


def _environment(lang: str, look: ReportStyle) -> Environment:
    environment = Environment(
        loader=look.loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.bytecode_cache = _Compiled()
    environment.globals |= {
        "marks": MARKS,
        "lang": lang,
        "look": look,
        "kinds": KINDS,
        "default_plant": DEFAULT_PLANT,
        "script": lambda name: (package_folder("reports") / name).read_text(encoding="utf-8"),
        "t": lambda key, **parameters: say(key if "." in key else f"report.{key}", lang, **parameters),
    }
    environment.filters |= {
        "date": partial(_date, lang=lang),
        "short_date": partial(_date, lang=lang, format="d MMM y"),
        "capital": capital,
        "cut": _cut,
        "ending": _ending,
        "within": tag_within,
        "percent": wording.percent,
        "usage": wording.usage,
        "calculation": lambda finding: calculation(finding, lang, Html(finding.display)),
        **{name: partial(getattr(wording, name), lang=lang) for name in _WORDING},
    }
    return environment


def compiled() -> dict[str, bytes]:
    """`COMPILED`, once it has our templates of the printed report."""
    environment = _environment("en", ReportStyle())
    for name in environment.list_templates():
        if "/" not in name and name not in ("web.html", "design.html"):
            environment.get_template(name)
    return COMPILED


def render(template: str, lang: str, look: ReportStyle | None = None, **context: Any) -> str:
    look = look or ReportStyle()
    try:
        return _environment(lang, look).get_template(template).render(context)
    except MillauditError:
        raise
    except Exception as error:
        places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        places += [(error.filename or "", error.lineno)] if isinstance(error, TemplateSyntaxError) else []
        if own := [place for place in places if look.templates and Path(place[0]).is_relative_to(look.templates)]:
            raise refuse("report.bad_template", path=own[-1][0], line=own[-1][1], cause=error) from error
        raise
