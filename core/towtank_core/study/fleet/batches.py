"""Study the cases in batches. A worker reduces its batch, so that little has to be sent back."""

from collections.abc import Mapping, Sequence

import attrs

from towtank_core.chain.prepared import Prepared
from towtank_core.errors import TowtankError
from towtank_core.numerics.arrays import Array
from towtank_core.study.bin_errors import BinErrors
from towtank_core.study.bins import Place, first_with_same_data, places_in
from towtank_core.study.case_study import CaseStudy
from towtank_core.study.cases.failed import FailedCase
from towtank_core.study.cases.outcome import study_case
from towtank_core.study.fleet.parallel import batch_size
from towtank_core.study.fleet.totals import Totals, add_totals
from towtank_core.study.plan import Plan
from towtank_core.study.size import precision_for
from towtank_core.trials.factors.fleet import Fleet


@attrs.frozen(eq=False)
class ListedCase:
    """A case that is ready to be studied.

    Attributes:
        number: Its place in the user's list.
        name: What the user called it, such as the path of its file.
    """

    number: int
    name: str
    prepared: Prepared


@attrs.frozen(eq=False)
class Batch:
    """The cases that one worker studies. They include every case of their bins.

    Attributes:
        places: By a case's number, its fold and bin in the verdict. A case that has no trials, or
            that repeats another case, has no place.
    """

    cases: Sequence[ListedCase]
    places: Mapping[int, Place]


@attrs.frozen(eq=False)
class StudiedCase:
    """What is kept of one case, beside the sums.

    Attributes:
        number: Its place in the user's list.
        place: Its fold and bin in the verdict, if it counts there.
        power_squares: Each combination's mean square error in power, if the case has trials.
    """

    number: int
    study: CaseStudy
    place: Place | None = None
    power_squares: Array | None = None


@attrs.frozen(eq=False)
class Tally:
    """What one batch of cases, or several, came to.

    Attributes:
        failed: By a case's number, why it gave no result.
        totals: None if every case failed.
    """

    studied: tuple[StudiedCase, ...] = ()
    failed: Mapping[int, FailedCase] = attrs.Factory(dict)
    totals: Totals | None = None
    errors_by_bin: Mapping[int, BinErrors] = attrs.Factory(dict)

    def __add__(self, other: "Tally") -> "Tally":
        errors_by_bin = dict(self.errors_by_bin)
        for number, errors in other.errors_by_bin.items():
            if number in errors_by_bin:
                errors_by_bin[number] = errors_by_bin[number] + errors
            else:
                errors_by_bin[number] = errors
        return Tally(
            self.studied + other.studied,
            {**self.failed, **other.failed},
            add_totals(self.totals, other.totals),
            errors_by_bin,
        )


def make_batches(cases: Sequence[ListedCase], by: str | None) -> list[Batch]:
    """Divide the cases so that no bin is split. The batches do not depend on the executor."""
    places = _places(cases, by)
    units: dict[Place | int, list[ListedCase]] = {}
    for case in cases:
        units.setdefault(places.get(case.number, case.number), []).append(case)

    size = batch_size(len(cases))
    batches: list[list[ListedCase]] = []
    for members in units.values():
        if not batches or len(batches[-1]) >= size:
            batches.append([])
        batches[-1] += members
    return [Batch(members, places) for members in batches]


def _places(cases: Sequence[ListedCase], by: str | None) -> dict[int, Place]:
    with_trials = [case for case in cases if case.prepared.case.trials is not None]
    first_numbers = first_with_same_data([case.prepared for case in with_trials])
    distinct = [with_trials[number] for number in dict.fromkeys(first_numbers)]
    fleet = Fleet.of([case.prepared.case for case in distinct], by)
    places = places_in(fleet.with_useful_label())
    return {case.number: place for case, place in zip(distinct, places, strict=True)}


def study_batch(plan: Plan, batch: Batch) -> Tally:
    tallies = (_tally_of(plan, case, batch.places.get(case.number)) for case in batch.cases)
    return sum(tallies, Tally())


def _tally_of(plan: Plan, case: ListedCase, place: Place | None) -> Tally:
    try:
        outcome = study_case(plan, case.prepared)
    except TowtankError as error:
        if not plan.is_fleet:
            raise
        return Tally(failed={case.number: FailedCase(case.name, str(error))})
    totals = Totals.of(outcome)
    if outcome.errors is None:
        return Tally((StudiedCase(case.number, outcome.study),), totals=totals)

    planned = plan.with_propulsion
    precision = precision_for(planned.grid, plan.case_count)
    power_squares = outcome.errors.power.mean_square.astype(precision, copy=False)
    errors_by_bin = {}
    if place is not None:
        errors = outcome.errors.logarithmic.spread_over(planned.shape)
        errors_by_bin[place.bin] = BinErrors.of(errors)
    studied = StudiedCase(case.number, outcome.study, place, power_squares)
    return Tally((studied,), totals=totals, errors_by_bin=errors_by_bin)
