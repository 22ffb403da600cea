"""SHIM: use towtank_core.reduction.force_balance."""

from towtank_core.reduction.force_balance import towed_resistance as towed_resistance  # SHIM
