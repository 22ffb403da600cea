"""Holtrop's statistical extrapolation (1978), and his later form factor (1984)."""

from towtank_core import Method
from towtank_holtrop import form_factors, scaling
from towtank_plugins import hookimpl

__all__: list[str] = []


@hookimpl
def towtank_methods() -> list[type[Method]]:
    return [*form_factors.METHODS, *scaling.METHODS]


@hookimpl
def towtank_recipes() -> dict[str, dict[str, str]]:
    return {
        "holtrop78": {
            "friction_line": "ittc57",
            "form_factor": "holtrop78_exponential",
            "roughness": "none",
            "air_and_transom": "none",
            "correlation": "holtrop78",
            "propulsion_point": "thrust_identity",
            "wake_scaling": "holtrop78",
            # Stands in for Lindgren's correction, which Holtrop cites without its formulas.
            "propeller_scaling": "ittc78",
        }
    }
