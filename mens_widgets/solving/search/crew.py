"""Where the islands run: in worker processes that are kept warm, or in the calling process."""

from __future__ import annotations

import atexit
import importlib
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from ..worker import Worker

if TYPE_CHECKING:
    from ...network import Network
    from ...problem import Problem
    from .island import Island
    from .structure import Design

#: Fixed, and not the number of cores, so that every machine finds the same network.
ISLANDS = 2
#: Seconds for which an interrupted worker may finish its orders, before it is killed.
GRACE = 1.0

_idle: list[Worker] = []
_idle_lock = threading.Lock()
_hosted: dict[int, Island] = {}  # in a worker: the islands that it runs


class Report(NamedTuple):
    """An island's answer to `advance`: its totals so far, and any new best of its own."""

    rounds: int
    work: float
    found: tuple[Design, Network] | None


class Interrupted(Exception):
    """The caller stopped the search, or its time ran out."""


def warm_up() -> None:
    """Start the search's processes now, without waiting, so that the first solve is quick."""
    with _idle_lock:
        _idle[:] = [worker for worker in _idle if worker.alive]
        while len(_idle) < ISLANDS:
            _idle.append(Worker())
            _idle[-1].send(_prepare)


def _prepare() -> None:
    importlib.import_module(f"{__package__}.island")
    _hosted.clear()


def _take_worker() -> Worker:
    with _idle_lock:
        while _idle:
            if (worker := _idle.pop()).alive:
                return worker
    return Worker()


def _put_back(worker: Worker) -> None:
    worker.send(_prepare)
    with _idle_lock:
        if len(_idle) < ISLANDS:
            _idle.append(worker)
            return
    worker.kill()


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
        self._owed = dict.fromkeys(self._workers, 0)  # reports not yet read
        self._local: dict[int, Island] = {}
        self._local_orders: deque[tuple[int, tuple[Any, ...]]] = deque()
        self._interrupted = interrupted
        self.send("start", problem, seed)

    def send(self, *order: Any) -> None:
        """Give every island the same order, without waiting."""
        for number in range(ISLANDS):
            if self._workers:
                worker = self._workers[number % len(self._workers)]
                worker.send(_tell, number, order)
                self._owed[worker] += order[0] == "advance"
            else:
                self._local_orders.append((number, order))

    def report(self, number: int) -> Report:
        """An island's oldest unread report. Ask the islands in turn."""
        if self._workers:
            return self._read(self._workers[number % len(self._workers)], self._interrupted)
        while not self._interrupted():
            if answer := _tell(*self._local_orders.popleft(), self._local):
                return answer
        raise Interrupted

    def _read(self, worker: Worker, give_up: Callable[[], bool]) -> Report:
        while True:
            message = worker.receive(0.02)
            if message is None:
                if give_up():
                    raise Interrupted
            elif message.kind == "raise":
                worker.kill()
                raise message.value
            elif isinstance(message.value, Report):
                self._owed[worker] -= 1
                return message.value

    def release(self) -> None:
        """Keep the workers for the next search. Nobody waits for those that are still busy."""
        for worker in self._workers:
            if self._owed[worker]:
                threading.Thread(target=self._release_busy, args=[worker], daemon=True).start()
            else:
                _put_back(worker)

    def _release_busy(self, worker: Worker) -> None:
        deadline = time.monotonic() + GRACE
        try:
            while self._owed[worker]:
                self._read(worker, lambda: time.monotonic() > deadline)
        except Exception:  # slow or broken: either way it cannot be used again
            worker.kill()
        else:
            _put_back(worker)
