"""MARINTEK's standard procedure, as Øyan (2012) describes it."""

from towtank_core import Method
from towtank_marintek.methods import METHODS
from towtank_plugins import hookimpl

__all__: list[str] = []


@hookimpl
def towtank_methods() -> list[type[Method]]:
    return list(METHODS)


@hookimpl
def towtank_recipes() -> dict[str, dict[str, str]]:
    return {
        "marintek": {
            "friction_line": "ittc57",
            "form_factor": "marintek",
            "roughness": "marintek",
            "air_and_transom": "marintek",
            "correlation": "marintek",
            "propulsion_point": "thrust_identity",
            "wake_scaling": "ittc78",
            "propeller_scaling": "none",
        }
    }
