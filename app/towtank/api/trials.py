"""`towtank.trials`: a speed trial in ideal conditions, as a table that `[trials]` reads."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import (
    RecipeLike,
    registry_or_installed,
    select_recipe,
    ship_speeds,
)
from towtank.api.arguments.trial import Request, merged, request_of
from towtank.output.view import Records
from towtank.readers.cells.foreign import reading_with
from towtank.readers.cells.text import file_provenance
from towtank.readers.trial_file import read_trial
from towtank.readers.trial_runs import read_trial_runs
from towtank_core import KNOT, Array, Case, InputError, Note
from towtank_core.case.tables import PowerKind
from towtank_core.chain.recipe import Choice, Recipe, conflicts
from towtank_core.notebook import notebook_table
from towtank_core.notes import warnings_as_dicts
from towtank_core.numerics.arrays import in_knots
from towtank_core.numerics.speeds import Coverage, distinct_speeds
from towtank_core.prediction.provenance import describe_case, provenance, references
from towtank_core.speed_trial.analysis import Analysis, analyse
from towtank_core.speed_trial.contract import at_other_draught, predicted, speed_at_power
from towtank_core.speed_trial.description import Current
from towtank_core.speed_trial.load import Recipes
from towtank_core.trials.plausibility import curve_warnings, run_warnings
from towtank_core.trials.runs import Fairing, check_reciprocal, fair
from towtank_plugins import Registry

POWER_KEYS = {"P_D": "delivered_power_kW", "P_S": "shaft_power_kW", "P_B": "brake_power_kW"}
_LEANS_ON = {
    "wind_coefficient": ("wind_speed", "wind_angle"),
    "wave_resistance": ("wave_angle",),
    "shallow_water": ("depth",),
}


class TrialResult(dict[str, Any]):
    """The JSON of `towtank trials`, which `save_plot` and `save_report` take too."""

    def _repr_html_(self) -> str:
        warnings = (warning["message"] for warning in self["warnings"])
        return notebook_table(self["trial"]["name"], self["points"], warnings)


def trials(
    file: str | PathLike[str],
    *,
    residual_torque: bool = False,
    wind: Mapping[str, Any] | None = None,
    case: CaseLike | None = None,
    recipe: RecipeLike | None = None,
    current: Current | None = None,
    conditions: Mapping[str, Any] | None = None,
    speeds: ArrayLike | None = None,
    power_degree: int = 3,
    rpm_degree: int = 2,
    table: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> TrialResult:
    """Reduce a speed trial to ideal conditions. Arguments override the keys of a trial file.

    Args:
        file: A trial file, or the runs alone: setting, V over the ground, n, and Q or a power.
        residual_torque: Take each shaft's torque at rest off its runs.
        wind: The keys of a trial file's [wind], such as frontal_area and coefficients {angle: C};
            also those of its [load], such as eta_d and xi_p.
        case: At the trial's draught. With `recipe`, it gives the particulars, η_D and the slopes ξ.
        conditions: Any other keys of a trial file: {"day": {"depth": 40}}.
        speeds: Give `points` on the faired curves at these speeds [kn], not at the settings.
        table: How to read the runs: columns, units, sheet, range, decimal, encoding.
    """
    registry, source = registry_or_installed(registry), read_trial(file)
    arguments = {
        "residual_torque": residual_torque or None,
        "wind": wind,
        "case": case,
        "recipe": recipe,
        "current": current,
        "runs": table,
    }
    try:
        request = request_of(merged(source.keys, conditions, arguments), registry)
    except InputError as error:
        raise (error.within(source.path) if source.path else error) from None
    with reading_with(registry):
        read = read_trial_runs(source.runs, request.runs, request.residual_torque)
    runs, kind, trial = read.runs, read.power_kind, request.trial
    notes = [
        *(Note("data_quality", remark) for remark in (*read.reading.remarks, *run_warnings(runs))),
        *check_reciprocal(runs),
    ]
    cases = [
        prepare_case(one, registry)
        for one in (request.case, request.contract_case)
        if one is not None
    ]
    ship = cases[0].case if cases else None
    recipes = _recipes(request, ship, registry) if ship else None
    analysis = analyse(runs, kind, trial, request.methods, ship, recipes)
    read.refuse_doubtful(
        *(column for stage in analysis.day.used for column in _LEANS_ON.get(stage, ()))
    )
    groups, means = runs.settings(), analysis.means()
    ships, firsts = [name for name, _ in groups], [own[0] for own in groups.values()]
    doubts = curve_warnings(
        means["V"], means["P"], means["n"], ships, lambda i: runs.place(firsts[i])
    )
    notes += [*analysis.notes, *(Note("data_quality", doubt) for doubt in doubts)]
    rows = [
        {"ship": name, "setting": setting, "runs": len(own), **point}
        for ((name, setting), own), point in zip(
            groups.items(), _points(kind, *means.values()), strict=True
        )
    ]
    faired = _faired(
        Fairing(power_degree=power_degree, rpm_degree=rpm_degree),
        means,
        ship_speeds(speeds),
        kind,
        notes,
    )
    grid: dict[str, tuple[Choice, ...]] = {
        stage: (choice,) for stage, choice in analysis.day.used.items()
    }
    if recipes:
        grid |= recipes.own.grid()
        notes += [note for note, _ in conflicts(recipes.own.grid()) if note.kind == "data_quality"]
    recipe_used = recipes.own if recipes else None
    contract = _contract(analysis, rows, kind, [one.case for one in cases], recipe_used, notes)
    made_from = provenance(grid, cases)
    made_from["input_sha256"][:0] = file_provenance(source.runs, source.path)["input_sha256"]
    return TrialResult(
        trial={
            "name": trial.name or source.runs.name,
            "source": trial.source,
            "notes": trial.notes.strip(),
        },
        power_kind=kind,
        points=rows if speeds is None else faired,
        settings=rows,
        faired=faired,
        runs=analysis.rows(),
        contract=contract,
        methods={
            "current": trial.current,
            **{stage: _spelt(one) for stage, one in analysis.day.used.items()},
        },
        load_sources=dict(analysis.day.loading.sources),
        cases=[describe_case(one.case) for one in cases],
        recipe=recipe_used and recipe_used.labels(),
        prediction=_prediction(
            ship if analysis.day.loading.calm else None, recipe_used, kind, means["V"]
        ),
        residual_torque_Nm=read.residual_torque,
        wind_resistance_kN=None
        if analysis.day.wind is None
        else (analysis.day.wind / 1e3).tolist(),
        warnings=warnings_as_dicts(notes),
        references=references(grid, cases),
        provenance=made_from,
    )


def _spelt(choice: Choice) -> str:
    return choice.name if "{" in choice.label else choice.label


def _recipes(request: Request, case: Case, registry: Registry) -> Recipes:
    own = select_recipe(registry, request.recipe, {}, [case])
    if case.load_varying is None:
        return Recipes(own)
    return Recipes(own, own.using(registry.choose("propulsion_point", "load_varying")))


def _prediction(
    case: Case | None, recipe: Recipe | None, kind: PowerKind, speed: Array
) -> list[dict[str, Any]] | None:
    if case is None or recipe is None:
        return None
    curve = predicted(case, recipe, kind, np.unique(np.linspace(speed.min(), speed.max(), 25)))
    return _points(kind, *(column[np.isfinite(curve["P"])] for column in curve.values()))


def _contract(
    analysis: Analysis,
    rows: Records,
    kind: PowerKind,
    cases: Sequence[Case],
    recipe: Recipe | None,
    notes: list[Note],
) -> dict[str, Any] | None:
    """The points at the contract's draught, which without a second case is the trial's."""
    terms, means = analysis.day.trial.contract, analysis.means()
    if len(cases) < 2 and terms.power is None:
        return None
    if len(cases) == 2 and recipe is not None:
        here, there = (predicted(case, recipe, kind, means["V"]) for case in cases)
        means |= {key: at_other_draught(means[key], here[key], there[key]) for key in "Pn"}
        if not (reached := np.isfinite(means["P"])).all():
            message = f"the tests of both draughts do not reach {in_knots(means['V'][~reached])}"
            if not reached.any():
                raise InputError(f"{message}; check the two cases")
            notes.append(Note("data_quality", f"{message}, so the contract's curve is without it"))
            rows = [row for row, kept in zip(rows, reached, strict=True) if kept]
            means = {key: column[reached] for key, column in means.items()}
    speeds, stated = [], terms.power_kind or kind
    names = np.array([row["ship"] for row in rows])
    for name in dict.fromkeys(names.tolist()) if terms.power else ():
        if stated != kind and not cases:
            raise InputError(
                f"contract.power_kind: from the trial's {kind} to {stated} takes a case; give one"
            )
        share = cases[-1].efficiency(stated) / cases[-1].efficiency(kind) if cases else 1
        own = {key: column[names == name] for key, column in means.items()}
        speed, n = speed_at_power(own, 1e3 * (terms.power or 0) * share / (1 + terms.sea_margin))
        if Coverage.of(own["V"]).extrapolates(np.array(speed)):
            notes.append(Note("extrapolated", "the contract power lies beyond the trial's points"))
        speeds.append(
            {
                "ship": name,
                "power_kW": terms.power,
                "power_kind": stated,
                "sea_margin": terms.sea_margin,
                "speed_knots": speed / KNOT,
                "calm_water_rpm": 60 * n,
            }
        )
    points = zip(rows, _points(kind, *means.values()), strict=True)
    return {
        "case": cases[1].name if len(cases) == 2 else None,
        "points": [
            {"ship": row["ship"], "setting": row["setting"], **point} for row, point in points
        ],
        "at_power": speeds,
    }


def _points(kind: PowerKind, speed: Array, power: Array, n: Array) -> list[dict[str, Any]]:
    return [
        {
            "speed_knots": round(v / KNOT, 10),
            "rpm": 60 * rate,
            "shaft_power_kW": None,
            POWER_KEYS[kind]: p / 1e3,
        }
        for v, p, rate in zip(speed.tolist(), power.tolist(), n.tolist(), strict=True)
    ]


def _faired(
    fairing: Fairing,
    means: Mapping[str, Array],
    speed: Array | None,
    kind: PowerKind,
    notes: list[Note],
) -> list[dict[str, Any]]:
    if speed is None:
        halves = means["V"] / KNOT * 2
        speed = np.arange(np.ceil(halves.min()), halves.max() + 1e-9) / 2 * KNOT
        if (
            len(distinct_speeds(means["V"])) <= max(fairing.power_degree, fairing.rpm_degree)
            or not speed.size
        ):
            return []
    faired = fair(fairing, means, speed)
    notes += faired.notes
    return _points(kind, speed, faired.power, faired.revolutions)
