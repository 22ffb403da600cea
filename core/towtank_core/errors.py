"""Errors that a user can act on. Anything else that escapes is a bug."""

from collections.abc import Iterable
from difflib import get_close_matches
from traceback import walk_tb
from typing import Self

# The packages from which a plugin's code is called.
_CALLERS = (
    "towtank",
    "towtank_core",
    "towtank_plugins",
    "pydantic",
    "pluggy",
    "importlib",
    "importlib_metadata",
)


class TowtankError(Exception):
    """Base of every error that names its place and its cure."""


class InputError(TowtankError, ValueError):
    """Bad input. `problems` holds every fault found, one sentence each."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)

    def within(self, place: object) -> "InputError":
        """The same problems, each led by the place where they were found."""
        return InputError(*(f"{place}: {problem}" for problem in self.problems))


class NotApplicable(TowtankError):
    """A method lacks its data. Raise `NotApplicable.needs("ship.breadth")`, or give a sentence.

    Attributes:
        missing: What the case lacks, if the error was made by `needs`.
    """

    missing: tuple[str, ...] = ()

    @classmethod
    def needs(cls, *missing: str) -> Self:
        """The error "needs this, that"."""
        error = cls(f"needs {', '.join(missing)}")
        error.missing = missing
        return error


class PredictionError(TowtankError):
    """A method failed, or a load has no point on the propeller's curves."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The nearest known name as a question, or else all of them."""
    names = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), names, n=1, cutoff=0.6)
    if close:
        return f"did you mean '{names[close[0]]}'?"
    return f"choose from {', '.join(names.values())}" if names else "there are none to choose from"


def check_format(found: object, newest: int) -> None:
    """Refuse a stored file whose format version is missing, or newer than this release reads."""
    if isinstance(found, bool) or not isinstance(found, int) or found < 1:
        raise InputError(
            f"format: missing, or not a whole number; put `format = {newest}` at the top"
        )
    if found > newest:
        raise InputError(
            f"format {found} is newer than this towtank reads ({newest}); upgrade towtank"
        )


def check_count(what: str, count: int, most: int) -> None:
    """Refuse at once what would take too long, or too much memory."""
    if count > most:
        raise InputError(
            f"{count:,} {what} are over the limit of {most:,}; ask for fewer at a time"
        )


def describe_exception(error: BaseException) -> str:
    """Its type and text, with the last line that it passed in the plugin that raised it."""
    passed = [
        (str(frame.f_globals.get("__name__")).partition(".")[0], frame.f_code.co_filename, line)
        for frame, line in walk_tb(error.__traceback__)
    ]
    foreign = [step for step in passed if step[0] not in _CALLERS]
    text = f"{type(error).__name__}: {error}"
    if not foreign or isinstance(error, SyntaxError):  # that one says where it is
        return text
    _, path, line = [step for step in foreign if step[0] == foreign[0][0]][-1]
    parts = path.replace("\\", "/").split("/")
    return f"{text} ({'/'.join(parts[-2 if parts[-1] == '__init__.py' else -1 :])}, line {line})"
