"""Which recipe is right? Every combination of methods, against the trials.

A study flows one way, and `run` leads it:

1. `plan` says what to try.
2. `cases` evaluates every combination on one case, and returns a frozen outcome.
3. `fleet` adds the outcomes up to a frozen pool.
4. `ranking` and `judgement` draw conclusions from the pool.
5. `result` presents them.
"""
