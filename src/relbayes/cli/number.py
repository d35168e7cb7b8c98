"""``relbayes number``."""

from pathlib import Path

import click

from relbayes.cli.output import echo_warnings


@click.command()
@click.argument("notebooks", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
def number(notebooks: tuple[Path, ...]) -> None:
    """Number the figures, tables and equations of lectures.

    NOTEBOOKS are files or folders. The numbers in their captions, tags and links are rewritten in
    place, so that JupyterLab shows those that a report will have.
    """
    import nbformat

    from relbayes.core.files import write_whole
    from relbayes.reports.markup import renumber
    from relbayes.reports.plan import expand
    from relbayes.reports.reading import read_notebook

    faults = []
    for path, notebook in [(path, read_notebook(path)) for path in expand(notebooks)]:
        renumbered, found = renumber(notebook, path.parent)
        faults += [f"{path.name}, cell {cell}: {fault}" for cell, fault in found]
        if renumbered != notebook:
            write_whole(path, (nbformat.writes(renumbered) + "\n").encode())
        click.echo(f"{'Renumbered' if renumbered != notebook else 'In order:'} {path.name}")
    echo_warnings(faults)
    if faults:
        raise SystemExit(1)
