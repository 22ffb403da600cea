"""`towtank.open_water`: a propeller's curves from its open-water test alone."""

from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import attrs
from pydantic import Field

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import registry_or_installed, select_recipe
from towtank.output.figures.drawing import write_figure
from towtank.output.figures.open_water import open_water_panel
from towtank.readers.case_file import CaseReading, find_case, read_propeller_alone
from towtank.readers.cells.plugin_readers import reading_with
from towtank.readers.cells.text import file_provenance
from towtank.readers.conversions import Model
from towtank.readers.fleet_file import fleet_of
from towtank.readers.section import read_section
from towtank_core import Case, InputError, Note, OpenWater, Propeller, open_water_curves
from towtank_core.case.particulars import NO_SHIP
from towtank_core.chain.estimation import with_estimate
from towtank_core.errors import advising
from towtank_core.prediction.open_water import Diagram, OpenWaterDict, OpenWaterResult, ship_diagram
from towtank_core.reduction.correction import corrected_open_water
from towtank_core.reduction.particular_limits import propeller_problems
from towtank_core.reduction.water_checks import water_notes, water_problems
from towtank_core.settings import Positive, Settings
from towtank_plugins import Registry
from towtank_plugins.specs import Spec

_Keys: TypeAlias = Mapping[str, Any]  # of a section, as the user gave them
_NO_OPEN_WATER = (
    'has no [open_water]; add it with a `file` or with estimate = "wageningen_b", or name the '
    "table itself"
)


class _Scale(Settings):
    scale: Annotated[Positive, Field(ge=1, le=1000)]


@attrs.frozen
class _PropellerTest:
    """A corrected open-water test, in a case that may hold no more than it and the propeller."""

    title: str
    case: Case
    notes: list[Note]


def open_water(
    source: CaseLike,
    *,
    propeller: _Keys | None = None,
    scale: float | None = None,
    propeller_scaling: Spec | None = None,
    plot: str | PathLike[str] | None = None,
    table: _Keys | None = None,
    registry: Registry | None = None,
) -> OpenWaterDict:
    """Faired curves and the best η_O, as `towtank open-water --format json` prints them.

    Args:
        source: A table as `[open_water]` reads it, or a case, which may do without `[ship]`.
        propeller: The keys of `[propeller]`. Its diameter over `scale` is the model's; with blade
            data and a scale, the ship's curves are given too.
        propeller_scaling: The method for the ship's curves; by default that of the default recipe.
        table: The other keys of `[open_water]`, such as reynolds_number, degree and units.
    """
    registry = registry_or_installed(registry)
    result = analyse_open_water(
        source, propeller or {}, scale, propeller_scaling, table or {}, registry
    )
    if plot:
        plot_open_water(result, Path(plot))
    return result.to_dict()


def plot_open_water(result: OpenWaterResult, path: Path) -> None:
    write_figure(path, [open_water_panel(result)], result.title)


def analyse_open_water(
    source: CaseLike,
    propeller: _Keys,
    scale: float | None,
    propeller_scaling: Spec | None,
    table: _Keys,
    registry: Registry,
) -> OpenWaterResult:
    """The typed result behind `open_water`, which describes the arguments."""
    table = {key: value for key, value in table.items() if value not in (None, {})}
    if isinstance(source, Case) or not Path(source).is_file() or Path(source).suffix == ".toml":
        if propeller or scale or table:
            raise InputError("a case states its own propeller and test; leave those options out")
        test = _test_in_case(source, registry)
    else:
        with reading_with(registry):
            test = _test_in_file(Path(source), propeller, scale, table)
    case, notes = test.case, list(test.notes)

    model = Diagram.of(open_water_curves(case))
    if model.peak is None:
        message = "η_O still rises at the last run, so its peak is not known"
        notes.append(Note("data_quality", message))

    scaling = select_recipe(registry, None, {}, [case]).choices["propeller_scaling"]
    if propeller_scaling is not None:
        scaling = registry.choose("propeller_scaling", propeller_scaling)
    ship = None
    if "scale" in case.model_fields_set:
        ship, scaling_notes = ship_diagram(case, model.curves, scaling)
        notes += scaling_notes
    elif propeller_scaling is not None or propeller.keys() - {"diameter"}:
        notes.append(Note("data_quality", "no curves for the ship: they need the scale"))

    assert case.open_water is not None
    return OpenWaterResult(
        title=test.title,
        test=case.open_water,
        model=model,
        ship=ship,
        propeller_scaling=scaling.label,
        notes=tuple(notes),
        provenance=file_provenance(source),
    )


def _test_in_case(source: CaseLike, registry: Registry) -> _PropellerTest:
    if not isinstance(source, Case):
        test = _test_without_ship(source, registry)
        if test is not None:
            return test
    prepared = prepare_case(source, registry)
    case = prepared.case
    if case.open_water is None:
        raise InputError(f"{case.name}: {_NO_OPEN_WATER}")
    notes = [note for note in prepared.notes if note.section == "open_water"]
    return _PropellerTest(case.name, case, notes)


def _test_without_ship(source: str | PathLike[str], registry: Registry) -> _PropellerTest | None:
    """The test in a TOML file that describes only a propeller; None for any other source."""
    with reading_with(registry), advising(flags=False):
        if fleet_of(fspath(source)):
            return None
        path = find_case(Path(source))
        reading = read_propeller_alone(path)
        if reading is None:
            return None
        try:
            return _prepared_propeller(reading, registry)
        except InputError as error:
            raise error.within(path) from None


def _prepared_propeller(reading: CaseReading, registry: Registry) -> _PropellerTest:
    case = reading.case
    if case is None or reading.problems:
        raise InputError(*reading.problems)
    problems = list(propeller_problems(case.propeller))
    if problems:
        raise InputError(*problems)
    if "open_water" in case.estimates:
        estimator = registry.estimator("open_water", case.estimates["open_water"])
        # An estimate has no model, so the ship's curves follow without a stated scale.
        case, notes = with_estimate(case.model_copy(update={"scale": case.scale}), estimator)
    elif case.open_water is None:
        raise InputError(_NO_OPEN_WATER)
    elif case.open_water.J is None and "scale" not in case.model_fields_set:
        raise InputError("scale: runs of V, n, T and Q need it; write 1 for the model's diameter")
    else:
        case, notes = _corrected_test(case, case.open_water)
    return _PropellerTest(case.name, case, [*reading.notes, *notes])


def _corrected_test(case: Case, test: OpenWater) -> tuple[Case, list[Note]]:
    problems = list(water_problems(case))
    if problems:
        raise InputError(*problems)
    case, notes = corrected_open_water(case)
    if test.water is None and (test.J is None or test.rate_of_revolutions):
        notes.append(Note("estimated_input", "no temperature is given; 15 °C is used"))
    return case, [*notes, *water_notes(case)]


def _test_in_file(
    path: Path, propeller: _Keys, scale: float | None, table: _Keys
) -> _PropellerTest:
    test = OpenWater(**read_section(OpenWater, {"file": str(path), **table}, Path(), Model(1)))
    has_raw_runs = test.J is None
    if has_raw_runs and not propeller:
        raise InputError(
            f"{path}: runs of V, n, T and Q need the diameter; give the model's as --diameter"
        )
    scale_if_given = {} if scale is None else dict(_Scale(scale=scale))
    # There is no ship, so the case cannot be validated as a whole.
    case = Case.model_construct(
        ship=NO_SHIP,
        open_water=test,
        propeller=Propeller(**propeller) if propeller else None,
        **scale_if_given,
    )
    case, notes = _corrected_test(case, test)
    return _PropellerTest(path.name, case, notes)
