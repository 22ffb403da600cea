"""Extrapolate towing-tank model tests to a ship's power and rpm, and compare the methods.

What `__all__` lists is public; the modules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from towtank.api.arguments.selection import PluginWarning
    from towtank.api.calibrate import Calibration, calibrate
    from towtank.api.compare import compare
    from towtank.api.compare_files import load_study, save_study
    from towtank.api.correlate import correlate
    from towtank.api.manoeuvre import manoeuvre, stability
    from towtank.api.open_water import open_water
    from towtank.api.predict import load_case, load_fleet, load_recipe, predict, save_recipe
    from towtank.api.runs import plan, runs
    from towtank.api.score import score
    from towtank.api.seakeeping import seakeeping, wave_statistics
    from towtank.api.trials import trials
    from towtank.api.waves import added_power, waves
    from towtank.output.report.pages import save_plot, save_report
    from towtank_core import (
        AppendedResistance,
        Case,
        InputError,
        LoadVarying,
        NotApplicable,
        OpenWater,
        PredictionError,
        Propeller,
        PropulsionFactors,
        Resistance,
        SelfPropulsion,
        Ship,
        Tank,
        TowtankError,
        Trials,
        Uncertainty,
        Water,
        Waves,
    )
    from towtank_core.chain.recipe import Recipe
    from towtank_core.prediction.repeats import repeat_statistics
    from towtank_core.prediction.result import Prediction
    from towtank_core.study.result import Study
    from towtank_core.version import __version__
    from towtank_plugins import discover

__all__ = [
    "AppendedResistance",
    "Calibration",
    "Case",
    "InputError",
    "LoadVarying",
    "NotApplicable",
    "OpenWater",
    "PluginWarning",
    "Prediction",
    "PredictionError",
    "Propeller",
    "PropulsionFactors",
    "Recipe",
    "Resistance",
    "SelfPropulsion",
    "Ship",
    "Study",
    "Tank",
    "TowtankError",
    "Trials",
    "Uncertainty",
    "Water",
    "Waves",
    "__version__",
    "added_power",
    "calibrate",
    "compare",
    "correlate",
    "discover",
    "load_case",
    "load_fleet",
    "load_recipe",
    "load_study",
    "manoeuvre",
    "open_water",
    "plan",
    "predict",
    "repeat_statistics",
    "runs",
    "save_plot",
    "save_recipe",
    "save_report",
    "save_study",
    "score",
    "seakeeping",
    "stability",
    "trials",
    "wave_statistics",
    "waves",
]

# Loaded on first use, so that the command line starts without numpy. The rest are the core's.
_HOMES = {
    "Calibration": "towtank.api.calibrate",
    "calibrate": "towtank.api.calibrate",
    "compare": "towtank.api.compare",
    "runs": "towtank.api.runs",
    "open_water": "towtank.api.open_water",
    "plan": "towtank.api.runs",
    "manoeuvre": "towtank.api.manoeuvre",
    "stability": "towtank.api.manoeuvre",
    "correlate": "towtank.api.correlate",
    "save_plot": "towtank.output.report.pages",
    "save_report": "towtank.output.report.pages",
    "score": "towtank.api.score",
    "load_case": "towtank.api.predict",
    "load_fleet": "towtank.api.predict",
    "load_recipe": "towtank.api.predict",
    "predict": "towtank.api.predict",
    "save_recipe": "towtank.api.predict",
    "seakeeping": "towtank.api.seakeeping",
    "wave_statistics": "towtank.api.seakeeping",
    "PluginWarning": "towtank.api.arguments.selection",
    "load_study": "towtank.api.compare_files",
    "save_study": "towtank.api.compare_files",
    "trials": "towtank.api.trials",
    "waves": "towtank.api.waves",
    "added_power": "towtank.api.waves",
    "Prediction": "towtank_core.prediction.result",
    "Recipe": "towtank_core.chain.recipe",
    "repeat_statistics": "towtank_core.prediction.repeats",
    "Study": "towtank_core.study.result",
    "__version__": "towtank_core.version",
    "discover": "towtank_plugins",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'towtank' has no attribute '{name}'")
    return getattr(import_module(_HOMES.get(name, "towtank_core")), name)


def __dir__() -> list[str]:
    return __all__
