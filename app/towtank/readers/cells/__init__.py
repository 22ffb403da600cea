"""From bytes to cells: encodings, sheets, numbers and units."""
