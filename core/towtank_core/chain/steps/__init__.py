"""The stages in their order, from the model tests to the power, and the checks on their results."""
