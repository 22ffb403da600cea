"""The hash of a case's data. Results store it, so the same data must always give the same hash."""

import hashlib
import json
from collections.abc import Mapping

import numpy as np
from pydantic import BaseModel

from towtank_core.case.base_table import Table
from towtank_core.case.plugin_inputs import NamedFile, map_leaves


def fingerprint_of(keys: Mapping[str, object], sections: Mapping[str, object]) -> str:
    """SHA-256 of plain `keys`, and of `sections` that may hold tables and files."""
    data = {**keys, **map_leaves(sections, _content, "")}
    text = json.dumps(data, sort_keys=True, default=_as_text)
    return hashlib.sha256(text.encode()).hexdigest()


def _content(value: object, _place: str) -> object:
    # Defaults are left out, so that a key which a later release adds does not change the hash.
    if isinstance(value, Table):
        return value.model_dump(exclude=set(value.columns), exclude_defaults=True) | value.given()
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_defaults=True)
    if isinstance(value, NamedFile):
        return value.digest
    return value


def _as_text(value: object) -> str:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.astype("<f8").tobytes()).hexdigest()
    return str(value)
