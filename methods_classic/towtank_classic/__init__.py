"""Other friction lines and form factors, and every stage's `none` and `given`."""

from towtank_classic import correlation, form_factors, friction, none_and_given, wake
from towtank_core import Method
from towtank_plugins import hookimpl

__all__: list[str] = []

# These names are newer than plugin API 1, so a third party that uses one of them keeps it.
TOWTANK_NEWER_NAMES = (
    "correlation=harvald",
    "form_factor=couser",
    "form_factor=garcia_gomez",
    "form_factor=gross_watanabe",
    "form_factor=reported",
)


@hookimpl
def towtank_methods() -> list[type[Method]]:
    return [
        *none_and_given.METHODS,
        *friction.METHODS,
        *form_factors.METHODS,
        correlation.Harvald,
        wake.FrictionRatio,
    ]
