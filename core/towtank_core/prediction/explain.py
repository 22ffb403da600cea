"""Every intermediate of a prediction, laid out as in a tank report."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import attrs
import numpy as np

from towtank_core.chain.recipe import Recipe
from towtank_core.chain.trace import TowedTrace, Trace
from towtank_core.chain.wakes import factors_of
from towtank_core.numerics.arrays import KNOT, Array, Value

_Row: TypeAlias = tuple[str, Value]
_Section: TypeAlias = tuple[str, list[_Row]]


@attrs.frozen(eq=False)
class Step:
    """One line: "symbol [unit] = formula", with its value at each speed."""

    section: str
    label: str
    values: Array

    @property
    def symbol(self) -> str:
        return _symbol(self.label)


def _symbol(label: str) -> str:
    return label.split(" = ")[0].split(" [")[0].split(", ")[0]


def explain(trace: TowedTrace, recipe: Recipe, speeds: int) -> list[Step]:
    at, labels, table = (
        trace.coefficients,
        recipe.labels(),
        trace.coefficients.case.section_of(trace.test),
    )

    def stage(name: str, *rows: _Row) -> _Section:
        return f"{name} = {labels[name]}", [*trace.log.details.get(name, {}).items(), *rows]

    towed = at.case.resistance
    basis = f"with the model in the water of [{table}]"
    if towed is not None and towed.estimator:
        basis = f"of a model that follows the estimate {towed.estimator}"
    sections = [
        ("Conditions", list(_conditions(trace))),
        stage("friction_line", ("C_FM", at.cf_model), ("C_FS", at.cf_ship)),
        stage("form_factor", ("k_M", at.k_model), ("k_S", at.k_ship)),
        stage("roughness", ("ΔC_F", at.delta_cf)),
        stage("air_and_transom", ("X_M", at.x_model), ("X_S", at.x_ship)),
        stage("correlation", ("C_A", at.c_a)),
        (f"Resistance, {basis}", list(_resistance(trace))),
        *(_propulsion(trace, stage, table) if isinstance(trace, Trace) else ()),
    ]
    return [
        Step(section, label, np.broadcast_to(np.ravel(value), (speeds,)).astype(np.float64))
        for section, rows in sections
        for label, value in rows
    ]


def _propulsion(trace: Trace, stage: Callable[..., _Section], table: str) -> list[_Section]:
    analysis, wake = trace.analysis, trace.wake
    told = {_symbol(label) for label in trace.log.details.get("propulsion_point", {})}
    always = [("t", analysis.thrust_deduction), ("η_R", analysis.relative_rotative_efficiency)]
    title, factors = stage("propulsion_point", *(row for row in always if row[0] not in told))
    wakes: list[_Row] = [("w_M", wake.model), ("w_S", wake.ship)] if wake.known.all() else []
    wakes.append(("(1 − w_S)/(1 − w_M)", (1 - wake.ship) / (1 - wake.model)))
    on_ship = factors_of(trace.demand.analysis).values()
    wakes += [
        (f"{scaled}, used from here on in the place of {symbol}", ship)
        for scaled, (symbol, model), ship in zip(("t_S", "η_RS"), always, on_ship, strict=True)
        if (ship != model).any()
    ]
    return [
        (f"{title}, from {'the estimated ' * bool(trace.test.estimator)}[{table}]", factors),
        stage("wake_scaling", *wakes),
        stage(
            "propeller_scaling",
            ("ΔK_T = K_T − K_TS", trace.shift.delta_kt),
            ("ΔK_Q = K_Q − K_QS", trace.shift.delta_kq),
        ),
        ("Ship's operating point", list(_operating_point(trace))),
        ("Trial prediction", list(_trial_prediction(trace))),
    ]


def _conditions(trace: TowedTrace) -> Iterator[_Row]:
    at = trace.coefficients
    case, model, ship = at.case, at.model_flow, at.ship_flow
    yield "V_S [kn]", ship.speed / KNOT
    yield "V_S [m/s]", ship.speed
    yield "λ", case.scale
    yield "V_M [m/s] = V_S/√λ", model.speed
    yield "L [m], waterline", ship.length
    yield "S [m²]", case.hull.wetted_surface
    if case.propeller is not None:
        yield "D [m]", case.screw.diameter
        yield "N_P", case.screw.count
    yield "ρ_M [kg/m³]", model.density
    yield "ν_M [m²/s]", model.fluid.viscosity
    yield "ρ_S [kg/m³]", ship.density
    yield "ν_S [m²/s]", ship.fluid.viscosity
    yield "Fr = V_S/√(g L)", ship.froude_number
    yield "Re_M = V_M L/(λ ν_M)", model.reynolds_number
    yield "Re_S = V_S L/ν_S", ship.reynolds_number


def _resistance(trace: TowedTrace) -> Iterator[_Row]:
    at, (on_model, on_ship) = trace.coefficients, trace.appendages
    q = at.model_dynamic_force
    total_model = trace.residuary + at.model_part + on_model
    appended = at.case.appended_resistance is not None
    extras = [
        row
        for row in (
            ("C_BK = (S_BK/S) [(1+k) C_FS + ΔC_F + C_A]", at.bilge_keels),
            ("C_APPS = drag_kept C_APP", on_ship),
            ("C_LA = Σ (S_APP/S) [(1+k₂) C_FS + ΔC_F + C_A]", at.listed_appendages),
            ("C_foul = rate · days · (1+k) C_FS", at.fouling),
        )
        if row[1].any()
    ]
    yield "q [N] = ½ ρ_M (S/λ²) V_M²", q
    yield "R_TM [N]", q * total_model
    yield "C_TM = R_TM/q", total_model
    if appended:
        yield "C_APP = appended C_R − bare C_R", on_model
    yield "C_R = C_TM − (1+k) C_FM − X_M" + " − C_APP" * appended, trace.residuary
    yield from extras
    added = "".join(f" + {label.split()[0]}" for label, _ in extras)
    yield f"C_TS = C_R + (1+k) C_FS + ΔC_F + C_A + X_S{added}", trace.total_ship
    yield "F_D [N] = q (C_TM − C_TS)", q * (total_model - trace.total_ship)
    yield "R_TS [kN] = ½ ρ_S S V_S² C_TS", trace.resistance / 1e3
    yield "P_E [kW] = R_TS V_S", trace.resistance * at.ship_flow.speed / 1e3


def _operating_point(trace: Trace) -> Iterator[_Row]:
    demand, point, corrections = trace.demand, trace.point, trace.corrections
    j, behind = point.advance_ratio, demand.curves.behind_hull
    kt, kq = demand.curves.thrust_coefficient(j), demand.curves.torque_coefficient(j)
    by_torque = trace.analysis.identity == "torque"
    pull, share = "R_TS", "1 − w_S"
    if corrections.delta_cfc.any() or corrections.delta_wc.any():
        yield "ΔC_FC", corrections.delta_cfc
        yield "Δw_C", corrections.delta_wc
        pull, share = "R_TS (1 + ΔC_FC/C_TS)", "1 − w_S + Δw_C"
    yield f"T_S [kN] = {pull}/(1 − t)", demand.thrust / 1e3
    yield f"V_A [m/s] = V_S ({share})" + "/(1 − w_M)" * behind, demand.inflow
    yield (
        f"K_T/J² = T_S/({'η_R ' * by_torque}N_P ρ_S D² V_A²)",
        demand.reduced_thrust / demand.inflow**2,
    )
    yield "J_TS, on the " + ("behind-hull curves" if behind else "ship's curves"), j
    yield "K_TS", kt
    yield "K_QS", kq
    if not behind:
        yield "η_O = J K_T/(2π K_Q)", j * kt / (2 * np.pi * kq)
        yield (
            "η_H = (1 − t)/(1 − w_S)",
            (1 - demand.analysis.thrust_deduction) / (1 - trace.wake.ship),
        )
    yield "n_S [1/s] = V_A/(J D)", point.revolutions
    yield "P_D [kW] = N_P 2π ρ_S n³ D⁵ K_QS" + "/η_R" * (not by_torque), point.delivered_power / 1e3
    yield (
        "η_D = P_E/P_D",
        trace.resistance * trace.coefficients.ship_flow.speed / point.delivered_power,
    )


def _trial_prediction(trace: Trace) -> Iterator[_Row]:
    corrections, case = trace.corrections, trace.coefficients.case
    yield "C_P", corrections.c_p
    yield "P_DT [kW] = C_P P_D", trace.delivered_power / 1e3
    if corrections.power_identity.any():
        yield "C_NP", corrections.c_n
        j = corrections.c_n * trace.demand.inflow / (trace.revolutions * case.screw.diameter)
        yield "J_P, at which the curves absorb P_DT", j
        yield "n_T [rpm] = 60 C_NP V_A/(J_P D)", 60 * trace.revolutions
    else:
        yield "C_N", corrections.c_n
        yield "n_T [rpm] = 60 C_N n_S", 60 * trace.revolutions
    for kind in ("P_S", "P_B"):
        efficiency = case.efficiency(kind)
        yield f"{kind} [kW] = P_DT/{efficiency:g}", trace.delivered_power / efficiency / 1e3
