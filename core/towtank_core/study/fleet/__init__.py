"""Add up the cases of a study. Each case weighs the same, however many trial points it has."""
