"""One call to pandoc for all the fragments of a notebook, since starting it is the slow part."""

import json
import subprocess
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import pypandoc

from relbayes.errors import ReportError

_SCRIPT = Path(__file__).with_name("pandoc.lua")


def write(fragments: Sequence[str], target: str) -> list[tuple[str, list[str]]]:
    """Each HTML fragment in the `target` language, with the formulas that pandoc could not read."""
    if not fragments:
        return []
    run = subprocess.run(
        [_executable(), "lua", str(_SCRIPT)],
        input=json.dumps({"target": target, "fragments": fragments}).encode(),
        capture_output=True,
        check=False,
    )
    if run.returncode:
        raise ReportError(f"pandoc failed: {run.stderr.decode(errors='replace').strip()}")
    return [(item["text"], list(item["unreadable"])) for item in json.loads(run.stdout)]


def _executable() -> str:
    """The pandoc in the wheel: another on the machine may write Typst that ours cannot read."""
    bundled = Path(str(files("pypandoc"))) / "files"
    found = (path for name in ("pandoc", "pandoc.exe") if (path := bundled / name).is_file())
    return str(next(found, None) or pypandoc.get_pandoc_path())
