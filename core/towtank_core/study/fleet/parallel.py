"""Run work in this process or on any executor, and get the results in the order given."""

import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from functools import partial
from itertools import chain
from typing import TypeVar

from towtank_core.errors import InputError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_FEWEST_BATCHES = 30  # a small fleet has small batches, so that every worker gets some
_LARGEST_BATCH = 6  # cases; larger batches save little more, and leave workers idle at the end
_MOST_PENDING = 32  # tasks submitted ahead; their results wait in memory for their turn


def batch_size(case_count: int) -> int:
    """It must not depend on the executor, or the rounding of the sums would."""
    return min(max(case_count // _FEWEST_BATCHES, 1), _LARGEST_BATCH)


def map_in_order(
    work: Callable[[_Task], _Result], tasks: Sequence[_Task], executor: Executor | None
) -> Iterator[_Result]:
    if executor is None:
        yield from map(work, tasks)
        return
    if isinstance(executor, ProcessPoolExecutor):
        _check_sendable((work, tasks[:1]))
    pending: deque[Future[_Result]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(work, task))
            if len(pending) >= _MOST_PENDING:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def map_in_batches(
    work: Callable[[_Task], _Result], tasks: Sequence[_Task], executor: Executor | None
) -> list[_Result]:
    """Like `map_in_order`, for tasks so small that several should travel together."""
    size = batch_size(len(tasks))
    batches = [tasks[start : start + size] for start in range(0, len(tasks), size)]
    return list(chain.from_iterable(map_in_order(partial(_do_all, work), batches, executor)))


def _do_all(work: Callable[[_Task], _Result], tasks: Sequence[_Task]) -> list[_Result]:
    return [work(task) for task in tasks]


def pickling_fault(value: object) -> str | None:
    """Why a value cannot be sent to another process, if it cannot."""
    try:
        pickle.dumps(value)
    except Exception as error:  # a plugin's object may raise anything
        return str(error)
    return None


def _check_sendable(value: object) -> None:
    fault = pickling_fault(value)
    if fault is not None:
        raise InputError(
            f"the study cannot be sent to other processes ({fault}); define that class or "
            "function at the top level of its module, or use one job"
        )
