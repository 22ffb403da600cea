"""SHIM: use against_trials."""

from towtank_core.prediction.against_trials import implied_by as implied_by
