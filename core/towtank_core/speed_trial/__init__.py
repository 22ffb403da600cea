"""What would the ship have done on an ideal day? From a trial's runs to its curves.

Start at `corrected_runs.py`, which corrects each run, and go on to `result.py`.
"""
