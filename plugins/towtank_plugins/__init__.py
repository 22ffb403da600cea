"""Hooks and discovery. What `__all__` lists is public; the modules are not."""

from towtank_plugins.discovery import discover
from towtank_plugins.hooks import API_VERSION, hookimpl
from towtank_plugins.registry import Registry

__all__ = ["API_VERSION", "Registry", "discover", "hookimpl"]
