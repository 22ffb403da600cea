"""Which cases are held out together. The verdict and the raw leave-one-out both ask here."""

from collections.abc import Hashable, Iterable, Sequence

from towtank_core.chain.prepared import Prepared
from towtank_core.numerics.held_out import Folds

MOST_FOLDS = 100  # the verdict holds out several groups at a time beyond this, to bound its memory


def first_with_same_data(cases: Sequence[Prepared]) -> list[int]:
    """For each case, the number of the first case with the very same data; usually its own."""
    first_numbers: dict[str, int] = {}
    return [first_numbers.setdefault(case.fingerprint, number) for number, case in enumerate(cases)]


def hold_out_groups(cases: Iterable[Prepared]) -> Folds:
    """The groups of cases that are not independent, and so must never vouch for one another."""
    return Folds.by_key(_group_key(case) for case in cases)


def _group_key(case: Prepared) -> Hashable:
    return case.fingerprint


def verdict_folds(groups: Folds) -> Folds:
    """The groups, dealt out in turn to at most `MOST_FOLDS` folds."""
    return Folds.by_key(group % MOST_FOLDS for group in groups.fold_of_case)
