"""The command group, and the one place where errors become exit statuses."""

from typing import Any

import click

from relbayes import __version__
from relbayes.cli.analyze import analyze
from relbayes.cli.build import build
from relbayes.cli.derive import derive
from relbayes.cli.exercises import exercises
from relbayes.cli.lab import lab
from relbayes.errors import InputError, RelbayesError


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except RelbayesError as error:
            failure = click.ClickException(str(error))
            failure.exit_code = 2 if isinstance(error, InputError) else 1  # type: ignore[misc]
            raise failure from None


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="relbayes")
def main() -> None:
    """Bayesian reliability from a handful of tests: a course and a report toolkit."""


main.add_command(lab)
main.add_command(build)
main.add_command(exercises)
main.add_command(derive)
main.add_command(analyze)
