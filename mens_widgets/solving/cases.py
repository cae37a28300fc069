"""Run many cases side by side, so that one that fails or is lost costs only itself."""

from __future__ import annotations

import os
import queue
import sys
import threading
import uuid
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, TypeVar

from ..schema import InputError
from .result import SolverError
from .worker import Worker

#: Local processes when none are asked for. Each takes memory, and a server's cores are shared.
MOST_PROCESSES = 8
#: Seconds between two looks at the running cases.
POLL = 0.02
#: Seconds to fetch a finished case's value. Dask may wait for ever if its worker has just died.
FETCH = 15

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Failure:
    """Stands in for the value of a case that raised an error or was lost."""

    message: str


class _Lost(Failure):
    """The case's process died, or its value never arrived."""


class LocalProcesses(ThreadPoolExecutor):
    """Unlike `ProcessPoolExecutor`, it needs no `__main__` guard and outlives a killed process."""

    def __init__(self, processes: int) -> None:
        super().__init__(processes)
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        self._workers: list[Worker] = []
        self._hiring, self._closed = threading.Lock(), False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, function, args, kwargs)

    def _call(self, function: Callable[..., Any], args: Any, kwargs: Any) -> Any:
        with self._hiring:
            if self._closed:
                raise SolverError("The work was stopped.")
            worker = None if self._idle.empty() else self._idle.get()
            if worker is None or not worker.alive:
                self._workers.append(worker := Worker())
        try:
            return worker.call(function, *args, **kwargs)
        finally:
            self._idle.put(worker)

    def kill(self) -> None:
        with self._hiring:
            self._closed = True
        self.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.kill()
        self.shutdown()


class Runner(ExitStack):
    """Where cases run, as a context manager. It closes only what it opened.

    `executor` is any `Executor`, a Dask client or a Dask scheduler's address. Without one, cases
    run in `processes` local processes, or in this process if that is 0.
    """

    def __init__(
        self,
        executor: Any = None,
        processes: int | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        super().__init__()
        if processes is not None and (not isinstance(processes, int) or processes < 0):
            raise InputError(f"processes: {processes!r:.40} will not do. Give 0 or more.")
        self._given, self._processes = executor, _cores() if processes is None else processes
        self._send: Callable[..., Any] | None = None
        self._local: LocalProcesses | None = None
        self.stop = stop or threading.Event()

    def __enter__(self) -> Self:
        executor = self._given
        if isinstance(executor, str):
            executor = self.enter_context(_dask_client(executor))
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(
                f"executor: {executor!r:.60} will not do. Give a concurrent.futures.Executor, "
                "a Dask client or a Dask scheduler's address."
            )
        self._send = getattr(executor, "submit", None)
        if type(executor).__name__ == "ClientExecutor" and hasattr(executor, "_kwargs"):
            # Its futures never end if a worker dies holding their value. The client's own do.
            self._send = partial(executor._client.submit, **executor._kwargs)
        return self

    def run(
        self, function: Callable[..., Any], cases: Mapping[Key, tuple[Any, ...]]
    ) -> Iterator[tuple[Key, Any]]:
        """Yield each case's key with `function(*arguments)` or a `Failure`, as each one ends."""
        if self._send is None and self._processes == 0:
            for key, arguments in cases.items():
                if not self.stop.is_set():
                    yield key, _guarded(function, arguments, "")
            return
        lost = []
        for key, outcome in self._together(function, cases):
            if isinstance(outcome, _Lost):
                lost.append(key)
            else:
                yield key, outcome
        # A case that kills its process can take others with it, so each has a second try alone.
        # Local processes run one case each, and need no such care.
        batches = [lost] if self._send is None else [[key] for key in lost]
        for batch in batches:
            yield from self._together(function, {key: cases[key] for key in batch})

    def _together(
        self, function: Callable[..., Any], cases: Mapping[Key, tuple[Any, ...]]
    ) -> Iterator[tuple[Key, Any]]:
        running: dict[Key, Any] = {}
        try:
            for key, arguments in cases.items():
                if not self.stop.is_set():
                    running[key] = self._submit(function, arguments)
            while running and not self.stop.wait(POLL):
                for key in [key for key, future in running.items() if future.done()]:
                    try:
                        outcome = running.pop(key).result(FETCH)
                    except Exception as error:
                        outcome = _Lost(f"The case was lost. {str(error) or repr(error)}")
                    yield key, outcome
        finally:
            for future in running.values():
                future.cancel()

    def _submit(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        # Dask answers a repeated call from memory, even a lost one: the token makes each call new.
        call = _guarded, function, arguments, uuid.uuid4().hex
        if self._send is not None:
            try:
                return self._send(*call)
            except Exception as error:  # such as a ProcessPoolExecutor after one death
                text = f"The executor is unusable, so the work goes on in local processes: {error}"
                warnings.warn(text, stacklevel=1)
                self._send = None
        if self._local is None:
            self._local = LocalProcesses(self._processes or 1)
            self.callback(self._local.kill)
        return self._local.submit(*call)


def _guarded(function: Callable[..., Any], arguments: tuple[Any, ...], token: str) -> Any:
    try:
        return function(*arguments)
    except (InputError, SolverError) as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")


def _cores() -> int:
    count = os.cpu_count() or 1
    if sys.platform == "linux":
        count = len(os.sched_getaffinity(0))
    return min(count, MOST_PROCESSES)


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Run: pip install distributed") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r:.80} ({error}). "
            "Check the address, such as tcp://127.0.0.1:8786."
        ) from None


def progress_bar(total: int, label: str, shown: bool) -> Any:
    """A widget in a notebook, and text on stderr elsewhere."""
    from tqdm.auto import tqdm

    return tqdm(total=total, desc=label, disable=not (shown and total), leave=False, unit="case")
