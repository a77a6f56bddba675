"""Plays matches on this machine's cores."""

import os
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import closing

from arena._runner.lane import Lane
from arena._runner.task import Parcels, Record, Task


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def play_all(tasks: Iterator[Task], parcels: Parcels, record: Record, jobs: int) -> None:
    """Record each result before its worker takes another task."""
    lock, stop = threading.Lock(), threading.Event()

    def work() -> None:
        with closing(Lane(stop.is_set)) as lane:
            while True:
                with lock:
                    task = next(tasks, None)
                if task is None:
                    return
                result = lane.play(task, parcels)
                with lock:
                    record(task, result)

    with ThreadPoolExecutor(jobs) as threads:
        try:
            running = {threads.submit(work) for _ in range(jobs)}
            while running:
                # Windows notices Ctrl-C only between waits.
                done, running = wait(running, 0.2, FIRST_EXCEPTION)
                for future in done:
                    future.result()
        finally:
            stop.set()
