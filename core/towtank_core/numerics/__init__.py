"""Arrays, fits, roots and interpolation over speed. Nothing here knows a ship."""
