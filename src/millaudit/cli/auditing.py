"""Commands that audit and report."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

import millaudit
from millaudit.cli.base import chosen_language, command, in_own_process, language, option, tell, together
from millaudit.cli.inventory_commands import as_of_option, dates_option, reading_options
from millaudit.cli.printing import tell_notices
from millaudit.common.messages import Message

if TYPE_CHECKING:
    from millaudit.cli.quiet_audit import QuietAudit
    from millaudit.language.rulebook import Rulebook
    from millaudit.results.audit import Audit

only_option = option("--rule", "only", multiple=True, metavar="ID")
detail_option = option("--detail", type=click.Choice(["summary", "standard", "full"]), default="standard")
outcome_options = together(
    only_option,
    option("--format", type=click.Choice(["table", "json", "csv"], case_sensitive=False)),
    option("-o", "--output", key="also_output", metavar="FILE"),
    option("--all", "passes", is_flag=True),
    option("--fail-on", multiple=True, metavar="WHAT"),
)


def _check_options(format: str | None, output: str | None, fail_on: tuple[str, ...]) -> None:
    """Refuse a slip before the work is done, and before a run is stored."""
    from millaudit.results.audit import read_fail_on

    read_fail_on(fail_on)
    if output is not None and format is None:
        from millaudit.reporting.output import report_format

        report_format(output)


def _conclude(
    audit: "Audit",
    book: "Rulebook",
    format: str | None,
    output: str | None,
    passes: bool,
    fail_on: tuple[str, ...],
    quiet: "QuietAudit | None" = None,
) -> None:
    from millaudit.cli.audit_summary import audit_text, summary_text
    from millaudit.common.own_files import write_own
    from millaudit.reporting.formats import json_csv

    status = audit.exit_status(fail_on)
    tell_notices((*audit.notices, *audit.absent_kinds))
    if output is not None:
        if format == "table":
            write_own(Path(output), (audit_text(audit, language(), every=passes) + "\n").encode())
        else:
            millaudit.write_report(audit, output, lang=chosen_language(), format=format, config=book.settings)
        tell(summary_text(audit, language()), err=format in ("json", "csv"))
        tell(Message("cli.written", path=output), err=format in ("json", "csv"))
    elif format in ("json", "csv"):
        click.echo((json_csv.as_json if format == "json" else json_csv.as_csv)(audit, language()), nl=False)
        if audit.table.empty:
            tell(Message("findings.nothing_audited"), err=True)
    else:
        tell(text := audit_text(audit, language(), every=passes))
        if audit.run.id is not None:
            tell(Message("cli.run_stored", run=audit.run.id))
        if quiet:
            quiet.keep(audit, book, text, status)
    sys.exit(status)


@command("demo")
@option("--out", default="millaudit-demo", metavar="DIR")
def demo(out: str) -> None:
    from millaudit.api.audits import DEMO_CATALOG, DEMO_RECORD
    from millaudit.cli.audit_summary import audit_text

    result, written = millaudit.run_demo(out, lang=language())
    tell(audit_text(result, language()) + "\n")
    for path in written:
        tell(Message("cli.written", path=path))
    tell(Message("cli.demo_next", catalog=Path(out) / DEMO_CATALOG, record=Path(out) / DEMO_RECORD))


@command("check", "config", "folders")
@reading_options
@dates_option
@as_of_option
@outcome_options
def check(
    paths: tuple[str, ...],
    plant: str | None,
    kind: str | None,
    decimal: str | None,
    dates: str | None,
    as_of: str | None,
    only: tuple[str, ...],
    format: str | None,
    output: str | None,
    passes: bool,
    fail_on: tuple[str, ...],
    config: str | None,
    folders: tuple[str, ...],
) -> None:
    _check_options(format, output, fail_on)
    if output is not None and any(Path(output).resolve() == Path(path).resolve() for path in paths):
        raise millaudit.MillauditError(Message("cli.output_is_input", path=output))
    book = millaudit.load_rules(folders, config)
    result = millaudit.check_inventory(
        paths, rulebook=book, plant=plant, kind=kind, decimal=decimal, only=only, dates=dates, as_of=as_of
    )
    _conclude(result, book, format, output, passes, fail_on)


@command("audit", "db", "config", "folders")
@option("--plant", metavar="NAME")
@option("--fresh", is_flag=True)
@as_of_option
@outcome_options
def audit(
    plant: str | None,
    fresh: bool,
    as_of: str | None,
    only: tuple[str, ...],
    format: str | None,
    output: str | None,
    passes: bool,
    fail_on: tuple[str, ...],
    db: str,
    config: str | None,
    folders: tuple[str, ...],
) -> None:
    from millaudit.cli.quiet_audit import QuietAudit

    brief = output is None and format in (None, "table") and not passes
    usual = brief and plant is None and as_of is None and not only and in_own_process()
    quiet = QuietAudit(db, config, folders, fail_on) if usual else None
    if quiet and not fresh and (status := quiet.repeat()) is not None:
        sys.exit(status)
    _check_options(format, output, fail_on)
    from millaudit.engine.running import day_asked
    from millaudit.runs.stored_runs import audit_catalog
    from millaudit.schema.in_force import in_force

    book = millaudit.load_rules(folders, config)
    with in_force(book.schema):
        result = audit_catalog(
            db,
            book,
            plant,
            only,
            fresh=fresh,
            brief=brief,
            as_of=day_asked(as_of),
            stored=quiet.note if quiet else None,
        )
    _conclude(result, book, format, output, passes, fail_on, quiet)


@command("report", "db", "config", "folders")
@option("-o", "--output", required=True, metavar="FILE")
@option("--plant", metavar="NAME")
@option("--run", type=int, metavar="N")
@detail_option
def report(
    output: str, plant: str | None, run: int | None, detail: str, db: str, config: str | None, folders: tuple[str, ...]
) -> None:
    from millaudit.common.settings import read_settings
    from millaudit.reporting.formats.printed_report import getting_ready

    _check_options(None, output, ())
    with getting_ready(output):
        result = millaudit.read_run(run, db=db, plant=plant)
        tell_notices(result.notices)
        path = millaudit.write_report(
            result, output, lang=chosen_language(), detail=detail, config=read_settings(config).with_rules(folders)
        )
    tell(Message("cli.written", path=path))


@command("explain", "db", "config", "folders")
@click.argument("tag")
@option("--plant", key="plant_of_tag", metavar="NAME")
@only_option
@option("--run", key="explain_run", type=int, metavar="N")
@as_of_option
def explain(
    tag: str,
    plant: str | None,
    only: tuple[str, ...],
    run: int | None,
    as_of: str | None,
    db: str,
    config: str | None,
    folders: tuple[str, ...],
) -> None:
    from millaudit.reporting.formats.terminal import explanation

    book = millaudit.load_rules(folders, config) if run is None else None
    findings = millaudit.explain(tag, db=db, rulebook=book, plant=plant, only=only, run=run, as_of=as_of)
    tell("\n\n".join(explanation(finding, language()) for finding in findings))
