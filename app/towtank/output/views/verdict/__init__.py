"""How the verdict of a fleet is shown: in sentences, and in tables."""
