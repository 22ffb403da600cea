"""Are the data sound, and corrected? From a case as measured to the one that methods read."""
