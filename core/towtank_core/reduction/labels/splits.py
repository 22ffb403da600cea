"""Refuse a table that a label sorts into groups that are not repeats of one another."""

from itertools import combinations

import attrs
import numpy as np

from towtank_core.case.base_table import Table, labels_of_table
from towtank_core.case.label import Label, LabelValue
from towtank_core.case.model import Case
from towtank_core.case.tables import OpenWater, TankTest, Trials
from towtank_core.errors import InputError, advises_columns, table_option
from towtank_core.numerics.arrays import Indices, Mask
from towtank_core.reduction.labels.advice import remarks_option, ships_column, where_option
from towtank_core.reduction.labels.curves import Curves, curves_of
from towtank_core.reduction.labels.difference import difference_between
from towtank_core.reduction.labels.loading import names_several_loadings
from towtank_core.reduction.labels.particulars import particular_of, values_like_the_case

_MOST_GROUPS = 24  # A label with more values numbers the runs, or logs a quantity.
_MOST_CROSSED_GROUPS = 4  # for each of two labels that are judged together
_MOST_SCATTER = 0.08  # Runs that are sorted by their scatter differ by less than this.
SAME_SETTING = 0.01  # Speeds or loads that are this close are one setting.


@attrs.frozen
class Split:
    """A label that splits a table, and the reason in words."""

    label: Label
    reason: str


def refuse_split(table: Table, case: Case | None = None) -> None:
    """Raise an error if a label splits the table. The case helps to choose the value to advise."""
    splits = splits_of(table)
    if not splits:
        return
    first, *others = splits
    label = first.label
    named_labels = f"'{label.header}' ({label.listed_values()})"
    for other in others:
        if _same_groups(other.label.value_of_run, label.value_of_run):
            named_labels += f", like '{other.label.header}' ({other.label.listed_values()}),"
    advised_values = [] if case is None else values_like_the_case(case, label)
    advised_values += [value for value in label.values if value.text]
    headers = [split.label.header for split in splits]
    select = where_option(label.header, advised_values[0])
    call_remarks = remarks_option(headers)
    call_sisters = table_option("columns", label.header, key="ship")
    if case is not None and advises_columns():
        section = case.section_of(table)
        select = ships_column(section, f"where.{label.header}", advised_values[0].text)
        call_remarks = ships_column(section, "remarks", " | ".join(headers))
        call_sisters = ships_column(section, "columns.ship", label.header)
    message = (
        f"{table.place()}: the column {named_labels} splits the rows into groups that are not "
        f"repeats of one another: {first.reason}. Select one group, as in {select}. If the rows "
        f"are true repeats, write {call_remarks}"
    )
    may_name_ships = label.particular is None and not names_several_loadings(label)
    if isinstance(table, Trials) and table.ship is None and may_name_ships:
        message += f"; if they are sister ships, {call_sisters}"
    raise InputError(message)


def splits_of(table: Table) -> list[Split]:
    """Every label that splits the table. The one that best names the groups comes first."""
    labels = [label for label in labels_of_table(table) if 1 < len(label.values) <= _MOST_GROUPS]
    if not labels:
        return []
    curves = curves_of(table)
    splits = []
    for label in sorted(labels, key=_rank_as_a_name):
        reason = _other_particular(label, table)
        if reason is None and curves is not None:
            reason = how_curves_differ(label, curves)
        if reason is None and not isinstance(table, OpenWater) and names_several_loadings(label):
            reason = "they name different loading conditions, and a case has only one"
        if reason is not None:
            splits.append(Split(label, reason))
    if not splits and curves is not None:
        return _crossed_splits(labels, curves)
    return splits


def _crossed_splits(labels: list[Label], curves: Curves) -> list[Split]:
    """Two labels that each change the runs, so that each looks like scatter beside the other."""
    conditions = [
        label
        for label in labels
        if len(label.values) <= _MOST_CROSSED_GROUPS and not _may_be_a_rounded_result(label)
    ]
    for first, second in combinations(conditions, 2):
        pairs = zip(first.value_of_run, second.value_of_run, strict=True)
        crossed = Label.of(first.header, [LabelValue(str(pair)) for pair in pairs])
        is_finer = len(crossed.values) > max(len(first.values), len(second.values))
        is_condition = not any(
            _names_the_settings(label.value_of_run, curves) for label in (first, second)
        )
        reason = how_curves_differ(crossed, curves) if is_finer and is_condition else None
        if reason is not None:
            return [
                Split(first, f"together with '{second.header}', {reason}"),
                Split(second, reason),
            ]
    return []


def _rank_as_a_name(label: Label) -> tuple[bool, int, bool]:
    """A particular is the best name, then the label with fewest values, then words before dates."""
    has_digits = any(character.isdigit() for character in label.values[0].text)
    return label.particular is None, len(label.values), has_digits


def _runs_in_groups(label: Label) -> Mask:
    """The runs that share their value with another run. A single odd run is only an outlier."""
    return np.bincount(label.value_of_run)[label.value_of_run] > 1


def _other_particular(label: Label, table: Table) -> str | None:
    particular = particular_of(label, table)
    if particular is None or _is_logged_quantity(label):
        return None
    if particular.is_of_propeller and not isinstance(table, TankTest):
        return None  # On trial, a controllable pitch follows the speed.
    numbers = label.numbers()
    numbers = numbers[numbers > 0]
    if numbers.size and numbers.max() > numbers.min() * (1 + particular.other_condition):
        return f"a case has only one value of {particular.name}"
    return None


def how_curves_differ(label: Label, curves: Curves) -> str | None:
    """How the label's groups differ, in words. It is None if they may be repeats of one another."""
    runs = _runs_in_groups(label)
    groups = label.value_of_run
    if len(np.unique(groups[runs])) < 2 or _is_logged_quantity(label):
        return None
    if _names_the_settings(groups, curves):
        return None
    difference = difference_between(groups, curves, runs)
    if difference is None:
        return None
    if _may_be_a_rounded_result(label) and difference.size < _MOST_SCATTER:
        return None
    return (
        f"at the same {curves.setting_names}, {difference.symbol} differs by about "
        f"{100 * difference.size:.0f} %"
    )


def _is_logged_quantity(label: Label) -> bool:
    """Whether a label holds numbers that change from run to run, and are equal only by chance."""
    return label.is_numeric and len(label.values) > 2 and _runs_in_groups(label).mean() < 0.75


def _may_be_a_rounded_result(label: Label) -> bool:
    """Whether a label's numbers come in no order and in unequal groups, as a rounded C_T does.

    Such a label sorts the runs by their scatter.
    """
    block_count = 1 + np.count_nonzero(np.diff(label.value_of_run))
    run_counts = np.bincount(label.value_of_run)
    is_unequal = 3 * run_counts.min() < 2 * run_counts.max()
    return bool(label.is_numeric and block_count > len(label.values) and is_unequal)


def _names_the_settings(groups: Indices, curves: Curves) -> bool:
    """Whether each group is one speed, load or frequency of its own, as those of Fr are."""
    for setting in curves.settings.T:
        by_group = [setting[groups == group] for group in np.unique(groups)]
        is_constant = all(np.ptp(values) <= SAME_SETTING for values in by_group)
        steps = np.diff(np.sort([values.mean() for values in by_group]))
        if is_constant and np.median(steps) > SAME_SETTING / 2:
            return True
    return False


def _same_groups(groups: Indices, other_groups: Indices) -> bool:
    pairs = set(zip(groups.tolist(), other_groups.tolist(), strict=True))
    return len(pairs) == len(set(groups.tolist())) == len(set(other_groups.tolist()))
