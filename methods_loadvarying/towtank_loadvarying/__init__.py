"""Extrapolation from the load-varying test alone (Øyan 2012, after Holtrop 2001)."""

from towtank_core import Method
from towtank_loadvarying.methods import LoadVaryingPoint, ZeroThrust
from towtank_plugins import hookimpl

__all__: list[str] = []


@hookimpl
def towtank_methods() -> list[type[Method]]:
    return [ZeroThrust, LoadVaryingPoint]


@hookimpl
def towtank_recipes() -> dict[str, dict[str, str]]:
    return {
        "load_varying": {
            "friction_line": "ittc57",
            "form_factor": "marintek",
            "roughness": "marintek",
            "air_and_transom": "none",
            "correlation": "marintek",
            "propulsion_point": "load_varying",
            "wake_scaling": "none",
            "propeller_scaling": "none",
        }
    }
