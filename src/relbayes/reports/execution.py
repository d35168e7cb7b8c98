"""Running a notebook in this interpreter."""

import asyncio
import copy
import os
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from zmq import ZMQError

from relbayes.core.files import scratch_folder
from relbayes.errors import ReportError
from relbayes.reports import inputs, markup
from relbayes.reports.kernel import kernel_manager, run_apart
from relbayes.reports.nursery import Nursery

TIMEOUT = 600
"""Seconds that one cell may run."""
FRAMES = "RELBAYES_FRAMES"
"""The setting that is "1" where explorers are to draw the steps of their controls."""


def execute(
    notebook: NotebookNode,
    *,
    folder: Path,
    name: str = "notebook",
    timeout: int = TIMEOUT,
    stop: threading.Event | None = None,
    settings: Mapping[str, str] | None = None,
    nursery: Nursery | None = None,
    on_read: Callable[[inputs.Stamps], object] | None = None,
) -> NotebookNode:
    """A copy of `notebook` with fresh outputs, run in `folder` by this Python interpreter.

    Figures come out as they should in a report, and explorers without their controls.
    A failure raises `ReportError` with the notebook's `name` and the cell, counted from 1.
    Ctrl-C ends the kernel, and so does setting `stop` from another thread.

    `settings` are environment variables for the kernel, which a `nursery` starts sooner.
    `on_read` is told which files the outputs came from, if that can be known.
    """
    language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    if str(language).lower() != "python":
        raise ReportError(f"{name} is written in {language}; only Python notebooks can be run.")
    notebook = copy.deepcopy(notebook)
    current, code = [0], markup.sources(notebook, "code")
    named = inputs.named_in(code, folder)
    with scratch_folder() as scratch:
        client = NotebookClient(
            notebook,
            km=kernel_manager(scratch, nursery),
            timeout=timeout,
            startup_timeout=180,
            shutdown_kernel="immediate",
            record_timing=False,
            on_cell_start=lambda cell, cell_index: current.append(cell_index),
        )
        log, reads = scratch / "kernel.log", scratch / "reads"
        environment = {**os.environ, FRAMES: "0", **(settings or {}), inputs.LOG: str(reads)}
        try:
            run_apart(lambda: _run(client, folder, log, environment), stop or threading.Event())
            if on_read and (heard := inputs.heard(reads, code, named)) is not None:
                on_read(heard)
            return notebook
        except CellExecutionError as error:
            cause = f"{error.ename}: {error.evalue}"
        except CellTimeoutError:
            cause = f"It was still running after {timeout} s, the time limit for one cell."
        except DeadKernelError:
            cause = "Python stopped without an answer; it may have run out of memory."
        except asyncio.CancelledError:
            raise ReportError(f"{name} was stopped.") from None
        except (RuntimeError, OSError, ZMQError) as error:
            said = log.read_text("utf-8", "replace").strip() if log.exists() else ""
            reason = "; ".join([str(error), *said.splitlines()[-1:]])
            raise ReportError(f"{name}: Python could not be started ({reason}).") from None
    first_line = notebook.cells[current[-1]].source.strip().partition("\n")[0][:60]
    raise ReportError(f"{name}, cell {current[-1] + 1} ({first_line}): {cause}")


async def _run(
    client: NotebookClient, folder: Path, log: Path, environment: dict[str, str]
) -> NotebookNode:
    """Start the kernel, run the cells, and leave no process or socket whatever happens."""
    manager: Any = client.km
    environment["RELBAYES_EXPORT"] = "1"
    environment.pop("MPLBACKEND", None)  # It would keep pyplot's figures out of the report.
    try:
        with log.open("wb") as file:  # What a cell prints is in its outputs already.
            await client.async_start_new_kernel(
                cwd=str(folder), env=environment, stdout=file, stderr=file
            )
        await client.async_start_new_kernel_client()
        return await client.async_execute()
    finally:
        if client.kc:
            client.kc.stop_channels()
        if manager.has_kernel:
            await manager.shutdown_kernel(now=True)
