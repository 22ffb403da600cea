"""Which constants do the trials ask for? Fit a recipe's factors and options to a fleet."""
