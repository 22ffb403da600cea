"""Worker processes and the progress bar for a fleet."""

import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from towtank_plugins import discover


def _start_worker(plugins: list[Path]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    sys.stdout = sys.stderr
    discover(plugins)  # so that the classes of loose files can be unpickled here


@contextmanager
def workers(jobs: int, plugins: list[Path]) -> Iterator[Executor | None]:
    if jobs <= 1:
        yield None
        return
    pool = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(plugins,))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)  # after Ctrl-C, only the batches under way finish


@contextmanager
def progress_bar(cases: int) -> Iterator[Callable[[str], None] | None]:
    if cases < 2 or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    # No refresh thread: worker processes may be forked while the bar is up.
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(
        *columns, console=Console(stderr=True), transient=True, auto_refresh=False
    ) as bar:
        task = bar.add_task("Reading", total=cases)

        def advance(_case_name: str) -> None:
            is_last_case = bar.tasks[0].completed == cases - 1
            next_step = "The verdict" if is_last_case else "Cases"
            bar.update(task, advance=1, description=next_step, refresh=True)

        yield advance
