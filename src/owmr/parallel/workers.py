"""Running many tasks: in this process, on every core, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import copy_context
from functools import partial
from itertools import islice
from typing import TypeVar

from attrs import evolve, frozen

from owmr.extras import require
from owmr.model.arguments import argument, spelled_as_flags
from owmr.model.errors import SpecError, warn
from owmr.model.fields import Range

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

OnProgress = Callable[[int, int], None]
"""Is told how many tasks are done, and how many there are."""

_CLUSTER_WINDOW = 512


class ClusterLostError(SpecError):
    """The scheduler went away in the middle of a run."""


@frozen
class Workers:
    """`jobs` local processes, by default one a core; or the cluster behind a Dask scheduler."""

    jobs: int | None = None
    scheduler: str | None = None
    on_progress: OnProgress | None = None
    _kept: "_KeptExecutor | None" = None

    def __attrs_post_init__(self) -> None:
        jobs, scheduler = argument("jobs"), argument("scheduler")
        if self.jobs is not None and (fault := Range(1, 10**6, whole=True).fault(self.jobs)):
            raise SpecError(f"{jobs}: {fault}")
        if self.jobs and self.scheduler:
            raise SpecError(f"{jobs} sets local processes, and {scheduler} a cluster's; give one")

    @contextmanager
    def kept_open(self) -> Iterator["Workers"]:
        """These workers, with one pool or one connection for all the runs in the block."""
        with ExitStack() as stack:
            yield evolve(self, kept=_KeptExecutor(stack))

    def run(
        self, work: Callable[[Task], Outcome], tasks: Iterable[Task], count: int
    ) -> Iterator[tuple[Task, Outcome | Exception]]:
        """Each task with its outcome or its failure, as they finish. Few are in hand at a time."""
        report = self.on_progress or (lambda *_: None)
        work = partial(_as_caller, spelled_as_flags.get(), work)
        if self.scheduler:
            start = partial(_cluster, self.scheduler)
            finished = _spread(work, iter(tasks), start, _CLUSTER_WINDOW, self._kept)
        elif (jobs := min(self.jobs or _cores(), count)) > 1:
            finished = _spread(work, iter(tasks), partial(_processes, jobs), 4 * jobs, self._kept)
        else:
            finished = ((task, _outcome(partial(work, task))) for task in tasks)
        report(0, count)
        for done, pair in enumerate(finished, start=1):
            yield pair
            report(done, count)


class _KeptExecutor:
    """An executor that outlasts a run, until a process of it dies or its stack is closed."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._executor = stack, list[Executor]()

    def opened(self, start: Callable[[], AbstractContextManager[Executor]]) -> Executor:
        if not self._executor:
            self._executor.append(self._stack.enter_context(start()))
            self._stack.callback(self._executor.clear)
        return self._executor[0]

    def close(self) -> None:
        self._stack.close()


def _as_caller(as_flags: bool, work: Callable[[Task], Outcome], task: Task) -> Outcome:
    """Wherever a task runs, its messages spell arguments as its caller does."""
    context = copy_context()
    context.run(spelled_as_flags.set, as_flags)
    return context.run(work, task)


def _outcome(compute: Callable[[], Outcome]) -> Outcome | Exception:
    try:
        return compute()
    except Exception as error:  # One task's failure must not end the others.
        return error


def _spread(
    work: Callable[[Task], Outcome],
    tasks: Iterator[Task],
    start: Callable[[], AbstractContextManager[Executor]],
    window: int,
    kept: _KeptExecutor | None,
) -> Iterator[tuple[Task, Outcome | Exception]]:
    """When a process dies, its pool fails every task in hand. Those are then run one at a time
    in a new pool, so that only a task that kills a process by itself is given up."""
    suspects: deque[Task] = deque()
    while True:
        running: dict[Future[Outcome], Task] = {}
        with nullcontext(kept.opened(start)) if kept else start() as executor:
            is_broken = False
            while not is_broken:
                is_alone = bool(suspects)
                for task in (
                    [suspects.popleft()] if is_alone else islice(tasks, window - len(running))
                ):
                    running[_submit(executor, work, task)] = task
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    if isinstance(outcome := _outcome(future.result), CancelledError):
                        raise outcome
                    is_broken |= isinstance(outcome, BrokenExecutor)
                    if is_alone or not isinstance(outcome, BrokenExecutor):
                        yield running.pop(future), outcome
        suspects.extend(running.values())
        if kept:
            kept.close()


def _submit(executor: Executor, work: Callable[[Task], Outcome], task: Task) -> Future[Outcome]:
    try:
        return executor.submit(work, task)
    except BrokenExecutor as error:
        failed = Future[Outcome]()
        failed.set_exception(error)
        return failed


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    # Forking spares each worker its imports, but is safe only on Linux and with no other thread.
    method = "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context(method), _serve_parent)
    try:
        yield pool
    except BaseException:
        # After Ctrl-C there is no reason to wait for a long solve.
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    require("distributed")
    from distributed import Client

    try:
        client = Client(address, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise SpecError(f"no Dask scheduler answers at {address}: {error}") from None
    # A lost scheduler gets one line from owmr, in place of the client's tracebacks.
    with _silenced("distributed", "distributed.client", "tornado.application"), client:
        if not client.nthreads():  # type: ignore[no-untyped-call]
            warn(f"the scheduler at {address} has no workers yet; waiting for one")
        try:
            yield client.get_executor(pure=False)  # type: ignore[no-untyped-call]
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise ClusterLostError(f"lost the Dask scheduler at {address}") from None


@contextmanager
def _silenced(*names: str) -> Iterator[None]:
    with ExitStack() as stack:
        for logger in map(logging.getLogger, names):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
