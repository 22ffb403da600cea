"""`towtank.open_water`: a propeller's curves from its open-water test alone."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import registry_or_installed, select_recipe
from towtank.output.figures.drawing import Series, write_figure
from towtank.output.figures.open_water import curve_series, diagram, run_series
from towtank.readers.cells.foreign import reading_with
from towtank.readers.cells.text import file_provenance
from towtank.readers.conversions import Model
from towtank.readers.section import read_section
from towtank_core import Case, InputError, Note, OpenWater, Propeller, open_water_curves
from towtank_core.notes import warnings_as_dicts
from towtank_core.prediction.open_water import Diagram, ship_curves
from towtank_core.reduction.correction import corrected_open_water
from towtank_core.settings import Positive, Settings
from towtank_plugins import Registry
from towtank_plugins.registry import Spec


class _Scale(Settings):
    scale: Annotated[Positive, Field(ge=1, le=1000)]


def open_water(
    source: CaseLike,
    *,
    propeller: Mapping[str, Any] | None = None,
    scale: float | None = None,
    propeller_scaling: Spec | None = None,
    plot: str | PathLike[str] | None = None,
    table: Mapping[str, Any] | None = None,
    registry: Registry | None = None,
) -> dict[str, Any]:
    """Faired curves and the best η_O, as `towtank open-water --format json` prints them.

    Args:
        source: A table as `[open_water]` reads it, or a case.
        propeller: The keys of `[propeller]`. Its diameter over `scale` is the model's; with blade
            data and a scale, the ship's curves are given too.
        propeller_scaling: The method for those; by default that of the default recipe.
        table: The other keys of `[open_water]`, such as reynolds_number, degree and units.
    """
    registry = registry_or_installed(registry)
    given = {key: value for key, value in (table or {}).items() if value not in (None, {})}
    if isinstance(source, Case) or not Path(source).is_file() or Path(source).suffix == ".toml":
        if propeller or scale or given:
            raise InputError("a case states its own propeller and test; leave those options out")
        prepared = prepare_case(source, registry)
        case, title = prepared.case, prepared.case.name
        if case.open_water is None:
            raise InputError(f"{title}: has no [open_water]; add it, or name the table itself")
        notes = [note for note in prepared.notes if "open_water" in note.message]
    else:
        with reading_with(registry):
            (case, notes), title = _alone(Path(source), propeller, scale, given), Path(source).name
    model, ship = Diagram.of(open_water_curves(case)), None
    if model.peak is None:
        notes.append(
            Note("data_quality", "η_O still rises at the last run, so its peak is not known")
        )
    scaling = select_recipe(registry, None, {}, [case]).choices["propeller_scaling"]
    if propeller_scaling is not None:
        scaling = registry.choose("propeller_scaling", propeller_scaling)
    if "scale" in case.model_fields_set:
        curves, remarks = ship_curves(case, model.curves, scaling)
        ship, notes = None if curves is None else Diagram.of(curves), notes + remarks
    elif propeller_scaling is not None or (propeller or {}).keys() - {"diameter"}:
        notes.append(Note("data_quality", "no curves for the ship: they need the scale"))
    assert case.open_water is not None
    estimator = case.open_water.estimator
    if plot:
        series = [*([] if estimator else run_series(case.open_water)), *curve_series(model.curves)]
        series += curve_series(ship.curves, "ship") if ship else []
        if peak := model.peak:
            series.append(
                Series("points", "best η_O", [peak["J"] or 0], [peak["eta_O"] or 0], None)
            )
        write_figure(
            Path(plot),
            [diagram("Open water" + f", estimated by {estimator}" * bool(estimator), series)],
            title,
        )
    return {
        **model.to_dict(),
        "estimator": estimator,
        "ship": None if ship is None else {"propeller_scaling": scaling.label, **ship.to_dict()},
        "warnings": warnings_as_dicts(notes),
        "provenance": file_provenance(source),
    }


def _alone(
    path: Path, propeller: Mapping[str, Any] | None, scale: float | None, keys: dict[str, Any]
) -> tuple[Case, list[Note]]:
    test = OpenWater(**read_section(OpenWater, {"file": str(path), **keys}, Path(), Model(1)))
    if test.J is None and not propeller:
        raise InputError(
            f"{path}: runs of V, n, T and Q need the diameter; give the model's as --diameter"
        )
    sizes = {} if scale is None else dict(_Scale(scale=scale))
    case = Case.model_construct(
        open_water=test, propeller=Propeller(**propeller) if propeller else None, **sizes
    )
    case, notes = corrected_open_water(case)
    if test.water is None and (test.J is None or test.rate_of_revolutions):
        notes.append(Note("estimated_input", "no temperature is given; 15 °C is used"))
    return case, notes
