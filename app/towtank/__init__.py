"""Extrapolate towing-tank model tests to a ship's power and rpm, and compare the methods.

What `__all__` lists is public; the modules are not.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

# Each line here declares a public name. Type checkers read the imports as they stand. At run time
# a name is imported when it is first used, so that the command line starts without numpy.
if TYPE_CHECKING:
    from towtank.api.arguments.selection import PluginWarning as PluginWarning
    from towtank.api.calibrate import Calibration as Calibration
    from towtank.api.calibrate import calibrate as calibrate
    from towtank.api.compare import compare as compare
    from towtank.api.compare_files import load_study as load_study
    from towtank.api.compare_files import save_study as save_study
    from towtank.api.correlate import correlate as correlate
    from towtank.api.manoeuvre import manoeuvre as manoeuvre
    from towtank.api.manoeuvre import stability as stability
    from towtank.api.open_water import open_water as open_water
    from towtank.api.predict import load_case as load_case
    from towtank.api.predict import load_fleet as load_fleet
    from towtank.api.predict import load_recipe as load_recipe
    from towtank.api.predict import predict as predict
    from towtank.api.predict import save_recipe as save_recipe
    from towtank.api.runs import plan as plan
    from towtank.api.runs import runs as runs
    from towtank.api.score import score as score
    from towtank.api.seakeeping import seakeeping as seakeeping
    from towtank.api.seakeeping import wave_statistics as wave_statistics
    from towtank.api.trials import trials as trials
    from towtank.api.waves import added_power as added_power
    from towtank.api.waves import waves as waves
    from towtank.output.report.pages import save_plot as save_plot
    from towtank.output.report.pages import save_report as save_report
    from towtank.output.report.panels import figure as figure
    from towtank.output.report.panels import figure_names as figure_names
    from towtank_core import AppendedResistance as AppendedResistance
    from towtank_core import Case as Case
    from towtank_core import InputError as InputError
    from towtank_core import LoadVarying as LoadVarying
    from towtank_core import NotApplicable as NotApplicable
    from towtank_core import OpenWater as OpenWater
    from towtank_core import PredictionError as PredictionError
    from towtank_core import Propeller as Propeller
    from towtank_core import PropulsionFactors as PropulsionFactors
    from towtank_core import Resistance as Resistance
    from towtank_core import SelfPropulsion as SelfPropulsion
    from towtank_core import Ship as Ship
    from towtank_core import Tank as Tank
    from towtank_core import TowtankError as TowtankError
    from towtank_core import Trials as Trials
    from towtank_core import Uncertainty as Uncertainty
    from towtank_core import Water as Water
    from towtank_core import Waves as Waves
    from towtank_core.chain.recipe import Recipe as Recipe
    from towtank_core.prediction.repeats import repeat_statistics as repeat_statistics
    from towtank_core.prediction.result import Prediction as Prediction
    from towtank_core.study.result import Study as Study
    from towtank_core.version import __version__ as __version__
    from towtank_plugins import discover as discover
else:

    def _declared_modules() -> dict[str, str]:
        """The module of each public name, read from the imports above."""
        statements = ast.parse(Path(__file__).read_bytes()).body
        declarations = next(node.body for node in statements if isinstance(node, ast.If))
        return {alias.name: node.module for node in declarations for alias in node.names}

    _MODULES = _declared_modules()
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'towtank' has no attribute '{name}'")
        return getattr(import_module(_MODULES[name]), name)

    def __dir__() -> list[str]:
        return __all__
