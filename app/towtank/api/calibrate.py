"""`towtank.calibrate`."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from towtank.api.arguments.cases import CaseLike, as_list, name_of, prepare_case
from towtank.api.arguments.selection import (
    DEFAULT_RECIPE,
    RecipeLike,
    registry_or_installed,
    select_recipe,
)
from towtank_core import Correlation, InputError, Note, TowtankError
from towtank_core.chain.recipe import Recipe, conflicts
from towtank_core.prediction.provenance import describe_case, provenance
from towtank_core.prediction.result import predict, prepared_of, trace_of, warnings_as_dicts
from towtank_core.study import calibration
from towtank_core.study.calibration import PARAMETERS, Calibrator, Subject, check_parameters
from towtank_core.study.fleet import pooled_measures
from towtank_plugins import Registry
from towtank_plugins.registry import Spec


@attrs.frozen(repr=False)
class Calibration:
    """The calibrated `recipe`, which `predict` takes; `to_dict` has the statistics."""

    recipe: Recipe
    _document: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Calibration {self.fitted}>"

    @property
    def fitted(self) -> dict[str, float]:
        return dict(self._document["fitted"])

    def to_dict(self) -> dict[str, Any]:
        return self._document


def calibrate(
    cases: CaseLike | Iterable[CaseLike],
    recipe: RecipeLike = DEFAULT_RECIPE,
    *,
    fit: str | Iterable[str],
    registry: Registry | None = None,
    **methods: Spec,
) -> Calibration:
    """Fit "c_a", "c_p,c_n" or "delta_cfc,delta_wc" to the trials, per ship and pooled.

    A fitted C_A replaces the recipe's own. A case that fails is named and left out.
    """
    registry = registry_or_installed(registry)
    base = select_recipe(registry, recipe, methods)
    names = tuple(
        name.strip().lower() for name in (fit.split(",") if isinstance(fit, str) else fit)
    )
    check_parameters(names)
    choice = base.choices["correlation"]
    if "c_a" in names:
        corrections = {key: getattr(choice.method, key) for key in Correlation.model_fields}
        choice = registry.choose("correlation", {"method": "given", "c_a": 0, **corrections})
    if "c_n" in names:
        choice = choice.with_options(c_np=None)

    def recipe_with(values: Mapping[str, float]) -> Recipe:
        return base.using(choice.with_options(**values))

    calibrator = Calibrator(names, recipe_with)
    before, fingerprints, failed, notes = [], [], [], []
    for case in as_list(cases):
        try:
            result = predict(prepare_case(case, registry), base)
            _ = result.delivered_power  # raises with its cure, if the data end at the resistance
            if result.trials is None:
                raise InputError("has no trial point within its tested speeds; add [trials]")
            if calibrator.uses_rpm and result.trials.trials.n is None:
                raise InputError(
                    f"its trials give no rpm, which {names[-1]} needs; add the column n"
                )
        except TowtankError as error:
            failed.append({"case": name_of(case), "reason": str(error)})
            continue
        if result.provenance["input_sha256"][0] in fingerprints:
            notes.append(
                Note(
                    "data_quality", f"{result.case.name}: the case is given twice, and counts once"
                )
            )
            continue
        before.append((result, result.trials))
        fingerprints += result.provenance["input_sha256"]
        own = (
            note
            for note in result.warnings
            if note.kind not in ("double_counting", "off_calibration")
        )
        notes += [Note(note.kind, f"{result.case.name}: {note.message}") for note in own]
    if not before:
        raise InputError(*(f"{one['case']}: {one['reason']}" for one in failed))
    start = {
        name: getattr(base.choices["correlation"].method, name, PARAMETERS[name].neutral)
        for name in names
    }
    if "c_a" in names:
        start["c_a"] = float(trace_of(before[0][0]).coefficients.c_a.mean())
    document = calibration.calibrate(
        calibrator, [Subject(r.case, score.trials) for r, score in before], start
    )
    fitted = attrs.evolve(
        recipe_with(document["fitted"]), name=f"{base.name or 'recipe'}, calibrated"
    )
    notes += [note for note, _ in conflicts(fitted.grid())]
    if len(before) == 1:
        notes.append(
            Note(
                "data_quality", "one case cannot show how these values carry over to another design"
            )
        )
    document |= {
        "before": pooled_measures([score for _, score in before]),
        "recipe": fitted.labels(),
        "cases": [describe_case(result.case) for result, _ in before],
        "failed_cases": failed,
        "warnings": warnings_as_dicts(notes),
        "provenance": provenance(fitted.grid(), [prepared_of(result) for result, _ in before]),
    }
    return Calibration(fitted, document)
