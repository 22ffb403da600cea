"""The ITTC 1957 and 1978 methods, the later revision, and the variants for pre-swirl devices."""

from towtank_core import Method, PluginSection
from towtank_ittc78 import identity, pre_swirl, resistance, scaling
from towtank_plugins import hookimpl

__all__: list[str] = []

# These names are newer than plugin API 1, so a third party that uses one of them keeps it.
TOWTANK_NEWER_NAMES = ("wake_scaling=ittc99", "wake_scaling=kim17")


@hookimpl
def towtank_methods() -> list[type[Method]]:
    return [*resistance.METHODS, *identity.METHODS, *scaling.METHODS, *pre_swirl.METHODS]


@hookimpl
def towtank_sections() -> list[type[PluginSection]]:
    return [pre_swirl.WithoutDevice]


@hookimpl
def towtank_recipes() -> dict[str, dict[str, str]]:
    return {
        "ittc57": {
            "friction_line": "ittc57",
            "form_factor": "none",
            "roughness": "none",
            "air_and_transom": "none",
            "correlation": "ittc57",
            "propulsion_point": "thrust_identity",
            "wake_scaling": "none",
            "propeller_scaling": "none",
        },
        "ittc78": {
            "friction_line": "ittc57",
            "form_factor": "prohaska",
            "roughness": "bowden_davison",
            "air_and_transom": "ittc78",
            "correlation": "none",
            "propulsion_point": "thrust_identity",
            "wake_scaling": "ittc78",
            "propeller_scaling": "ittc78",
        },
        "ittc78_revised": {
            "base": "ittc78",
            "roughness": "townsin",
            "air_and_transom": "ittc78_revised",
            "correlation": "ittc78_revised",
        },
    }
