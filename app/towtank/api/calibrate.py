"""`towtank.calibrate`."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from towtank.api.arguments.cases import CaseLike, as_list, name_of, prepare_case
from towtank.api.arguments.selection import (
    Cases,
    RecipeLike,
    registry_or_installed,
    select_recipe,
    words,
)
from towtank_core import Correlation, InputError, Note, TowtankError
from towtank_core.calibration import statistics
from towtank_core.calibration.fitting import Calibrator, Subject
from towtank_core.calibration.parameters import fitted_names, parameters_of, with_values
from towtank_core.chain.recipe import Recipe, conflicts
from towtank_core.notebook import notebook_table
from towtank_core.notes import warnings_as_dicts
from towtank_core.prediction.provenance import describe_case, provenance, references
from towtank_core.prediction.result import (
    Prediction,
    predict,
    prepared_of,
    trace_of,
)
from towtank_core.trials.scoring import Score, pooled_measures
from towtank_plugins import Registry
from towtank_plugins.registry import Spec


@attrs.frozen(repr=False)
class Calibration:
    """The calibrated `recipe`, which `predict` takes; `to_dict` has the statistics."""

    recipe: Recipe
    _document: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Calibration {', '.join(f'{k}={v:.4g}' for k, v in self.fitted.items())}>"

    def _repr_html_(self) -> str:
        errors = self._document["standard_error"] or {}
        rows = [
            {"parameter": k, "value": v, "standard error": errors.get(k)}
            for k, v in self.fitted.items()
        ]
        return notebook_table(
            "Fitted to the trials", rows, (w["message"] for w in self._document["warnings"])
        )

    @property
    def fitted(self) -> dict[str, float]:
        return dict(self._document["fitted"])

    def to_dict(self) -> dict[str, Any]:
        return self._document


def calibrate(
    cases: CaseLike | Iterable[CaseLike],
    recipe: RecipeLike | None = None,
    *,
    fit: str | Iterable[str],
    registry: Registry | None = None,
    **methods: Spec,
) -> Calibration:
    """Fit a facility's corrections, or any options of the recipe's methods, to the trials.

    Args:
        fit: "c_a", "c_p,c_n" or "delta_cfc,delta_wc"; and with or without them, options such as
            "wake_scaling.exponent". A fitted C_A replaces the recipe's own.
        cases: One that fails is named and left out.
    """
    registry = registry_or_installed(registry)
    listed, names = as_list(cases, registry), fitted_names(words(fit))
    base = select_recipe(registry, recipe, methods, listed)
    needs_rpm = [
        p.name for p in parameters_of(names, _fittable(base, names, registry)) if p.needs_rpm
    ]
    before, failed, notes = _predictions(listed, base, needs_rpm, registry)
    own_c_a = float(trace_of(before[0][0]).coefficients.c_a.mean())
    start = _fittable(base, names, registry, own_c_a)
    parameters = parameters_of(names, start)
    subjects, scores = [Subject(r.case, s.trials) for r, s in before], [s for _, s in before]
    document, doubts = statistics.calibrate(Calibrator(start, parameters), subjects)
    own = (f"{base.choices[one.stage].name}_fitted" for one in parameters if not one.is_correction)
    fitted = attrs.evolve(
        with_values(start, parameters, list(document["fitted"].values())),
        name=next(own, f"{base.name or 'recipe'}, calibrated"),
    )
    if len(before) == 1:
        doubts.append(
            Note(
                "data_quality", "one case cannot show how these values carry over to another design"
            )
        )
    if any(p.stage == "wake_scaling" for p in parameters) and all(
        s.trials.n is None for s in scores
    ):
        doubts.append(
            Note("data_quality", "the trials give no rpm, so they fix a wake only poorly")
        )
    prepared = [prepared_of(result) for result, _ in before]
    document |= {
        "before": pooled_measures(scores),
        "points_before": statistics.points_of(subjects, scores),
        "recipe": fitted.labels(),
        "cases": [describe_case(result.case) for result, _ in before],
        "failed_cases": failed,
        "warnings": warnings_as_dicts(
            [*doubts, *notes, *(note for note, _ in conflicts(fitted.grid()))]
        ),
        "references": references(fitted.grid(), prepared),
        "provenance": provenance(fitted.grid(), prepared),
    }
    return Calibration(fitted, document)


def _fittable(recipe: Recipe, names: Sequence[str], registry: Registry, c_a: float = 0.0) -> Recipe:
    """With a correlation that has the corrections to be fitted among its options."""
    choice = recipe.choices["correlation"]
    if "c_a" in names:
        corrections = {key: getattr(choice.method, key) for key in Correlation.model_fields}
        choice = registry.choose("correlation", {"method": "given", "c_a": c_a, **corrections})
    return recipe.using(choice.with_options(c_np=None) if "c_n" in names else choice)


def _predictions(
    cases: Cases, recipe: Recipe, needs_rpm: Sequence[str], registry: Registry
) -> tuple[list[tuple[Prediction, Score]], list[dict[str, str]], list[Note]]:
    """Of the cases that can be fitted to; then the others, and the warnings."""
    usable: dict[str, tuple[Prediction, Score]] = {}
    failed, notes = [], []
    of_recipe = {note for note, _ in conflicts(recipe.grid())}
    for case in cases:
        try:
            result = predict(prepare_case(case, registry), recipe)
            _ = result.delivered_power  # raises with its cure, if the data end at the resistance
            if result.trials is None:
                raise InputError("has no trial point within its tested speeds; add [trials]")
            if needs_rpm and result.trials.trials.n is None:
                raise InputError(
                    f"its trials give no rpm, which {needs_rpm[0]} needs; add the column n"
                )
        except TowtankError as error:
            failed.append({"case": name_of(case), "reason": str(error)})
            continue
        own = [n for n in result.warnings if n.kind != "off_calibration" and n not in of_recipe]
        if (
            usable.setdefault(prepared_of(result).fingerprint, (result, result.trials))[0]
            is not result
        ):
            own = [Note("data_quality", "the case is given twice, and counts once")]
        notes += [Note(note.kind, f"{result.case.name}: {note.message}") for note in own]
    if not usable:
        raise InputError(*(f"{one['case']}: {one['reason']}" for one in failed))
    return list(usable.values()), failed, notes
