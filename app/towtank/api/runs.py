"""`towtank.runs` and `towtank.plan`: judge a load-varying test, and plan one."""

from collections.abc import Mapping

from towtank.api.arguments.cases import CaseLike, prepare_case
from towtank.api.arguments.selection import RecipeLike, registry_or_installed, select_recipe
from towtank_core.prediction.repeats import RunsDict, RunsResult, judge_runs
from towtank_core.reduction.ramp_plan import RampPlanDict, plan_ramp
from towtank_plugins import Registry
from towtank_plugins.specs import Spec


def runs(
    case: CaseLike,
    recipe: RecipeLike = "load_varying",
    *,
    registry: Registry | None = None,
    **methods: Spec,
) -> RunsDict:
    """The fits at each speed and the scatter of repeats, as `towtank runs --format json` prints."""
    return analyse_runs(case, recipe, methods, registry_or_installed(registry)).to_dict()


def analyse_runs(
    case: CaseLike, recipe: RecipeLike, methods: Mapping[str, Spec], registry: Registry
) -> RunsResult:
    """The typed result behind `runs`."""
    chosen_recipe = select_recipe(registry, recipe, methods)
    return judge_runs(prepare_case(case, registry), chosen_recipe)


def plan(length: float, speed: float, revolutions: tuple[float, float]) -> RampPlanDict:
    """The increment that sweeps the revolutions in one run (Øyan 2012, 7.1 and 7.2).

    Args:
        length: The tank's length at steady speed [m].
        speed: The model's speed [m/s].
        revolutions: The first and the last rate of revolutions [1/s].
    """
    return plan_ramp(length, speed, revolutions).to_dict()
