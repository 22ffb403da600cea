"""A tank's factors C_P and C_N, as its archive of trials gives them: constant, or with trends."""
