"""Starts workers afresh, without running the user's script again."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from multiprocessing import current_process
from multiprocessing.context import SpawnContext, SpawnProcess
from typing import Any

# One thread for each worker's linear algebra, and sets that iterate alike in every worker.
_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "BLIS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
}
_starting = threading.Lock()


class Worker(SpawnProcess):
    def start(self) -> None:
        self.daemon = True  # so that the parent's exit never waits for it
        with _starting, _main_hidden(), _environment(), _may_have_children(), _deaf_to_ctrl_c():
            super().start()

    def run(self) -> None:
        os.dup2(2, 1)
        super().run()


class Context(SpawnContext):
    """The spawn context, keeping hold of the processes that a pool makes with it."""

    def __init__(self) -> None:
        self.workers: list[Worker] = []

    def Process(self, **arguments: Any) -> Worker:  # type: ignore[override]
        self.workers.append(Worker(**arguments))
        return self.workers[-1]


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A child skips a main module that is named `__main__`. Its classes travel by value."""
    main = sys.modules["__main__"]
    spec, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


@contextmanager
def _environment() -> Iterator[None]:
    """Both NumPy and Python read these before any code of ours could set them in the child."""
    before = {name: os.environ.get(name) for name in _ENVIRONMENT}
    os.environ.update(_ENVIRONMENT)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


@contextmanager
def _may_have_children() -> Iterator[None]:
    """A Dask worker is a daemon, barred from children lest they outlive it. Ours do not."""
    process = current_process()
    daemon, process.daemon = process.daemon, False
    try:
        yield
    finally:
        process.daemon = daemon


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """The child inherits the mask, so Ctrl-C cannot catch it in the middle of its imports."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
