"""How `trials` and `score` are shown."""

from collections.abc import Sequence
from math import radians
from statistics import fmean
from typing import TypeAlias, TypeVar

from towtank.api.score import Scores
from towtank.output.view import Listing, ListingColumn, Records, View, introduce, tabulate
from towtank.output.views.prediction import score_listing
from towtank_core import KNOT, Array, Note
from towtank_core.case.tables import PowerKind
from towtank_core.speed_trial.corrected_runs import CorrectedRuns
from towtank_core.speed_trial.corrections.wind import Winds
from towtank_core.speed_trial.document import knots_of, trial_dict
from towtank_core.speed_trial.points import SettingPoint
from towtank_core.speed_trial.result import TrialAnalysis
from towtank_core.trials.curves import Point
from towtank_core.trials.double_runs import courses_of

_Row = TypeVar("_Row")
_AnyPoint = TypeVar("_AnyPoint", bound=Point)
_RunColumn: TypeAlias = ListingColumn[int]  # its rows are the indices of the runs
_DEGREE, _HOUR, _KILO, _RPM = radians(1), 3600, 1e3, 1 / 60  # in SI
_SYMBOLS = {
    "eta_d": "η_D",
    "xi_p": "ξ_P",
    "xi_n": "ξ_n",
    "xi_v": "ξ_V",
    "xi_v_at_equal_power": "ξ_V at equal power",
}


def trials_view(analysis: TrialAnalysis) -> View:
    document = trial_dict(analysis)
    kind, contract = analysis.power_kind, analysis.contract
    setting_columns = _setting_columns(analysis.settings, kind, with_run_count=True)
    curve_columns: list[ListingColumn[Point]] = _curve_columns(kind)

    # The sheets of points have the headers that [trials] reads.
    if analysis.speeds_requested:
        points_sheet = _sheet(analysis.faired, curve_columns)
    else:
        points_sheet = _sheet(analysis.settings, setting_columns)
    sheets = {"trials": points_sheet, "faired": document["faired"], "runs": document["runs"]}

    blocks: list[Listing | str] = []
    if contract and contract.speeds:
        blocks.append("\n".join(contract_sentences(analysis)))
    caption = _methods_caption(analysis)
    blocks.append(tabulate("Each setting, corrected", analysis.settings, setting_columns, caption))
    if contract and contract.case_name:
        title = f"At the contract's draught: {contract.case_name}"
        columns = _setting_columns(contract.points, kind, with_run_count=False)
        blocks.append(tabulate(title, contract.points, columns))
        sheets["contract"] = _sheet(contract.points, columns)
    if document["contract"] and document["contract"]["at_power"]:
        sheets["at power"] = document["contract"]["at_power"]
    if analysis.faired:
        blocks.append(tabulate("Faired", analysis.faired, curve_columns))
    blocks.append(_measured_listing(analysis.runs))
    if analysis.runs.winds is not None:
        blocks.append(_wind_listing(analysis.runs, analysis.runs.winds))
    blocks.append(_corrections_listing(analysis.runs))

    context = _introductions(analysis)
    return View(document, sheets, [*blocks, *context], analysis.notes, context)


def contract_sentences(analysis: TrialAnalysis) -> list[str]:
    """The speed of each ship at the contract power."""
    contract = analysis.contract
    if contract is None:
        return []
    draught = "the contract's" if contract.case_name else "the trial's"
    sentences = []
    for speed in contract.speeds:
        power = f"a {speed.power_kind} of {speed.stated_power:,g} kW"
        if speed.sea_margin:
            power += f", with a sea margin of {100 * speed.sea_margin:g} %"
        ship = speed.ship or "the ship"
        knots = speed.calm_water.speed / KNOT
        sentences.append(f"At {draught} draught and {power}, {ship} makes {knots:.2f} kn.")
    return sentences


def _introductions(analysis: TrialAnalysis) -> list[str]:
    described = list(analysis.cases)
    if analysis.description["notes"]:
        described.insert(0, analysis.description)
    return list(dict.fromkeys(map(introduce, described)))


def _methods_caption(analysis: TrialAnalysis) -> str:
    methods = {"current": analysis.current_method, **analysis.methods}
    stated_methods = ", ".join(f"{stage}={method}" for stage, method in methods.items())
    lines = [f"Methods: {stated_methods}."]

    factors_by_source: dict[str, list[str]] = {}
    for name, factor in analysis.runs.load.known().items():
        stated_factor = f"{_SYMBOLS[name]} {fmean(factor.values):.3f}"
        factors_by_source.setdefault(factor.source, []).append(stated_factor)
    clauses = [
        f"{', '.join(factors)} from {source}" for source, factors in factors_by_source.items()
    ]
    if clauses:
        lines.append("; ".join(clauses) + ".")

    if analysis.unused_power_columns:
        headers = ", ".join(f"'{header}'" for header in analysis.unused_power_columns)
        lines.append(f"Not used, since another column gives the power: {headers}.")
    if analysis.residual_torque:
        torques = ", ".join(f"{torque:.4g}" for torque in analysis.residual_torque)
        lines.append(f"Residual torque taken off each shaft: {torques} Nm.")
    return "\n".join(lines)


def _curve_columns(kind: PowerKind) -> list[ListingColumn[_AnyPoint]]:
    return [
        ListingColumn("V [kn]", knots_of, ".3f"),
        ListingColumn(f"{kind} [kW]", lambda point: point.power / _KILO, ".2f"),
        ListingColumn("n [rpm]", lambda point: 60 * point.revolutions, ".2f"),
    ]


def _setting_columns(
    points: Sequence[SettingPoint], kind: PowerKind, with_run_count: bool
) -> list[ListingColumn[SettingPoint]]:
    columns: list[ListingColumn[SettingPoint]] = [
        ListingColumn("ship", lambda point: point.setting.ship),
        ListingColumn("setting", lambda point: point.setting.name),
    ]
    if with_run_count:
        columns.append(ListingColumn("runs", lambda point: len(point.setting.rows), "d"))
    columns += _curve_columns(kind)
    return _without_empty(columns, points)


def _sheet(rows: Sequence[_Row], columns: Sequence[ListingColumn[_Row]]) -> Records:
    def record(row: _Row) -> dict[str, float | str | None]:
        return {column.header: column.value_of(row) for column in columns}

    return [record(row) for row in rows]


def _without_empty(
    columns: Sequence[ListingColumn[_Row]], rows: Sequence[_Row]
) -> list[ListingColumn[_Row]]:
    """Leave out each column that holds only None, zero or empty text."""
    return [column for column in columns if any(map(column.value_of, rows))]


def _measured_listing(runs: CorrectedRuns) -> Listing:
    columns = [
        _run_column("time\n[h]", runs.elapsed_time, _HOUR, ".2f"),
        _run_column("V_G\n[kn]", runs.measured.V, KNOT, ".2f"),
        _run_column("power\n[kW]", runs.measured.P, _KILO, ".1f"),
        _run_column("n\n[rpm]", runs.measured.n, _RPM, ".2f"),
        _run_column("wind\n[kN]", runs.wind_force, _KILO, "+.1f"),
        _run_column("waves\n[kN]", runs.wave_force, _KILO, "+.1f"),
        _run_column("water\n[kN]", runs.water_force, _KILO, "+.1f"),
    ]
    return _runs_listing("The runs, and what the day added to their resistance", runs, columns)


def _wind_listing(runs: CorrectedRuns, winds: Winds) -> Listing:
    measured = runs.measured
    columns = [
        _run_column("heading\n[deg]", measured.heading, _DEGREE, ".0f"),
        _run_column("relative\n[m/s]", measured.wind_speed, 1, ".1f"),
        _run_column("off bow\n[deg]", measured.wind_angle, _DEGREE, ".0f"),
        _run_column("true\n[m/s]", winds.measured_true_speed, 1, ".1f"),
        _run_column("from\n[deg]", winds.measured_true_direction, _DEGREE, ".0f"),
    ]
    caption = "The true wind is each run's own, at the anemometer."
    if winds.is_averaged:
        columns += [
            _run_column("mean\n[m/s]", winds.true_speed, 1, ".1f"),
            _run_column("from\n[deg]", winds.true_direction, _DEGREE, ".0f"),
        ]
        caption += " The correction uses the mean of the double run, at 10 m."
    return _runs_listing("The wind in each run", runs, columns, caption)


def _corrections_listing(runs: CorrectedRuns) -> Listing:
    columns = [
        _run_column("current\n[kn]", runs.current, KNOT, "+.2f"),
        _run_column("depth\n[kn]", runs.depth_speed_change, KNOT, "+.2f"),
        _run_column("load\n[kW]", runs.load_power_change, _KILO, "+.1f"),
        _run_column("depth\n[kW]", runs.depth_power_change, _KILO, "+.1f"),
        _run_column("displ.\n[kW]", runs.displacement_power_change, _KILO, "+.1f"),
        _run_column("all\n[rpm]", runs.revolutions_change, _RPM, "+.2f"),
        _run_column("ideal:\nV [kn]", runs.ideal.speed, KNOT, ".3f"),
        _run_column("power\n[kW]", runs.ideal.power, _KILO, ".1f"),
        _run_column("n\n[rpm]", runs.ideal.revolutions, _RPM, ".2f"),
    ]
    caption = "The current is along the first heading."
    courses = [course.name for course in courses_of(runs.measured) if not course.is_only]
    if courses:
        caption = f"The current is along the first heading of each course: {', '.join(courses)}."
    return _runs_listing("Their corrections", runs, columns, caption)


def _run_column(header: str, values: Array | None, unit: float, style: str) -> _RunColumn:
    def value_of(row: int) -> float | None:
        return None if values is None else float(values[row] / unit)

    return ListingColumn(header, value_of, style)


def _runs_listing(
    title: str, runs: CorrectedRuns, columns: Sequence[_RunColumn], caption: str = ""
) -> Listing:
    measured = runs.measured
    rows = range(len(measured.V))
    names: list[_RunColumn] = [
        ListingColumn("ship", measured.ship_of),
        ListingColumn("setting", lambda row: measured.setting[row]),
    ]
    return tabulate(title, rows, _without_empty([*names, *columns], rows), caption)


def score_view(scores: Scores) -> View:
    rows: list[dict[str, object]] = []
    listings = []
    notes = list(scores.notes)
    for method, score in scores.by_method.items():
        rows += [{"method": method, **point} for point in score.points]
        listings.append(score_listing(method, score.to_dict()))
        for point in score.left_out:
            message = (
                f"{method}: the trial point at {point.speed / KNOT:.2f} kn is left out: "
                f"{point.reason}"
            )
            notes.append(Note("data_quality", message))
    return View(scores.to_dict(), {"scores": rows}, listings, notes)
