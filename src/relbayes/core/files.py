"""Writing a file whole or not at all."""

import secrets
from pathlib import Path

from relbayes.errors import InputError


def write_whole(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a failure leaves what was there before."""
    draft = path.with_name(f".relbayes-{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
