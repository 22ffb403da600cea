"""The verdict: which methods a fleet's trials support, and which recipe to use.

Raw errors reward mistakes that cancel. A tank applies its own C_P and C_N anyway, so a recipe is
judged by the scatter that is left after them, on cases that had no part in fitting them.
"""


def Entry(recipe, errors=(), reason=None):  # SHIM: use judging.judge_fleet
    return recipe, errors, reason


def _verdict(grid, evidence, included, candidates, errors_of, entries, asked=()):  # SHIM: as above
    from types import SimpleNamespace as Plain

    import numpy as np

    from towtank_core.study.verdict.judging import judge_fleet
    from towtank_core.trials.scoring import Score

    def score(errors):
        rpm = None if errors.rpm is None else np.exp(errors.rpm + errors.power / 3)
        return Score(Plain(power=1, n=1), np.exp(errors.power), rpm)

    cases = [
        Plain(
            case=Plain(name=""),
            named={n: score(e[i]) if e else why for n, (_, e, why) in entries.items()},
            unphysical={n: why for n, (_, e, why) in entries.items() if e and why},
            score=lambda recipe, i=i: score(errors_of(recipe, i)),
        )
        for i in range(evidence.cases)
    ]
    recipes = {name: entry[0] for name, entry in entries.items()}
    return judge_fleet(grid, evidence, included, candidates, cases, recipes, asked)


Verdict = type("Verdict", (), {"__new__": lambda _, *args: _verdict(*args)})  # SHIM: as above
