"""A study's long tables, as its exports, views and figures read them."""

from functools import cached_property
from typing import get_args

import attrs
import numpy as np

from towtank_core.errors import InputError
from towtank_core.numerics.arrays import Array
from towtank_core.study.error_table import ErrorRow, error_rows
from towtank_core.study.fleet.pool import Pool
from towtank_core.study.judgement import Judgement, judge
from towtank_core.study.ranking.order import RankBy
from towtank_core.study.ranking.rows import Rows
from towtank_core.study.wakes import WakeTable


@attrs.frozen(eq=False, slots=False)
class StudyTables:
    """Each table is made when it is first needed, and so is the judgement if none is given."""

    _pool: Pool
    _given_judgement: Judgement | None

    @cached_property
    def judgement(self) -> Judgement:
        return self._given_judgement or judge(self._pool)

    @cached_property
    def error_rows(self) -> list[ErrorRow]:
        """The signed errors by recipe, case and speed."""
        verdict = self.judgement.verdict
        return [] if verdict is None else error_rows(verdict)

    @property
    def wake_table(self) -> WakeTable | None:
        """The wake that each trial point implies; None if no trials give the rpm."""
        return self.judgement.wakes

    def ranking_columns(self, top: int, by: RankBy) -> Rows | None:
        """The ranking column by column, which is far quicker than row by row."""
        if by not in get_args(RankBy):
            raise InputError(f"rank by 'raw' or 'calibrated', not by '{by}'")
        if not self._pool.has_trials:
            return None
        ranking = self._pool.raw_ranking if by == "raw" else self._pool.calibrated_ranking
        return ranking.rows(top, self._pool.warnings)

    @property
    def ranked_errors(self) -> Array:
        """The raw rms power error of each distinct result, best first."""
        return self._pool.raw_ranking.errors if self._pool.has_trials else np.empty(0)
