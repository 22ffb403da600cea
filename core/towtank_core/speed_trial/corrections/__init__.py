"""The separate corrections of a trial's runs. `corrected_runs.py` applies them in turn."""
