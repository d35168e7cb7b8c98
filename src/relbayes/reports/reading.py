"""Reading a notebook from its file."""

import json
import warnings
from pathlib import Path

import nbformat
from nbformat import NotebookNode, ValidationError
from nbformat.validator import normalize

from relbayes.errors import InputError

# nbformat checks the type of the format version with an assertion.
_MALFORMED = ValueError, AttributeError, KeyError, TypeError, AssertionError, ValidationError


def read_notebook(path: Path) -> NotebookNode:
    """The notebook in this file, in the present format."""
    try:
        with warnings.catch_warnings(action="ignore"):  # Missing cell ids are mended below.
            notebook = nbformat.convert(nbformat.reader.reads(path.read_bytes()), 4)
            notebook = normalize(notebook)[1]
            nbformat.validate(notebook, relax_add_props=True)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except _MALFORMED as error:
        raise InputError(f"{path} is not a readable Jupyter notebook: {_fault(error)}") from None
    return notebook


def _fault(error: Exception) -> str:
    """nbformat says only "not JSON" of a bad byte or a stray comma; the cause says where."""
    match error.__cause__:
        case UnicodeDecodeError(start=start):
            return f"byte {start + 1:,} is not UTF-8. Save the file again as UTF-8."
        case json.JSONDecodeError(msg=what, lineno=line, colno=column):
            return f"its JSON breaks at line {line}, column {column} ({what})."
    return str(error).partition("\n")[0][:200] or "its format version is not a whole number."
