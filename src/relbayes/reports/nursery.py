"""A process that imports the course's libraries once, and forks a kernel for each notebook.

Importing takes longer than running most sheets. Forking is safe enough only on Linux.
"""

import contextlib
import gc
import importlib
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

_COMMON = "ipykernel.kernelapp ipykernel.debugger ipywidgets scipy.stats pandas sympy.physics.units"
_OURS = "practice explorers plots.style updating regression life symbolic"
_SETTINGS = {
    # The kernel would choose this backend, but Matplotlib is imported before it.
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    # The memory of a freed array is kept for the next, since fresh pages are slow to get.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(128 << 20),
}


class Kernel:
    """A forked kernel, with as much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        """None while it runs. The nursery leaves it unburied, so its number is not reused."""
        try:
            state = Path(f"/proc/{self.pid}/stat").read_bytes().rpartition(b")")[2].split()[0]
        except OSError:
            return 1
        return 1 if state == b"Z" else None

    wait = poll  # Jupyter waits only once `poll` has an answer.

    def send_signal(self, number: int) -> None:
        """Signal it, if it still runs."""
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self) -> None:
        """End it at once."""
        self.send_signal(signal.SIGKILL)

    terminate = kill


class Nursery:
    """The parent of forked kernels. It starts when first asked for one."""

    available = sys.platform == "linux" and Path("/proc/self/stat").exists()

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def fork(self, options: list[str], cwd: str, env: Mapping[str, str], log: str) -> Kernel | None:
        """A kernel with these command-line options, or None if it must start the usual way."""
        request = {"options": options, "cwd": cwd, "env": dict(env), "log": log}
        with self._lock, contextlib.suppress(OSError, ValueError):
            if self._process is None:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    bufsize=0,
                    env={**env, **_SETTINGS},
                    start_new_session=True,
                )
            assert self._process.stdin
            assert self._process.stdout
            self._process.stdin.write(json.dumps(request).encode() + b"\n")
            return Kernel(int(self._process.stdout.readline()))
        return None

    def close(self) -> None:
        """End the process, and any kernel that still runs."""
        if self._process:
            self._process.communicate()


def _serve() -> dict[str, Any] | None:
    """Fork for each line of input. Returns the request in a child, and None at the end."""
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # Or each kernel loads a debugger.
    gc.set_threshold(50_000)  # Figures and formulas are many small objects, few of them garbage.
    with contextlib.redirect_stdout(sys.stderr):
        for name in [*_COMMON.split(), *(f"relbayes.{name}" for name in _OURS.split())]:
            importlib.import_module(name)
        figure, axes = sys.modules["relbayes.plots.style"].new_figure(alt="")
        axes.set_xscale("log")
        figure._bundle()  # Loads the fonts and the parser of formulas.
    gc.freeze()  # The children need not search what they inherit for garbage.
    children: list[int] = []
    try:
        for line in sys.stdin:
            if not (pid := os.fork()):
                children.clear()
                return dict(json.loads(line))
            children.append(pid)
            print(pid, flush=True)
    finally:
        for pid in children:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
    return None


def _become_kernel(options: list[str], cwd: str, env: dict[str, str], log: str) -> None:
    import numpy as np
    from ipykernel.kernelapp import launch_new_instance

    os.setsid()
    with Path(os.devnull).open("rb") as nothing, Path(log).open("ab") as file:
        for source, descriptor in ((nothing, 0), (file, 1), (file, 2)):
            os.dup2(source.fileno(), descriptor)
    os.chdir(cwd)
    os.environ.update(env)
    np.random.seed()  # noqa: NPY002  Or every kernel would draw the same "random" numbers.
    sys.argv[1:] = [*options, f"--IPKernelApp.parent_handle={os.getppid()}"]
    launch_new_instance()


if __name__ == "__main__" and (_request := _serve()):
    _become_kernel(**_request)
