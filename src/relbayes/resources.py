"""Where the notebooks and templates are: inside a wheel, or at the root of a checkout."""

from pathlib import Path

__all__ = ["EXAMPLES"]

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_course" if (_PACKAGE / "_course").is_dir() else _PACKAGE.parent.parent

LECTURES = _ROOT / "lecture_notebooks"
EXERCISES = _ROOT / "exercises"
TEMPLATES = _ROOT / "templates"
EXAMPLES = _ROOT / "examples"
