"""Edits are saved as they are made, and come back when the notebook's cell is run again."""

from __future__ import annotations

import hashlib
import json
import os
import time
from contextlib import suppress
from pathlib import Path

from IPython import get_ipython

from ..files.atomic import write_atomically
from ..files.saved_work import MAX_WORK_BYTES, parse_work, work_text
from ..files.text import read_bytes
from ..schema import InputError
from .exporting import file_stem
from .importing import as_work, with_work
from .state import State

FOLDER = ".mens"
LISTED = 20

_writers: dict[Path, Recovery] = {}


def served_as_page() -> bool:
    """Under Voilà many visitors share one folder, and none may see another's work."""
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def recovery_path(state: State, name: str | None, visitor: str = "") -> Path:
    """One file for each notebook, starting problem, and `name` or else cell."""
    notebook = Path(os.environ.get("JPY_SESSION_NAME", "")).stem
    request = getattr(get_ipython(), "parent_header", None) or {}
    place = name or ("" if visitor else request.get("metadata", {}).get("cellId", ""))
    start = json.dumps([notebook, place, visitor, state.draft.to_dict()], sort_keys=True)
    stem = file_stem(f"{notebook} {name or state.draft.text('problem/name')}")
    return Path.cwd() / FOLDER / f"{stem}-{hashlib.sha256(start.encode()).hexdigest()[:12]}.json"


class Recovery:
    """One workbench's file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._saved: tuple[object, ...] = ()
        self.claim()

    def claim(self) -> None:
        """Only the workbench last made or used may write: an earlier one may still be solving."""
        _writers[self.path] = self

    def restore(self, state: State) -> State:
        """Undo leads back to `state`. A file that cannot be read is set aside, not overwritten."""
        restored = state
        if self.path.is_file():
            try:
                restored = with_work(state, parse_work(read_bytes(self.path, MAX_WORK_BYTES)))
            except InputError as error:
                aside = self.path.with_suffix(".unread")
                with suppress(OSError):
                    self.path.replace(aside)
                restored = state.tell(f"Earlier edits are in {aside.name}. {error}", "warning")
        if restored.draft != state.draft:
            text = " ".join(["Your earlier edits are back.", *(restored.notice or ())[:1]])
            restored = restored.tell(text, "info", "Start afresh", "undo")
        self._saved = _substance(restored)
        return restored

    def save(self, state: State) -> None:
        """Write the file, if anything that it holds has changed."""
        if _writers[self.path] is self and (substance := _substance(state)) != self._saved:
            self._saved = substance
            write_atomically(self.path, work_text(as_work(state)))

    def others(self) -> dict[str, str]:
        """The newest files of other workbenches in this folder, such as a renamed notebook's."""
        found = []
        with suppress(OSError):
            paths = self.path.parent.glob("*.json") if self.path.parent.name == FOLDER else ()
            found = sorted(((p.stat().st_mtime, p) for p in paths if p != self.path), reverse=True)
        return {
            path.name: f"{path.stem[:-13]}, {time.strftime('%d %b %H:%M', time.localtime(when))}"
            for when, path in found[:LISTED]
        }


def _substance(state: State) -> tuple[object, ...]:
    shown = next((run.number for run in state.runs if run.result is state.result), None)
    return state.draft, state.runs, shown
