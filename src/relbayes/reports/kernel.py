"""A Jupyter kernel in this interpreter, and the connection to it."""

import contextlib
import math
import os
import queue
import sys
import time
from pathlib import Path
from typing import Any

from jupyter_client.asynchronous import AsyncKernelClient
from jupyter_client.channels import AsyncZMQSocketChannel
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from traitlets import Type

_GLANCE = 0.25  # Seconds.


class _ThisInterpreter(KernelSpecManager):
    """Ignores installed kernels, any of which may be a Python that lacks relbayes."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        options = ["--InlineBackend.figure_formats=retina", "--HistoryManager.enabled=False"]
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}", *options]
        return KernelSpec(argv=argv, language="python", display_name="Python")


class _WatchfulChannel(AsyncZMQSocketChannel):
    """Looks for a message again and again, in place of one long wait.

    nbclient answers an ``Output`` widget on the socket that it is waiting on. That can swallow
    ZeroMQ's one signal that the cell's reply has come, and the build would idle until its limit.
    """

    async def get_msg(self, timeout: float | None = None) -> dict[str, Any]:  # type: ignore[override]
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while deadline - time.monotonic() > _GLANCE:
            with contextlib.suppress(queue.Empty):
                return await super().get_msg(_GLANCE)
        return await super().get_msg(max(deadline - time.monotonic(), 0))


class _Client(AsyncKernelClient):
    shell_channel_class = Type(_WatchfulChannel)


def kernel_manager(scratch: Path) -> AsyncKernelManager:
    """A manager, not yet started, that keeps its connection files in `scratch`."""
    options: dict[str, Any] = {"connection_file": str(scratch / "kernel.json")}
    # Kernels started together can race for a TCP port. A socket's path has a length limit.
    if os.name == "posix" and len(os.fsencode(scratch)) < 90:
        options |= {"transport": "ipc", "ip": str(scratch / "k")}
    return AsyncKernelManager(
        kernel_spec_manager=_ThisInterpreter(), client_factory=_Client, **options
    )
