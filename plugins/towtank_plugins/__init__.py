"""Hooks, discovery and contract checks. What `__all__` lists is public; the modules are not."""

from towtank_plugins.contract import Breach, assert_contract, check_method
from towtank_plugins.discovery import discover
from towtank_plugins.hooks import API_VERSION, HouseStyle, Reader, Rows, hookimpl
from towtank_plugins.registry import Registry

__all__ = [
    "API_VERSION",
    "Breach",
    "HouseStyle",
    "Reader",
    "Registry",
    "Rows",
    "assert_contract",
    "check_method",
    "discover",
    "hookimpl",
]
