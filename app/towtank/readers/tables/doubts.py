"""SHIM: use towtank.readers.tables.column_warnings."""

from towtank.readers.tables.column_warnings import (
    _temperature_warnings as unread_temperatures,  # SHIM: use unread_temperature_notes
)

__all__ = ["unread_temperatures"]
