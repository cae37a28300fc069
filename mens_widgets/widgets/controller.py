"""Joins the page to the state: carries out its actions, and saves what they change."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from IPython.display import display

from ..files.saved_work import MAX_WORK_BYTES
from ..files.text import read_bytes, require_size
from ..schema import InputError
from ..solving.api import warm_up
from . import exporting, importing, jobs
from .edits import EDITS
from .page import Page
from .recovery import Recovery, served_as_page
from .snapshot import Snapshot
from .state import State, Store
from .views import whole_page

_JOBS: dict[str, Callable[[Store], Callable[[], Any]]] = {
    "solve": jobs.start_solve,
    "loads": jobs.start_loads,
    "sweep": jobs.start_sweep,
}
_CHANGES: dict[str, Callable[..., State]] = {**EDITS, "paste": importing.paste, "stop": jobs.stop}


class Controller:
    """`buttons` are the notebook's own. `recovery_for` gives a visitor's file, if there is one."""

    def __init__(
        self,
        state: State,
        *,
        blocking: bool,
        buttons: Mapping[str, Callable[[], Any]],
        recovery_for: Callable[[str], Recovery | None],
    ) -> None:
        self.blocking, self.buttons, self._recovery_for = blocking, buttons, recovery_for
        self._recovery = None if served_as_page() else recovery_for("")
        self.store = Store(self._recovery.restore(state) if self._recovery else state)
        #: Work is saved only once a browser has shown the page: a script leaves no file behind.
        self._visited = False

    @cached_property
    def page(self) -> Page:
        """Made on first display, so that a workbench used only from code draws nothing."""
        page = Page(self.store, self._describe, self.act, self._drawn, self.blocking)
        self.store.on_change = page.refresh
        self._snapshot = Snapshot(page.snapshot_class)
        return page

    def display(self) -> None:
        self.page.paint()
        display(self.page)
        if not served_as_page():
            self._snapshot.display(self.store.state)

    def settle(self) -> None:
        """Draw now what code has changed, before the notebook moves on or is saved."""
        if "page" in vars(self):
            self.page.paint()

    def _describe(self, state: State) -> list[Any]:
        if self._recovery and self._visited:
            try:
                self._recovery.save(state)
            except InputError as error:
                self._recovery = None
                text = f"Edits are not being saved automatically: use the Save tab. {error}"
                state = self.store.apply(State.tell, text, "warning")
            if self._recovery and state.view.get("tab") == "export" and not served_as_page():
                state = state.show("earlier work", self._recovery.others())
        return whole_page(state, self.buttons, self.blocking)

    def _drawn(self, state: State) -> None:
        self._snapshot.update(state)

    def act(self, action: Sequence[Any], buffers: Sequence[Any] = ()) -> dict[str, bytes] | None:
        """Do what the user asked, and return any files to download. Errors become messages."""
        name, *arguments = action
        if self._recovery:
            self._recovery.claim()
        try:
            if name in _CHANGES:
                self.store.apply(_CHANGES[name], *arguments)
            elif name in _JOBS:
                self._start(name)
            else:
                return getattr(self, f"_on_{name}")(*arguments, *buffers)
        except Exception as error:
            self.store.apply(State.tell, jobs.explain(error), "error")
        return None

    def _start(self, name: str) -> None:
        if self.store.state.reading.mistakes:
            first = self.store.state.reading.mistakes[0]
            if first.keys:
                self.store.apply(EDITS["reveal"], first.keys[0])
            raise InputError("Mend the marked cells first.")
        work = _JOBS[name](self.store)
        if name == "solve":
            self.store.apply(_towards_result)

        def run() -> None:
            with suppress(Exception):  # the job has put its own message on the page
                work()
            warm_up()  # Stop may have killed the solver's processes

        if self.blocking:
            run()
        else:
            threading.Thread(target=run, daemon=True).start()

    def _on_hello(self, visitor: str) -> None:
        if served_as_page() and not self._visited:
            self._recovery = self._recovery_for(str(visitor))
            if self._recovery:
                self.store.apply(self._recovery.restore)
        self._visited = True
        warm_up()

    def _on_upload(self, name: str, content: memoryview | bytes = b"") -> None:
        self.store.apply(importing.open_file, name, bytes(content))

    def _on_refuse_upload(self, size: int) -> None:
        """The browser does not even send a file that is past the limit."""
        require_size(size)

    def _on_earlier(self, name: str) -> None:
        if self._recovery and not served_as_page() and name in self._recovery.others():
            self._on_upload(name, read_bytes(self._recovery.path.with_name(name), MAX_WORK_BYTES))

    def _on_download(self, kind: str) -> dict[str, bytes]:
        return exporting.download(self.store.state, kind)

    def _on_figure(self, name: str, file_format: str) -> dict[str, bytes]:
        content = self.page.pictures[name].file(file_format)
        return {exporting.file_name(self.store.state, f"{name}.{file_format}"): content}

    def _on_copied(self, worked: bool) -> None:
        text = "Copied. Paste it into a cell." if worked else "The code is selected: press Ctrl+C."
        self.store.apply(State.tell, text)

    def _on_custom(self, label: str) -> None:
        message = self.buttons[label]()
        self.store.apply(State.tell, "Done." if message is None else str(message), "success")


def _towards_result(state: State) -> State:
    """Leave a tab on which a solve would show nothing, and scroll to the figures."""
    if state.view.get("tab") in ("settings", "export", "sweep"):
        state = state.show("tab", "network")
    return state.focused("panel")
