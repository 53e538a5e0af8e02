"""click in two languages: help texts are message keys, and errors are told without a traceback."""

import atexit
import gc
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NoReturn

import click

from millaudit import __version__
from millaudit.cli.path_arguments import expand_paths
from millaudit.common.messages import (
    LANGUAGES,
    Message,
    MillauditError,
    Translatable,
    default_language,
    say,
    suggestion,
)

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
CANNOT_DO = 2
_MOST_PROBLEMS = 1000


def language() -> str:
    return str(click.get_current_context().find_root().obj)


def in_own_process() -> bool:
    return getattr(click.get_current_context().find_root().command, "own_process", False)


def chosen_language() -> str | None:
    """The language of `--lang`, which goes before a plant's own; None if it was not given."""
    return click.get_current_context().meta.get("millaudit.lang")


def _remember_language(ctx: click.Context, _: click.Parameter, lang: str | None) -> None:
    ctx.meta["millaudit.lang"] = lang


def tell_json(content: object) -> None:
    import json

    click.echo(json.dumps(content, allow_nan=False))


def tell(message: Translatable | str, *, err: bool = False) -> None:
    click.echo(message if isinstance(message, str) else message.text(language()), err=err)


def _asked_language(arguments: Sequence[str]) -> str:
    """`--lang` is read ahead of the rest, since help and the errors of parsing need it too."""
    words = [part for argument in arguments for part in argument.split("=", 1)]
    asked = [value.lower() for option, value in pairwise(words) if option == "--lang"]
    return asked[-1] if asked and asked[-1] in LANGUAGES else default_language()


def _translated(text: str | None, lang: str) -> str:
    return say(text, lang) if text and text.startswith("cli.help_") else text or ""


class Command(click.Command):
    def invoke(self, ctx: click.Context) -> Any:
        expand_paths(self.params, ctx.params)
        return super().invoke(ctx)

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        lang = str(ctx.find_root().obj)
        pieces = [
            say("cli.options_word", lang),
            *(p.make_metavar(ctx) for p in self.params if isinstance(p, click.Argument)),
        ]
        pieces = [say("cli.command_word", lang), *pieces] if isinstance(self, click.Group) else pieces
        formatter.write_usage(ctx.command_path, " ".join(pieces), prefix=say("cli.usage", lang) + " ")
        text, _, examples = _translated(self.help, lang).partition("\n$ ")
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(text)
        if isinstance(self, click.Group):
            commands = ((name, self.get_command(ctx, name)) for name in self.list_commands(ctx))
            with formatter.section(say("cli.commands", lang)):
                formatter.write_dl([(name, _translated(c.help, lang).partition("\n")[0]) for name, c in commands if c])
        with formatter.section(say("cli.options", lang)):
            formatter.write_dl(
                [
                    (
                        record[0],
                        say("cli.help_help", lang) if "--help" in option.opts else _translated(option.help, lang),
                    )
                    for option in self.get_params(ctx)
                    if isinstance(option, click.Option) and (record := option.get_help_record(ctx))
                ]
            )
        if examples:
            with formatter.section(say("cli.examples", lang)):
                formatter.write("".join(f"  {line}\n" for line in examples.strip().split("\n$ ")))


class Group(Command, click.Group):
    command_class = Command

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not args[0].startswith("-") and self.get_command(ctx, args[0]) is None and not ctx.resilient_parsing:
            hint = suggestion(args[0], self.list_commands(ctx))
            raise MillauditError(Message("cli.no_such_command", name=args[0], hint=hint, command=ctx.command_path))
        return super().resolve_command(ctx, args)


def _usage_problem(error: click.UsageError) -> Message:
    parameter = getattr(error, "param", None)
    name = parameter and (
        max(parameter.opts, key=len) if isinstance(parameter, click.Option) else parameter.human_readable_name
    )
    if isinstance(error, click.MissingParameter):
        return Message("cli.missing_parameter", name=name)
    if isinstance(error, click.NoSuchOption):
        if isinstance(error.ctx and error.ctx.command, click.Group):
            return Message("cli.option_before_command", name=error.option_name)
        hint = suggestion(error.option_name, error.possibilities or [], cutoff=0)
        return Message("cli.no_such_option", name=error.option_name, hint=hint)
    if parameter is not None and isinstance(parameter.type, click.Choice):
        return Message("cli.bad_choice", name=name, choices=[f'"{choice}"' for choice in parameter.type.choices])
    if parameter is not None:
        return Message("cli.needs_whole_number", name=name)
    if isinstance(error, click.BadOptionUsage):
        return Message("cli.bad_option_usage", name=error.option_name)
    return Message("cli.extra_arguments", words=error.message.partition("(")[2].rstrip(")"))


def _use_utf8() -> None:
    # On Windows, output that is redirected would be in the local code page, which lacks Greek letters.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")


def _collect_less() -> None:
    """A command makes millions of objects that live until it ends; searching them for cycles takes a fifth of it."""
    gc.set_threshold(500_000, 5, 10)
    atexit.register(gc.freeze)


def _spare_threads() -> None:
    """numpy's OpenBLAS starts a thread for each processor as it is imported. Our matrices are too small to use them."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _stop(problems: Sequence[Translatable], lang: str) -> NoReturn:
    if (more := len(problems) - _MOST_PROBLEMS - 1) > 0:
        problems = [*problems[:_MOST_PROBLEMS], Message("general.and_more", count=more), problems[-1]]
    text = "\n".join(problem.text(lang).rstrip() for problem in problems)
    # A catalog's address given in the wrong place would be repeated whole.
    click.echo(re.sub(r"(:/+[^\s:/@]*:)\S*(?=@)|(password=)[^\s&]*", r"\1\2***", text), err=True)
    sys.exit(CANNOT_DO)


class Root(Group):
    own_process = False  # and not called by a program, which may have altered rules or the clock in memory

    def main(self, args: Sequence[str] | None = None, prog_name: str | None = None, **extra: Any) -> NoReturn:  # type: ignore[override]
        _use_utf8()
        self.own_process = args is None
        if self.own_process:
            _collect_less()
            _spare_threads()
        lang = _asked_language(sys.argv[1:] if args is None else args)
        extra = {"standalone_mode": False, "windows_expand_args": False, "obj": lang, "max_content_width": 110}
        try:
            sys.exit(super().main(args, "millaudit", **extra) or 0)
        except MillauditError as error:
            _stop(error.problems, lang)
        except click.exceptions.NoArgsIsHelpError as error:
            click.echo(error.ctx.get_help(), err=True)
            sys.exit(CANNOT_DO)
        except click.UsageError as error:
            command = error.ctx.command_path if error.ctx else "millaudit"
            _stop([_usage_problem(error), Message("cli.see_help", command=command)], lang)
        except click.Abort:
            _stop([Message("cli.interrupted")], lang)
        except Exception as error:
            # Left to Python, a crash would exit with 1, which a scheduler reads as "a part fails".
            if os.environ.get("MILLAUDIT_DEBUG"):
                raise
            _stop([Message("cli.unexpected", cause=f"{type(error).__name__}: {error}")], lang)


def version_option() -> click.Option:
    def show(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
        if asked:
            click.echo(f"millaudit {__version__}")
            ctx.exit()

    return click.Option(
        ["--version"], is_flag=True, is_eager=True, expose_value=False, callback=show, help="cli.help_version"
    )


def together(*decorators: Decorator) -> Decorator:
    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def _common_options(wanted: Sequence[str]) -> Decorator:
    """Every command takes all four, so that a script may pass them to any; help shows those that matter."""

    def common(name: str, *declarations: str, **settings: Any) -> Decorator:
        used = name in wanted
        return click.option(
            *declarations, expose_value=used, hidden=not used, help=f"cli.help_option_{name}", **settings
        )

    return together(
        common("db", "--db", envvar="MILLAUDIT_DB", default="millaudit.db", metavar="PATH|URL"),
        common("config", "--config", envvar="MILLAUDIT_CONFIG", metavar="FILE"),
        common("folders", "--rules", "folders", multiple=True, metavar="DIR"),
        click.option(
            "--lang",
            type=click.Choice(LANGUAGES, case_sensitive=False),
            expose_value=False,
            callback=_remember_language,
            help="cli.help_option_lang",
        ),
    )


def command(name: str, *common: str, key: str | None = None) -> Callable[[Callable[..., Any]], Command]:
    """A command whose help is `cli.help_<key>`, and which is given the `common` options that it names."""

    def make(function: Callable[..., Any]) -> Command:
        made = click.command(name, cls=Command, help=f"cli.help_{key or name}")(function)
        return _common_options(common)(made)  # type: ignore[return-value]

    return make


def option(*declarations: str, key: str | None = None, **settings: Any) -> Decorator:
    """An option whose help is `cli.help_option_<key>`, by default its own name."""
    name = max((d for d in declarations if d.startswith("-")), key=len).lstrip("-").replace("-", "_")
    return click.option(*declarations, help=f"cli.help_option_{key or name}", **settings)


table_or_json = option("--format", type=click.Choice(["table", "json"], case_sensitive=False), default="table")
