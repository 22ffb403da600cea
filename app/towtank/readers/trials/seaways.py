"""Empty cells in the columns that describe the wind sea and the swell."""

import attrs
import numpy as np

from towtank.readers.tables.reading import Reading

_SEAWAYS = ("wave", "swell")


def with_empty_sea_cells_settled(reading: Reading) -> Reading:
    """A run without waves needs no period and no angle, and gets 0 for them.

    Any other empty cell makes its column unreadable.
    """
    for seaway in _SEAWAYS:
        for quantity in ("period", "angle", "direction"):
            key = f"{seaway}_{quantity}"
            if key in reading.sources and key not in reading.unreadable:
                reading = _with_column_settled(reading, key, f"{seaway}_height")
    return reading


def _with_column_settled(reading: Reading, key: str, height_key: str) -> Reading:
    values = reading.columns.get(key, np.full(len(reading.rows), np.nan))
    is_missing = np.isnan(values)
    if height_key in reading.columns:
        is_missing &= reading.columns[height_key] != 0
    if key not in reading.columns:
        # A wholly empty column is a fault only beside waves that nothing else describes.
        if height_key in reading.columns and is_missing.any() and not _has_stand_in(reading, key):
            return _as_unreadable(reading, key, _reason(reading, key, int(is_missing.argmax())))
        return reading
    if not is_missing.any():
        return attrs.evolve(reading, columns={**reading.columns, key: np.nan_to_num(values)})
    reason = _reason(reading, key, int(is_missing.argmax()))
    reading = reading.without(key).with_warning(f"{reason}. The column is not used")
    return _as_unreadable(reading, key, reason)


def _has_stand_in(reading: Reading, key: str) -> bool:
    """Whether the angle is given in place of this direction, or the reverse."""
    seaway, quantity = key.split("_")
    if quantity == "period":
        return False
    return f"{seaway}_angle" in reading.columns or f"{seaway}_direction" in reading.columns


def _reason(reading: Reading, key: str, run: int) -> str:
    header = reading.sources[key].headers[0].text
    return (
        f"{reading.place}, row {reading.rows[run]}, column '{header}': is empty; fill it in. Only "
        "a run with a height of 0 may leave it empty"
    )


def _as_unreadable(reading: Reading, key: str, reason: str) -> Reading:
    return attrs.evolve(reading, unreadable={**reading.unreadable, key: reason})
