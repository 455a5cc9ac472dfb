"""One way to run tasks: in this process, on local cores or on a Dask cluster."""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import lru_cache
from multiprocessing import resource_tracker
from typing import Any, Self, TypeVar

from corpusdb.errors import CorpusError, import_extra
from corpusdb.interrupts import INTERRUPTS
from corpusdb.unused_pandas import hide_pandas

Task = TypeVar("Task")
Result = TypeVar("Result")

CONNECT_TIMEOUT_S = 10
TASKS_AHEAD_PER_WORKER = 4


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """A pool that starts when it is first given more than one task."""

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        if jobs is not None and jobs < 1:
            raise CorpusError(f"jobs must be 1 or more, not {jobs}")
        self.jobs = jobs or available_cores()
        self._is_default = jobs is None and scheduler is None
        self._pool: Any = None
        self._client: Any = None
        if scheduler is not None:
            self._connect(scheduler)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close(kill=error[0] is not None)

    def close(self, *, kill: bool = False) -> None:
        """With `kill`, local processes do not finish their tasks. Any thread may call it."""
        if self._client is not None:
            self._client.close()
        if self._pool is not None:
            self._pool.shutdown(kill_workers=kill)

    @property
    def is_local(self) -> bool:
        return self._client is None

    def expect_little(self) -> None:
        """The work would not repay the start of a process, so start none unless it was asked."""
        if self._is_default:
            self.jobs = 1

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Results in the order of the tasks, so that sums do not depend on who finished first."""
        tasks = list(tasks)
        if self._client is None and (self.jobs == 1 or (len(tasks) == 1 and self._pool is None)):
            yield from (_run_on_one_thread(function, task) for task in tasks)
            return
        running: deque[Any] = deque()
        with self._deaths_reported():
            for task in tasks:
                running.append(self._submit(function, task))
                if len(running) > self.jobs * TASKS_AHEAD_PER_WORKER:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()

    def run_apart(self, function: Callable[[Task], Result], task: Task) -> Result:
        """Never in this process, whose other threads may have people waiting for them."""
        with self._deaths_reported():
            result: Result = self._submit(function, task).result()
        return result

    @contextmanager
    def _deaths_reported(self) -> Iterator[None]:
        try:
            yield
        except self._worker_deaths() as error:
            raise CorpusError(
                "a worker process died, perhaps for lack of memory; "
                "run the command again, with fewer --jobs if it recurs"
            ) from error

    def _connect(self, scheduler: str) -> None:
        distributed = import_extra("distributed", "cluster")
        try:
            self._client = distributed.Client(
                scheduler, timeout=CONNECT_TIMEOUT_S, set_as_default=False
            )
            self._client.wait_for_workers(1, timeout=CONNECT_TIMEOUT_S)
        except (OSError, ValueError) as error:
            self.close()
            raise CorpusError(f"no Dask scheduler with workers at {scheduler}: {error}") from error
        self.jobs = sum(self._client.nthreads().values())

    def _worker_deaths(self) -> tuple[type[BaseException], ...]:
        if self._client is None:
            return (BrokenExecutor,)
        distributed = import_extra("distributed", "cluster")
        return (distributed.KilledWorker, distributed.CancelledError)

    def _submit(self, function: Callable[[Task], Result], task: Task) -> Any:
        if self._client is not None:
            # Bound first, so that Dask does not search the task for keys of its own.
            return self._client.submit(lambda: _run_on_one_thread(function, task), pure=False)
        if self._pool is None:
            from loky import ProcessPoolExecutor

            # Starting a resource tracker unblocks signals, so that is done apart from the workers.
            with _interrupts_deferred():
                if os.name != "nt":
                    resource_tracker.ensure_running()
                self._pool = ProcessPoolExecutor(
                    self.jobs,
                    initializer=_start_worker,
                    initargs=(os.getpid(),),
                    # A worker that has loaded its kernels and models has not leaked.
                    env={"OPENBLAS_NUM_THREADS": "1", "LOKY_MAX_MEMORY_LEAK_SIZE": "1e11"},
                )
            with _interrupts_deferred():  # The first task starts the workers.
                return self._pool.submit(_run_on_one_thread, function, task)
        return self._pool.submit(_run_on_one_thread, function, task)


def _run_on_one_thread(function: Callable[[Task], Result], task: Task) -> Result:
    """BLAS rounds differently on several threads, and the cores are busy with other tasks."""
    import numpy  # noqa: F401  (its BLAS must be loaded before it can be limited)

    with _thread_pools(len(sys.modules)).limit(limits=1):
        return function(task)


@lru_cache(1)
def _thread_pools(modules: int) -> Any:
    """Finding them takes longer than many a task, so it is done again only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Ctrl-C and the like wait until the end of the block. Processes started in it inherit the
    blocked signals, and so print no traceback if one comes while they import."""
    if os.name == "nt":
        yield
        return
    interrupts: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {
        number: signal.signal(number, lambda number, _: interrupts.append(number))
        for number in INTERRUPTS
        if is_main and callable(signal.getsignal(number))
    }
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, INTERRUPTS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if interrupts:
        signal.raise_signal(interrupts[0])


def _start_worker(parent: int) -> None:
    _follow_parent(parent)
    hide_pandas()


def _follow_parent(parent: int) -> None:
    """Leave interrupts to the parent, and do not outlive it if it is killed."""
    for number in INTERRUPTS:
        signal.signal(number, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
