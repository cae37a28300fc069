"""The one widget. It sends the browser a description of the page, and passes on its actions."""

from __future__ import annotations

import re
import secrets
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ..files.text import MAX_FILE_BYTES
from .pictures import Picture
from .state import State, Store
from .views.elements import Node, theme_of

STATIC = Path(__file__).parent / "static"

#: Seconds between redraws that nobody asked for, so that a solve keeps most of the processor.
LIVE_PAUSE = 0.2


def _script() -> str:
    """anywidget takes one module, so the files are joined, without their own imports."""
    names = ("grid.js", "host.js", "patch.js", "workbench.js")
    source = "\n".join((STATIC / name).read_text(encoding="utf-8") for name in names)
    return re.sub(r"^import .*$|^export (?!default)", "", source, flags=re.MULTILINE)


class Page(anywidget.AnyWidget):
    """Unless `blocking`, it redraws on a thread, and only the latest of many quick changes."""

    _esm = _script()
    _css = (STATIC / "workbench.css").read_text(encoding="utf-8")

    page = traitlets.Dict().tag(sync=True)
    # Apart from the page, so that a picture is sent only when it changes.
    picture0 = traitlets.Unicode().tag(sync=True)
    picture1 = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        store: Store,
        describe: Callable[[State], list[Node]],
        act: Callable[[Sequence[Any], Sequence[Any]], dict[str, bytes] | None],
        drawn: Callable[[State], None],
        blocking: bool,
    ) -> None:
        super().__init__()
        self.pictures: dict[str, Picture] = {}  #: those on the page, by name
        self.snapshot_class = f"mw-copy-{secrets.token_hex(6)}"
        self._store, self._describe, self._act, self._drawn = store, describe, act, drawn
        self._blocking = blocking
        self._answered: dict[str, int] = {}  #: each view's last action that has taken effect
        self._revision = 0
        self._acting = self._wanted = self._painter_runs = False
        self._asked = threading.Event()
        self._flags, self._painting = threading.Lock(), threading.RLock()
        self.on_msg(self._receive)

    def __repr__(self) -> str:
        return "The workbench needs a running kernel: run this cell."

    def _receive(self, _widget: Any, message: dict[str, Any], buffers: Sequence[Any]) -> None:
        view, number = message["view"], message["number"]
        if self._blocking:  # the page is drawn from within the action
            self._answered[view] = number
        self._acting = not self._blocking
        try:
            for name, content in (self._act(message["action"], buffers) or {}).items():
                self.send({"view": view, "download": name}, [content])
        finally:
            self._answered[view], self._acting = number, False
            self._asked.set()
            self.refresh()

    def refresh(self) -> None:
        """Have the page redrawn soon."""
        if self._blocking:
            self.paint()
        elif not self._acting:
            with self._flags:
                start, self._wanted, self._painter_runs = not self._painter_runs, True, True
            if start:
                threading.Thread(target=self._keep_painting, daemon=True).start()

    def _keep_painting(self) -> None:
        try:
            while self._take_request():
                self._asked.clear()
                self.paint()
                if self._store.state.job:
                    self._asked.wait(LIVE_PAUSE)
        except BaseException:
            self._painter_runs = False
            raise

    def _take_request(self) -> bool:
        with self._flags:
            self._painter_runs, self._wanted = self._wanted, False
            return self._painter_runs

    def paint(self) -> None:
        """Redraw the page now."""
        with self._painting:
            answered = dict(self._answered)  # first, so that the state is at least as new
            state = self._store.state
            pictures: list[Picture] = []
            tree = [_placed(node, pictures) for node in self._describe(state)]
            self.pictures = {picture.name: picture for picture in pictures}
            self._revision += 1
            with self.hold_sync():
                for slot, picture in enumerate(pictures):
                    setattr(self, f"picture{slot}", picture.drawn(theme_of(state)).uri)
                self.page = {
                    "tree": tree,
                    "revision": self._revision,
                    "answered": answered,
                    "focus": list(state.focus),
                    "snapshot": self.snapshot_class,
                    "upload_limit": MAX_FILE_BYTES,
                }
            self._drawn(state)


def _placed(node: Node, pictures: list[Picture]) -> Node:
    """The same tree, with the name of a trait in place of each picture."""
    if isinstance(node, str):
        return node
    tag, attributes, *children = node
    if "data-picture" in attributes:
        pictures.append(attributes["data-picture"])
        attributes = {**attributes, "data-picture": f"picture{len(pictures) - 1}"}
    return [tag, attributes, *(_placed(child, pictures) for child in children)]
