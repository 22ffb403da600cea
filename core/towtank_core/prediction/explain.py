"""Every intermediate of a prediction, laid out as in a tank report."""

from collections.abc import Iterator
from typing import TypedDict

import attrs
import numpy as np

from towtank_core.chain.recipe import Recipe
from towtank_core.chain.trace import Trace
from towtank_core.numerics.arrays import KNOT, Array
from towtank_core.prediction.calibrated_recipe import TrendFactor, trend_factors, trends_of
from towtank_core.prediction.points import by_speed
from towtank_core.stages import screw
from towtank_core.stages.properties import ZERO_THRUST_RESISTANCE
from towtank_core.stages.terms import Term
from towtank_core.trials.factors.trends import Trends


class StepDict(TypedDict):
    section: str
    symbol: str
    label: str
    values: list[float]


@attrs.frozen(eq=False)
class Step:
    """One line of the calculation, with its value at each speed.

    Attributes:
        label: The whole line, as "symbol [unit] = formula".
    """

    section: str
    label: str
    values: Array
    symbol: str

    def to_dict(self) -> StepDict:
        return {
            "section": self.section,
            "symbol": self.symbol,
            "label": self.label,
            "values": self.values.tolist(),
        }


def explain(trace: Trace, recipe: Recipe, ship_speed: Array) -> list[Step]:
    sections = _resistance_sections(trace, recipe)
    if trace.propulsion is not None:
        sections |= _propulsion_sections(trace, recipe)
    steps = []
    for title, terms in sections.items():
        for term in terms:
            values = by_speed(term.value, ship_speed).astype(np.float64)
            steps.append(Step(title, term.label, values, term.symbol))
    return steps


def _title(recipe: Recipe, stage: str) -> str:
    return f"{stage} = {recipe.choices[stage].label}"


def _details(trace: Trace, stage: str) -> list[Term]:
    details = trace.log.details.get(stage, {})
    return [Term.from_detail(label, value) for label, value in details.items()]


def _resistance_sections(trace: Trace, recipe: Recipe) -> dict[str, list[Term]]:
    x = trace.coefficients
    results_by_stage = {
        "friction_line": [Term.of("C_FM", x.cf_model), Term.of("C_FS", x.cf_ship)],
        "form_factor": [Term.of("k_M", x.k_model), Term.of("k_S", x.k_ship)],
        "roughness": [Term.of("ΔC_F", x.delta_cf)],
        "air_and_transom": [Term.of("X_M", x.x_model), Term.of("X_S", x.x_ship)],
        "correlation": [Term.of("C_A", x.c_a)],
    }
    sections = {"Conditions": list(_conditions(trace))}
    for stage, results in results_by_stage.items():
        sections[_title(recipe, stage)] = _details(trace, stage) + results
    towed = x.case.resistance
    if towed is not None and towed.estimator and _reads_towed_test(trace, recipe):
        basis = f"of a model that follows the estimate {towed.estimator}"
    else:
        basis = f"with the model in the water of [{x.case.section_of(trace.test)}]"
    sections[f"Resistance, {basis}"] = list(_resistance(trace))
    return sections


def _reads_towed_test(trace: Trace, recipe: Recipe) -> bool:
    if trace.propulsion is None:
        return True
    return ZERO_THRUST_RESISTANCE not in recipe.choices["propulsion_point"].properties


def _propulsion_sections(trace: Trace, recipe: Recipe) -> dict[str, list[Term]]:
    table = f"[{trace.coefficients.case.section_of(trace.test)}]"
    if trace.test.estimator:
        table = f"the estimated {table}"
    shift = trace.propelled.shift
    shifts = [
        Term.of("ΔK_T", shift.delta_kt, formula="K_T − K_TS"),
        Term.of("ΔK_Q", shift.delta_kq, formula="K_Q − K_QS"),
    ]
    sections = {
        f"{_title(recipe, 'propulsion_point')}, from {table}": _model_analysis(trace),
        _title(recipe, "wake_scaling"): [*_details(trace, "wake_scaling"), *_wakes(trace)],
    }
    if trace.propelled.analysis.has_curves:
        sections[_title(recipe, "propeller_scaling")] = [
            *_details(trace, "propeller_scaling"),
            *shifts,
        ]
    sections["Ship's operating point"] = list(_operating_point(trace))
    trends = trends_of(recipe)
    if trends is not None:
        sections["The fleet's trends, which C_P and C_N below include"] = list(
            _trends(trace, trends)
        )
    sections["Trial prediction"] = list(_trial_prediction(trace))
    return sections


def _conditions(trace: Trace) -> Iterator[Term]:
    case = trace.coefficients.case
    model, ship = trace.coefficients.model_flow, trace.coefficients.ship_flow
    yield Term.of("V_S", ship.speed / KNOT, unit="kn")
    yield Term.of("V_S", ship.speed, unit="m/s")
    yield Term.of("λ", case.scale)
    yield Term.of("V_M", model.speed, unit="m/s", formula="V_S/√λ")
    yield Term.of("L", ship.length, unit="m", remark="waterline")
    yield Term.of("S", case.hull.wetted_surface, unit="m²")
    if case.propeller is not None:
        yield Term.of("D", case.screw.diameter, unit="m")
        yield Term.of("N_P", case.screw.count)
    yield Term.of("ρ_M", model.density, unit="kg/m³")
    yield Term.of("ν_M", model.fluid.viscosity, unit="m²/s")
    yield Term.of("ρ_S", ship.density, unit="kg/m³")
    yield Term.of("ν_S", ship.fluid.viscosity, unit="m²/s")
    yield Term.of("Fr", ship.froude_number, formula="V_S/√(g L)")
    yield Term.of("Re_M", model.reynolds_number, formula="V_M L/(λ ν_M)")
    yield Term.of("Re_S", ship.reynolds_number, formula="V_S L/ν_S")


def _resistance(trace: Trace) -> Iterator[Term]:
    x = trace.coefficients
    model_appendages, ship_appendages = trace.appendages
    q = x.model_dynamic_force
    total_model = trace.residuary + x.model_part + model_appendages
    yield Term.of("q", q, unit="N", formula="½ ρ_M (S/λ²) V_M²")
    yield Term.of("R_TM", q * total_model, unit="N")
    yield Term.of("C_TM", total_model, formula="R_TM/q")

    residuary_formula = "C_TM − (1+k) C_FM − X_M"
    if x.case.appended_resistance is not None:
        yield Term.of("C_APP", model_appendages, formula="appended C_R − bare C_R")
        residuary_formula += " − C_APP"
    if (x.model_part != x.viscous_model + x.x_model).any():
        residuary_formula += " − C_LA"
    yield Term.of("C_R", trace.residuary, formula=residuary_formula)

    total_formula = "C_R + (1+k) C_FS + ΔC_F + C_A + X_S"
    for symbol, value, formula in (
        ("C_BK", x.bilge_keels, "(S_BK/S) [(1+k) C_FS + ΔC_F + C_A]"),
        ("C_APPS", ship_appendages, "drag_kept C_APP"),
        ("C_LA", x.listed_appendages, "Σ (S_APP/S) [(1+k₂) C_FS + ΔC_F + C_A]"),
        ("C_foul", x.fouling, "rate · days · (1+k) C_FS"),
    ):
        if value.any():
            yield Term.of(symbol, value, formula=formula)
            total_formula += f" + {symbol}"
    yield Term.of("C_TS", trace.total_ship, formula=total_formula)
    yield Term.of("F_D", q * (total_model - trace.total_ship), unit="N", formula="q (C_TM − C_TS)")
    yield Term.of("R_TS", trace.resistance / 1e3, unit="kN", formula="½ ρ_S S V_S² C_TS")
    yield Term.of("P_E", trace.resistance * x.ship_flow.speed / 1e3, unit="kW", formula="R_TS V_S")


def _model_analysis(trace: Trace) -> list[Term]:
    """The method's details, and t and η_R if they are not among them."""
    analysis = trace.propelled.analysis
    terms = _details(trace, "propulsion_point")
    symbols = {term.symbol for term in terms}
    if "t" not in symbols:
        terms.append(Term.of("t", analysis.thrust_deduction))
    if "η_R" not in symbols:
        terms.append(Term.of("η_R", analysis.relative_rotative_efficiency))
    return terms


def _wakes(trace: Trace) -> Iterator[Term]:
    wake = trace.propelled.wake
    model, ship = trace.propelled.analysis, trace.propelled.demand.analysis
    if wake.known.all():
        yield Term.of("w_M", wake.model)
        yield Term.of("w_S", wake.ship)
    yield Term.of("(1 − w_S)/(1 − w_M)", (1 - wake.ship) / (1 - wake.model))
    in_the_place_of = "used from here on in the place of"
    if (ship.thrust_deduction != model.thrust_deduction).any():
        yield Term.of("t_S", ship.thrust_deduction, remark=f"{in_the_place_of} t")
    if (ship.relative_rotative_efficiency != model.relative_rotative_efficiency).any():
        yield Term.of("η_RS", ship.relative_rotative_efficiency, remark=f"{in_the_place_of} η_R")


def _operating_point(trace: Trace) -> Iterator[Term]:
    propulsion, corrections = trace.propelled, trace.corrections
    demand, point = propulsion.demand, propulsion.point
    resistance, inflow = "R_TS", "V_S (1 − w_S)"
    if corrections.delta_cfc.any() or corrections.delta_wc.any():
        yield Term.of("ΔC_FC", corrections.delta_cfc)
        yield Term.of("Δw_C", corrections.delta_wc)
        resistance, inflow = "R_TS (1 + ΔC_FC/C_TS)", "V_S (1 − w_S + Δw_C)"
    if screw.is_behind_hull(demand.analysis):
        inflow += "/(1 − w_M)"
    yield Term.of("T_S", demand.thrust / 1e3, unit="kN", formula=f"{resistance}/(1 − t)")
    yield Term.of("V_A", demand.inflow, unit="m/s", formula=inflow)
    for label, value in point.details.items():
        yield Term.from_detail(label, value)
    if demand.analysis.has_curves and point.advance_ratio is not None:
        yield from screw.operating_terms(demand, point, propulsion.wake.ship)
    else:
        yield Term.of("n_S", point.revolutions, unit="1/s")
        yield Term.of("P_D", point.delivered_power / 1e3, unit="kW")
    effective_power = trace.resistance * trace.coefficients.ship_flow.speed
    yield Term.of("η_D", effective_power / point.delivered_power, formula="P_E/P_D")


def _trends(trace: Trace, trends: Trends) -> Iterator[Term]:
    """C_P is C_P0 times every f_P, and C_N is C_N0 times every f_N."""
    case, corrections = trace.coefficients.case, trace.corrections
    parts, total = trend_factors(trends, case), trends.factors(case)
    yield Term.of("C_P0", corrections.c_p / total.c_p, remark="before the trends")
    for part in parts:
        yield _trend_term("f_P", part, part.factors.c_p, part.formulas[0])
    yield Term.of("C_N0", corrections.c_n / total.c_n, remark="before the trends")
    for part in parts:
        yield _trend_term("f_N", part, part.factors.c_n, part.formulas[1])


def _trend_term(symbol: str, part: TrendFactor, factor: float, formula: str) -> Term:
    remark = f"for {part.variable} = {part.value}"
    return Term.of(f"{symbol}({part.variable})", factor, formula=formula, remark=remark)


def _trial_prediction(trace: Trace) -> Iterator[Term]:
    propulsion, corrections, case = trace.propelled, trace.corrections, trace.coefficients.case
    power, revolutions = propulsion.delivered_power, propulsion.revolutions
    yield Term.of("C_P", corrections.c_p)
    yield Term.of("P_DT", power / 1e3, unit="kW", formula="C_P P_D")
    if corrections.power_identity.any():
        j = corrections.c_n * propulsion.demand.inflow / (revolutions * case.screw.diameter)
        yield Term.of("C_NP", corrections.c_n)
        yield Term.of("J_P", j, remark="at which the curves absorb P_DT")
        yield Term.of("n_T", 60 * revolutions, unit="rpm", formula="60 C_NP V_A/(J_P D)")
    else:
        yield Term.of("C_N", corrections.c_n)
        yield Term.of("n_T", 60 * revolutions, unit="rpm", formula="60 C_N n_S")
    for kind in ("P_S", "P_B"):
        efficiency = case.efficiency(kind)
        yield Term.of(kind, power / efficiency / 1e3, unit="kW", formula=f"P_DT/{efficiency:g}")
