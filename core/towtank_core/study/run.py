"""Lead a study from the request to the result."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial

from towtank_core.errors import PredictionError
from towtank_core.study.cases.failed import FailedCase
from towtank_core.study.fleet.batches import ListedCase, Tally, make_batches, study_batch
from towtank_core.study.fleet.missing_methods import find_lost_methods
from towtank_core.study.fleet.parallel import map_in_order
from towtank_core.study.fleet.pool import Pool, pool_cases
from towtank_core.study.judgement import judge
from towtank_core.study.plan import Plan, Request
from towtank_core.study.result import Study
from towtank_core.study.size import check_size


def run_study(
    request: Request,
    cases: Sequence[ListedCase | FailedCase],
    executor: Executor | None = None,
    progress: Callable[[str], object] | None = None,
) -> Study:
    """Evaluate every combination on every case, and pool the cases.

    Args:
        cases: In the user's order. A case that could not be read is a `FailedCase`.
        executor: Runs the batches of cases. The result is the same without it.
        progress: Called with each case's name when that case is done.
    """
    ready = [case for case in cases if isinstance(case, ListedCase)]
    unread = {number: case for number, case in enumerate(cases) if isinstance(case, FailedCase)}
    plan = Plan.of(request, [case.prepared.case for case in ready], len(cases))
    speed_count = 1 if request.ship_speed is None else len(request.ship_speed)
    check_size(plan.with_propulsion.grid, speed_count, len(cases))

    def report_done(names: Iterable[str]) -> None:
        if progress is not None:
            for name in names:
                progress(name)

    report_done(failed.case for failed in unread.values())
    tally = Tally(failed=unread)
    batches = make_batches(ready, request.by)
    batch_tallies = map_in_order(partial(study_batch, plan), batches, executor)
    for batch, batch_tally in zip(batches, batch_tallies, strict=True):
        tally += batch_tally
        report_done(case.name for case in batch.cases)

    pool = pool_cases(plan, tally)
    _check_some_combination_works(pool)
    if executor is None:
        return Study(pool)
    # The judgement runs the chain on every case again, so make it while the workers are there.
    return Study(pool, judge(pool, executor))


def _check_some_combination_works(pool: Pool) -> None:
    if pool.included.any():
        return
    lines = [
        f"\n  {lost.stage}={lost.method} on {', '.join(lost.cases)}: {lost.reason}"
        for lost in find_lost_methods(pool)
    ]
    raise PredictionError(
        f"no combination works on every case:{''.join(lines)}\n"
        "Compare them apart, or narrow the fleet with --require STAGE=METHOD."
    )
