"""What does one recipe give? Power and rpm, every step to them, and their uncertainty."""
