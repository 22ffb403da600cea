"""`towtank check`: what is wrong with a case or a fleet, and the recipes that its data allow."""

import attrs

from towtank.api.arguments.cases import CaseLike, Inspection, as_list, inspect_case
from towtank.api.predict import obstacle
from towtank_core import TowtankError
from towtank_plugins import Registry


@attrs.frozen
class Checked:
    found: Inspection
    obstacles: dict[str, TowtankError | None]  # for each named recipe


def check(cases: CaseLike, registry: Registry) -> list[Checked]:
    checked = []
    for case in as_list(cases):
        found = inspect_case(case, registry)
        ready = None if found.problems else found.prepared
        recipes = registry.recipes().items()
        obstacles = {name: obstacle(ready, recipe) for name, recipe in recipes} if ready else {}
        checked.append(Checked(found, obstacles))
    return checked
