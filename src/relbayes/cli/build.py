"""``relbayes build``."""

from pathlib import Path

import click

from relbayes.cli.output import echo_warnings


@click.command()
@click.argument("notebooks", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--to",
    multiple=True,
    default=["html,pdf"],
    show_default=True,
    help="Any of html,pdf,slides,book. May be repeated.",
)
@click.option(
    "--out",
    default="reports",
    show_default=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder to write to.",
)
@click.option("--no-code", is_flag=True, help="Show results without the code that made them.")
@click.option("--no-sliders", is_flag=True, help="Show explorers in the HTML as still figures.")
@click.option(
    "--timeout",
    default=600,
    show_default=True,
    type=click.IntRange(min=1),
    help="Seconds that one cell may run.",
)
@click.option(
    "--workers", type=click.IntRange(min=1), help="Notebooks run at once.  [default: the cores + 1]"
)
@click.option("--changed", is_flag=True, help="Redo only what has changed since the last build.")
def build(
    notebooks: tuple[Path, ...],
    to: tuple[str, ...],
    out: Path,
    no_code: bool,
    no_sliders: bool,
    timeout: int,
    workers: int | None,
    changed: bool,
) -> None:
    """Run notebooks and write them as reports.

    NOTEBOOKS are files or folders; without any, the whole course is built with its problem and
    solution sheets: your own copy, if this folder holds one. A notebook that fails keeps its
    earlier reports and does not stop the others.
    """
    from relbayes import reports
    from relbayes.reports.plan import course_folder

    if not notebooks:
        click.echo(f"Building the course in {course_folder()}", err=True)
    outcome = reports.build(
        notebooks,
        out=out,
        to=",".join(to).lower().replace(",", " ").split(),
        code=not no_code,
        timeout=timeout,
        workers=workers,
        progress=True,
        changed=changed,
        sliders=not no_sliders,
    )
    echo_warnings(outcome.problems)
    if outcome.written:
        click.echo(f"Wrote {len(outcome.written)} file(s). Start at {out / 'index.html'}")
    if outcome.kept:
        click.echo(f"{len(outcome.kept)} report(s) in {out} were up to date.")
    for failure in outcome.failures:
        click.echo(f"Error: {failure}", err=True)
    if outcome.failures:
        raise SystemExit(1)
