"""The command group: what holds for every command, and where errors become exit statuses."""

import atexit
import contextlib
import copy
import gc
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any, cast

import click

from relbayes import __version__
from relbayes.cli.analyze import analyze
from relbayes.cli.build import build
from relbayes.cli.derive import derive
from relbayes.cli.exercises import exercises
from relbayes.cli.lab import lab
from relbayes.cli.number import number
from relbayes.cli.output import any_encoding
from relbayes.errors import InputError, RelbayesError


class _Group(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        with any_encoding(), _tidy_termination(), _without_grammar_of_iris(), _few_sweeps():
            return super().main(*args, **kwargs)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            _refuse_repeats(command, name, ctx, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except RelbayesError as error:
            failure = click.ClickException(str(error))
            failure.exit_code = 2 if isinstance(error, InputError) else 1  # type: ignore[misc]
            raise failure from None


def _refuse_repeats(
    command: click.Command, name: str | None, parent: click.Context, args: list[str]
) -> None:
    """Click keeps the last value of a repeated option, so a twin that keeps all reads first."""
    ctx = click.Context(command, parent, name, **command.context_settings)
    single = [
        param
        for param in command.params
        if isinstance(param, click.Option) and not (param.multiple or param.count)
    ]
    twin = copy.copy(command)
    twin.params = [copy.copy(param) if param in single else param for param in command.params]
    for param, original in zip(twin.params, command.params, strict=True):
        param.multiple |= original in single
    try:
        given, rest, _ = twin.make_parser(ctx).parse_args(list(args))
    except click.UsageError:
        return  # The command itself will say what is wrong.
    for option in single:
        first, *others = given.get(option.name or "") or [None]
        for other in others:
            if option.type_cast_value(ctx, other) != option.type_cast_value(ctx, first):
                flag = "/".join([max(option.opts, key=len), *option.secondary_opts])
                a, b = (" ".join(v) if isinstance(v, tuple) else v for v in (first, other))
                raise click.UsageError(f"{flag} was given as {a} and as {b}. Give it once.", ctx)
    if isinstance(command, click.Group) and rest and (sub := command.get_command(ctx, rest[0])):
        _refuse_repeats(sub, rest[0], ctx, rest[1:])


@contextlib.contextmanager
def _tidy_termination() -> Iterator[None]:
    """A request to terminate unwinds as Ctrl-C does, so that kernels and drafts are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)


@contextlib.contextmanager
def _without_grammar_of_iris() -> Iterator[None]:
    """Where it finds this optional package, jsonschema spends over a second building a parser.

    The schema of a notebook has no use for it.
    """
    name, modules = "rfc3987_syntax", cast("dict[str, Any]", sys.modules)
    modules.setdefault(name, None)
    try:
        yield
    finally:
        if modules.get(name) is None:
            modules.pop(name, None)


@contextlib.contextmanager
def _few_sweeps() -> Iterator[None]:
    """Searching the imported libraries for garbage takes a fifth of a short command's time."""
    before = gc.get_threshold()
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # Nor need they be searched on the way out.
    try:
        yield
    finally:
        gc.set_threshold(*before)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="relbayes")
def main() -> None:
    """Bayesian reliability from a handful of tests: a course and a report toolkit."""


main.add_command(lab)
main.add_command(build)
main.add_command(number)
main.add_command(exercises)
main.add_command(derive)
main.add_command(analyze)
