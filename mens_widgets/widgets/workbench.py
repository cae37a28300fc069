"""`Workbench`: what a notebook sees of it."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..files.atomic import write_atomically
from ..files.bundled import example
from ..files.saved_work import MAX_WORK_BYTES, work_text
from ..files.text import read_bytes
from ..network import Check
from ..problem import Problem
from ..schema import InputError, suggestion
from ..solving.result import Result
from . import jobs
from .controller import Controller
from .draft import Draft
from .edits import BLANK
from .importing import as_work, open_file
from .reading import as_error
from .recovery import Recovery, recovery_path
from .state import State
from .views import TABS


class Workbench:
    """Edit a problem, solve it and study the network. It appears as the last line of a cell.

    `problem` is a `Problem`, an example's name, "blank", or the path of a problem file, a stream
    table or saved work. `tab` is the view that opens first. With `blocking`, the default in Colab,
    no thread is used and the controls wait for a solve. `autosave` is True, False or a path; `name`
    identifies the saved edits, in place of the notebook's cell. `actions` adds a button for each
    label: its function is given this workbench, and returns a message.
    """

    def __init__(
        self,
        problem: Problem | str | os.PathLike[str] | None = None,
        *,
        tab: str = "network",
        blocking: bool | None = None,
        autosave: bool | str | os.PathLike[str] = True,
        name: str | None = None,
        actions: Mapping[str, Callable[[Workbench], object]] | None = None,
    ) -> None:
        if tab not in TABS:
            raise InputError(f"There is no tab {tab!r}. {suggestion(tab, TABS)}")
        start = _starting_state("ammonia" if problem is None else problem).show("tab", tab)

        def recovery_for(visitor: str) -> Recovery | None:
            if isinstance(autosave, bool):
                return Recovery(recovery_path(start, name, visitor)) if autosave else None
            return Recovery(Path(autosave).expanduser().absolute())

        self._controller = Controller(
            start,
            blocking="google.colab" in sys.modules if blocking is None else blocking,
            buttons={label: partial(action, self) for label, action in (actions or {}).items()},
            recovery_for=recovery_for,
        )
        self._store = self._controller.store

    @property
    def problem(self) -> Problem:
        """The problem as it stands, or an `InputError` that names the cells to mend."""
        return self._store.state.problem

    @problem.setter
    def problem(self, problem: Problem) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f'{problem!r:.60} is not a Problem. Give one, such as example("so2").')
        self._store.apply(lambda state: state.edit(Draft.of(problem, state.draft)))
        self._controller.settle()

    @property
    def result(self) -> Result | None:
        """The result on display, if any. It is of an earlier problem if `stale`."""
        return self._store.state.result

    @property
    def stale(self) -> bool:
        """Whether the problem has changed since `result` was found."""
        return self._store.state.stale

    @property
    def design(self) -> Check | None:
        """The design made by hand, with its faults and cost. None until a unit is placed."""
        reading = self._store.state.reading
        if mistakes := reading.mistakes or reading.design_mistakes:
            raise as_error(mistakes)
        return reading.design

    @property
    def runs(self) -> tuple[Result, ...]:
        """The results of the solves so far, oldest first."""
        return tuple(run.result for run in self._store.state.runs)

    def solve(self, **options: Any) -> Result:
        """Press Solve, and wait. Keywords of `solve`, such as `effort`, override the settings."""
        try:
            return jobs.start_solve(self._store, **options)()
        finally:
            self._controller.settle()

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the problem, the hand design and the runs. `Workbench(path)` opens them again."""
        return write_atomically(path, work_text(as_work(self._store.state)))

    def _ipython_display_(self) -> None:
        self._controller.display()

    def __repr__(self) -> str:
        state = self._store.state
        outcome = state.result.summary() if state.result and not state.stale else "not solved"
        return f"<Workbench {state.draft.text('problem/name')!r}: {outcome}>"


def _starting_state(source: Problem | str | os.PathLike[str]) -> State:
    if not isinstance(source, Problem | str | os.PathLike):
        text = "is not a problem. Give a Problem, an example's name, or a file's path."
        raise InputError(f"{source!r:.60} {text}")
    if isinstance(source, Problem):
        return State.of(Draft.of(source))
    blank, path = State.of(Draft.empty()), Path(source)
    if source == BLANK:
        return blank
    if source == path.stem and not path.is_file():
        return State.of(Draft.of(example(path.stem)))
    opened = open_file(blank, path.name, read_bytes(path, MAX_WORK_BYTES))
    notice = opened.notice and opened.notice._replace(button="", action="")
    return replace(opened, past=(), notice=notice)
