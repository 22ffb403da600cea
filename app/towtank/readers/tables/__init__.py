"""From cells to columns: finding a table, and what its headers mean."""
