"""What must a method do? The abstract stages, with their inputs and outputs."""
