"""A speed trial's analysis as JSON has it: in knots, kilowatts and rpm."""

from copy import deepcopy
from typing import Literal, NotRequired, TypedDict

import numpy as np

from towtank_core.case.tables import PowerKind
from towtank_core.notes import WarningDict, warnings_as_dicts
from towtank_core.numerics.arrays import KNOT, Array
from towtank_core.prediction.provenance import CaseDict, ProvenanceDict, ReferenceDict
from towtank_core.speed_trial.contract import ContractResult, ContractSpeed
from towtank_core.speed_trial.corrected_runs import CorrectedRuns
from towtank_core.speed_trial.corrections.load import values_or_none
from towtank_core.speed_trial.points import SettingPoint
from towtank_core.speed_trial.result import TrialAnalysis
from towtank_core.trials.curves import Point

_PowerKey = Literal["delivered_power_kW", "shaft_power_kW", "brake_power_kW"]
_POWER_KEYS: dict[PowerKind, _PowerKey] = {
    "P_D": "delivered_power_kW",
    "P_S": "shaft_power_kW",
    "P_B": "brake_power_kW",
}
_DEGREE, _HOUR, _KILO, _RPM = np.pi / 180, 3600, 1e3, 1 / 60  # in SI


class TrialPointDict(TypedDict):
    """It has the kind of power that the trial measured. A faired point has no setting."""

    ship: NotRequired[str | None]
    setting: NotRequired[str]
    runs: NotRequired[int]
    speed_knots: float
    rpm: float
    shaft_power_kW: float | None
    delivered_power_kW: NotRequired[float]
    brake_power_kW: NotRequired[float]


class TrialRunDict(TypedDict):
    """A value that is not known, or a correction that was not made, is None."""

    ship: str | None
    setting: str
    time_h: float | None
    heading_deg: float | None
    ground_speed_knots: float
    measured_power_kW: float
    measured_rpm: float
    measured_true_wind_speed_m_s: float | None
    measured_true_wind_direction_deg: float | None
    true_wind_speed_m_s: float | None
    true_wind_direction_deg: float | None
    relative_wind_speed_m_s: float | None
    relative_wind_angle_deg: float | None
    wind_resistance_kN: float | None
    wave_resistance_kN: float | None
    water_resistance_kN: float | None
    eta_d: float | None
    xi_p: float | None
    xi_n: float | None
    xi_v: float | None
    xi_v_at_equal_power: float | None
    measured_current_knots: float
    current_knots: float
    water_speed_knots: float
    depth_speed_correction_knots: float | None
    load_power_correction_kW: float | None
    depth_power_correction_kW: float | None
    displacement_power_correction_kW: float | None
    rpm_correction: float
    speed_knots: float
    power_kW: float
    rpm: float


class ContractSpeedDict(TypedDict):
    ship: str | None
    power_kW: float
    power_kind: PowerKind
    sea_margin: float
    speed_knots: float
    calm_water_rpm: float


class ContractDict(TypedDict):
    case: str | None
    points: list[TrialPointDict]
    at_power: list[ContractSpeedDict]


class TrialDict(TypedDict):
    """What `towtank.trials` returns, and `towtank trials --format json` prints."""

    trial: CaseDict
    power_kind: PowerKind
    points: list[TrialPointDict]
    settings: list[TrialPointDict]
    faired: list[TrialPointDict]
    runs: list[TrialRunDict]
    contract: ContractDict | None
    methods: dict[str, str]
    load_sources: dict[str, str]
    cases: list[CaseDict]
    recipe: dict[str, str] | None
    prediction: list[TrialPointDict] | None
    residual_torque_Nm: list[float] | None
    unused_power_columns: list[str]
    wind_resistance_kN: list[float] | None
    warnings: list[WarningDict]
    references: list[ReferenceDict]
    provenance: ProvenanceDict


def trial_dict(analysis: TrialAnalysis) -> TrialDict:
    kind, runs = analysis.power_kind, analysis.runs
    settings = [_setting_dict(point, kind) for point in analysis.settings]
    faired = [_point_dict(point, kind) for point in analysis.faired]
    prediction = None
    if analysis.prediction is not None:
        prediction = [_point_dict(point, kind) for point in analysis.prediction]
    return {
        "trial": analysis.description.copy(),
        "power_kind": kind,
        "points": faired if analysis.speeds_requested else settings,
        "settings": settings,
        "faired": faired,
        "runs": _run_dicts(runs),
        "contract": _contract_dict(analysis.contract, kind) if analysis.contract else None,
        "methods": {"current": analysis.current_method, **analysis.methods},
        "load_sources": {name: factor.source for name, factor in runs.load.known().items()},
        "cases": [case.copy() for case in analysis.cases],
        "recipe": dict(analysis.recipe) if analysis.recipe else None,
        "prediction": prediction,
        "residual_torque_Nm": list(analysis.residual_torque) if analysis.residual_torque else None,
        "unused_power_columns": list(analysis.unused_power_columns),
        "wind_resistance_kN": None
        if runs.wind_force is None
        else (runs.wind_force / _KILO).tolist(),
        "warnings": warnings_as_dicts(analysis.notes),
        "references": [reference.copy() for reference in analysis.references],
        "provenance": deepcopy(analysis.provenance),
    }


def knots_of(point: Point) -> float:
    """Rounded, so that a speed asked for in knots comes back as it was written."""
    return round(point.speed / KNOT, 10)


def _point_dict(point: Point, kind: PowerKind) -> TrialPointDict:
    values: TrialPointDict = {
        "speed_knots": knots_of(point),
        "rpm": 60 * point.revolutions,
        "shaft_power_kW": None,
    }
    values[_POWER_KEYS[kind]] = point.power / _KILO
    return values


def _setting_dict(point: SettingPoint, kind: PowerKind) -> TrialPointDict:
    ship, name, rows = point.setting
    return {"ship": ship, "setting": name, "runs": len(rows), **_point_dict(point, kind)}


def _contract_dict(contract: ContractResult, kind: PowerKind) -> ContractDict:
    return {
        "case": contract.case_name,
        "points": [
            {"ship": point.setting.ship, "setting": point.setting.name, **_point_dict(point, kind)}
            for point in contract.points
        ],
        "at_power": [_contract_speed_dict(speed) for speed in contract.speeds],
    }


def _contract_speed_dict(speed: ContractSpeed) -> ContractSpeedDict:
    return {
        "ship": speed.ship,
        "power_kW": speed.stated_power,
        "power_kind": speed.power_kind,
        "sea_margin": speed.sea_margin,
        "speed_knots": speed.calm_water.speed / KNOT,
        "calm_water_rpm": 60 * speed.calm_water.revolutions,
    }


def _run_dicts(runs: CorrectedRuns) -> list[TrialRunDict]:
    measured, winds, load = runs.measured, runs.winds, runs.load
    # Each is computed for all runs at once, and so only here.
    elapsed_time, current, rpm_change = runs.elapsed_time, runs.current, runs.revolutions_change
    measured_current = runs.measured_current

    def run_dict(row: int) -> TrialRunDict:
        def value(column: Array, unit: float = 1) -> float:
            return float(column[row] / unit)

        def optional(column: Array | None, unit: float = 1) -> float | None:
            return None if column is None else value(column, unit)

        return {
            "ship": measured.ship_of(row),
            "setting": measured.setting[row],
            "time_h": optional(elapsed_time, _HOUR),
            "heading_deg": optional(measured.heading, _DEGREE),
            "ground_speed_knots": value(measured.V, KNOT),
            "measured_power_kW": value(measured.P, _KILO),
            "measured_rpm": value(measured.n, _RPM),
            "measured_true_wind_speed_m_s": value(winds.measured_true_speed) if winds else None,
            "measured_true_wind_direction_deg": optional(winds.measured_true_direction, _DEGREE)
            if winds
            else None,
            "true_wind_speed_m_s": value(winds.true_speed) if winds else None,
            "true_wind_direction_deg": optional(winds.true_direction, _DEGREE) if winds else None,
            "relative_wind_speed_m_s": value(winds.relative_speed) if winds else None,
            "relative_wind_angle_deg": value(winds.relative_angle, _DEGREE) if winds else None,
            "wind_resistance_kN": optional(runs.wind_force, _KILO),
            "wave_resistance_kN": optional(runs.wave_force, _KILO),
            "water_resistance_kN": optional(runs.water_force, _KILO),
            "eta_d": optional(values_or_none(load.eta_d)),
            "xi_p": optional(values_or_none(load.xi_p)),
            "xi_n": optional(values_or_none(load.xi_n)),
            "xi_v": optional(values_or_none(load.xi_v)),
            "xi_v_at_equal_power": optional(values_or_none(load.xi_v_at_equal_power)),
            "measured_current_knots": value(measured_current, KNOT),
            "current_knots": value(current, KNOT),
            "water_speed_knots": value(runs.water_speed, KNOT),
            "depth_speed_correction_knots": optional(runs.depth_speed_change, KNOT),
            "load_power_correction_kW": optional(runs.load_power_change, _KILO),
            "depth_power_correction_kW": optional(runs.depth_power_change, _KILO),
            "displacement_power_correction_kW": optional(runs.displacement_power_change, _KILO),
            "rpm_correction": value(rpm_change, _RPM),
            "speed_knots": value(runs.ideal.speed, KNOT),
            "power_kW": value(runs.ideal.power, _KILO),
            "rpm": value(runs.ideal.revolutions, _RPM),
        }

    return [run_dict(row) for row in range(len(measured.V))]
