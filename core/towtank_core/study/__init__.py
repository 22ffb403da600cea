"""Which recipe is right? Every combination of methods, against the trials."""
