"""The six modes of a ship's motion, and the units in which results give them."""

TRANSLATIONS = ("surge", "sway", "heave")
ROTATIONS = ("roll", "pitch", "yaw")
MOTIONS = (*TRANSLATIONS, *ROTATIONS)


def unit_of(signal: str) -> str:
    """The unit of a motion, or of the wave's elevation."""
    return "deg" if signal in ROTATIONS else "m"
