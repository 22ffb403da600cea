"""The warnings of a study, each said once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from towtank.output.view import by_cases, notice_text, some_of, without_numbers
from towtank_core import Note
from towtank_core.chain.conflicts import conflicts
from towtank_core.chain.exclusion import Exclusion
from towtank_core.chain.recipe import Recipe
from towtank_core.notes import INCONSISTENT, Kind
from towtank_core.study.cases.failed import FailedCase
from towtank_core.study.result import Study
from towtank_core.trials.factors.hulls import hulls_of, unnamed_hull_notes


def notices(study: Study, details: bool = False) -> Iterator[str]:
    """Without `details`, warnings that differ only in their numbers share a line."""
    is_fleet = len(study.cases) > 1
    yield from left_out_notices(study.failed_cases)
    yield from _failure_notices(study.failures, is_fleet, merge_numbers=not details)
    if study.verdict is not None:
        yield from map(notice_text, study.verdict.warnings)
    if is_fleet:
        case_notes = [(case.case.name, note) for case in study.cases for note in case.notes]
        yield from dict.fromkeys(notice_text(note) for _, note in case_notes if note.of_fleet)
        case_notes = [(case, note) for case, note in case_notes if not note.of_fleet]
        yield from by_cases(case_notes, merge_numbers=not details)
        yield from _hull_notices(study, details)
    else:
        yield from map(notice_text, study.cases[0].notes)

    counted_kinds = list(INCONSISTENT)
    best = None if study.verdict is None else study.verdict.best
    is_brief = best is not None and not details
    if is_brief:
        counted_kinds.append("unphysical")  # such combinations are never the best
    flags_of_best = [] if best is None else _flags_of(best.recipe, study.method_warnings)
    listed = {
        note: count
        for note, count in study.method_warnings.items()
        if note.kind not in counted_kinds or note in flags_of_best
    }
    yield from _method_notices(listed, study.combinations, merge_numbers=not details)
    yield from _flag_notices(study, counted_kinds, is_brief)


def _flags_of(best: Recipe, warnings: Iterable[Note]) -> list[Note]:
    """The flags that are about the best recipe's methods, and so are not merely counted."""
    methods = best.labels().items()
    flags = [note for note, _ in conflicts(best.grid()) if note.kind == "off_calibration"]
    for note in warnings:
        if note.kind == "out_of_range" and (note.stage, note.method) in methods:
            flags.append(note)
    return flags


def left_out_notices(failed_cases: Sequence[FailedCase]) -> Iterator[str]:
    cases_by_reason: dict[str, list[str]] = {}
    for failed in failed_cases:
        cases_by_reason.setdefault(failed.reason, []).append(failed.case)
    for reason, cases in cases_by_reason.items():
        yield f"case left out: {', '.join(cases)}: {reason}"


def _failure_notices(
    failures: Sequence[Exclusion], is_fleet: bool, merge_numbers: bool
) -> Iterator[str]:
    if not (is_fleet and merge_numbers):
        yield from (_failure_notice(failure, is_fleet) for failure in failures)
        return
    alike: dict[tuple[str | None, str | None, str], list[Exclusion]] = {}
    for failure in failures:
        key = (failure.stage, failure.method, without_numbers(failure.reason))
        alike.setdefault(key, []).append(failure)
    for first, *others in alike.values():
        text = _failure_notice(first, is_fleet)
        other_cases = dict.fromkeys(failure.case for failure in others if failure.case)
        if other_cases:
            text += f" (likewise {some_of(list(other_cases))})"
        yield text


def _failure_notice(failure: Exclusion, is_fleet: bool) -> str:
    text = "method failed: "
    if is_fleet and failure.case:
        text += f"{failure.case}: "
    if failure.stage:
        text += f"{failure.stage}={failure.method}: "
    text += failure.reason
    if failure.combinations:
        text += f" ({failure.combinations:,} combinations lost)"
    return text


def _hull_notices(study: Study, details: bool) -> Iterator[str]:
    """The first set of cases that count as one hull in full, and the others by name."""
    cases = [case_study.case for case_study in study.cases if not case_study.repeats]
    notes = unnamed_hull_notes(cases)
    if details or len(notes) < 2:
        yield from map(notice_text, notes)
        return
    hulls = [[cases[number] for number in members] for members in hulls_of(cases).cases_in_each()]
    unnamed = [" + ".join(case.name for case in hull) for hull in hulls if unnamed_hull_notes(hull)]
    yield f"{notice_text(notes[0])} (likewise {some_of(unnamed[1:])})"


def _method_notices(
    warnings: Mapping[Note, int], combinations: int, merge_numbers: bool
) -> Iterator[str]:
    """Methods of one stage that say the same thing share a line."""
    alike: dict[tuple[Kind, str | None, str], list[Note]] = {}
    for note in warnings:
        wording = without_numbers(note.reason) if merge_numbers else note.reason
        alike.setdefault((note.kind, note.stage, wording), []).append(note)
    for notes in alike.values():
        yield _shared_notice(notes, warnings, combinations)


def _shared_notice(notes: Sequence[Note], counts: Mapping[Note, int], combinations: int) -> str:
    first = notes[0]
    joined = Note(first.kind, first.reason)
    if first.stage is not None:
        methods = dict.fromkeys(note.method or "" for note in notes)
        joined = joined.about_method(first.stage, ",".join(methods))
    text = notice_text(joined)
    other_reasons = {note.reason for note in notes} - {first.reason}
    if other_reasons:  # their combinations overlap, so the counts do not add up
        return f"{text} (and {len(other_reasons)} more with other numbers; see --details)"
    touched = sum(counts[note] for note in notes)
    if touched < combinations:
        text += f" ({touched:,} combinations)"
    return text


def _flag_notices(study: Study, kinds: Sequence[Kind], is_brief: bool) -> Iterator[str]:
    """One line for all the kinds of warning that are only counted."""
    if study.consistent:
        kinds = [kind for kind in kinds if kind not in INCONSISTENT]
    kinds = [kind for kind in kinds if study.flagged[kind]]
    if not kinds:
        return
    if is_brief:
        yield f"warning: some combinations are flagged ({', '.join(kinds)})"
        return
    counts = [f"{kind} in {study.flagged[kind]:,}" for kind in kinds]
    text = f"warning: {', '.join(counts)} combinations; --consistent leaves them out."
    out_of_range = dict.fromkeys(
        f"{note.stage}={note.method}" if note.stage else note.reason
        for note in study.method_warnings
        if note.kind == "out_of_range"
    )
    if out_of_range:
        text += f" Out of range: {', '.join(out_of_range)}"
    yield text
