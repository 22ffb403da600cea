"""Every combination of methods on one case."""
