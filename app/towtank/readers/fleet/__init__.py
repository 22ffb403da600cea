"""A fleet in tables: the table `ships`, and whose each row of the other tables is."""
