"""The verdict: which methods a fleet's trials support, and which recipe to use.

Raw errors reward mistakes that cancel. A tank applies its own C_P and C_N anyway, so a recipe is
judged by the scatter that is left after them, on cases that had no part in fitting them.
"""
