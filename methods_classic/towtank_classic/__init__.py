"""Other friction lines and form factors, and every stage's `none` and `given`."""

from towtank_classic import correlation, form_factors, friction, plain, wake
from towtank_core import Method
from towtank_plugins import hookimpl

__all__: list[str] = []

# Newer than plugin API 1, so a plugin of the same name keeps it.
TOWTANK_YIELDS = (
    "correlation=harvald",
    "form_factor=couser",
    "form_factor=garcia_gomez",
    "form_factor=gross_watanabe",
    "form_factor=reported",
)


@hookimpl
def towtank_methods() -> list[type[Method]]:
    return [
        *plain.METHODS,
        *friction.METHODS,
        *form_factors.METHODS,
        correlation.Harvald,
        wake.FrictionRatio,
    ]
