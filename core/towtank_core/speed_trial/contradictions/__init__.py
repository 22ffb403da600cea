"""Does a trial's record agree with itself?

The weather does not turn with the ship, so both runs of a double run must show nearly the same
wind and the same sea. These checks compare them, and name the slip that would explain a difference.
"""
