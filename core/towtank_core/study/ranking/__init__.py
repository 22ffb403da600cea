"""Order the combinations by their error against the trials."""

from towtank_core.study.ranking.rows import Coded as Coded  # SHIM: use ranking.rows.Coded
