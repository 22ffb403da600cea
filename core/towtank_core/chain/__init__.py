"""How do methods join? One broadcasting chain, for one recipe or a million."""
