"""Extrapolate towing-tank model tests to a ship's power and rpm, and compare the methods.

What `__all__` lists is public; the modules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from towtank.calibrating import Calibration, calibrate
    from towtank.comparing import compare
    from towtank.load_varying_runs import plan, runs
    from towtank.manoeuvring import manoeuvre, stability
    from towtank.motion_results import correlate
    from towtank.output.report import save_plot, save_report
    from towtank.outside_scores import score
    from towtank.predicting import load_case, load_recipe, predict, save_recipe
    from towtank.seakeeping_analysis import seakeeping, wave_statistics
    from towtank.selection import PluginWarning
    from towtank.study_files import load_study, save_study
    from towtank.trial_analysis import trials
    from towtank.wave_prediction import added_power, waves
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
    from towtank_core.prediction import Prediction
    from towtank_core.recipe import Recipe
    from towtank_core.repeats import repeat_statistics
    from towtank_core.study import Study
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
    "load_recipe",
    "load_study",
    "manoeuvre",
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
    "Calibration": "towtank.calibrating",
    "calibrate": "towtank.calibrating",
    "compare": "towtank.comparing",
    "runs": "towtank.load_varying_runs",
    "plan": "towtank.load_varying_runs",
    "manoeuvre": "towtank.manoeuvring",
    "stability": "towtank.manoeuvring",
    "correlate": "towtank.motion_results",
    "save_plot": "towtank.output.report",
    "save_report": "towtank.output.report",
    "score": "towtank.outside_scores",
    "load_case": "towtank.predicting",
    "load_recipe": "towtank.predicting",
    "predict": "towtank.predicting",
    "save_recipe": "towtank.predicting",
    "seakeeping": "towtank.seakeeping_analysis",
    "wave_statistics": "towtank.seakeeping_analysis",
    "PluginWarning": "towtank.selection",
    "load_study": "towtank.study_files",
    "save_study": "towtank.study_files",
    "trials": "towtank.trial_analysis",
    "waves": "towtank.wave_prediction",
    "added_power": "towtank.wave_prediction",
    "Prediction": "towtank_core.prediction",
    "Recipe": "towtank_core.recipe",
    "repeat_statistics": "towtank_core.repeats",
    "Study": "towtank_core.study",
    "__version__": "towtank_core.version",
    "discover": "towtank_plugins",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'towtank' has no attribute '{name}'")
    return getattr(import_module(_HOMES.get(name, "towtank_core")), name)


def __dir__() -> list[str]:
    return __all__
