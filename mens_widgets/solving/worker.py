"""Run functions in a separate process that can be killed, and that dies with its parent.

The process is a plain `python -c`, so it needs neither fork nor a `__main__` guard.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Literal, NamedTuple

import cloudpickle

from .result import SolverError

_START = (
    "import sys; sys.path.insert(0, sys.argv[1]); "
    "from mens_widgets.solving.worker import serve; del sys.path[0]; serve()"
)
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

_replies: IO[bytes] | None = None  # set only inside a worker


class Message(NamedTuple):
    """`report` is progress; each call ends with one `return` or `raise`."""

    kind: Literal["report", "return", "raise"]
    value: Any


class Worker:
    """One process. Calls run in the order sent, and module state lasts between them."""

    def __init__(self) -> None:
        self._messages: queue.SimpleQueue[bytes | Message] = queue.SimpleQueue()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (the reader closes it)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | dict.fromkeys(_ONE_THREAD, "1"),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        threading.Thread(target=self._read, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def send(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> None:
        """Start a call. If the process is dead, `receive` says so."""
        assert self.process.stdin
        call = cloudpickle.dumps((function, args, kwargs))
        with suppress(OSError, ValueError):
            pickle.dump(call, self.process.stdin)
            self.process.stdin.flush()

    def receive(self, timeout: float | None = None) -> Message | None:
        """The next message, or None after `timeout`. A death arrives as a `SolverError`."""
        try:
            item = self._messages.get(timeout=timeout)
        except queue.Empty:
            return None
        if isinstance(item, Message):
            self._messages.put(item)  # the process stays dead for every later call
            return item
        return pickle.loads(item)

    def call(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        """Run a call to its end, and return or raise what it did."""
        self.send(function, *args, **kwargs)
        while True:
            message = self.receive(0.2)  # short waits let Ctrl-C through on Windows
            if message and message.kind == "return":
                return message.value
            if message and message.kind == "raise":
                raise message.value

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def _read(self) -> None:
        assert self.process.stdin
        assert self.process.stdout
        with self.process.stdout, self._log:
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    self._messages.put(pickle.load(self.process.stdout))
            self.kill()
            self._log.seek(max(self._log.seek(0, os.SEEK_END) - 300, 0))
            last_words = self._log.read().decode(errors="replace").strip().rpartition("\n")[2]
        with suppress(OSError):
            self.process.stdin.close()
        text = f"The solver process ended unexpectedly (exit code {self.process.returncode})."
        self._messages.put(Message("raise", SolverError(f"{text} {last_words}".strip())))


def report(value: Any) -> None:
    """From inside a worker, send progress to the parent. Elsewhere, do nothing."""
    if _replies is not None:
        _reply(Message("report", value))


def _reply(message: Message) -> None:
    assert _replies is not None
    pickle.dump(cloudpickle.dumps(message), _replies)
    _replies.flush()


def serve() -> None:
    """The worker's main loop. Code run here must release the GIL, or it outlives the parent."""
    global _replies
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what an interrupt means
    _replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not reach the pipe
    requests = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(0)  # the pipe closes when the parent ends, however it ends

    threading.Thread(target=listen, daemon=True).start()
    while True:
        call = calls.get()
        try:
            function, args, kwargs = pickle.loads(call)
            _reply(Message("return", function(*args, **kwargs)))
        except Exception as error:
            error.add_note(f"In the solver process:\n{traceback.format_exc()}")
            try:
                pickle.loads(cloudpickle.dumps(error))
            except Exception:
                error = SolverError(f"{type(error).__name__}: {error}")
            _reply(Message("raise", error))
