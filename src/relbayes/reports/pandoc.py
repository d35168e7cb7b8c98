"""One call to pandoc for all the fragments of a notebook, since starting it is the slow part."""

import json
import subprocess
import uuid
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Literal

import pypandoc

from relbayes.errors import ReportError

_SCRIPT = Path(__file__).with_name("pandoc.lua")
_ROOMY = ("+RTS", "-A16m", "-RTS")  # Fewer pauses to collect garbage.


def write(fragments: Sequence[str], target: str) -> list[str]:
    """Each HTML fragment in the `target` language."""
    if not fragments:
        return []
    boundary = uuid.uuid4().hex  # No fragment can hold it.
    (whole,) = _ask({"target": target, "fragments": fragments, "boundary": boundary})
    return [text.lstrip("\n").rstrip(" \n") for text in whole.split(boundary)[:-1]]


def convert(formulas: Sequence[str], to: Literal["mathml", "tex"]) -> list[str]:
    """Each formula from TeX to MathML, or from MathML to TeX."""
    return _ask({"to": to, "formulas": formulas}) if formulas else []


def _ask(request: dict[str, object]) -> list[str]:
    run = subprocess.run(
        [_executable(), *_ROOMY, "lua", str(_SCRIPT)],
        input=json.dumps(request).encode(),
        capture_output=True,
        check=False,
    )
    if run.returncode:
        raise ReportError(f"pandoc failed: {run.stderr.decode(errors='replace').strip()}")
    return list(json.loads(run.stdout))


def _executable() -> str:
    """The pandoc in the wheel: another on the machine may write Typst that ours cannot read."""
    bundled = Path(str(files("pypandoc"))) / "files"
    found = (path for name in ("pandoc", "pandoc.exe") if (path := bundled / name).is_file())
    return str(next(found, None) or pypandoc.get_pandoc_path())
