"""Order the combinations by their error against the trials."""
