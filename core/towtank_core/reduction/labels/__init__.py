"""What the labels of a table say: whether one splits the table, or contradicts the case."""
