"""Where the named recipes stand in the ranking by raw error."""

from typing import TypedDict

import attrs

from towtank_core.study.fleet.pool import Pool
from towtank_core.trials.scoring import pooled_measures


class RecipeRankDict(TypedDict):
    name: str
    rank: int | None
    power_rms: float | None
    power_bias: float | None
    rpm_rms: float | None
    rpm_bias: float | None
    reason: str | None


@attrs.frozen
class RecipeRank:
    """A named recipe's rank among the distinct results, or the `reason` why it has none."""

    name: str
    rank: int | None = None
    power_rms: float | None = None
    power_bias: float | None = None
    rpm_rms: float | None = None
    rpm_bias: float | None = None
    reason: str | None = None

    def to_dict(self) -> RecipeRankDict:
        return {
            "name": self.name,
            "rank": self.rank,
            "power_rms": self.power_rms,
            "power_bias": self.power_bias,
            "rpm_rms": self.rpm_rms,
            "rpm_bias": self.rpm_bias,
            "reason": self.reason,
        }


def rank_named_recipe(pool: Pool, name: str) -> RecipeRank:
    scores = []
    for study in pool.cases:
        score = study.named[name]
        if isinstance(score, str):
            return RecipeRank(name, reason=pool.about_case(study, score))
        scores.append(score)
    measures = pooled_measures(scores)
    rank = pool.raw_ranking.rank_of(measures["power_rms"])
    reason = None if rank else "it is not in this study, and does worse than all that is"
    return RecipeRank(name, rank, **measures, reason=reason)
