"""SHIM: use towtank.readers.cells.plugin_readers."""

from towtank.readers.cells.plugin_readers import (  # SHIM: use plugin_readers
    readers_of,
    reading_with,
)

__all__ = ["readers_of", "reading_with"]
