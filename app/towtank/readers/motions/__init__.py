"""Read the records of manoeuvres and seakeeping, RAOs, and results to correlate."""
