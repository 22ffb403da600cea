"""From what users pass to what the core takes: cases, recipes, grids and seas."""
