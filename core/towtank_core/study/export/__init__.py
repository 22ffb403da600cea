"""A study as JSON, and as an xarray Dataset."""
