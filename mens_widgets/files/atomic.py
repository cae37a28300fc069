"""Write a file completely or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from ..schema import InputError


def write_atomically(path: str | os.PathLike[str], content: bytes | str) -> Path:
    """Replace the file in one step, making its folder if need be. Text is written as UTF-8."""
    given = Path(path).expanduser()
    target = given.resolve()  # a link keeps pointing at its file
    draft = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"{given} cannot be written: {error.strerror or error}. "
            "Close it in other programs, or choose another place."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
    return given
