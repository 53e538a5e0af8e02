"""Checking an installation: each part that a night's work depends on."""

import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from millaudit.catalog.address import address
from millaudit.catalog.assets import plant_ids
from millaudit.catalog.database import DEFAULT_CATALOG, stored_revision, transaction
from millaudit.catalog.machines import read_assets
from millaudit.catalog.maintenance import check_catalog
from millaudit.catalog.revisions import REVISIONS
from millaudit.common.files import StrPath
from millaudit.common.messages import Message, MillauditError, Translatable, located, refuse
from millaudit.common.settings import Settings, read_settings
from millaudit.engine.examples import run_examples
from millaudit.engine.running import stray_limits
from millaudit.language.rulebook import load_rules
from millaudit.nightly.mail import password_of
from millaudit.reporting.formats.pdf import install_advice
from millaudit.reporting.formats.styling import FONTS, ReportStyle, font_file
from millaudit.reporting.formats.typesetting import lay_out, pango_present, shared_fonts


@dataclass(frozen=True)
class Checkup:
    name: str
    ok: bool
    said: Translatable


def _pango() -> Message:
    if not pango_present():
        raise MillauditError(Message("nightly.no_pango"), install_advice())
    with shared_fonts():
        lay_out("<p>ψ ≤ 1</p>").write_pdf()
    return Message("nightly.pango_works")


def _fonts() -> Message:
    from fontTools.ttLib import TTFont

    for name in FONTS.values():
        try:
            TTFont(io.BytesIO(font_file(name).read_bytes())).getBestCmap()
        except Exception as error:
            raise refuse("nightly.bad_font", path=font_file(name)) from error
    return Message("nightly.fonts_work")


def _settings(config: StrPath | None) -> Message:
    settings = read_settings(config)
    for plant in (None, *settings.plants):
        ReportStyle.of(settings, plant).check()
    bad = [text for of in (settings.report, *settings.plants.values()) for text in of.bad_recipients]
    if bad:
        raise MillauditError(*(located(settings.path, Message("nightly.bad_address", text=text)) for text in bad))
    if settings.mail:
        password_of(settings.mail)
    elif any(of.recipients for of in (settings.report, *settings.plants.values())):
        raise refuse("nightly.no_mail_settings", path=settings.path)
    return Message("nightly.settings_read" if settings.path.exists() else "nightly.no_settings", path=settings.path)


def _rules(folders: Iterable[StrPath], settings: Settings) -> Message:
    book = load_rules(folders, settings)
    outcomes = list(run_examples(book))
    if failed := [located(book.files[outcome.rule], outcome.problem) for outcome in outcomes if outcome.problem]:
        raise MillauditError(*failed)
    return Message("cli.examples_run", rules=len(book.rules), good=len(outcomes), bad=0)


def _catalog(db: StrPath, folders: Iterable[StrPath], settings: Settings) -> Message:
    if (revision := stored_revision(address(db))) is None:
        return Message("catalog.none_yet", path=address(db))
    said = check_catalog(db=db)
    if revision == REVISIONS[-1] and (settings.limits or settings.plants):
        with transaction(db) as connection:
            stray = settings.stray_plants(list(plant_ids(connection)))
            stray += stray_limits(load_rules(folders, settings), read_assets(connection))
        if stray:
            raise MillauditError(*stray)
    return said


def check_installation(
    *, db: StrPath = DEFAULT_CATALOG, config: StrPath | None = None, folders: Iterable[StrPath] = ()
) -> Iterator[Checkup]:
    """One failure does not stop the other checks. Nothing is changed, and no mail server is contacted."""
    try:
        settings = read_settings(config)
    except MillauditError:
        settings = Settings()
    checks: dict[str, Callable[[], Message]] = {
        "pango": _pango,
        "fonts": _fonts,
        "settings": lambda: _settings(config),
        "rules": lambda: _rules(folders, settings),
        "catalog": lambda: _catalog(db, folders, settings),
    }
    for name, check in checks.items():
        try:
            yield Checkup(name, True, check())
        except MillauditError as error:
            yield Checkup(name, False, error)
