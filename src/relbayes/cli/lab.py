"""``relbayes lab``, and the server extension with which it lets large uploads through."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

import click

_MESSAGE_BYTES = 200_000_000  # Well above the reader's limit, so that it can say why it refuses.


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED, metavar="[DIR] [JUPYTER OPTIONS]")
@click.option("--solutions", is_flag=True, help="Copy the worked solutions too.")
@click.option("--copy-only", is_flag=True, help="Copy the course without starting JupyterLab.")
def lab(arguments: tuple[str, ...], solutions: bool, copy_only: bool) -> None:
    """Open your own copy of the course in JupyterLab.

    The copy is kept in DIR (default: relbayes-course, or this folder if it is such a copy). Files
    you have changed are never overwritten; delete one to get it afresh. Other options, such as
    --no-browser or --port=8890, go to JupyterLab.
    """
    from relbayes.cli.workspace import RECORD, copy_course

    options = list(arguments)
    named = bool(options) and not options[0].startswith("-")
    usual = "." if Path(RECORD).is_file() else "relbayes-course"
    folder = Path(options.pop(0) if named else usual).expanduser().absolute()
    for before, word in zip(["=", *options], options, strict=False):
        if not word.startswith("-") and ("=" in before or before not in ("--port", "--ip")):
            raise click.UsageError(f"Unexpected {word!r}: put DIR first and write --option=value.")

    copied = copy_course(folder, solutions=solutions)
    click.echo(
        f"The course is in {folder}: {len(copied.added)} file(s) added, "
        f"{len(copied.updated)} updated, {len(copied.kept)} kept as you changed them."
    )
    if not copy_only:
        _start_jupyterlab(folder, options)


def _start_jupyterlab(folder: Path, options: list[str]) -> None:
    first = min((folder / "lecture_notebooks").glob("[0-9]*.ipynb"))
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"]
    command.append(f"--ServerApp.jpserver_extensions={ {'jupyterlab': True, __name__: True} }")
    if not (folder / "lecture_notebooks" / ".ipynb_checkpoints").exists():  # A first visit.
        command.append(f"--LabApp.default_url=/lab/tree/lecture_notebooks/{first.name}")
    # The kernel of this environment has relbayes; one the user installed earlier may not.
    environment = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1"}
    if os.name == "posix":
        os.execve(sys.executable, command + options, environment)
    signal.signal(
        signal.SIGINT, lambda *_: None
    )  # JupyterLab gets Ctrl-C too, and ends its kernels.
    raise SystemExit(subprocess.call(command + options, env=environment))


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    """An upload is one message, and Tornado drops the connection at a message of over 10 MiB."""
    limit = server.web_app.settings.setdefault("websocket_max_message_size", _MESSAGE_BYTES)
    os.environ["RELBAYES_UPLOAD_BYTES"] = str(limit)  # For the form, through the kernels.
