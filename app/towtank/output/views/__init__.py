"""Each result as tables and sentences, for every format."""
