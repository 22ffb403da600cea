"""Holtrop's statistical extrapolation (1978), his estimates (1982, 1984), and the B-series."""

from towtank_core import Estimator, Method
from towtank_holtrop import b_series, factors, form_factors, resistance, scaling
from towtank_plugins import hookimpl

__all__: list[str] = []

# These names are newer than plugin API 1, so a third party that uses one of them keeps it.
TOWTANK_NEWER_NAMES = (
    "correlation=holtrop82",
    "form_factor=holtrop82",
    "recipe=holtrop82",
    "recipe=holtrop84",
)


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
        },
        "holtrop82": {"base": "holtrop78", "form_factor": "holtrop82", "correlation": "holtrop82"},
        "holtrop84": {"base": "holtrop.holtrop82", "form_factor": "holtrop84"},
    }


@hookimpl
def towtank_estimators() -> list[type[Estimator]]:
    return [
        resistance.Resistance82,
        resistance.Resistance84,
        factors.Factors82,
        factors.Factors84,
        b_series.WageningenB,
    ]
