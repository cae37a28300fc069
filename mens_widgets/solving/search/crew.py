"""Where the islands run: in worker processes that are kept warm, or in the calling process."""

from __future__ import annotations

import atexit
import importlib
import threading
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from ..worker import Worker

if TYPE_CHECKING:
    from ...problem import Problem
    from .island import Island

#: Fixed, and not the number of cores, so that every machine finds the same network.
ISLANDS = 2
#: Seconds for which an interrupted worker may finish its step, before it is killed.
GRACE = 0.3

_idle: list[Worker] = []
_idle_lock = threading.Lock()
_hosted: dict[int, Island] = {}  # in a worker: the islands that it runs


class Interrupted(Exception):
    """The caller stopped the search, or its time ran out."""


def warm_up() -> None:
    """Start the search's processes now, without waiting, so that the first solve is quick."""
    with _idle_lock:
        _idle[:] = [worker for worker in _idle if worker.alive]
        while len(_idle) < ISLANDS:
            _idle.append(_new_worker())


def _new_worker() -> Worker:
    worker = Worker()
    worker.send(_preload)
    return worker


def _preload() -> str:
    importlib.import_module(f"{__package__}.island")
    return "ready"


def _take_worker() -> Worker:
    with _idle_lock:
        while _idle:
            if (worker := _idle.pop()).alive:
                return worker
    return _new_worker()


@atexit.register
def _dismiss() -> None:
    with _idle_lock:
        while _idle:
            _idle.pop().kill()


def _tell(number: int, order: tuple[Any, ...], hosted: dict[int, Island] | None = None) -> Any:
    """Carry out ("start", problem, seed), or call a method of an island."""
    from .data import Data
    from .island import Island

    hosted = _hosted if hosted is None else hosted
    name, *arguments = order
    if name == "start":
        problem, seed = arguments
        hosted[number] = Island(Data(problem), f"{seed}/{number}")
        return None
    return getattr(hosted[number], name)(*arguments)


class Crew:
    """The islands of one search. `interrupted` is polled while they work."""

    def __init__(
        self, problem: Problem, seed: int, processes: int, interrupted: Callable[[], bool]
    ) -> None:
        self._workers = [_take_worker() for _ in range(min(processes, ISLANDS))]
        self._awaited = dict.fromkeys(self._workers, 0)
        self._local: dict[int, Island] = {}
        self._interrupted = interrupted
        self._answers: list[Any] = []
        self.send("start", problem, seed)

    def send(self, *order: Any) -> None:
        """Give every island the same order. In the calling process this also carries it out."""
        self._answers = []
        for number in range(ISLANDS):
            if self._workers:
                worker = self._workers[number % len(self._workers)]
                worker.send(_tell, number, order)
                self._awaited[worker] += 1
            else:
                self._answers.append(_tell(number, order, self._local))

    def collect(self) -> Sequence[Any]:
        """The islands' answers to the last order."""
        answers = []
        for worker in self._workers:
            mine = self._drain(worker, self._interrupted)
            answers += mine[-(ISLANDS // len(self._workers)) :]
        return answers or self._answers

    def _drain(self, worker: Worker, give_up: Callable[[], bool]) -> list[Any]:
        answers = []
        while self._awaited[worker]:
            message = worker.receive(0.02)
            if message is None:
                if give_up():
                    raise Interrupted
            elif message.kind == "raise":
                worker.kill()
                raise message.value
            elif not isinstance(message.value, str):  # text is only the reply to `_preload`
                self._awaited[worker] -= 1
                answers.append(message.value)
        return answers

    def release(self) -> None:
        """Keep the workers for the next search, or kill those that are still busy."""
        deadline = time.monotonic() + GRACE
        for worker in self._workers:
            try:
                self._drain(worker, lambda: time.monotonic() > deadline)
            except Exception:  # busy or broken: either way it cannot be used again
                worker.kill()
                continue
            worker.send(_clear)
            with _idle_lock:
                if len(_idle) < ISLANDS:
                    _idle.append(worker)
                    continue
            worker.kill()


def _clear() -> str:
    _hosted.clear()
    return "ready"
