"""Labels: the columns that are not read, and the rows that `where` selects by them."""
