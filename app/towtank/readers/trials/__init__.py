"""The columns of a speed trial's runs: their names, the power, the sea and the times."""
